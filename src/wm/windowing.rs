//! Changing a task's windowing mode, and moving or resizing one that floats.

use fanlight_protocol::{ActivityType, Refusal, WindowingMode};

use super::WindowManager;
use super::ranges::invalid;
use super::sync::Resize;
use super::task::{MAX_COORDINATE, Task, check_bounds};
use super::tree::Container;
use crate::geometry::{Rect, Size};
use crate::id::{DisplayId, TaskId};

impl WindowManager {
    /// Without bounds, a floating task gets those that suit its mode.
    pub fn set_task_mode(&mut self, task: TaskId, mode: WindowingMode, bounds: Option<Rect>) -> Result<(), Refusal> {
        check_bounds(mode, bounds)?;
        let Some(state) = self.tasks.get(task) else { return Ok(()) };
        if state.activity_type != ActivityType::Standard && mode != WindowingMode::Fullscreen {
            return Err(invalid("a home or dream task is always fullscreen"));
        }

        let kept = state.wanted_bounds.filter(|_| state.mode == mode);
        self.leave_split(task);
        let state = &mut self.tasks[task];

        state.mode = mode;
        state.wanted_bounds = bounds.or(kept);
        state.is_maximized = false;
        state.bounds_before_filling = None;
        self.bring_to_front(task);
        Ok(())
    }

    /// Gives a floating task the bounds that the user has dragged it to, as far as they are sensible.
    pub fn drag_task_to(&mut self, task: TaskId, bounds: Rect) {
        let display = &self.displays[&self.tree.display_of(Container::Task(task))];
        let Some(state) = self.tasks.get_mut(task).filter(|state| state.wanted_bounds.is_some()) else { return };

        if state.wanted_bounds.map(Rect::size) != Some(bounds.size()) && !self.sync.admit(Resize::Task(task, bounds)) {
            return;
        }

        let side = |length: i32| length.clamp(1, MAX_COORDINATE);
        state.wanted_bounds = Some(display.within_reach(
            Rect::at(bounds.left, bounds.top, Size::new(side(bounds.width()), side(bounds.height()))),
            state.lacks_title_bar,
        ));
        state.is_maximized = false;
        self.resolve_task(task);
    }

    /// Makes a freeform task as large as its app has made its window, as far as the display allows.
    pub fn fit_task(&mut self, task: TaskId, size: Size) {
        let area = self.floating_area_of(task);
        let is_free = |state: &&Task| state.mode == WindowingMode::Freeform && !state.is_maximized;
        let Some(bounds) = self.tasks.get(task).filter(is_free).and_then(|state| state.wanted_bounds) else { return };

        let size = Size::new(size.width.min(area.width()), size.height.min(area.height()));
        let start =
            |start: i32, length: i32, old: i32, end: i32| if length > old { start.min(end - length) } else { start };
        let left = start(bounds.left, size.width, bounds.width(), area.right);
        self.drag_task_to(task, Rect::at(left, start(bounds.top, size.height, bounds.height(), area.bottom), size));
    }

    pub fn set_lacks_title_bar(&mut self, task: TaskId, lacks_title_bar: bool) {
        if let Some(state) = self.tasks.get_mut(task).filter(|state| state.lacks_title_bar != lacks_title_bar) {
            state.lacks_title_bar = lacks_title_bar;
            self.refit_task(task);
        }
    }

    /// Lets a freeform task fill its display for a while, as for a film.
    pub fn set_filling(&mut self, task: TaskId, is_filling: bool) {
        let Some(state) = self.tasks.get_mut(task) else { return };

        match (is_filling, state.mode) {
            (true, WindowingMode::Freeform) => {
                state.mode = WindowingMode::Fullscreen;
                state.bounds_before_filling = state.wanted_bounds.take();
                state.is_maximized = false;
            }
            (false, WindowingMode::Fullscreen) if state.bounds_before_filling.is_some() => {
                state.mode = WindowingMode::Freeform;
                state.wanted_bounds = state.bounds_before_filling.take();
            }
            _ => return,
        }
        self.resolve_task(task);
    }

    pub fn set_maximized(&mut self, task: TaskId, is_maximized: bool) -> Result<(), Refusal> {
        let state = self.tasks.get_mut(task).filter(|state| state.mode == WindowingMode::Freeform);
        state.ok_or_else(|| invalid("only a freeform task can be maximised or restored"))?.is_maximized = is_maximized;
        self.bring_to_front(task);
        Ok(())
    }

    /// Sets the mode of a display's new tasks, and of those that have its old one.
    pub fn set_default_mode(&mut self, display: DisplayId, mode: WindowingMode) -> Result<(), Refusal> {
        let old = self.existing_display(display)?.default_mode;
        if !matches!(mode, WindowingMode::Fullscreen | WindowingMode::Freeform) {
            return Err(invalid("a display's mode is fullscreen or freeform"));
        }

        self.display_mut(display).default_mode = mode;
        for task in self.tasks_on(display).collect::<Vec<_>>() {
            let state = &mut self.tasks[task];
            if (state.mode, state.activity_type) == (old, ActivityType::Standard) && old != mode {
                state.mode = mode;
                state.wanted_bounds = None;
                state.is_maximized = false;
                self.resolve_task(task);
            }
        }
        Ok(())
    }
}
