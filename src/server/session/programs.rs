//! The programs that the session keeps: its system UI, what the config starts, and a kiosk's apps.

use std::ffi::OsString;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

use super::back_off::BackOff;
use super::launcher::{Role, app_name};
use crate::server::Server;
use crate::system_ui;
use crate::time::{Time, earliest};

/// The kernel gives no notice of a process group becoming empty.
const GROUP_POLL: Duration = Duration::from_millis(250);

/// How long a system UI may go on not responding. Nobody else would offer to close it.
const SYSTEM_UI_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq)]
pub(in crate::server) struct Program {
    pub app: Arc<str>,
    pub command: Vec<OsString>,
    pub variable: Option<(&'static str, String)>,
    pub restarts: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Running(Pid),
    /// It has ended well, and what it started may be carrying on.
    HandedOver(Pid),
    Over,
}

struct Kept {
    program: Program,
    state: State,
    back_off: BackOff,
}

#[derive(Default)]
pub(in crate::server) struct Programs {
    kept: Vec<Kept>,
    /// The command of our own system UI, unless there is to be none.
    own_ui: Option<Vec<OsString>>,
    ui_frozen_since: Option<Time>,
    poll_at: Option<Time>,
}

impl Program {
    pub fn new(command: Vec<OsString>, id: Option<&str>, restarts: bool) -> Self {
        let app = id.map(Arc::from).or_else(|| app_name(&command)).unwrap_or_default();
        Self { app, command, variable: None, restarts }
    }
}

impl Kept {
    fn signal(&self, signal: Signal) {
        if let State::Running(group) | State::HandedOver(group) = self.state {
            _ = kill_process_group(group, signal);
        }
    }

    fn end(&mut self, now: Time) {
        if self.program.restarts {
            self.signal(Signal::KILL);
            self.back_off.ended(now);
        }

        self.state = if self.program.restarts { State::Waiting } else { State::Over };
    }
}

impl Programs {
    pub fn new(own_ui: Option<Vec<OsString>>) -> Self {
        Self { kept: Vec::new(), own_ui, ui_frozen_since: None, poll_at: None }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        let restarts = self.kept.iter().map(|kept| kept.back_off.restart_at);
        earliest(restarts.chain([self.poll_at, self.ui_frozen_since.map(|since| since + SYSTEM_UI_PATIENCE)]))
    }

    pub fn keeps(&self, app: &str) -> bool {
        self.kept.iter().any(|kept| *kept.program.app == *app)
    }

    pub fn is_up(&self, app: &str) -> bool {
        let is_up = |kept: &Kept| matches!(kept.state, State::Running(_) | State::HandedOver(_));
        self.kept.iter().any(|kept| *kept.program.app == *app && is_up(kept))
    }

    pub fn exited(&mut self, pid: Pid, status: ExitStatus, now: Time) {
        match self.kept.iter_mut().find(|kept| kept.state == State::Running(pid)) {
            Some(kept) if status.success() => kept.state = State::HandedOver(pid),
            Some(kept) => kept.end(now),
            None => {}
        }
    }
}

/// Each has a process group of its own, which a terminal's Ctrl+C does not reach.
impl Drop for Programs {
    fn drop(&mut self) {
        for kept in &self.kept {
            kept.signal(Signal::TERM);
        }
    }
}

impl Server {
    /// Starts what is newly wanted, and ends what no longer is. Fails if any cannot be started, though it is tried again.
    pub(in crate::server) fn review_programs(&mut self) -> Result<()> {
        let mut wanted = self.wanted_programs();

        for kept in std::mem::take(&mut self.session.programs.kept) {
            match wanted.iter().position(|program| *program == kept.program) {
                Some(index) => {
                    wanted.remove(index);
                    self.session.programs.kept.push(kept);
                }
                None if kept.program.restarts => {
                    kept.signal(Signal::KILL);
                    self.disconnect_app(&kept.program.app);
                }
                None => kept.signal(Signal::TERM),
            }
        }

        let first_new = self.session.programs.kept.len();
        let new = |program| Kept { program, state: State::Waiting, back_off: BackOff::default() };
        self.session.programs.kept.extend(wanted.into_iter().map(new));
        (first_new..self.session.programs.kept.len()).map(|index| self.start_program(index)).fold(Ok(()), Result::and)
    }

    /// Restarts what is due, and notices what has ended at last.
    pub(in crate::server) fn tend_programs(&mut self) {
        let now = self.frontend.clock.now();
        self.session.programs.poll_at = None;

        for index in 0..self.session.programs.kept.len() {
            let kept = &self.session.programs.kept[index];
            match kept.state {
                State::Waiting if kept.back_off.is_due(now) => {
                    self.start_program(index).unwrap_or_else(|error| tracing::warn!("{error:#}"));
                }
                State::HandedOver(group) if self.sessions_of(&kept.program.app).is_empty() => {
                    if test_kill_process_group(group).is_err() {
                        self.session.programs.kept[index].end(now);
                    } else if kept.program.restarts {
                        self.session.programs.poll_at = Some(now + GROUP_POLL);
                    }
                }
                _ => {}
            }
        }

        self.watch_system_ui(now);
    }

    /// Kills a program with all that it started. It comes back after its wait.
    pub(in crate::server) fn restart_program(&mut self, app: &str, why: &str) {
        tracing::warn!("restarting {app:?}, as {why}");
        self.kill_app(app, Vec::new());

        let now = self.frontend.clock.now();
        for kept in self.session.programs.kept.iter_mut().filter(|kept| *kept.program.app == *app) {
            kept.end(now);
        }
    }

    fn wanted_programs(&self) -> Vec<Program> {
        let kiosk_apps = self.session.kiosk_identities(&self.config);
        let autostarted = self.config.autostart.iter().filter_map(|entry| {
            let mut program = Program::new(entry.run.as_ref()?.words(), entry.id.as_deref(), entry.restart);

            // Running the same file must not make it a part of the kiosk's app.
            if entry.id.is_none() && kiosk_apps.contains(&program.app) {
                program.app = format!("{}-autostart", program.app).into();
            }
            Some(program)
        });

        self.kiosk_programs().into_iter().chain(self.system_ui_program()).chain(autostarted).collect()
    }

    fn system_ui_program(&self) -> Option<Program> {
        let settings = system_ui::Settings::new(&self.config, self.frontend.model.wm.current_user().0);
        let own = self
            .session
            .programs
            .own_ui
            .clone()
            .filter(|_| settings.system_ui.enabled && !self.session.is_kiosk_locked())?;
        let command = settings.system_ui.run.as_ref().map_or(own, |replacement| replacement.words());

        let variable = serde_json::to_string(&settings).ok().map(|json| (system_ui::SETTINGS_VARIABLE, json));
        Some(Program { variable, ..Program::new(command, Some(system_ui::IDENTITY), true) })
    }

    fn start_program(&mut self, index: usize) -> Result<()> {
        let Program { app, command, variable, .. } = self.session.programs.kept[index].program.clone();
        let now = self.frontend.clock.now();
        let mut process = Command::new(&command[0]);
        process.args(&command[1..]).envs(variable);

        let started = self.spawn(process, app, Role::Kept);
        let kept = &mut self.session.programs.kept[index];
        kept.back_off.started(now);
        let pid = started.inspect_err(|_| kept.end(now))?;
        kept.state = State::Running(pid);
        Ok(())
    }

    fn watch_system_ui(&mut self, now: Time) {
        let is_frozen =
            self.frontend.is_frozen(system_ui::IDENTITY) && self.session.programs.is_up(system_ui::IDENTITY);
        let since = &mut self.session.programs.ui_frozen_since;
        *since = is_frozen.then(|| since.unwrap_or(now));

        if since.take_if(|since| *since + SYSTEM_UI_PATIENCE <= now).is_some() {
            self.restart_program(system_ui::IDENTITY, "it is not responding");
        }
    }
}
