//! What is worth saving of the tasks as they are now.

use std::collections::BTreeSet;
use std::sync::Arc;

use fanlight_protocol::{ActivityType, Bundle};

use super::saved::{SavedActivity, SavedSession, SavedTask};
use crate::activity::{Host, Record, State};
use crate::config::Config;
use crate::id::TaskId;
use crate::model::Model;
use crate::permission::Permissions;
use crate::server::session::Session;
use crate::wm::Container;

/// The frontmost are kept.
const MAX_TASKS: usize = 256;
const MAX_STATE_BYTES: usize = 4 << 20;

pub(super) struct Snapshot<'a> {
    model: &'a Model,
    session: &'a Session,
    /// A program is run again once, however many windows it had.
    programs: BTreeSet<(Arc<str>, i32)>,
    state_bytes: usize,
}

impl<'a> Snapshot<'a> {
    pub fn take(model: &'a Model, session: &'a Session, config: &Config) -> SavedSession {
        let mut snapshot = Self { model, session, programs: BTreeSet::new(), state_bytes: 0 };
        let mut tasks: Vec<_> =
            model.wm.all_tasks().filter_map(|task| snapshot.saved_task(task)).take(MAX_TASKS).collect();
        tasks.reverse();

        let path = config.path.clone().filter(|path| path.to_str().is_some());
        SavedSession::new(model.wm.current_user().0, tasks, path.map(|path| (path, config.text.to_string())))
    }

    fn saved_task(&mut self, id: TaskId) -> Option<SavedTask> {
        let Model { wm, activities, .. } = self.model;
        let task = wm.task(id)?;
        let display = wm.display(wm.display_of(Container::Task(id)))?;
        let records = activities.running_in(wm, id).into_iter().filter_map(|activity| activities.record(activity));
        let saved = Vec::from_iter(records.filter_map(|record| self.saved_activity(record)));

        (!saved.is_empty()).then(|| SavedTask {
            display: display.info.name.clone(),
            user: task.user.0,
            mode: task.mode,
            bounds: task.wanted_bounds.filter(|_| task.floats()),
            is_minimized: task.is_minimized,
            is_maximized: task.is_maximized,
            is_home: task.activity_type == ActivityType::Home,
            is_locked: activities.locked_task() == Some(id),
            split: display
                .split
                .and_then(|split| Some((split.tasks.iter().position(|half| *half == id)?, split.ratio))),
            activities: saved,
        })
    }

    fn saved_activity(&mut self, record: &Record) -> Option<SavedActivity> {
        let client = record.host.session().and_then(|session| self.model.wm.session(session));
        let has_lifecycle = matches!(record.host, Host::Attached(_)) || record.state == State::Destroyed;
        let mut intent = record.intent.clone();
        let mut command = Vec::new();

        match client.filter(|_| !has_lifecycle) {
            Some(client) if self.session.programs.keeps(&client.app.name) => return None,
            Some(client) => {
                let typed = self.session.launcher.command_behind(&client.app.name, client.pid);
                let program =
                    typed.map_or((record.info.app.id.clone(), client.pid), |(pid, _)| (client.app.name.clone(), pid));

                // An app picks its own id, which must be no way to have another app started.
                let is_believed = client.app.name == record.info.app.id || client.permissions == Permissions::ALL;
                let is_launched = !record.info.app.command.is_empty() || typed.is_some();
                if !(is_believed || is_launched) || !self.programs.insert(program) {
                    return None;
                }

                if let Some((_, words)) = typed.filter(|_| record.info.app.command.is_empty()) {
                    intent.app_id = client.app.name.to_string();
                    command = words.to_vec();
                }
            }
            None => {}
        }

        if command.is_empty() {
            command.clone_from(&record.info.app.typed_command);
        }

        let bytes = |bundle: &Bundle| bundle.iter().map(|(key, value)| key.len() + value.len()).sum::<usize>();
        self.state_bytes += bytes(&intent.extras) + record.saved_state.as_ref().map_or(0, bytes);

        (self.state_bytes <= MAX_STATE_BYTES).then(|| SavedActivity {
            intent,
            command,
            has_lifecycle,
            state: record.saved_state.clone(),
        })
    }
}
