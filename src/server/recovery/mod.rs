//! Keeping the state files up to date, under a supervisor.

mod restoring;
mod saved;
mod snapshot;
pub mod supervision;

use std::ffi::OsString;

pub use self::saved::StateFiles;
use self::saved::{SavedSession, split_words};
use self::snapshot::Snapshot;
use super::session::Session;
use crate::config::Config;
use crate::glance::Glance;
use crate::id::SessionId;
use crate::permission::Permissions;
use crate::time::Time;
use crate::wayland::Frontend;
use crate::wm::WindowManager;

/// After each look at the tasks, it waits this many times as long as the look took.
const REST: u32 = 20;

pub(super) struct Memory {
    files: StateFiles,
    written: Option<SavedSession>,
    glance: Glance<(u64, u64)>,
    is_locked: bool,
    lock_holder: Option<SessionId>,
    has_failed: bool,
}

impl Memory {
    pub fn new(files: StateFiles) -> Self {
        let is_locked = files.read_lock().is_some();
        Self { files, written: None, glance: Glance::new(REST), is_locked, lock_holder: None, has_failed: false }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.glance.next_deadline()
    }

    pub fn remember_lock(&mut self, frontend: &Frontend) {
        let is_locked = frontend.model.wm.is_locked();
        let holder = frontend.lock_holder();

        // A lock screen that has died is still the one to bring back.
        let has_new_holder = holder.is_some() && holder != self.lock_holder;
        if is_locked == self.is_locked && !has_new_holder {
            return;
        }

        self.is_locked = is_locked;
        self.lock_holder = holder;

        let command = holder.and_then(|holder| command_of(&frontend.model.wm, holder)).unwrap_or_default();
        self.report(self.files.write_lock(is_locked.then_some(&command)));
    }

    pub fn remember_tasks(&mut self, frontend: &Frontend, session: &Session, config: &Config, reloads: u64) {
        let began = frontend.clock.now();
        let version = (frontend.model.activities.generation(), reloads);
        if !self.glance.is_due(&version, began) {
            return;
        }

        let saved = Snapshot::take(&frontend.model, session, config);
        if self.written.as_ref() != Some(&saved) {
            self.report(self.files.write_session(&saved));
        }

        self.written = Some(saved);
        self.glance.looked(version, began, frontend.clock.now());
    }

    fn report(&mut self, outcome: std::io::Result<()>) {
        if let Some(error) = outcome.as_ref().err().filter(|_| !self.has_failed) {
            tracing::warn!("the session cannot be saved, and would not come back from a crash: {error}");
        }
        self.has_failed = outcome.is_err();
    }
}

/// Running it would give it every permission, so only a client that has them all is asked.
fn command_of(wm: &WindowManager, session: SessionId) -> Option<Vec<OsString>> {
    let client = wm.session(session).filter(|client| client.permissions == Permissions::ALL)?;
    let mut words = split_words(&std::fs::read(format!("/proc/{}/cmdline", client.pid)).ok()?);

    // A program that may read passwords is often closed to this, and is then found on the path.
    if let Ok(program) = std::fs::read_link(format!("/proc/{}/exe", client.pid)) {
        *words.first_mut()? = program.into();
    }
    Some(words)
}
