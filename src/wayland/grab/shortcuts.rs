//! `zwp_keyboard_shortcuts_inhibit_manager_v1`: a remote desktop or a virtual machine gets our shortcuts while it has focus.

use rustc_hash::FxHashMap;
use wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::server::zwp_keyboard_shortcuts_inhibit_manager_v1::{
    Error, Request, ZwpKeyboardShortcutsInhibitManagerV1,
};
use wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::server::zwp_keyboard_shortcuts_inhibitor_v1::ZwpKeyboardShortcutsInhibitorV1;
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use crate::id::LayerId;
use crate::model::Model;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::surface::layer_of;
use crate::wayland::{Frontend, object};

pub(in crate::wayland) struct ShortcutInhibitors {
    by_surface: FxHashMap<LayerId, ZwpKeyboardShortcutsInhibitorV1>,
    active: Option<LayerId>,
}

impl ShortcutInhibitors {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwpKeyboardShortcutsInhibitManagerV1>(handle, 1, Some(Permission::MonitorInput));
        Self { by_surface: FxHashMap::default(), active: None }
    }

    /// A lock screen needs no inhibitor, as shortcuts would be a way around it.
    pub fn review(&mut self, model: &mut Model) {
        let focus = model.focus().and_then(|focus| model.wm.window(focus));
        let surface =
            focus.filter(|window| model.wm.may(window.session, Permission::MonitorInput)).map(|window| window.content);

        let Self { by_surface, active } = self;
        let wanted = surface.filter(|surface| by_surface.contains_key(surface));

        if wanted != *active {
            if let Some(old) = active.and_then(|old| by_surface.get(&old)) {
                old.inactive();
            }
            if let Some(new) = wanted {
                by_surface[&new].active();
            }
            *active = wanted;
        }

        model.input.inhibit_shortcuts(wanted.is_some() || model.wm.is_locked());
    }
}

impl Object<ZwpKeyboardShortcutsInhibitManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwpKeyboardShortcutsInhibitManagerV1>,
        request: Request,
    ) -> Handled {
        let Request::InhibitShortcuts { id, surface, .. } = request else { return Ok(()) };
        let earlier =
            frontend.grabs.shortcuts.by_surface.insert(layer_of(&surface), call.init.init(id, layer_of(&surface)));
        ensure(earlier.is_none(), Error::AlreadyInhibited, "the surface has an inhibitor already")
    }
}

impl Object<ZwpKeyboardShortcutsInhibitorV1> for LayerId {
    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpKeyboardShortcutsInhibitorV1, _: ClientId) {
        frontend.grabs.shortcuts.by_surface.remove(self);
        frontend.grabs.shortcuts.active.take_if(|active| active == self);
    }
}
