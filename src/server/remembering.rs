//! Keeping the state files up to date, under a supervisor.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::sync::Arc;

use fanlight_protocol::{ActivityType, Bundle};

use super::Server;
use super::saved::{SavedActivity, SavedSession, SavedTask, StateFiles, split_words};
use crate::activity::{Host, Record, State};
use crate::glance::Glance;
use crate::id::{SessionId, TaskId};
use crate::model::Model;
use crate::permission::Permissions;
use crate::time::Time;
use crate::wm::Container;

/// The frontmost are kept.
const MAX_TASKS: usize = 256;
const MAX_STATE_BYTES: usize = 4 << 20;

/// After each look at the tasks, it waits this many times as long as the look took.
const REST: u32 = 20;

pub(super) struct Memory {
    pub files: StateFiles,
    written: Option<SavedSession>,
    glance: Glance<(u64, u64)>,
    /// Whether the screen was locked, and by whom.
    lock: (bool, Option<SessionId>),
    has_failed: bool,
}

impl Memory {
    pub fn new(files: StateFiles) -> Self {
        let lock = (files.read_lock().is_some(), None);
        Self { files, written: None, glance: Glance::new(REST), lock, has_failed: false }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.glance.next_deadline()
    }

    fn report(&mut self, outcome: std::io::Result<()>) {
        if let Some(error) = outcome.as_ref().err().filter(|_| !self.has_failed) {
            tracing::warn!("the session cannot be saved, and would not come back from a crash: {error}");
        }
        self.has_failed = outcome.is_err();
    }
}

/// What has gone into one saved session so far.
#[derive(Default)]
struct Tally {
    /// A program is run again once, however many windows it had.
    programs: BTreeSet<(Arc<str>, i32)>,
    state_bytes: usize,
}

impl Server {
    pub(super) fn remember_lock(&mut self) {
        let Some(memory) = &self.memory else { return };
        let lock = (self.frontend.model.wm.is_locked(), self.frontend.lock_holder());

        // A lock screen that has died is still the one to bring back.
        if lock != memory.lock && (lock.0 != memory.lock.0 || lock.1.is_some()) {
            let command = lock.1.and_then(|holder| self.command_of(holder)).unwrap_or_default();
            let outcome = memory.files.write_lock(lock.0.then_some(&command));
            if let Some(memory) = &mut self.memory {
                memory.lock = lock;
                memory.report(outcome);
            }
        }
    }

    pub(super) fn remember_tasks(&mut self) {
        let Some(mut memory) = self.memory.take() else { return };
        let (began, version) =
            (self.frontend.clock.now(), (self.frontend.model.activities.generation(), self.reloads.count));

        if memory.glance.is_due(&version, began) {
            let session = self.saved_session();
            if memory.written.as_ref() != Some(&session) {
                memory.report(memory.files.write_session(&session));
            }

            memory.written = Some(session);
            memory.glance.looked(version, began, self.frontend.clock.now());
        }
        self.memory = Some(memory);
    }

    /// Running it would give it every permission, so only a client that has them all is asked.
    fn command_of(&self, session: SessionId) -> Option<Vec<OsString>> {
        let client = self.frontend.model.wm.session(session).filter(|client| client.permissions == Permissions::ALL)?;
        let mut words = split_words(&std::fs::read(format!("/proc/{}/cmdline", client.pid)).ok()?);

        // A program that may read passwords is often closed to this, and is then found on the path.
        if let Ok(program) = std::fs::read_link(format!("/proc/{}/exe", client.pid)) {
            *words.first_mut()? = program.into();
        }
        Some(words)
    }

    fn saved_session(&self) -> SavedSession {
        let (wm, mut tally) = (&self.frontend.model.wm, Tally::default());
        let mut tasks =
            Vec::from_iter(wm.all_tasks().filter_map(|task| self.saved_task(task, &mut tally)).take(MAX_TASKS));
        tasks.reverse();

        let config = self.config.path.clone().filter(|path| path.to_str().is_some());
        SavedSession::new(wm.current_user().0, tasks, config.map(|path| (path, self.config.text.to_string())))
    }

    fn saved_task(&self, id: TaskId, tally: &mut Tally) -> Option<SavedTask> {
        let Model { wm, activities, .. } = &self.frontend.model;
        let (task, display) = (wm.task(id)?, wm.display(wm.display_of(Container::Task(id)))?);
        let records = activities.running_in(wm, id).into_iter().filter_map(|activity| activities.record(activity));
        let saved = Vec::from_iter(records.filter_map(|record| self.saved_activity(record, tally)));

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

    fn saved_activity(&self, record: &Record, tally: &mut Tally) -> Option<SavedActivity> {
        let client = record.host.session().and_then(|session| self.frontend.model.wm.session(session));
        let has_lifecycle = matches!(record.host, Host::Attached(_)) || record.state == State::Destroyed;
        let (mut intent, mut command) = (record.intent.clone(), Vec::new());

        match client.filter(|_| !has_lifecycle) {
            Some(client) if self.programs.keeps(&client.app.name) => return None,
            Some(client) => {
                let typed = self.launcher.command_behind(&client.app.name, client.pid);
                let program =
                    typed.map_or((record.info.app.id.clone(), client.pid), |(pid, _)| (client.app.name.clone(), pid));

                // An app picks its own id, which must be no way to have another app started.
                let is_believed = client.app.name == record.info.app.id || client.permissions == Permissions::ALL;
                let is_launched = !record.info.app.command.is_empty() || typed.is_some();
                if !(is_believed || is_launched) || !tally.programs.insert(program) {
                    return None;
                }
                if let Some((_, words)) = typed.filter(|_| record.info.app.command.is_empty()) {
                    (intent.app_id, command) = (client.app.name.to_string(), words.to_vec());
                }
            }
            None => {}
        }
        if command.is_empty() {
            command.clone_from(&record.info.app.typed_command);
        }

        let bytes = |bundle: &Bundle| bundle.iter().map(|(key, value)| key.len() + value.len()).sum::<usize>();
        tally.state_bytes += bytes(&intent.extras) + record.saved_state.as_ref().map_or(0, bytes);
        (tally.state_bytes <= MAX_STATE_BYTES).then(|| SavedActivity {
            intent,
            command,
            has_lifecycle,
            state: record.saved_state.clone(),
        })
    }
}
