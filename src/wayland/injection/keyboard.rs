//! `zwp_virtual_keyboard_v1`: a keyboard with a layout of its own, for clients that may inject input.

use wayland_protocols_misc::zwp_virtual_keyboard_v1::server::zwp_virtual_keyboard_manager_v1::{
    self as manager, ZwpVirtualKeyboardManagerV1,
};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::server::zwp_virtual_keyboard_v1::{
    Error, Request, ZwpVirtualKeyboardV1,
};
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use crate::devices::Report;
use crate::id::DeviceId;
use crate::input::XkbModifiers;
use crate::keyboard::Layout;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{Frontend, object};

pub(in crate::wayland) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpVirtualKeyboardManagerV1>(handle, 1, Some(Permission::InjectInput));
}

impl Object<ZwpVirtualKeyboardManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwpVirtualKeyboardManagerV1>,
        request: manager::Request,
    ) -> Handled {
        if let manager::Request::CreateVirtualKeyboard { id, .. } = request {
            let device = frontend.devices.add();
            call.init.init(id, device);
            frontend.text.virtual_keyboards.insert(device, call.session);
        }
        Ok(())
    }
}

impl Object<ZwpVirtualKeyboardV1> for DeviceId {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpVirtualKeyboardV1>, request: Request) -> Handled {
        let report = match request {
            Request::Keymap { fd, size, .. } => {
                Report::Layout(Layout::from_fd(fd, size).map_err(|fault| Violation::new(Error::NoKeymap, fault))?)
            }
            Request::Key { key, state, .. } => Report::Key { code: key, pressed: state != 0 },
            Request::Modifiers { mods_depressed: depressed, mods_latched: latched, mods_locked: locked, group } => {
                Report::Modifiers(XkbModifiers { depressed, latched, locked, group })
            }
            _ => return Ok(()),
        };

        let has_layout = matches!(report, Report::Layout(_)) || frontend.devices.keyboards.has_own_layout(*self);
        ensure(has_layout, Error::NoKeymap, "a virtual keyboard must send its keymap first")?;

        let is_allowed = frontend.model.wm.may(call.session, Permission::InjectInput);
        frontend.report_virtual(*self, if is_allowed { report } else { Report::Reset });
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpVirtualKeyboardV1, _: ClientId) {
        frontend.report_virtual(*self, Report::Removed);
        frontend.text.virtual_keyboards.remove(self);
    }
}
