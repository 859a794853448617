//! What is checked before smithay sees a request of xdg-shell. It asserts that sizes are not
//! negative, and adds a positioner's numbers without a thought for overflow.

use smithay::wayland::compositor;
use smithay::wayland::compositor::SurfaceData;
use smithay::wayland::shell::xdg::{
    XDG_POPUP_ROLE, XDG_TOPLEVEL_ROLE, XdgPositionerUserData, XdgShellState, XdgShellSurfaceUserData,
    XdgSurfaceUserData, XdgWmBaseUserData,
};
use wayland_protocols::xdg::shell::server::xdg_popup::{self, XdgPopup};
use wayland_protocols::xdg::shell::server::xdg_positioner::{self, XdgPositioner};
use wayland_protocols::xdg::shell::server::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::server::xdg_toplevel::{self, XdgToplevel};
use wayland_protocols::xdg::shell::server::xdg_wm_base::{self, XdgWmBase};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{Dispatch, Resource, WEnum, delegate_global_dispatch};

use super::popup::Popup;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wm::{MAX_LENGTH, MAX_OFFSET};

delegate_global_dispatch!(Frontend: [XdgWmBase: ()] => XdgShellState);

impl Object<XdgPopup> for XdgShellSurfaceUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgPopup>, request: xdg_popup::Request) -> Handled {
        if let xdg_popup::Request::Grab { .. } = request {
            let is_mapped = |popup: &Popup| popup.surface.xdg_popup() == call.resource && popup.window.is_some();
            ensure(
                !frontend.shell.popups.values().any(is_mapped),
                xdg_popup::Error::InvalidGrab,
                "the popup is mapped already",
            )?;
        }

        call.pass_to::<XdgShellState, _>(frontend, self, request)
    }

    fn destroyed(&self, frontend: &mut Frontend, popup: &XdgPopup, client: ClientId) {
        <XdgShellState as Dispatch<XdgPopup, Self, Frontend>>::destroyed(frontend, client, popup, self);
    }
}

/// Marks a `wl_surface` that has been given an `xdg_surface`.
struct Claimed;

impl Object<XdgWmBase> for XdgWmBaseUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgWmBase>, request: xdg_wm_base::Request) -> Handled {
        if let xdg_wm_base::Request::GetXdgSurface { surface, .. } = &request {
            let is_free =
                compositor::get_role(surface).is_none_or(|role| [XDG_TOPLEVEL_ROLE, XDG_POPUP_ROLE].contains(&role));
            ensure(is_free, xdg_wm_base::Error::Role, "the surface has another role")?;
            ensure(
                !frontend.surfaces.has_buffer(surface),
                xdg_wm_base::Error::InvalidSurfaceState,
                "the surface has a buffer",
            )?;
            compositor::with_states(surface, |states| states.data_map.insert_if_missing_threadsafe(|| Claimed));
        }

        call.pass_to::<XdgShellState, _>(frontend, self, request)
    }

    fn destroyed(&self, frontend: &mut Frontend, shell: &XdgWmBase, client: ClientId) {
        <XdgShellState as Dispatch<XdgWmBase, Self, Frontend>>::destroyed(frontend, client, shell, self);
    }
}

impl Frontend {
    /// Ends a client that attaches a buffer to an `xdg_surface` with no role. smithay does not say which that is.
    pub(in crate::wayland) fn check_attach(&self, surface: &WlSurface) {
        let lacks_role = |states: &SurfaceData| states.data_map.get::<Claimed>().is_some() && states.role.is_none();

        if compositor::with_states(surface, lacks_role)
            && let Some(xdg_surface) = self.newest_xdg_surface_beside(surface)
        {
            xdg_surface.post_error(xdg_surface::Error::UnconfiguredBuffer, "a buffer came before the surface's role");
        }
    }

    fn newest_xdg_surface_beside(&self, surface: &WlSurface) -> Option<XdgSurface> {
        let mut newest = None;
        let note = |id: ObjectId| {
            if id.interface().name == XdgSurface::interface().name {
                newest = Some(id);
            }
        };

        self.handle.backend_handle().with_all_objects_for(surface.client()?.id(), note).ok()?;
        XdgSurface::from_id(&self.handle, newest?).ok()
    }
}

impl Object<XdgSurface> for XdgSurfaceUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgSurface>, request: xdg_surface::Request) -> Handled {
        if let xdg_surface::Request::SetWindowGeometry { width, height, .. } = request {
            ensure(width > 0 && height > 0, xdg_surface::Error::InvalidSize, "a window's geometry must have an area")?;
        }
        call.pass_to::<XdgShellState, _>(frontend, self, request)
    }
}

impl Object<XdgToplevel> for XdgShellSurfaceUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgToplevel>, request: xdg_toplevel::Request) -> Handled {
        use xdg_toplevel::Request::{SetMaxSize, SetMinSize};

        if let SetMinSize { width, height } | SetMaxSize { width, height } = request {
            ensure(width >= 0 && height >= 0, xdg_toplevel::Error::InvalidSize, "a size cannot be negative")?;
        }

        let is_unknown = matches!(request, xdg_toplevel::Request::Resize { edges: WEnum::Unknown(_), .. });
        ensure(!is_unknown, xdg_toplevel::Error::InvalidResizeEdge, "there is no such edge")?;
        call.pass_to::<XdgShellState, _>(frontend, self, request)
    }

    fn destroyed(&self, frontend: &mut Frontend, toplevel: &XdgToplevel, client: ClientId) {
        <XdgShellState as Dispatch<XdgToplevel, Self, Frontend>>::destroyed(frontend, client, toplevel, self);
    }
}

impl Object<XdgPositioner> for XdgPositionerUserData {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgPositioner>, request: xdg_positioner::Request) -> Handled {
        use xdg_positioner::Request::{SetAnchorRect, SetOffset, SetParentSize, SetSize};

        let offset = |value: i32| value.clamp(-MAX_OFFSET, MAX_OFFSET);
        let length = |value: i32| value.min(MAX_LENGTH);

        // The protocol allows an anchor with no area, but smithay does not.
        let anchor_length = |value: i32| if value == 0 { 1 } else { length(value) };

        let request = match request {
            SetSize { width, height } => SetSize { width: length(width), height: length(height) },
            SetOffset { x, y } => SetOffset { x: offset(x), y: offset(y) },
            SetAnchorRect { x, y, width, height } => {
                SetAnchorRect { x: offset(x), y: offset(y), width: anchor_length(width), height: anchor_length(height) }
            }
            SetParentSize { .. } => return Ok(()),
            other => other,
        };

        call.pass_to::<XdgShellState, _>(frontend, self, request)
    }
}
