//! What is checked before smithay sees a request to `wl_surface` or `wl_region`.

use smithay::utils::Rectangle;
use smithay::wayland::compositor::{self, CompositorState, Damage, RegionUserData, SurfaceAttributes, SurfaceUserData};
use smithay::wayland::shell::xdg::{XdgPopupSurfaceData, XdgToplevelSurfaceData};
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_callback::WlCallback;
use wayland_server::protocol::wl_compositor::WlCompositor;
use wayland_server::protocol::wl_region::{self, WlRegion};
use wayland_server::protocol::wl_surface::{self, WlSurface};
use wayland_server::{Dispatch, Resource, WEnum, delegate_dispatch, delegate_global_dispatch};

use super::layer_of;
use crate::mutex::Unpoisoned;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation};

/// More rectangles than this in one commit damage the whole surface.
pub(super) const MAX_DAMAGE_RECTS: usize = 256;

const MAX_REGION_RECTS: usize = 4096;

delegate_global_dispatch!(Frontend: [WlCompositor: ()] => CompositorState);
delegate_dispatch!(Frontend: [WlCompositor: ()] => CompositorState);

/// An xdg surface keeps its parent's data alive, so a long line of them would be freed by a recursion as deep.
pub(super) fn forget_parent(surface: &WlSurface) {
    compositor::with_states(surface, |states| {
        if let Some(data) = states.data_map.get::<XdgToplevelSurfaceData>() {
            data.locked().parent = None;
        }
        if let Some(data) = states.data_map.get::<XdgPopupSurfaceData>() {
            data.locked().parent = None;
        }
    });
}

impl Object<WlCallback> for () {}

impl Object<WlSurface> for SurfaceUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<WlSurface>, request: wl_surface::Request) -> Handled {
        match request {
            wl_surface::Request::Damage { width, height, .. }
            | wl_surface::Request::DamageBuffer { width, height, .. } => {
                if width <= 0 || height <= 0 {
                    return Ok(());
                }
                limit_damage(call.resource);
            }
            wl_surface::Request::Attach { buffer: Some(_), .. } => {
                frontend.check_attach(call.resource);
            }
            wl_surface::Request::Destroy => {
                let was_hovered =
                    frontend.seat.hovered_surface().is_some_and(|(_, layer, _)| layer == layer_of(call.resource));
                frontend.seat.leave_surface(call.session, call.resource, frontend.clock.now());
                if was_hovered {
                    frontend.aim_mouse_anew();
                }
            }
            wl_surface::Request::SetBufferTransform { transform: WEnum::Unknown(value) } => {
                return Err(Violation::new(wl_surface::Error::InvalidTransform, format!("{value} is not a transform")));
            }
            _ => {}
        }

        call.pass_to::<CompositorState, _>(frontend, self, request)
    }

    fn destroyed(&self, frontend: &mut Frontend, surface: &WlSurface, client: ClientId) {
        <CompositorState as Dispatch<WlSurface, Self, Frontend>>::destroyed(frontend, client, surface, self);
    }
}

fn limit_damage(surface: &WlSurface) {
    compositor::with_states(surface, |states| {
        let mut attributes = states.cached_state.get::<SurfaceAttributes>();
        let damage = &mut attributes.pending().damage;
        if damage.len() >= MAX_DAMAGE_RECTS {
            *damage = vec![Damage::Surface(Rectangle::from_size((i32::MAX, i32::MAX).into()))];
        }
    });
}

impl Object<WlRegion> for RegionUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<WlRegion>, request: wl_region::Request) -> Handled {
        if let wl_region::Request::Add { width, height, .. } | wl_region::Request::Subtract { width, height, .. } =
            request
        {
            if width <= 0 || height <= 0 {
                return Ok(());
            }

            let size = frontend.surfaces.region_sizes.entry(call.resource.id()).or_default();
            *size += 1;
            if *size > MAX_REGION_RECTS {
                return Err(Violation::uncoded(format!("a region can have {MAX_REGION_RECTS} rectangles")));
            }
        }

        call.pass_to::<CompositorState, _>(frontend, self, request)
    }

    fn destroyed(&self, frontend: &mut Frontend, region: &WlRegion, _: ClientId) {
        frontend.surfaces.region_sizes.remove(&region.id());
    }
}
