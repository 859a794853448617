//! `zwlr_output_power_manager_v1`: switching one screen off until it is switched on again. Input does not wake it.

use std::collections::BTreeSet;

use wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_manager_v1::{
    self as manager, ZwlrOutputPowerManagerV1,
};
use wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_v1::{
    Error, Mode, Request, ZwlrOutputPowerV1,
};
use wayland_server::{DisplayHandle, Resource};

use crate::id::DisplayId;
use crate::model::Model;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wayland::{Frontend, object};

pub struct OutputPower {
    switched_off: BTreeSet<DisplayId>,
    /// Each with what it was last told.
    controls: Vec<(ZwlrOutputPowerV1, DisplayId, Option<Mode>)>,
}

impl OutputPower {
    pub(super) fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrOutputPowerManagerV1>(handle, 1, Some(Permission::DisplaySettings));
        Self { switched_off: BTreeSet::new(), controls: Vec::new() }
    }

    pub fn is_switched_off(&self, display: DisplayId) -> bool {
        self.switched_off.contains(&display)
    }

    pub fn switch_all_on(&mut self) {
        self.switched_off.clear();
    }

    pub(super) fn publish(&mut self, model: &Model) {
        let Self { switched_off, controls } = self;
        switched_off.retain(|display| model.wm.display(*display).is_some());

        controls.retain_mut(|(control, display, told)| {
            let mode = if model.power.is_awake() && !switched_off.contains(display) { Mode::On } else { Mode::Off };
            if model.wm.display(*display).is_none() {
                control.failed();
                return false;
            }
            if told.replace(mode) != Some(mode) {
                control.mode(mode);
            }
            control.is_alive()
        });
    }
}

impl Object<ZwlrOutputPowerManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwlrOutputPowerManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::GetOutputPower { id, output } = request else { return Ok(()) };
        let display = frontend.outputs.display_of(&output);

        match (call.init.init(id, display), display) {
            (control, Some(display)) => frontend.outputs.power.controls.push((control, display, None)),
            (control, None) => control.failed(),
        }

        frontend.outputs.power.publish(&frontend.model);
        Ok(())
    }
}

impl Object<ZwlrOutputPowerV1> for Option<DisplayId> {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrOutputPowerV1>, request: Request) -> Handled {
        let (Request::SetMode { mode }, Some(display)) = (request, *self) else { return Ok(()) };
        let mode = mode.into_result().map_err(|_| Violation::new(Error::InvalidMode, "there is no such mode"))?;

        if !frontend.model.wm.may(call.session, Permission::DisplaySettings) {
            call.resource.failed();
        } else if mode == Mode::Off {
            frontend.outputs.power.switched_off.insert(display);
        } else {
            frontend.outputs.power.switched_off.remove(&display);
            frontend.model.power.wake(frontend.clock.now());
        }

        frontend.outputs.power.publish(&frontend.model);
        Ok(())
    }
}
