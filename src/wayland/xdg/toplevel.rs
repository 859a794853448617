//! `xdg_toplevel`: the base window of a new activity, or a dialog in its parent's.

use fanlight_protocol::{InsetsTypes, LayoutParams, Refusal, WRAP_CONTENT, WindowFlags, WindowType};
use smithay::reexports::wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::Mode;
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_surface;
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_toplevel::State;
use smithay::wayland::compositor;
use smithay::wayland::shell::xdg::{ToplevelStateSet, ToplevelSurface, XdgToplevelSurfaceData};
use wayland_server::Resource;

use crate::geometry::Size;
use crate::id::{DisplayId, LayerId, SessionId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::surface::{Role, layer_of};
use crate::wm::{ActivityRequest, Container};

pub(super) struct Toplevel {
    pub surface: ToplevelSurface,
    /// It has one from its first buffer until it is unmapped.
    pub window: Option<WindowId>,
    session: SessionId,
    is_fullscreen: bool,
    /// Where it has asked to be fullscreen.
    display: Option<DisplayId>,
    /// The window manager has refused or removed its window, and it has been asked to close.
    is_evicted: bool,
}

impl Toplevel {
    /// The app picks its size, within what it is told, and is centred if it picks less.
    fn params(&self, is_dialog: bool) -> LayoutParams {
        let window_type = if is_dialog { WindowType::APPLICATION } else { WindowType::BASE_APPLICATION };
        let mut params =
            LayoutParams::new(window_type).size(WRAP_CONTENT, WRAP_CONTENT).flags(WindowFlags::NOT_TOUCH_MODAL);
        if self.is_fullscreen {
            params = params.edge_to_edge();
        }

        params.fit_insets_types |= InsetsTypes::IME;
        params.title(self.names().1)
    }

    /// Its app id and its title.
    fn names(&self) -> (Option<String>, String) {
        compositor::with_states(self.surface.wl_surface(), |states| {
            let data = states.data_map.get::<XdgToplevelSurfaceData>().and_then(|data| data.lock().ok());
            data.map(|data| (data.app_id.clone(), data.title.clone().unwrap_or_default())).unwrap_or_default()
        })
    }

    fn wanted_insets(&self) -> InsetsTypes {
        InsetsTypes::DEFAULT_VISIBLE - if self.is_fullscreen { InsetsTypes::SYSTEM_BARS } else { InsetsTypes::empty() }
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
            Toplevel { surface, window: None, session, is_fullscreen: false, display: None, is_evicted: false };
        self.shell.toplevels.insert(layer, toplevel);
    }

    pub(in crate::wayland) fn forget_toplevel(&mut self, layer: LayerId) {
        self.unmap_toplevel(layer);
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
            (Some(size), None) if toplevel.surface.ensure_configured() && !toplevel.is_evicted => {
                if let Err(refusal) = self.map_toplevel(layer, size) {
                    tracing::warn!("an app's window was refused: {refusal}");
                    self.evict_toplevel(layer);
                }
                self.settle();
                self.configure_toplevel(layer, false);
            }
            (Some(size), Some(window))
                if self.model.wm.window(window).is_some_and(|state| state.requested_size != size) =>
            {
                self.lay_out(window, None, size);
            }
            _ => {}
        }
    }

    fn map_toplevel(&mut self, layer: LayerId, size: Size) -> Result<(), Refusal> {
        let toplevel = &self.shell.toplevels[&layer];
        let (session, display, insets) = (toplevel.session, self.home_of(toplevel), toplevel.wanted_insets());
        let parents_activity = self.parent_window(toplevel).and_then(|parent| self.model.wm.activity_handle(parent));
        let params = toplevel.params(parents_activity.is_some());

        let (own_activity, token) = match parents_activity {
            Some(token) => (None, token),
            None => {
                let launched_as = || self.model.wm.session(session).map(|session| session.app.name.to_string());
                let app_id = toplevel.names().0.or_else(launched_as).unwrap_or_default();
                let request = ActivityRequest { ends_with_windows: true, ..ActivityRequest::new(app_id, display) };
                self.model.wm.create_activity(session, request).map(|(activity, token)| (Some(activity), token))?
            }
        };

        let window =
            self.add_ordinary_window(session, layer, params.token(token.to_string()), display).inspect_err(|_| {
                own_activity.into_iter().for_each(|activity| self.model.wm.retire_token(activity, self.clock.now()));
            })?;
        self.shell.toplevels.entry(layer).and_modify(|toplevel| toplevel.window = Some(window));

        self.name_toplevel(layer);
        self.model.wm.set_requested_visible(window, insets);
        self.lay_out(window, None, size);
        Ok(())
    }

    fn unmap_toplevel(&mut self, layer: LayerId) {
        self.dismiss_children_of(layer);
        if let Some(window) = self.shell.toplevels.get_mut(&layer).and_then(|toplevel| toplevel.window.take()) {
            self.model.wm.remove_window(window, "its client unmapped it", self.clock.now());
        }
    }

    pub(super) fn toplevel_lost_window(&mut self, layer: LayerId, window: WindowId) {
        if self.shell.toplevels.get(&layer).is_some_and(|toplevel| toplevel.window == Some(window)) {
            self.evict_toplevel(layer);
        }
    }

    fn evict_toplevel(&mut self, layer: LayerId) {
        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            (toplevel.window, toplevel.is_evicted) = (None, true);
            toplevel.surface.send_close();
        }
    }

    pub(super) fn name_toplevel(&mut self, layer: LayerId) {
        if let Some(toplevel) = self.shell.toplevels.get(&layer)
            && let Some(window) = toplevel.window
        {
            let (app_id, title) = toplevel.names();
            self.model.wm.set_names(window, app_id, title);
        }
    }

    pub(super) fn set_fullscreen(&mut self, layer: LayerId, is_fullscreen: bool, display: Option<DisplayId>) {
        let Some(toplevel) = self.shell.toplevels.get_mut(&layer) else { return };
        (toplevel.is_fullscreen, toplevel.display) = (is_fullscreen, display);

        if let Some(window) = toplevel.window
            && let Some(state) = self.model.wm.window(window)
        {
            let (params, size) =
                (toplevel.params(state.params.window_type == WindowType::APPLICATION), state.requested_size);
            display.into_iter().for_each(|display| self.model.wm.move_to_display(window, display));
            self.model.wm.set_requested_visible(window, toplevel.wanted_insets());
            self.lay_out(window, Some(params), size);
        }
        self.configure_toplevel(layer, true);
    }

    /// A toplevel stays activated while one of its menus has focus.
    pub(in crate::wayland) fn activate_toplevels(&mut self, from: Option<WindowId>, to: Option<WindowId>) {
        for window in [from, to].into_iter().flatten() {
            if let Some(layer) = self.shell.layer_of(self.model.wm.main_window(window)) {
                self.configure_toplevel(layer, false);
            }
        }
        self.dismiss_popups_without_focus();
    }

    /// Tells a toplevel its size and state, if they have changed or it is owed an answer.
    pub(super) fn configure_toplevel(&mut self, layer: LayerId, is_answer: bool) {
        // Until its first commit, the app may still be saying what it wants.
        if self.shell.toplevels.get(&layer).is_some_and(|toplevel| toplevel.surface.is_initial_configure_sent()) {
            self.send_configure(layer, is_answer);
        }
    }

    fn send_configure(&mut self, layer: LayerId, even_if_unchanged: bool) {
        let (toplevel, wm) = (&self.shell.toplevels[&layer], &self.model.wm);
        let window = toplevel.window.and_then(|window| wm.window(window));
        let display = window
            .map_or_else(|| self.home_of(toplevel), |window| DisplayId(window.layout.configuration.display.into()));

        let frames =
            window.map(|window| window.layout.frames).or_else(|| wm.preview_frames(display, &toplevel.params(false)));
        let (Some(frames), Some(scale)) = (frames, wm.display(display).map(|display| display.info.scale())) else {
            return;
        };
        let in_units = |pixels: i32| ((f64::from(pixels) / scale).round() as i32).max(1);
        let room = (in_units(frames.parent_frame.width()), in_units(frames.parent_frame.height())).into();

        let is_dialog = match window {
            Some(window) => window.params.window_type == WindowType::APPLICATION,
            None => self.parent_window(toplevel).is_some(),
        };
        let has_focus = window.is_none() || self.model.focus().map(|focus| wm.main_window(focus)) == toplevel.window;

        let mut states = ToplevelStateSet::default();
        let candidates = [
            (State::Fullscreen, toplevel.is_fullscreen),
            (State::Maximized, !toplevel.is_fullscreen && !is_dialog),
            (State::Activated, has_focus),
            (State::Suspended, window.is_some_and(|window| !window.is_app_visible())),
        ];
        candidates.into_iter().filter(|(_, holds)| *holds).for_each(|(state, _)| _ = states.set(state));

        let surface = toplevel.surface.clone();
        surface.with_pending_state(|pending| {
            pending.size = (toplevel.is_fullscreen || !is_dialog).then_some(room);
            (pending.bounds, pending.states, pending.decoration_mode) = (Some(room), states, Some(Mode::ServerSide));
        });

        self.suggest_scale(layer, display);
        if even_if_unchanged || surface.has_pending_changes() {
            surface.send_configure();
        }
    }

    fn parent_window(&self, toplevel: &Toplevel) -> Option<WindowId> {
        self.shell.toplevels.get(&layer_of(&toplevel.surface.parent()?))?.window
    }

    /// The display that a toplevel would be mapped on now.
    fn home_of(&self, toplevel: &Toplevel) -> DisplayId {
        let wm = &self.model.wm;
        let of_parent = self.parent_window(toplevel).map(|parent| wm.display_of(Container::Window(parent)));
        let mut choices = [of_parent, toplevel.display, Some(wm.focused_display())].into_iter().flatten();
        choices.find(|display| wm.check_display(*display, toplevel.session).is_ok()).unwrap_or(DisplayId::DEFAULT)
    }
}
