//! Tasks, and their order on a display.

use fanlight_protocol::{ActivityType, Refusal, WindowingMode};

use super::WindowManager;
use super::ranges::{invalid, within};
use super::session::UserId;
use super::tree::Container;
use crate::geometry::Rect;
use crate::id::{DisplayId, TaskId, TokenId, WindowId};
use crate::scene::Change;

/// How far from the origin a task's edges may be.
pub(super) const MAX_COORDINATE: i32 = 16_384;

/// Tasks stack in these bands, and moving to the front never leaves one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Band {
    Ordinary,
    AlwaysOnTop,
    Pinned,
    Dream,
}

/// One back stack. The bounds that it has are in its configuration.
#[derive(Debug)]
pub struct Task {
    pub user: UserId,
    pub activity_type: ActivityType,
    pub mode: WindowingMode,
    /// It is out of sight, even with nothing above it.
    pub is_minimized: bool,
    pub is_maximized: bool,
    /// Its app draws its own, so no room is kept for one above its bounds.
    pub(super) lacks_title_bar: bool,
    /// The bounds that it was given, which apply unless it is fullscreen, split or maximised.
    pub wanted_bounds: Option<Rect>,
    /// The freeform bounds that it goes back to, while its app has asked to fill the display.
    pub(super) bounds_before_filling: Option<Rect>,
    is_always_on_top: bool,
}

impl Task {
    pub fn floats(&self) -> bool {
        matches!(self.mode, WindowingMode::Freeform | WindowingMode::Pinned)
    }

    fn band(&self) -> Band {
        match (self.activity_type, self.mode) {
            (ActivityType::Dream, _) => Band::Dream,
            (_, WindowingMode::Pinned) => Band::Pinned,
            (_, WindowingMode::Fullscreen) => Band::Ordinary,
            _ if self.is_always_on_top => Band::AlwaysOnTop,
            _ => Band::Ordinary,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TaskRequest {
    pub display: DisplayId,
    pub activity_type: ActivityType,
    /// Unset is the display's.
    pub mode: Option<WindowingMode>,
    pub bounds: Option<Rect>,
    pub is_always_on_top: bool,
    pub user: UserId,
}

impl TaskRequest {
    pub fn new(display: DisplayId, user: UserId) -> Self {
        Self { display, activity_type: ActivityType::Standard, mode: None, bounds: None, is_always_on_top: false, user }
    }
}

pub(super) fn check_bounds(mode: WindowingMode, bounds: Option<Rect>) -> Result<(), Refusal> {
    let Some(bounds) = bounds else { return Ok(()) };
    for edge in [bounds.left, bounds.top, bounds.right, bounds.bottom] {
        within("an edge of the task's bounds", edge, -MAX_COORDINATE, MAX_COORDINATE)?;
    }

    if bounds.is_empty() || mode == WindowingMode::Fullscreen {
        return Err(invalid("a task's bounds must have an area, and a fullscreen task has none"));
    }
    Ok(())
}

impl WindowManager {
    /// Makes a task at the very back. It must be given an activity at once, and goes with its last.
    pub fn create_task(&mut self, request: TaskRequest) -> Result<TaskId, Refusal> {
        let display = self.existing_display(request.display)?;
        let is_standard = request.activity_type == ActivityType::Standard;
        let mode = request.mode.unwrap_or(if is_standard { display.default_mode } else { WindowingMode::Fullscreen });
        check_bounds(mode, request.bounds)?;

        let area = display.task_area();
        let task = self.tasks.insert(Task {
            user: request.user,
            activity_type: request.activity_type,
            mode,
            is_minimized: false,
            is_maximized: false,
            lacks_title_bar: false,
            wanted_bounds: request.bounds,
            bounds_before_filling: None,
            is_always_on_top: request.is_always_on_top,
        });

        self.tree.insert(Container::Task(task), area, 0);
        self.tree.set(Container::Task(task), Change::Hidden(true));
        self.resolve_task(task);
        Ok(task)
    }

    /// A display's tasks, from the bottom to the top.
    pub fn tasks_on(&self, display: DisplayId) -> impl DoubleEndedIterator<Item = TaskId> {
        self.displays.get(&display).into_iter().flat_map(|display| self.tree.child_tasks(display.task_area()))
    }

    /// Every task, the frontmost first.
    pub fn all_tasks(&self) -> impl Iterator<Item = TaskId> {
        let displays = self.tree.children(Container::Root).iter().rev().map(|display| self.tree.display_of(*display));
        displays.flat_map(|display| self.tasks_on(display).rev())
    }

    pub fn bring_to_front(&mut self, task: TaskId) {
        self.move_task(task, self.tree.display_of(Container::Task(task)));
    }

    /// Brings a task to the front of a display, which then gets the keys.
    pub fn move_task(&mut self, task: TaskId, display: DisplayId) {
        if self.tasks.get(task).is_some() && self.displays.contains_key(&display) {
            self.move_task_to_front(task, display);
            self.raise_display(display);
        }
    }

    /// Takes a task out of sight, to the back, and out of any split.
    pub fn minimize(&mut self, task: TaskId) {
        let Some(area) = self.tree.parent(Container::Task(task)) else { return };
        self.leave_split(task);
        self.tasks[task].is_minimized = true;
        self.tree.relocate(Container::Task(task), area, 0);
        self.stir_task(task);
    }

    /// Takes a task out of sight, and leaves it where it is in the order.
    pub fn put_away(&mut self, task: TaskId) {
        if let Some(state) = self.tasks.get_mut(task) {
            state.is_minimized = true;
            self.stir_task(task);
        }
    }

    /// A touch brings its display, and its window's task and fragment, to the front.
    pub fn touched(&mut self, display: DisplayId, window: Option<WindowId>) {
        let Some(content) = self.displays.get(&display) else { return };
        let focused = content.focused_app;
        self.raise_display(display);

        if let Some(window) = window {
            self.choose_for_keys(display, window);
        }

        let is_in_sight =
            |window: &WindowId| self.activity_of(*window).is_some_and(|activity| activity.visible_requested);
        let Some(token) = window.filter(is_in_sight).map(|window| self.windows[window].token) else { return };
        let holder = |token: TokenId| self.tree.parent(Container::Token(token));

        if focused.is_none_or(|focused| holder(focused) != holder(token)) {
            self.raise_fragment_of(token);
            let task = self.activity(token).task;
            self.move_task_to_front(task, self.tree.display_of(Container::Task(task)));
        }
    }

    /// The other half of its split comes with it.
    pub(super) fn move_task_to_front(&mut self, task: TaskId, display: DisplayId) {
        let from = self.tree.display_of(Container::Task(task));
        if from != display {
            self.withdraw_task(task, from);
        }

        for task in self.split_partner(task).into_iter().chain([task]) {
            let container = Container::Task(task);
            let area = self.displays[&display].task_area();
            let band = self.tasks[task].band();
            let siblings = self.tree.children(area).len() - usize::from(self.tree.parent(container) == Some(area));
            let others = self.tree.child_tasks(area).rev().filter(|other| *other != task);
            let higher = others.take_while(|other| self.tasks[*other].band() > band).count();

            self.tree.relocate(container, area, siblings - higher);
            self.tasks[task].is_minimized = false;
            if from == display { self.resolve_task(task) } else { self.refit_task(task) }
        }
    }

    pub(super) fn remove_task(&mut self, task: TaskId, display: DisplayId) {
        self.withdraw_task(task, display);
        self.tree.remove(Container::Task(task));
        self.tasks.remove(task);
    }

    /// Drops a display's mentions of a task that is leaving it.
    fn withdraw_task(&mut self, task: TaskId, display: DisplayId) {
        self.leave_split(task);
        let activities = self.activities_in(task);
        let content = self.display_mut(display);

        content.stirred_tasks.remove(&task);
        content.requested_activities.retain(|activity| !activities.contains(activity));
        content.shown_activities.retain(|activity| !activities.contains(activity));
        content.focused_app.take_if(|focused| activities.contains(focused));

        if let Some(dim) = content.dims.remove(&Some(task)) {
            self.tree.transaction.remove(dim.layer);
        }
    }
}
