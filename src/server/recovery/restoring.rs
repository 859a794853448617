//! Bringing back the session that a crashed compositor left.

use std::collections::BTreeMap;
use std::sync::Arc;

use fanlight_protocol::{ActivityType, WindowingMode};

use super::saved::{SavedActivity, SavedSession, SavedTask, StateFiles};
use crate::activity::{ActivityInfo, AppInfo, Command, Revenant};
use crate::config::Config;
use crate::id::{DisplayId, TaskId};
use crate::model::Model;
use crate::server::Server;
use crate::wm::{Container, TaskRequest, UserId};

impl StateFiles {
    /// The config that the crashed compositor had in effect.
    pub fn last_good_config(&self) -> Option<Config> {
        let Some((path, text)) = self.read_session()?.config else { return Some(Config::default()) };
        Config::from_bytes(text.as_bytes(), &path).ok()
    }
}

impl Server {
    /// Returns whether there was a session to restore. Call it before the first frame.
    pub(in crate::server) fn restore_session(&mut self) -> bool {
        let Some(files) = self.memory.as_ref().map(|memory| memory.files.clone()) else { return false };

        if let Some(command) = files.read_lock() {
            self.frontend.model.wm.set_locked(true);
            if let Err(error) = self.launch(&command) {
                tracing::warn!("the screen stays locked; start a lock screen to unlock it ({error:#})");
            }
        }

        files.read_session().map(|session| self.restore_tasks(session)).is_some()
    }

    fn restore_tasks(&mut self, SavedSession { user, tasks, .. }: SavedSession) {
        self.frontend.model.wm.switch_user(UserId(user));
        let mut halves = BTreeMap::new();
        let mut locked = None;

        for saved in tasks {
            let Some(task) = self.restore_task(&saved) else { continue };
            let wm = &mut self.frontend.model.wm;
            locked = locked.or(saved.is_locked.then_some(task));

            if saved.is_maximized {
                _ = wm.set_maximized(task, true);
            }
            if saved.is_minimized {
                wm.put_away(task);
            }

            if let Some((half, ratio)) = saved.split
                && let Some(other) = halves.insert(saved.display, task)
            {
                _ = wm.split(if half == 0 { [task, other] } else { [other, task] });
                _ = wm.set_split_ratio(wm.display_of(Container::Task(task)), ratio);
                wm.bring_to_front(task);
            }
        }

        if let Some(task) = locked {
            self.command_for_user(Command::Lock(task));
        }
    }

    fn restore_task(&mut self, saved: &SavedTask) -> Option<TaskId> {
        let revenants = Vec::from_iter(saved.activities.iter().filter_map(|activity| self.revenant(activity)));
        let Model { wm, activities, .. } = &mut self.frontend.model;

        let request = TaskRequest {
            activity_type: if saved.is_home { ActivityType::Home } else { ActivityType::Standard },
            mode: Some(saved.mode).filter(|mode| *mode != WindowingMode::MultiWindow),
            bounds: saved.bounds,
            ..TaskRequest::new(wm.display_named(&saved.display).unwrap_or(DisplayId::DEFAULT), UserId(saved.user))
        };

        let revived =
            (!revenants.is_empty()).then(|| activities.revive(wm, request, revenants, self.frontend.clock.now()))?;
        revived.inspect_err(|refusal| tracing::warn!("a task is not restored: {}", refusal.reason)).ok()
    }

    fn revenant(&self, SavedActivity { intent, command, has_lifecycle, state }: &SavedActivity) -> Option<Revenant> {
        let info = if command.is_empty() {
            let found = self.frontend.apps.catalog.find(&intent.app_id, &intent.activity);
            found.inspect_err(|refusal| tracing::info!("an app is not restored: {}", refusal.reason)).ok()?
        } else {
            let id = intent.app_id.as_str().into();
            let escaped = command.iter().map(|word| word.replace('%', "%%")).collect();
            let app = AppInfo { id, command: escaped, typed_command: command.clone(), ..AppInfo::default() };
            ActivityInfo { app: Arc::new(app), ..ActivityInfo::unlisted(&intent.app_id) }
        };

        Some(Revenant { info, intent: intent.clone(), has_lifecycle: *has_lifecycle, saved_state: state.clone() })
    }
}
