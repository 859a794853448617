//! What the user, a system UI or `fanlight am` can do to tasks.

use fanlight_protocol::{ActivityType, Bundle, IntentFlags, Refusal, ResultCode, WindowingMode};
use serde::{Deserialize, Serialize};

use super::lifecycle::RESULT_CANCELED;
use super::{ActivityManager, Effect, Host};
use crate::geometry::Rect;
use crate::id::{DisplayId, TaskId, TokenId};
use crate::wm::WindowManager;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Command {
    /// Shows the home task, or if there is none, nothing.
    Home,
    Back,
    /// Brings the hindmost task to the front, so that repeating it visits all.
    NextTask,
    Focus(TaskId),
    Close(TaskId),
    Minimize(TaskId),
    Maximize(TaskId, bool),
    SetMode(TaskId, WindowingMode, Option<Rect>),
    Split([TaskId; 2]),
    SetSplitRatio(DisplayId, f32),
    Move(TaskId, DisplayId),
    SetDisplayMode(DisplayId, WindowingMode),
    /// Keeps a task in front, fullscreen, until it is unlocked or ends.
    Lock(TaskId),
    Unlock,
}

impl Command {
    fn tasks(self) -> Vec<TaskId> {
        match self {
            Self::Focus(task) | Self::Close(task) | Self::Minimize(task) | Self::Lock(task) => vec![task],
            Self::Maximize(task, _) | Self::SetMode(task, ..) | Self::Move(task, _) => vec![task],
            Self::Split(tasks) => tasks.into(),
            _ => Vec::new(),
        }
    }
}

impl ActivityManager {
    pub fn command(&mut self, wm: &mut WindowManager, command: Command) -> Result<(), Refusal> {
        if let Some(task) = command.tasks().into_iter().find(|task| self.running_in(wm, *task).is_empty()) {
            return Err(Refusal::new(ResultCode::UnknownTask, format!("there is no task {task}")));
        }

        let is_about_locks = matches!(command, Command::Lock(_) | Command::Unlock) && !self.kiosk.is_enforced;
        if !is_about_locks && !matches!(command, Command::Back) {
            self.check_unlocked(None)?;
        }

        self.reconciled = None;
        if !matches!(command, Command::SetSplitRatio(..) | Command::Unlock) {
            wm.prepare_transition(true);
        }

        match command {
            Command::Home => self.go_home(wm),
            Command::Back => return self.go_back(wm),
            Command::NextTask => {
                let is_candidate = |task: &TaskId| wm.task(*task).is_some_and(|task| task.user == wm.current_user());
                let hindmost = wm.tasks_on(wm.focused_display()).find(is_candidate);
                if let Some(task) = hindmost {
                    wm.bring_to_front(task);
                }
            }
            Command::Focus(task) => wm.bring_to_front(task),
            Command::Close(task) => {
                for activity in self.running_in(wm, task).into_iter().rev() {
                    self.close(wm, activity);
                }
            }
            Command::Minimize(task) => wm.minimize(task),
            Command::Maximize(task, is_maximized) => wm.set_maximized(task, is_maximized)?,
            Command::SetMode(task, mode, bounds) => wm.set_task_mode(task, mode, bounds)?,
            Command::Split(tasks) => wm.split(tasks)?,
            Command::SetSplitRatio(display, ratio) => wm.set_split_ratio(display, ratio)?,
            Command::Move(task, display) => {
                wm.existing_display(display)?;
                wm.move_task(task, display);
            }
            Command::SetDisplayMode(display, mode) => wm.set_default_mode(display, mode)?,
            Command::Lock(task) => {
                wm.set_task_mode(task, WindowingMode::Fullscreen, None)?;
                let floating_above = wm.tasks_on(wm.focused_display()).rev().take_while(|other| *other != task);
                for other in floating_above.collect::<Vec<_>>() {
                    wm.minimize(other);
                }

                self.locked = Some(task);
            }
            Command::Unlock => self.locked = None,
        }
        Ok(())
    }

    pub fn home_task(&self, wm: &WindowManager) -> Option<TaskId> {
        let is_home = |task: &TaskId| {
            wm.task(*task)
                .is_some_and(|task| (task.activity_type, task.user) == (ActivityType::Home, wm.current_user()))
        };

        wm.all_tasks().filter(is_home).find(|task| !self.running_in(wm, *task).is_empty())
    }

    /// The user has left a task, or it has ended. What is behind it comes into view, unless it was started on home.
    pub(super) fn leave_task(&mut self, wm: &mut WindowManager, task: TaskId) {
        self.locked.take_if(|locked| *locked == task);
        let is_on_home =
            self.tasks.get(&task).is_some_and(|record| record.intent.flags.contains(IntentFlags::TASK_ON_HOME));
        let was_in_sight = wm
            .activities_in(task)
            .iter()
            .any(|activity| wm.activity_record(*activity).is_some_and(|shown| shown.visible_requested));

        if wm.split_partner(task).is_some() {
            wm.minimize(task);
        } else if is_on_home && was_in_sight && self.check_unlocked(None).is_ok() {
            self.go_home(wm);
        }
    }

    fn go_home(&self, wm: &mut WindowManager) {
        if let Some(home) = self.home_task(wm) {
            return wm.bring_to_front(home);
        }

        let is_pinned = |task: &TaskId| wm.task(*task).is_some_and(|task| task.mode == WindowingMode::Pinned);
        let others: Vec<TaskId> = wm.tasks_on(wm.focused_display()).filter(|task| !is_pinned(task)).collect();
        for task in others {
            wm.put_away(task);
        }
    }

    /// Back finishes the activity in front. The last of a task is kept, and its task goes to the back instead.
    fn go_back(&mut self, wm: &mut WindowManager) -> Result<(), Refusal> {
        let Some((activity, record)) = wm.focus().activity.and_then(|front| Some((front, self.records.get(&front)?)))
        else {
            return Ok(());
        };

        let task = record.task;

        if record.handles_back && matches!(record.host, Host::Attached(_)) {
            self.effects.push(Effect::Back(activity));
        } else if self.running_in(wm, task).len() > 1 {
            self.close(wm, activity);
        } else if wm.task(task).is_some_and(|task| task.activity_type != ActivityType::Home) {
            self.check_unlocked(None)?;
            self.leave_task(wm, task);
            wm.minimize(task);
        }
        Ok(())
    }

    /// An app with no lifecycle is only asked, as it may have unsaved work to ask about.
    fn close(&mut self, wm: &mut WindowManager, activity: TokenId) {
        match self.records.get(&activity).map(|record| record.host) {
            Some(Host::Passive(_)) => self.effects.push(Effect::Close(activity)),
            _ => self.finish(wm, activity, RESULT_CANCELED, Bundle::new()),
        }
    }
}
