//! Telling a toplevel its size and state.

use fanlight_protocol::{WindowType, WindowingMode};
use smithay::wayland::shell::xdg::ToplevelStateSet;
use wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::Mode;
use wayland_protocols::xdg::shell::server::xdg_toplevel::State;

use super::toplevel::Toplevel;
use crate::geometry::{Size, size_in_units};
use crate::id::{LayerId, WindowId};
use crate::model::Model;
use crate::wayland::Frontend;
use crate::wm::{Container, TaskRequest};

impl Frontend {
    /// A toplevel stays activated while one of its menus has focus.
    pub(in crate::wayland) fn activate_toplevels(&mut self, from: Option<WindowId>, to: Option<WindowId>) {
        for window in [from, to].into_iter().flatten() {
            if let Some(layer) = self.ordinary.layer_of(self.model.wm.main_window(window)) {
                self.configure_toplevel(layer, false);
            }
        }

        let focus = self.model.focus();
        self.dismiss().menus_without(focus);
    }

    /// Tells a toplevel its size and state, if they have changed or it is owed an answer.
    pub(super) fn configure_toplevel(&mut self, layer: LayerId, is_answer: bool) {
        // Until its first commit, the app may still be saying what it wants.
        if self.shell.toplevels.get(&layer).is_some_and(|toplevel| toplevel.surface.is_initial_configure_sent()) {
            self.send_configure(layer, is_answer);
        }
    }

    /// Some apps, as mpv does, ignore their size until they have drawn, and then heed only a change of it. So one
    /// that has drawn at another size has that taken back, and is told it anew.
    pub(super) fn configure_mapped(&mut self, layer: LayerId, drawn: Size) {
        let surface = &self.shell.toplevels[&layer].surface;
        let was_configured = surface.is_initial_configure_sent();

        if surface
            .with_pending_state(|pending| pending.size.take_if(|told| Size::new(told.w, told.h) != drawn))
            .is_some()
        {
            surface.send_configure();
        }

        self.send_configure(layer, !was_configured);
    }

    pub(super) fn send_configure(&mut self, layer: LayerId, even_if_unchanged: bool) {
        let toplevel = &self.shell.toplevels[&layer];
        let wm = &self.model.wm;
        let window = toplevel.window.and_then(|window| wm.window(window));
        let (holder, new_task) = self.home_for(toplevel);
        let display = wm.display_of(holder);
        let scale = wm.configuration(holder).scale();

        let frames =
            window.map_or_else(|| wm.preview_frames(holder, &toplevel.params(false)), |window| window.layout.frames);
        let is_dialog = match window {
            Some(window) => window.params.window_type == WindowType::APPLICATION,
            None => self.parent_window(toplevel).is_some(),
        };

        let prescribed = new_task.and_then(|task| task.bounds);
        let Size { width, height } = size_in_units(prescribed.unwrap_or(frames.parent_frame).size(), scale);
        let room = (width, height).into();

        let (is_freeform, is_maximized) = self.freedom_in(holder, new_task);
        let is_maximized = is_maximized || (window.is_none() && toplevel.wishes.is_maximized);
        let is_fullscreen = toplevel.wishes.is_fullscreen;
        let is_free = is_freeform && !is_maximized;
        let has_focus = window.is_none() || self.model.focus().map(|focus| wm.main_window(focus)) == toplevel.window;

        let mut states = ToplevelStateSet::default();
        let candidates = [
            (State::Fullscreen, is_fullscreen),
            (State::Maximized, !is_fullscreen && !is_dialog && !is_free),
            (State::Activated, has_focus),
            (State::Suspended, window.is_some_and(|window| !window.is_app_visible())),
        ];
        for (state, _) in candidates.into_iter().filter(|(_, holds)| *holds) {
            states.set(state);
        }

        // Claiming to draw the decorations is how an app that has no use for any is told to leave its own off.
        let decoration = toplevel.wishes.decoration.filter(|_| is_freeform).unwrap_or(Mode::ServerSide);
        let fits = window.is_none_or(|window| {
            !toplevel.wishes.was_sized && room == (window.requested_size.width, window.requested_size.height).into()
        });

        let picks_its_size = !is_fullscreen && (is_dialog || (is_free && fits && prescribed.is_none()));

        let surface = toplevel.surface.clone();
        surface.with_pending_state(|pending| {
            pending.size = (!picks_its_size).then_some(room);
            pending.bounds = Some(room);
            pending.states = states;
            pending.decoration_mode = Some(decoration);
        });

        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.wishes.was_sized = !picks_its_size;
        }
        if let Some(own) = self.surfaces.get_mut(layer) {
            self.outputs.suggest_scale(own, display);
        }
        if even_if_unchanged || surface.has_pending_changes() {
            surface.send_configure();
        }
    }

    /// Whether what a surface has committed answers the last size that it was told. A popup is told none.
    pub(super) fn is_caught_up(&self, layer: LayerId) -> bool {
        let Some(toplevel) = self.shell.toplevels.get(&layer) else { return true };
        let told = toplevel.surface.with_pending_state(|pending| pending.size);
        let drawn = toplevel
            .window
            .and_then(|window| self.model.wm.window(window))
            .map(|window| (window.requested_size.width, window.requested_size.height));

        toplevel.surface.current_state().size == told || told.map(Into::into) == drawn
    }

    /// The activity that a toplevel is in or would go to, or else the display that its new task would be on. Unless it
    /// has a window or a parent, also the task that the config has for it.
    fn home_for(&self, toplevel: &Toplevel) -> (Container, Option<TaskRequest>) {
        let Model { wm, activities, .. } = &self.model;
        if let Some(window) = toplevel.window.or_else(|| self.parent_window(toplevel)).and_then(|id| wm.window(id)) {
            return (Container::Token(window.token), None);
        }

        let newcomer = self.newcomer(toplevel);
        let task = activities.task_for(wm, &newcomer);
        (
            activities.launch_awaiting(wm, &newcomer).map_or(Container::Display(task.display), Container::Token),
            Some(task),
        )
    }

    /// Whether a window there has a freeform task to itself, and whether that is maximised.
    fn freedom_in(&self, holder: Container, new_task: Option<TaskRequest>) -> (bool, bool) {
        let wm = &self.model.wm;
        let task = if let Container::Token(activity) = holder { wm.activity_record(activity) } else { None };

        match task.and_then(|activity| wm.task(activity.task)) {
            Some(task) => (wm.configuration(holder).windowing_mode == WindowingMode::Freeform, task.is_maximized),
            None => {
                let usual = wm.display(wm.display_of(holder)).map(|display| display.default_mode);
                let mode = new_task.and_then(|task| task.mode).or(usual);
                (mode == Some(WindowingMode::Freeform), false)
            }
        }
    }
}
