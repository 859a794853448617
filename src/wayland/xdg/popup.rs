//! `xdg_popup`: a panel of its toplevel's window, however deep it is nested.

use fanlight_protocol::WindowType;
use smithay::utils::Rectangle;
use smithay::wayland::compositor;
use smithay::wayland::shell::xdg::{PopupSurface, PositionerState, XdgPopupSurfaceData};
use wayland_protocols::xdg::shell::server::xdg_popup::XdgPopup;
use wayland_protocols::xdg::shell::server::{xdg_surface, xdg_wm_base};
use wayland_server::Resource;

use super::Shell;
use crate::geometry::{Placement, Size};
use crate::id::{LayerId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::ordinary::panel_params;
use crate::wayland::surface::{Role, layer_of};
use crate::wm::{MAX_OFFSET, WindowManager};

pub(super) struct Popup {
    pub surface: PopupSurface,
    /// Unset once it has been dismissed.
    pub attachment: Option<Attachment>,
    pub window: Option<WindowId>,
    /// From the corner of its toplevel's frame.
    origin: (i32, i32),
    pub grabs: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Attachment {
    pub parent: LayerId,
    /// The toplevel's window.
    pub main: WindowId,
}

impl Popup {
    /// Where its client has agreed to be, from its parent's corner.
    fn acknowledged_position(&self) -> Option<(i32, i32)> {
        compositor::with_states(self.surface.wl_surface(), |states| {
            let data = states.data_map.get::<XdgPopupSurfaceData>()?.lock().ok()?;
            data.last_acked.map(|state| state.geometry.loc.into())
        })
    }
}

impl Shell {
    /// Places anew the popups that asked to be kept within their room.
    pub fn follow_parent_with_popups(&self, wm: &WindowManager, main: WindowId) {
        for (layer, popup) in &self.popups {
            let positioner = popup.surface.with_pending_state(|pending| pending.positioner);
            if positioner.reactive && popup.window.is_some() && popup.attachment.is_some_and(|own| own.main == main) {
                self.position_popup(wm, *layer, positioner);
                _ = popup.surface.send_pending_configure();
            }
        }
    }

    pub(super) fn grab_for_popup(&mut self, layer: LayerId) {
        if let Some(popup) = self.popups.get_mut(&layer) {
            popup.grabs = true;
        }
    }

    pub(super) fn reposition_popup(&self, wm: &WindowManager, layer: LayerId, positioner: PositionerState, token: u32) {
        self.position_popup(wm, layer, positioner);
        if let Some(popup) = self.popups.get(&layer).filter(|popup| popup.attachment.is_some()) {
            popup.surface.send_repositioned(token);
        }
    }

    /// Works out where the next configure puts a popup, so that it stays within the room its toplevel has.
    fn position_popup(&self, wm: &WindowManager, layer: LayerId, positioner: PositionerState) {
        let Some(popup) = self.popups.get(&layer) else { return };
        if positioner.rect_size.is_empty() || positioner.anchor_rect.is_empty() {
            return popup
                .surface
                .xdg_popup()
                .post_error(xdg_wm_base::Error::InvalidPositioner, "the positioner needs a size and an anchor");
        }

        let Some(Attachment { parent, main }) = popup.attachment else { return };
        let Some(layout) = wm.window(main).map(|main| &main.layout) else { return };
        let frames = layout.frames;
        let scale = layout.configuration.scale();
        let (x, y) = self.origin_of(parent);

        let to_display = Placement::at(frames.frame.left, frames.frame.top).scaled(scale, scale);
        let room = to_display.rect_to_inner(frames.display_frame).round().offset(-x, -y);
        let room = Rectangle::new((room.left, room.top).into(), (room.width().max(1), room.height().max(1)).into());

        popup.surface.with_pending_state(|pending| {
            pending.positioner = positioner;
            pending.geometry = positioner.get_unconstrained_geometry(room);
        });
    }

    fn origin_of(&self, parent: LayerId) -> (i32, i32) {
        self.popups.get(&parent).map_or((0, 0), |parent| parent.origin)
    }
}

impl Frontend {
    pub(super) fn add_popup(&mut self, surface: PopupSurface, positioner: PositionerState) {
        let layer = layer_of(surface.wl_surface());
        let Some(state) = self.surfaces.get_mut(layer) else { return };
        if !matches!(state.role, Role::None) {
            return surface
                .xdg_popup()
                .post_error(xdg_surface::Error::AlreadyConstructed, "the surface is a popup already");
        }

        state.role = Role::Popup;

        let parent = surface.get_parent_surface();
        surface.with_pending_state(|pending| pending.positioner = positioner);
        self.shell
            .popups
            .insert(layer, Popup { surface, attachment: None, window: None, origin: (0, 0), grabs: false });

        if let Some(parent) = &parent {
            self.attach_popup(layer, layer_of(parent));
        }
    }

    /// For a popup that was made without a parent.
    pub(in crate::wayland) fn adopt_popup(&mut self, resource: &XdgPopup, parent: LayerId) {
        let is_it =
            |popup: &Popup| popup.surface.xdg_popup() == resource && popup.surface.get_parent_surface().is_none();
        let Some((&layer, popup)) = self.shell.popups.iter().find(|(_, popup)| is_it(popup)) else { return };

        compositor::with_states(popup.surface.wl_surface(), |states| {
            if let Some(mut data) = states.data_map.get::<XdgPopupSurfaceData>().and_then(|data| data.lock().ok()) {
                data.parent = self.surfaces.get(parent).map(|parent| parent.resource.clone());
            }
        });

        self.attach_popup(layer, parent);
    }

    fn attach_popup(&mut self, layer: LayerId, parent: LayerId) {
        let of_popup = || Some(self.shell.popups.get(&parent)?.attachment?.main);
        let main = self.shell.window_of(parent).or_else(|| self.anchored.window_of(parent)).or_else(of_popup);
        let Some(popup) = self.shell.popups.get_mut(&layer) else { return };

        popup.attachment = main.map(|main| Attachment { parent, main });
        if main.is_none() {
            popup.surface.send_popup_done();
        }

        let positioner = popup.surface.with_pending_state(|pending| pending.positioner);
        self.shell.position_popup(&self.model.wm, layer, positioner);
    }

    pub(in crate::wayland) fn forget_popup(&mut self, layer: LayerId) {
        self.dismiss().window_and_children_of(layer);
        if self.shell.popups.remove(&layer).is_some() {
            self.surfaces.set_role(layer, Role::None);
        }
    }

    pub(in crate::wayland) fn popup_committed(&mut self, layer: LayerId) {
        let size = self.align_geometry(layer);
        let Some(popup) = self.shell.popups.get(&layer) else { return };
        let Some(attachment) = popup.attachment else { return };

        if size.is_none() && popup.window.is_some() {
            popup.surface.reset_initial_configure_sent();
            return self.dismiss().window_and_children_of(layer);
        }
        if !popup.surface.is_initial_configure_sent() {
            _ = popup.surface.send_configure();
        }
        if let Some(size) = size {
            self.show_popup(layer, attachment, size);
        }
    }

    fn show_popup(&mut self, layer: LayerId, Attachment { parent, main }: Attachment, size: Size) {
        let (left, top) = self.shell.origin_of(parent);
        let Some(popup) = self.shell.popups.get_mut(&layer) else { return };
        let (x, y) = popup
            .acknowledged_position()
            .unwrap_or_else(|| popup.surface.with_pending_state(|told| told.geometry.loc.into()));

        let within_reach = |offset: i32| offset.clamp(-MAX_OFFSET, MAX_OFFSET);
        popup.origin = (within_reach(left + x), within_reach(top + y));
        let params = panel_params(WindowType::APPLICATION_PANEL, popup.origin, popup.grabs);
        let before = popup.window;

        let Some(window) = self.show_panel(layer, before, main, params, size) else {
            return self.dismiss().popup(layer);
        };

        if before.is_none() {
            if let Some(popup) = self.shell.popups.get_mut(&layer) {
                popup.window = Some(window);
            }
            self.settle();
        }
    }
}
