//! xdg-shell, translated into the same add and relayout calls that native windows make.

mod checks;
mod configure;
mod dismissal;
mod kinship;
mod ping;
mod popup;
mod toplevel;
mod wishes;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smithay::input::{SeatHandler, SeatState};
use smithay::utils::Serial;
use smithay::wayland::compositor;
use smithay::wayland::shell::xdg::decoration::{XdgDecorationHandler, XdgDecorationState};
use smithay::wayland::shell::xdg::{
    PopupSurface, PositionerState, ShellClient, SurfaceCachedState, ToplevelSurface, XdgShellHandler, XdgShellState,
};
use wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::Mode;
use wayland_protocols::xdg::shell::server::xdg_toplevel::{ResizeEdge, WmCapabilities};
use wayland_server::DisplayHandle;
use wayland_server::protocol::wl_output::WlOutput;
use wayland_server::protocol::wl_seat::WlSeat;
use wayland_server::protocol::wl_surface::WlSurface;

use self::kinship::Exports;
use self::popup::Popup;
use self::toplevel::Toplevel;
use super::Frontend;
use super::surface::{layer_of, rect_of};
use crate::geometry::{Placement, Rect, Size};
use crate::id::{LayerId, WindowId};
use crate::scene::Change;
use crate::wm::MAX_LENGTH;

pub(super) struct Shell {
    smithay: XdgShellState,
    /// smithay's popups demand one. It never has a seat in it.
    no_seats: SeatState<Frontend>,
    toplevels: FxHashMap<LayerId, Toplevel>,
    popups: BTreeMap<LayerId, Popup>,
    exports: Exports,
}

impl Shell {
    pub fn new(handle: &DisplayHandle) -> Self {
        XdgDecorationState::new::<Frontend>(handle);
        Self {
            smithay: XdgShellState::new_with_capabilities::<Frontend>(
                handle,
                [WmCapabilities::Fullscreen, WmCapabilities::Maximize, WmCapabilities::Minimize],
            ),
            no_seats: SeatState::new(),
            toplevels: FxHashMap::default(),
            popups: BTreeMap::new(),
            exports: Exports::new(handle),
        }
    }

    pub fn window_of(&self, layer: LayerId) -> Option<WindowId> {
        self.toplevels.get(&layer)?.window
    }

    pub fn request_close(&self, layer: LayerId) {
        if let Some(toplevel) = self.toplevels.get(&layer) {
            toplevel.surface.send_close();
        }
    }
}

impl Frontend {
    pub(super) fn xdg_window_removed(&mut self, layer: LayerId, window: WindowId) {
        self.toplevel_lost_window(layer, window);
        if self.shell.popups.get(&layer).is_some_and(|popup| popup.window == Some(window)) {
            self.dismiss().popup(layer);
        }
    }

    pub(super) fn xdg_window_changed(&mut self, layer: LayerId, window: WindowId) {
        self.configure_toplevel(layer, false);
        if self.is_caught_up(layer) {
            self.model.wm.caught_up(window);
        }
    }

    /// The part of a surface that counts as its window, unless it has no content. The surface is
    /// placed so that this part fills the window's frame.
    fn align_geometry(&mut self, layer: LayerId) -> Option<Size> {
        let surface = self.surfaces.get(layer)?;
        let declared = compositor::with_states(&surface.resource, |states| {
            states.cached_state.get::<SurfaceCachedState>().current().geometry
        });

        let whole = Rect::from(surface.size?);
        let clamped = declared.and_then(|declared| Some(rect_of(declared).intersection(self.surfaces.extent(layer)?)));
        let geometry = clamped.filter(|geometry| !geometry.is_empty()).unwrap_or(whole);

        self.change_layer(
            layer,
            [Change::Placement(Placement::at(-f64::from(geometry.left), -f64::from(geometry.top)))],
        );
        Some(Size::new(geometry.width().min(MAX_LENGTH), geometry.height().min(MAX_LENGTH)))
    }
}

impl XdgShellHandler for Frontend {
    fn xdg_shell_state(&mut self) -> &mut XdgShellState {
        &mut self.shell.smithay
    }

    fn client_pong(&mut self, client: ShellClient) {
        self.take_pong(&client);
    }

    fn new_toplevel(&mut self, surface: ToplevelSurface) {
        self.add_toplevel(surface);
    }

    fn toplevel_destroyed(&mut self, surface: ToplevelSurface) {
        self.forget_toplevel(layer_of(surface.wl_surface()));
    }

    fn title_changed(&mut self, surface: ToplevelSurface) {
        self.name_toplevel(layer_of(surface.wl_surface()));
    }

    fn app_id_changed(&mut self, surface: ToplevelSurface) {
        self.name_toplevel(layer_of(surface.wl_surface()));
    }

    fn maximize_request(&mut self, surface: ToplevelSurface) {
        self.set_maximized(layer_of(surface.wl_surface()), true);
    }

    fn minimize_request(&mut self, surface: ToplevelSurface) {
        self.minimize_toplevel(layer_of(surface.wl_surface()));
    }

    fn move_request(&mut self, surface: ToplevelSurface, _: WlSeat, _: Serial) {
        self.drag_toplevel(layer_of(surface.wl_surface()), ResizeEdge::None);
    }

    fn resize_request(&mut self, surface: ToplevelSurface, _: WlSeat, _: Serial, edges: ResizeEdge) {
        self.drag_toplevel(layer_of(surface.wl_surface()), edges);
    }

    fn unmaximize_request(&mut self, surface: ToplevelSurface) {
        self.set_maximized(layer_of(surface.wl_surface()), false);
    }

    fn fullscreen_request(&mut self, surface: ToplevelSurface, output: Option<WlOutput>) {
        let display = output.and_then(|output| self.outputs.display_of(&output));
        self.set_fullscreen(layer_of(surface.wl_surface()), true, display);
    }

    fn unfullscreen_request(&mut self, surface: ToplevelSurface) {
        self.set_fullscreen(layer_of(surface.wl_surface()), false, None);
    }

    fn new_popup(&mut self, surface: PopupSurface, positioner: PositionerState) {
        self.add_popup(surface, positioner);
    }

    fn popup_destroyed(&mut self, surface: PopupSurface) {
        self.forget_popup(layer_of(surface.wl_surface()));
    }

    fn grab(&mut self, surface: PopupSurface, _: WlSeat, _: Serial) {
        self.shell.grab_for_popup(layer_of(surface.wl_surface()));
    }

    fn reposition_request(&mut self, surface: PopupSurface, positioner: PositionerState, token: u32) {
        self.shell.reposition_popup(&self.model.wm, layer_of(surface.wl_surface()), positioner, token);
    }
}

impl XdgDecorationHandler for Frontend {
    fn new_decoration(&mut self, surface: ToplevelSurface) {
        self.unset_mode(surface);
    }

    fn request_mode(&mut self, surface: ToplevelSurface, mode: Mode) {
        self.set_decoration(layer_of(surface.wl_surface()), mode);
    }

    fn unset_mode(&mut self, surface: ToplevelSurface) {
        self.request_mode(surface, Mode::ServerSide);
    }
}

smithay::delegate_xdg_decoration!(Frontend);

impl SeatHandler for Frontend {
    type KeyboardFocus = WlSurface;
    type PointerFocus = WlSurface;
    type TouchFocus = WlSurface;

    fn seat_state(&mut self) -> &mut SeatState<Self> {
        &mut self.shell.no_seats
    }
}
