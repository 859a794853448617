//! `zwlr_layer_shell_v1`: wallpapers, bars, launchers and on-screen keyboards.

use fanlight_protocol::Sides;
use wayland_protocols_wlr::layer_shell::v1::server::zwlr_layer_shell_v1::{self as shell, Layer, ZwlrLayerShellV1};
use wayland_protocols_wlr::layer_shell::v1::server::zwlr_layer_surface_v1::{
    Anchor, Error, KeyboardInteractivity, Request, ZwlrLayerSurfaceV1,
};
use wayland_server::backend::ClientId;
use wayland_server::{DisplayHandle, Resource as _, WEnum};

use super::{Resource, Surface};
use crate::geometry::{Insets, Size};
use crate::id::LayerId;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure, shortened};
use crate::wayland::surface::{Role, layer_of};
use crate::wayland::{Frontend, object};
use crate::wm::{Anchoring, KeyWish, MAX_LENGTH, Stratum};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwlrLayerShellV1>(handle, 5, Some(Permission::Overlays));
}

/// Returns whether the commit is in order. If not, the client is ended.
pub(super) fn check_commit(resource: &ZwlrLayerSurfaceV1, wanted: &Anchoring) -> bool {
    let can_stretch = |length: i32, edges: Sides| length > 0 || wanted.edges.contains(edges);
    let has_size = can_stretch(wanted.size.width, Sides::LEFT | Sides::RIGHT)
        && can_stretch(wanted.size.height, Sides::TOP | Sides::BOTTOM);

    let faults = [
        (!has_size, Error::InvalidSize, "a side of 0 needs both of its anchors"),
        (!wanted.edges.contains(wanted.zone_edge), Error::InvalidExclusiveEdge, "the exclusive edge is no anchor"),
    ];
    let fault = faults.into_iter().find(|(holds, ..)| *holds);
    if let Some((_, code, message)) = fault {
        resource.post_error(code, message);
    }
    fault.is_none()
}

fn stratum_of(layer: WEnum<Layer>) -> Result<Stratum, Violation> {
    match layer {
        WEnum::Value(Layer::Background) => Ok(Stratum::Background),
        WEnum::Value(Layer::Bottom) => Ok(Stratum::Bottom),
        WEnum::Value(Layer::Top) => Ok(Stratum::Top),
        WEnum::Value(Layer::Overlay) => Ok(Stratum::Overlay),
        _ => Err(Violation::new(shell::Error::InvalidLayer, "there is no such layer")),
    }
}

fn sides_of(anchor: WEnum<Anchor>) -> Result<Sides, Violation> {
    let anchor = anchor.into_result().map_err(|_| Violation::new(Error::InvalidAnchor, "there is no such anchor"))?;
    let pairs = [
        (Anchor::Left, Sides::LEFT),
        (Anchor::Top, Sides::TOP),
        (Anchor::Right, Sides::RIGHT),
        (Anchor::Bottom, Sides::BOTTOM),
    ];
    Ok(pairs.into_iter().filter(|(edge, _)| anchor.contains(*edge)).map(|(_, side)| side).collect())
}

impl Object<ZwlrLayerShellV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrLayerShellV1>, request: shell::Request) -> Handled {
        let shell::Request::GetLayerSurface { id, surface, output, layer, namespace } = request else { return Ok(()) };
        let anchoring = Anchoring { stratum: stratum_of(layer)?, ..Anchoring::default() };
        let layer = layer_of(&surface);

        ensure(
            frontend.surfaces.claim(&surface, "layer_surface", Role::Anchored),
            shell::Error::Role,
            "the surface has a role",
        )?;
        ensure(!frontend.surfaces.has_buffer(&surface), shell::Error::AlreadyConstructed, "the surface has a buffer")?;

        let resource = call.init.init(id, layer);
        let display =
            output.map_or(Some(frontend.model.wm.focused_display()), |output| frontend.outputs.display_of(&output));
        if display.is_none() {
            resource.closed();
        }

        let own = Surface::new(Resource::Layer(resource), call.session, display, shortened(&namespace), anchoring);
        frontend.anchored.surfaces.insert(layer, own);
        Ok(())
    }
}

impl Object<ZwlrLayerSurfaceV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<ZwlrLayerSurfaceV1>, request: Request) -> Handled {
        let Some(Surface { pending, .. }) = frontend.anchored.surfaces.get_mut(self) else { return Ok(()) };
        let length = |value: u32| value.min(MAX_LENGTH as u32) as i32;
        let offset = |value: i32| value.clamp(-MAX_LENGTH, MAX_LENGTH);

        match request {
            Request::SetSize { width, height } => pending.size = Size::new(length(width), length(height)),
            Request::SetAnchor { anchor } => pending.edges = sides_of(anchor)?,
            Request::SetExclusiveZone { zone } => pending.zone = offset(zone),
            Request::SetExclusiveEdge { edge } => pending.zone_edge = sides_of(edge)?,
            Request::SetLayer { layer } => pending.stratum = stratum_of(layer)?,
            Request::SetMargin { top, right, bottom, left } => {
                pending.margin = Insets::new(offset(left), offset(top), offset(right), offset(bottom));
            }
            Request::SetKeyboardInteractivity { keyboard_interactivity } => {
                pending.keys = match keyboard_interactivity {
                    WEnum::Value(KeyboardInteractivity::None) => KeyWish::Never,
                    WEnum::Value(KeyboardInteractivity::Exclusive) => KeyWish::Always,
                    WEnum::Value(KeyboardInteractivity::OnDemand) => KeyWish::OnDemand,
                    _ => {
                        return Err(Violation::new(
                            Error::InvalidKeyboardInteractivity,
                            "there is no such interactivity",
                        ));
                    }
                }
            }
            Request::AckConfigure { serial } => {
                frontend.anchored.check_acknowledgement(*self, serial, Error::InvalidSurfaceState)?;
            }
            Request::GetPopup { popup } => frontend.adopt_popup(&popup, *self),
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwlrLayerSurfaceV1, _: ClientId) {
        frontend.forget_anchored(*self);
    }
}
