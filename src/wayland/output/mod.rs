//! `wl_output` and `xdg_output`: one for each display.

mod heads;
mod power;

use std::collections::{BTreeMap, VecDeque};

use smithay::output::{Mode, Output, PhysicalProperties, Scale, Subpixel};
use smithay::utils::Transform;
use smithay::wayland::compositor;
use smithay::wayland::output::{OutputHandler, OutputManagerState, OutputUserData, WlOutputData, XdgOutputUserData};
use wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_manager_v1::{self, ZxdgOutputManagerV1};
use wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use wayland_server::backend::GlobalId;
use wayland_server::protocol::wl_output::{self, WlOutput};
use wayland_server::{DisplayHandle, delegate_dispatch, delegate_global_dispatch};

pub use self::heads::{Heads, Proposal};
use self::power::OutputPower;
use super::Frontend;
use super::object::{Call, Handled, Object};
use super::surface::{Role, Surface};
use crate::geometry::Rect;
use crate::id::DisplayId;
use crate::model::Model;
use crate::panel::Panel;
use crate::wm::{DisplayContent, WindowManager};

/// A client may bind a global before it hears of its removal, so the latest few stay bindable.
const RETIRED_GLOBALS: usize = 16;

pub struct Outputs {
    pub heads: Heads,
    pub power: OutputPower,
    handle: DisplayHandle,
    live: BTreeMap<DisplayId, (Output, GlobalId)>,
    retired: VecDeque<GlobalId>,
}

impl Outputs {
    pub(super) fn new(handle: &DisplayHandle) -> Self {
        OutputManagerState::new_with_xdg_output::<Frontend>(handle);
        Self {
            heads: Heads::new(handle),
            power: OutputPower::new(handle),
            handle: handle.clone(),
            live: BTreeMap::new(),
            retired: VecDeque::new(),
        }
    }

    pub(super) fn get(&self, display: DisplayId) -> Option<&Output> {
        self.live.get(&display).map(|(output, _)| output)
    }

    pub(super) fn display_of(&self, resource: &WlOutput) -> Option<DisplayId> {
        self.live.iter().find(|(_, (output, _))| output.owns(resource)).map(|(display, _)| *display)
    }

    pub(super) fn follow_displays(&mut self, wm: &WindowManager) {
        self.heads.is_stale = true;
        self.update(wm);
    }

    pub(super) fn publish(&mut self, model: &Model) {
        self.power.publish(model);

        if std::mem::take(&mut self.heads.is_stale) {
            self.update(&model.wm);
            self.heads.publish(&model.wm, &self.handle);
        }
    }

    /// Tells a surface which display it is on, and what scale suits that.
    pub(super) fn enter(&self, surface: &mut Surface, display: DisplayId) {
        let Some(output) = self.get(display) else { return };

        let before = surface.display.replace(display).filter(|before| *before != display);
        if let Some(before) = before.and_then(|before| self.get(before)) {
            before.leave(&surface.resource);
        }

        output.enter(&surface.resource);
        self.suggest_scale(surface, display);
    }

    pub(super) fn suggest_scale(&self, surface: &mut Surface, display: DisplayId) {
        // A native window's unit is one pixel at any scale.
        if matches!(surface.role, Role::Native(_)) {
            return;
        }

        let Some(scale) = self.get(display).map(Output::current_scale) else { return };

        surface.suggest_fraction(scale.fractional_scale());
        compositor::with_states(&surface.resource, |states| {
            compositor::send_surface_state(&surface.resource, states, scale.integer_scale(), Transform::Normal);
        });
    }

    fn update(&mut self, wm: &WindowManager) {
        // An output cannot be renamed, so a display that has moved to another screen gets a new one.
        self.live.retain(|id, (output, global)| {
            let is_current = wm.display(*id).is_some_and(|display| display.info.name == output.name());
            if !is_current {
                self.handle.disable_global::<Frontend>(global.clone());
                self.retired.push_back(global.clone());
            }
            is_current
        });

        let surplus = self.retired.len().saturating_sub(RETIRED_GLOBALS);
        for global in self.retired.drain(..surplus) {
            self.handle.remove_global::<Frontend>(global);
        }

        let areas = wm.display_areas();
        for (id, display) in wm.displays() {
            let panel = || self.heads.panel_of(id).cloned().unwrap_or_else(|| Panel::named(&display.info.name));
            let (output, _) = self.live.entry(id).or_insert_with(|| create(&self.handle, panel()));
            describe(output, display, areas[&id]);
        }
    }
}

fn create(handle: &DisplayHandle, Panel { name, make, model, size_mm, .. }: Panel) -> (Output, GlobalId) {
    let size = size_mm.map_or((0, 0), |size| (size.width, size.height)).into();
    let output = Output::new(name, PhysicalProperties { size, subpixel: Subpixel::Unknown, make, model });
    let global = output.create_global::<Frontend>(handle);
    (output, global)
}

fn describe(output: &Output, display: &DisplayContent, area: Rect) {
    let info = &display.info;
    let projection = display.projection();
    let mode =
        Mode { size: (projection.mode().width(), projection.mode().height()).into(), refresh: info.refresh_mhz as i32 };
    let transform =
        wl_output::Transform::try_from(projection.orientation.to_wire()).map_or(Transform::Normal, Into::into);

    let before = output.current_mode();
    let location = (area.left, area.top).into();
    let current =
        (before, output.current_transform(), output.current_scale().fractional_scale(), output.current_location());

    if current == (Some(mode), transform, info.scale(), location) {
        return;
    }

    if let Some(before) = before {
        output.delete_mode(before);
    }

    output.set_preferred(mode);
    output.change_current_state(Some(mode), Some(transform), Some(Scale::Fractional(info.scale())), Some(location));
}

impl OutputHandler for Frontend {}

delegate_global_dispatch!(Frontend: [WlOutput: WlOutputData] => OutputManagerState);
delegate_global_dispatch!(Frontend: [ZxdgOutputManagerV1: ()] => OutputManagerState);
delegate_dispatch!(Frontend: [WlOutput: OutputUserData] => OutputManagerState);
delegate_dispatch!(Frontend: [ZxdgOutputV1: XdgOutputUserData] => OutputManagerState);

impl Object<ZxdgOutputManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZxdgOutputManagerV1>,
        request: zxdg_output_manager_v1::Request,
    ) -> Handled {
        match request {
            // smithay would panic on an output that is gone.
            zxdg_output_manager_v1::Request::GetXdgOutput { id, output }
                if Output::from_resource(&output).is_none() =>
            {
                call.init.init(id, ());
                Ok(())
            }
            request => call.pass_to::<OutputManagerState, _>(frontend, self, request),
        }
    }
}

impl Object<ZxdgOutputV1> for () {}
