//! `zwlr_output_power_manager_v1`: switching one screen off until it is switched on again. Input does not wake it.

use std::collections::BTreeSet;

use smithay::reexports::wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_manager_v1::{
    self as manager, ZwlrOutputPowerManagerV1,
};
use smithay::reexports::wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_v1::{
    Error, Mode, Request, ZwlrOutputPowerV1,
};
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::object::{self, Call, Handled, Object, Violation};
use crate::id::DisplayId;
use crate::permission::Permission;

pub(super) struct OutputPower {
    switched_off: BTreeSet<DisplayId>,
    /// Each with what it was last told.
    controls: Vec<(ZwlrOutputPowerV1, DisplayId, Option<Mode>)>,
}

impl OutputPower {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrOutputPowerManagerV1>(handle, 1, Some(Permission::DisplaySettings));
        Self { switched_off: BTreeSet::new(), controls: Vec::new() }
    }
}

impl Frontend {
    pub fn is_switched_off(&self, display: DisplayId) -> bool {
        self.output_power.switched_off.contains(&display)
    }

    pub fn switch_all_screens_on(&mut self) {
        self.output_power.switched_off.clear();
        self.model.power.wake(self.clock.now());
    }

    pub(super) fn publish_output_power(&mut self) {
        let (model, OutputPower { switched_off, controls }) = (&self.model, &mut self.output_power);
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
        call: Call<'_, '_, ZwlrOutputPowerManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::GetOutputPower { id, output } = request else { return Ok(()) };
        let display = frontend.outputs.display_of(&output);

        match (call.init.init(id, display), display) {
            (control, Some(display)) => frontend.output_power.controls.push((control, display, None)),
            (control, None) => control.failed(),
        }
        frontend.publish_output_power();
        Ok(())
    }
}

impl Object<ZwlrOutputPowerV1> for Option<DisplayId> {
    fn request(&self, frontend: &mut Frontend, call: Call<'_, '_, ZwlrOutputPowerV1>, request: Request) -> Handled {
        let (Request::SetMode { mode }, Some(display)) = (request, *self) else { return Ok(()) };
        let mode = mode.into_result().map_err(|_| Violation::new(Error::InvalidMode, "there is no such mode"))?;

        if !frontend.may(call.session, Permission::DisplaySettings) {
            call.resource.failed();
        } else if mode == Mode::Off {
            frontend.output_power.switched_off.insert(display);
        } else {
            frontend.output_power.switched_off.remove(&display);
            frontend.model.power.wake(frontend.clock.now());
        }
        frontend.publish_output_power();
        Ok(())
    }
}
