//! `xdg_toplevel`: the base window of a new activity, or a dialog in its parent's.

use fanlight_protocol::{InsetsTypes, LayoutParams, Refusal, WindowFlags};
use smithay::wayland::compositor;
use smithay::wayland::shell::xdg::{ToplevelSurface, XdgToplevelSurfaceData};
use wayland_protocols::xdg::shell::server::xdg_surface;
use wayland_server::Resource;

use super::wishes::Wishes;
use crate::activity::Newcomer;
use crate::geometry::Size;
use crate::id::{DisplayId, LayerId, SessionId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::ordinary::app_params;
use crate::wayland::surface::{Role, layer_of};
use crate::wm::{Container, TaskRequest};

const MODAL_DIM: f32 = 0.3;

pub(super) struct Toplevel {
    pub surface: ToplevelSurface,
    /// It has one from its first buffer until it is unmapped.
    pub window: Option<WindowId>,
    pub session: SessionId,
    pub wishes: Wishes,
    /// The token that it asked to be activated with, before it had a window.
    pub activation: Option<String>,
    /// The window manager has refused or removed its window, and it has been asked to close.
    is_evicted: bool,
}

impl Toplevel {
    pub fn params(&self, is_dialog: bool) -> LayoutParams {
        let mut params = app_params(is_dialog, self.wishes.is_fullscreen);
        if is_dialog && self.wishes.is_modal {
            params.flags = WindowFlags::DIM_BEHIND;
            params.dim_amount = MODAL_DIM;
        }

        params.title(self.names().1)
    }

    /// Its app id and its title.
    fn names(&self) -> (Option<String>, String) {
        compositor::with_states(self.surface.wl_surface(), |states| {
            let data = states.data_map.get::<XdgToplevelSurfaceData>().and_then(|data| data.lock().ok());
            data.map(|data| (data.app_id.clone(), data.title.clone().unwrap_or_default())).unwrap_or_default()
        })
    }

    pub fn wanted_insets(&self) -> InsetsTypes {
        InsetsTypes::DEFAULT_VISIBLE
            - if self.wishes.is_fullscreen { InsetsTypes::SYSTEM_BARS } else { InsetsTypes::empty() }
    }
}

impl Frontend {
    pub(super) fn add_toplevel(&mut self, surface: ToplevelSurface) {
        let layer = layer_of(surface.wl_surface());
        let Some(state) = self.surfaces.get_mut(layer) else { return };
        if !matches!(state.role, Role::None) {
            return surface
                .xdg_toplevel()
                .post_error(xdg_surface::Error::AlreadyConstructed, "the surface is a toplevel already");
        }

        state.role = Role::Toplevel;
        let session = state.session;
        let toplevel =
            Toplevel { surface, window: None, session, wishes: Wishes::default(), activation: None, is_evicted: false };
        self.shell.toplevels.insert(layer, toplevel);
    }

    pub(in crate::wayland) fn forget_toplevel(&mut self, layer: LayerId) {
        self.unmap_toplevel(layer);
        self.shell.exports.withdraw(|export| export.toplevel == layer);
        if self.shell.toplevels.remove(&layer).is_some() {
            self.surfaces.set_role(layer, Role::None);
        }
    }

    pub(in crate::wayland) fn toplevel_committed(&mut self, layer: LayerId) {
        let size = self.align_geometry(layer);
        let Some(toplevel) = self.shell.toplevels.get(&layer) else { return };

        match (size, toplevel.window) {
            (None, Some(_)) => {
                toplevel.surface.reset_initial_configure_sent();
                self.unmap_toplevel(layer);
            }
            (None, None) if !toplevel.surface.is_initial_configure_sent() => self.send_configure(layer, true),
            // An app that draws before it has answered its first configure is shown all the same.
            (Some(size), None) if !toplevel.is_evicted => {
                if let Err(refusal) = self.map_toplevel(layer, size) {
                    tracing::warn!("an app's window was refused: {refusal}");
                    self.evict_toplevel(layer);
                }

                self.dismiss().anchored_menus();
                self.settle();

                self.configure_mapped(layer, size);
            }
            (Some(size), Some(window))
                if self.model.wm.window(window).is_some_and(|state| state.requested_size != size) =>
            {
                self.follow_own_size(layer, size);
                self.lay_out(window, None, size);
            }
            _ => {}
        }

        if let Some(window) = self.shell.window_of(layer).filter(|_| self.is_caught_up(layer)) {
            self.model.wm.caught_up(window);
        }
    }

    fn map_toplevel(&mut self, layer: LayerId, size: Size) -> Result<(), Refusal> {
        let toplevel = &self.shell.toplevels[&layer];
        let insets = toplevel.wanted_insets();
        let parent = self.parent_window(toplevel);
        let window = self.add_app_window(layer, toplevel.params(parent.is_some()), parent, self.newcomer(toplevel))?;

        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.window = Some(window);
            toplevel.activation = None;
        }

        self.name_toplevel(layer);
        self.model.wm.set_requested_visible(window, insets);
        self.apply_wishes(layer, size);
        self.lay_out(window, None, size);
        Ok(())
    }

    /// What the activity manager would be told of a toplevel that was mapped now.
    pub(super) fn newcomer(&self, toplevel: &Toplevel) -> Newcomer {
        let wm = &self.model.wm;
        let session = toplevel.session;
        let (identity, user) =
            wm.session(session).map(|session| (session.app.name.to_string(), session.user)).unwrap_or_default();

        let app_id = toplevel.names().0.unwrap_or(identity);
        let task = TaskRequest::new(self.home_of(toplevel), user);
        Newcomer {
            activation: toplevel.activation.clone(),
            ..Newcomer::new(session, self.clients.since(session), app_id, task)
        }
    }

    fn unmap_toplevel(&mut self, layer: LayerId) {
        self.remember_place(layer);
        self.dismiss().children_of(layer);
        if let Some(window) = self.shell.toplevels.get_mut(&layer).and_then(|toplevel| toplevel.window.take()) {
            self.remove_app_window(window);
        }
    }

    pub(super) fn toplevel_lost_window(&mut self, layer: LayerId, window: WindowId) {
        if self.shell.toplevels.get(&layer).is_some_and(|toplevel| toplevel.window == Some(window)) {
            self.evict_toplevel(layer);
        }
    }

    fn evict_toplevel(&mut self, layer: LayerId) {
        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.window = None;
            toplevel.is_evicted = true;
            toplevel.surface.send_close();
        }
    }

    pub(super) fn name_toplevel(&mut self, layer: LayerId) {
        if let Some(toplevel) = self.shell.toplevels.get(&layer)
            && let Some(window) = toplevel.window
        {
            let (app_id, title) = toplevel.names();
            self.model.wm.set_names(window, app_id, title);
            self.tasks.window_changes += 1;
        }
    }

    pub(super) fn parent_window(&self, toplevel: &Toplevel) -> Option<WindowId> {
        self.shell.window_of(toplevel.surface.parent().as_ref().map(layer_of).or(toplevel.wishes.foreign_parent)?)
    }

    /// The display that a toplevel would be mapped on now.
    fn home_of(&self, toplevel: &Toplevel) -> DisplayId {
        let wm = &self.model.wm;
        let of_parent = self.parent_window(toplevel).map(|parent| wm.display_of(Container::Window(parent)));
        let mut choices = [of_parent, toplevel.wishes.display, Some(wm.focused_display())].into_iter().flatten();
        choices.find(|display| wm.check_display(*display, toplevel.session).is_ok()).unwrap_or(DisplayId::DEFAULT)
    }
}
