//! Keeping taskbars, lists of toplevels and organizers up to date with the tasks.

use fanlight_protocol::{TaskFlags, TaskInfo};

use super::Tasks;
use crate::id::TaskId;
use crate::wayland::Frontend;

impl Frontend {
    /// Every task, the frontmost first.
    pub fn tasks(&self) -> Vec<TaskInfo> {
        let mut tasks = self.model.activities.task_infos(&self.model.wm);
        for task in tasks.iter_mut().filter(|task| self.captures.has_last_picture(TaskId(task.id.into()))) {
            task.flags |= TaskFlags::HAS_PICTURE;
        }
        tasks
    }

    pub fn window_changes(&self) -> u64 {
        self.tasks.window_changes
    }

    /// For a watcher that has just come.
    pub(in crate::wayland) fn publish_tasks_anew(&mut self) {
        self.tasks.published = None;
        self.settle();
    }

    pub(in crate::wayland) fn publish_tasks(&mut self) {
        let Tasks { taskbars, toplevel_lists, window_changes, published } = &self.tasks;
        let version = (self.model.activities.generation(), *window_changes);
        let is_unwatched = taskbars.is_empty() && toplevel_lists.is_empty() && self.native.organizers.is_empty();

        if is_unwatched || *published == Some(version) {
            return;
        }

        let tasks = self.tasks();
        let wm = &self.model.wm;
        self.tasks.taskbars.publish(&tasks, wm, &self.shell, &self.outputs);
        self.tasks.toplevel_lists.publish(&tasks, wm);

        let is_complete = self.native.organizers.publish(tasks, wm, &self.clients);
        self.tasks.published = is_complete.then_some(version);
    }
}
