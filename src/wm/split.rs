//! Starting, moving and ending a split between two tasks.

use fanlight_protocol::{ActivityType, Refusal, WindowingMode};

use super::WindowManager;
use super::display::Split;
use super::ranges::{invalid, within};
use super::sync::Resize;
use super::tree::Container;
use crate::id::{DisplayId, TaskId};

/// The least share of a split that either half keeps.
const MIN_SPLIT_RATIO: f32 = 0.1;

impl WindowManager {
    /// Splits the first task's display between two tasks. The second gets focus.
    pub fn split(&mut self, tasks: [TaskId; 2]) -> Result<(), Refusal> {
        let is_standard =
            |task: &TaskId| self.tasks.get(*task).is_some_and(|task| task.activity_type == ActivityType::Standard);
        if tasks[0] == tasks[1] || !tasks.iter().all(is_standard) {
            return Err(invalid("a split takes two different tasks, neither of them home or a dream"));
        }

        let display = self.tree.display_of(Container::Task(tasks[0]));
        let before = self.displays[&display].split;
        for task in before.into_iter().map(|split| split.tasks[0]).chain(tasks) {
            self.leave_split(task);
        }

        for task in tasks {
            let state = &mut self.tasks[task];
            state.mode = WindowingMode::MultiWindow;
            state.wanted_bounds = None;
            state.is_maximized = false;
            self.move_task(task, display);
        }

        self.display_mut(display).split = Some(Split { tasks, ratio: before.map_or(0.5, |split| split.ratio) });
        for task in tasks {
            self.resolve_task(task);
        }
        Ok(())
    }

    pub fn set_split_ratio(&mut self, display: DisplayId, ratio: f32) -> Result<(), Refusal> {
        within("the ratio", ratio, 0.0, 1.0)?;
        let split = self.displays.get_mut(&display).and_then(|display| display.split.as_mut());
        let split = split.ok_or_else(|| invalid(format!("display {display} is not split")))?;

        if !self.sync.admit(Resize::Split(display, ratio)) {
            return Ok(());
        }

        split.ratio = ratio.clamp(MIN_SPLIT_RATIO, 1.0 - MIN_SPLIT_RATIO);
        let tasks = split.tasks;
        for task in tasks {
            self.resolve_task(task);
        }
        Ok(())
    }

    pub fn split_partner(&self, task: TaskId) -> Option<TaskId> {
        let tasks = self.display_holding(Container::Task(task)).split?.tasks;
        tasks.into_iter().find(|other| *other != task).filter(|_| tasks.contains(&task))
    }

    /// Ends the split that a task is in, if any. Both halves become fullscreen.
    pub(super) fn leave_split(&mut self, task: TaskId) {
        let Some(partner) = self.split_partner(task) else { return };
        self.display_mut(self.tree.display_of(Container::Task(task))).split = None;

        for half in [task, partner] {
            self.tasks[half].mode = WindowingMode::Fullscreen;
            self.resolve_task(half);
        }
    }
}
