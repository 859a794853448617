//! `wl_output` and `xdg_output`: one for each display.

use std::collections::{BTreeMap, VecDeque};

use smithay::output::{Mode, Output, PhysicalProperties, Scale, Subpixel};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_manager_v1::{
    self, ZxdgOutputManagerV1,
};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use smithay::utils::Transform;
use smithay::wayland::compositor;
use smithay::wayland::output::{OutputHandler, OutputManagerState, OutputUserData, WlOutputData, XdgOutputUserData};
use wayland_server::backend::GlobalId;
use wayland_server::protocol::wl_output::{self, WlOutput};
use wayland_server::{DisplayHandle, delegate_dispatch, delegate_global_dispatch};

use super::Frontend;
use super::object::{Call, Handled, Object};
use super::surface::Role;
use crate::geometry::Rect;
use crate::id::{DisplayId, LayerId};
use crate::panel::Panel;
use crate::wm::DisplayContent;

/// A client may bind a global before it hears of its removal, so the latest few stay bindable.
const RETIRED_GLOBALS: usize = 16;

pub(super) struct Outputs {
    live: BTreeMap<DisplayId, (Output, GlobalId)>,
    retired: VecDeque<GlobalId>,
}

impl Outputs {
    pub fn new(handle: &DisplayHandle) -> Self {
        OutputManagerState::new_with_xdg_output::<Frontend>(handle);
        Self { live: BTreeMap::new(), retired: VecDeque::new() }
    }

    pub fn get(&self, display: DisplayId) -> Option<&Output> {
        self.live.get(&display).map(|(output, _)| output)
    }

    pub fn display_of(&self, resource: &WlOutput) -> Option<DisplayId> {
        self.live.iter().find(|(_, (output, _))| output.owns(resource)).map(|(display, _)| *display)
    }
}

impl Frontend {
    pub(super) fn update_outputs(&mut self) {
        let (wm, Outputs { live, retired }) = (&self.model.wm, &mut self.outputs);

        // An output cannot be renamed, so a display that has moved to another screen gets a new one.
        let is_current =
            |id: DisplayId, output: &Output| wm.display(id).is_some_and(|display| display.info.name == output.name());
        live.retain(|id, (output, global)| {
            if !is_current(*id, output) {
                self.handle.disable_global::<Self>(global.clone());
                retired.push_back(global.clone());
            }
            is_current(*id, output)
        });
        for global in retired.drain(..retired.len().saturating_sub(RETIRED_GLOBALS)) {
            self.handle.remove_global::<Self>(global);
        }

        let areas = wm.display_areas();
        for (id, display) in wm.displays() {
            let unknown = || Panel::named(&display.info.name);
            let panel = || self.heads.panel_of(id).cloned().unwrap_or_else(unknown);
            describe(&live.entry(id).or_insert_with(|| create(&self.handle, panel())).0, display, areas[&id]);
        }
    }

    /// Tells a surface which display it is on, and what scale suits that.
    pub(super) fn enter_display(&mut self, layer: LayerId, display: DisplayId) {
        let (Some(surface), Some(output)) = (self.surfaces.get_mut(layer), self.outputs.get(display)) else { return };

        let before = surface.display.replace(display).filter(|before| *before != display);
        if let Some(before) = before.and_then(|before| self.outputs.get(before)) {
            before.leave(&surface.resource);
        }
        output.enter(&surface.resource);
        self.suggest_scale(layer, display);
    }

    /// A native window's unit is one pixel at any scale.
    pub(super) fn suggest_scale(&mut self, layer: LayerId, display: DisplayId) {
        let (Some(surface), Some(output)) = (self.surfaces.get_mut(layer), self.outputs.get(display)) else { return };

        if !matches!(surface.role, Role::Native(_)) {
            surface.suggest_fraction(output.current_scale().fractional_scale());
            let scale = output.current_scale().integer_scale();
            compositor::with_states(&surface.resource, |states| {
                compositor::send_surface_state(&surface.resource, states, scale, Transform::Normal);
            });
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
    let (info, projection) = (&display.info, display.projection());
    let mode =
        Mode { size: (projection.mode().width(), projection.mode().height()).into(), refresh: info.refresh_mhz as i32 };
    let transform =
        wl_output::Transform::try_from(projection.orientation.to_wire()).map_or(Transform::Normal, Into::into);

    let (before, location) = (output.current_mode(), (area.left, area.top).into());
    let current =
        (before, output.current_transform(), output.current_scale().fractional_scale(), output.current_location());
    if current == (Some(mode), transform, info.scale(), location) {
        return;
    }

    before.into_iter().for_each(|before| output.delete_mode(before));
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
        call: Call<'_, '_, ZxdgOutputManagerV1>,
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
