//! What a toplevel asks of its task. Most of it has effect only while the task is freeform.

use fanlight_protocol::{Sides, WindowType};
use wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::Mode;
use wayland_protocols::xdg::shell::server::xdg_toplevel::ResizeEdge;

use super::Shell;
use crate::activity::Command;
use crate::geometry::{Rect, Size};
use crate::id::{DisplayId, LayerId, TaskId, TokenId};
use crate::model::Model;
use crate::wayland::Frontend;
use crate::wm::{Container, WindowManager};

#[derive(Default)]
pub(super) struct Wishes {
    pub is_fullscreen: bool,
    /// Where it has asked to be fullscreen.
    pub display: Option<DisplayId>,
    /// Unset for an app that has never asked, and so draws its own.
    pub decoration: Option<Mode>,
    /// What it last asked for. That outlasts its having no task, or being fullscreen.
    pub is_maximized: bool,
    /// Where its floating task was when it was last unmapped.
    pub place: Option<Rect>,
    /// It has been told a size, and so cannot go back to picking its own.
    pub was_sized: bool,
    pub is_modal: bool,
    /// Another client's toplevel, which it is a dialog of.
    pub foreign_parent: Option<LayerId>,
}

impl Shell {
    /// The toplevel that is a task's own, and whether it is fullscreen.
    pub fn toplevel_of(&self, wm: &WindowManager, task: TaskId) -> Option<(LayerId, bool)> {
        let (layer, toplevel) =
            self.toplevels.iter().find(|(layer, _)| self.owned_by(wm, **layer).is_some_and(|(_, own)| own == task))?;
        Some((*layer, toplevel.wishes.is_fullscreen))
    }

    /// The activity and the task of a toplevel that is mapped, and is no dialog.
    fn owned_by(&self, wm: &WindowManager, layer: LayerId) -> Option<(TokenId, TaskId)> {
        let id = self.toplevels.get(&layer)?.window?;
        let window = wm.window(id).filter(|window| window.params.window_type == WindowType::BASE_APPLICATION)?;
        Some((window.token, wm.activity_of(id)?.task))
    }
}

impl Frontend {
    /// Grants what a toplevel that has just been mapped asked for beforehand.
    pub(super) fn apply_wishes(&mut self, layer: LayerId, size: Size) {
        let Some((activity, task)) = self.shell.owned_by(&self.model.wm, layer) else { return };
        let Wishes { is_fullscreen, decoration, is_maximized, place, .. } = self.shell.toplevels[&layer].wishes;

        self.set_title_bar(activity, task, decoration == Some(Mode::ServerSide));
        if let Some(place) = place {
            self.model.wm.drag_task_to(task, place);
        }

        self.fit_task(task, size);
        if is_maximized {
            self.arrange_own_task(layer, |task| Command::Maximize(task, true));
        }
        self.model.wm.set_filling(task, is_fullscreen);
    }

    /// A freeform task follows an app that changes its size by itself, as opposed to catching up with ours.
    pub(super) fn follow_own_size(&mut self, layer: LayerId, size: Size) {
        if let Some((_, task)) = self
            .shell
            .owned_by(&self.model.wm, layer)
            .filter(|_| self.is_caught_up(layer) && !self.model.is_dragging_task())
        {
            self.fit_task(task, size);
        }
    }

    pub(in crate::wayland) fn set_fullscreen(
        &mut self,
        layer: LayerId,
        is_fullscreen: bool,
        display: Option<DisplayId>,
    ) {
        let Some(toplevel) = self.shell.toplevels.get_mut(&layer) else { return };
        let Wishes { is_fullscreen: was_fullscreen, is_maximized, .. } = toplevel.wishes;
        toplevel.wishes.is_fullscreen = is_fullscreen;
        toplevel.wishes.display = display;

        if let Some(window) = toplevel.window
            && let Some(state) = self.model.wm.window(window)
        {
            let params = toplevel.params(state.params.window_type == WindowType::APPLICATION);
            let size = state.requested_size;
            let is_elsewhere = |display: &DisplayId| *display != self.model.wm.display_of(Container::Window(window));
            let target =
                display.filter(is_elsewhere).filter(|id| self.model.wm.check_display(*id, state.session).is_ok());

            self.model.wm.set_requested_visible(window, toplevel.wanted_insets());
            if let Some(display) = target {
                self.arrange_own_task(layer, |task| Command::Move(task, display));
            }
            if let Some((_, task)) = self.shell.owned_by(&self.model.wm, layer) {
                self.model.wm.set_filling(task, is_fullscreen);
            }

            if !is_fullscreen && was_fullscreen && is_maximized {
                self.arrange_own_task(layer, |task| Command::Maximize(task, true));
            }
            self.lay_out(window, Some(params), size);
        }

        self.configure_toplevel(layer, true);
    }

    pub(in crate::wayland) fn set_maximized(&mut self, layer: LayerId, is_maximized: bool) {
        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.wishes.is_maximized = is_maximized;
        }

        self.arrange_own_task(layer, |task| Command::Maximize(task, is_maximized));
        self.settle();
        self.configure_toplevel(layer, true);
    }

    pub(super) fn minimize_toplevel(&mut self, layer: LayerId) {
        self.arrange_own_task(layer, Command::Minimize);
    }

    pub(super) fn drag_toplevel(&mut self, layer: LayerId, edges: ResizeEdge) {
        let wire = [
            (ResizeEdge::Top, Sides::TOP),
            (ResizeEdge::Bottom, Sides::BOTTOM),
            (ResizeEdge::Left, Sides::LEFT),
            (ResizeEdge::Right, Sides::RIGHT),
        ];
        let sides = wire.into_iter().filter(|(edge, _)| edges as u32 & *edge as u32 != 0).map(|(_, side)| side);

        if let Some(window) = self.shell.toplevels.get(&layer).and_then(|toplevel| toplevel.window) {
            self.model.start_task_drag(window, sides.collect(), self.clock.now());
        }
    }

    pub(super) fn set_decoration(&mut self, layer: LayerId, mode: Mode) {
        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.wishes.decoration = Some(mode);
        }
        if let Some((activity, task)) = self.shell.owned_by(&self.model.wm, layer) {
            self.set_title_bar(activity, task, mode == Mode::ServerSide);
        }
        self.configure_toplevel(layer, true);
    }

    /// A token that comes before the window does is kept for when it is mapped.
    pub(in crate::wayland) fn activate_toplevel(&mut self, layer: LayerId, token: String) {
        let Some(toplevel) = self.shell.toplevels.get_mut(&layer) else { return };
        let Model { wm, activities, .. } = &mut self.model;

        match toplevel.window.and_then(|window| wm.window(window)).map(|window| window.token) {
            Some(activity) => {
                if let Err(refusal) = activities.activate(wm, activity, Some(&token), self.clock.now()) {
                    tracing::debug!("an app was not brought to the front: {refusal}");
                }
            }
            None => toplevel.activation = Some(token),
        }
    }

    /// Such requests have no refusal. They must be no way to the front for a task that is out of sight.
    fn arrange_own_task(&mut self, layer: LayerId, command: impl FnOnce(TaskId) -> Command) {
        self.model.wm.place(self.clock.now());
        let is_in_sight = |activity: TokenId| self.model.wm.requested_activities().any(|other| other == activity);

        if let Some((_, task)) =
            self.shell.owned_by(&self.model.wm, layer).filter(|(activity, _)| is_in_sight(*activity))
        {
            _ = self.command_tasks(command(task));
        }
    }

    fn set_title_bar(&mut self, activity: TokenId, task: TaskId, is_wanted: bool) {
        self.model.activities.set_wants_title_bar(activity, is_wanted);
        self.model.wm.set_lacks_title_bar(task, !is_wanted);
    }

    pub(super) fn remember_place(&mut self, layer: LayerId) {
        let floats = |task: &TaskId| self.model.wm.task(*task).is_some_and(|own| own.floats() && !own.is_maximized);
        let task = self.shell.owned_by(&self.model.wm, layer).map(|(_, task)| task).filter(floats);
        let place = task.map(|task| self.model.wm.configuration(Container::Task(task)).bounds);

        if let Some(toplevel) = self.shell.toplevels.get_mut(&layer) {
            toplevel.wishes.place = place;
        }
    }

    pub(in crate::wayland) fn fit_task(&mut self, task: TaskId, size: Size) {
        let scale = self.model.wm.configuration(Container::Task(task)).scale();
        let in_pixels = |units: i32| (f64::from(units) * scale).round() as i32;
        self.model.wm.fit_task(task, Size::new(in_pixels(size.width), in_pixels(size.height)));
    }
}
