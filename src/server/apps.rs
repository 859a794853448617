//! The processes behind activities: starting them, killing them, and the thread that decorates their tasks.

use std::os::unix::net::UnixStream;
use std::process;
use std::thread::{self, JoinHandle};

use anyhow::{Result, ensure};
use rustix::process::{Pid, Signal, getpid, kill_process};

use super::Server;
use crate::activity::{AppInfo, Command, Host, State};
use crate::catalog::command_line;
use crate::decorator;
use crate::id::{SessionId, TokenId};
use crate::model::Model;
use crate::permission::DECORATOR;
use crate::wayland::Launching;

/// It is started on first need, so that a device with one fullscreen app never loads a font.
pub(super) enum Decorator {
    Absent,
    Unneeded,
    Started(JoinHandle<()>),
}

impl Decorator {
    pub fn is_running(&self) -> bool {
        matches!(self, Self::Started(thread) if !thread.is_finished())
    }
}

impl Server {
    /// For a shortcut, whose refusal has only the log to go to.
    pub(super) fn command_for_user(&mut self, command: Command) {
        self.frontend.command_tasks(command).unwrap_or_else(|refusal| tracing::warn!("{}", refusal.reason));
    }

    /// Goes home whenever there is a home app and nothing else is left to show. Returns whether it did.
    pub(super) fn keep_home_up(&mut self) -> bool {
        let (wm, now) = (&self.frontend.model.wm, self.frontend.clock.now());

        if self.config.launch.home.is_none() || wm.requested_activities().next().is_some() {
            self.home.restart_at = None;
        } else if self.home.is_due(now) {
            self.home.started(now);
            self.command_for_user(Command::Home);
            return true;
        } else if self.home.restart_at.is_none() {
            self.home.ended(now);
        }
        false
    }

    pub(super) fn follow_launch(&mut self, launching: Launching) {
        match launching {
            Launching::Ended { activity, outcome } => self.report_launch(activity, &outcome),
            Launching::Spawn { activity, app, data, activation } => {
                if let Err(error) = self.spawn_for(activity, &app, &data, &activation) {
                    self.launch_ended(activity, Some(format!("did not run: {error:#}")));
                }
            }
        }
    }

    /// The program that was started for an activity is no more. `fault` says why, if it failed.
    pub(super) fn launch_ended(&mut self, activity: TokenId, fault: Option<String>) {
        let Model { wm, activities, .. } = &mut self.frontend.model;
        activities.process_ended(wm, activity, fault.as_deref(), self.frontend.clock.now());
    }

    /// Ends an app's processes and forgets its activities.
    pub(super) fn force_stop(&mut self, app: &str) -> Result<()> {
        let Model { wm, activities, .. } = &mut self.frontend.model;
        let had_activities = activities.activities_of(app).next().is_some();
        let hosts = activities.force_stop(wm, app, self.frontend.clock.now());

        let is_known = self.kill_app(app, hosts) || had_activities || self.frontend.is_installed(app);
        ensure!(
            is_known,
            "{app:?} is not running, and has no desktop entry; `fanlight am recents` lists the apps that run"
        );
        Ok(())
    }

    /// Ends the processes of an app that is out of sight. Its activities come back from their saved state.
    pub(super) fn kill_in_background(&mut self, app: &str) -> Result<()> {
        let activities = &self.frontend.model.activities;
        let is_at_rest =
            activities.activities_of(app).all(|record| record.state == State::Stopped || record.host == Host::None);
        ensure!(is_at_rest, "{app:?} has an activity that is not stopped; leave it first, or use force-stop");

        ensure!(self.kill_app(app, activities.hosts_of(app)), "{app:?} is not running");
        Ok(())
    }

    pub(super) fn start_decorator_if_needed(&mut self) {
        let Model { wm, activities, .. } = &self.frontend.model;
        if matches!(self.decorator, Decorator::Unneeded) && activities.needs_decor(wm) {
            let started =
                self.start_decorator().inspect_err(|error| tracing::warn!("tasks get no decorations: {error}"));
            self.decorator = started.map_or(Decorator::Absent, Decorator::Started);
        }
    }

    fn start_decorator(&mut self) -> Result<JoinHandle<()>> {
        let (ours, theirs) = UnixStream::pair()?;
        self.frontend.connect_own(ours, DECORATOR)?;
        Ok(thread::Builder::new().name("decorator".into()).spawn(|| decorator::run(theirs))?)
    }

    fn spawn_for(&mut self, activity: TokenId, app: &AppInfo, data: &str, activation: &str) -> Result<u32> {
        let words = command_line(app, data);
        ensure!(!words.is_empty(), "it has no program");
        let mut process = process::Command::new(&words[0]);

        // GTK 3 knows only the older name.
        process.args(&words[1..]).env("XDG_ACTIVATION_TOKEN", activation).env("DESKTOP_STARTUP_ID", activation);
        if let Some(directory) = &app.directory {
            ensure!(std::path::Path::new(directory).is_dir(), "its Path, {directory:?}, is not a folder");
            process.current_dir(directory);
        }
        self.spawn(process, app.id.clone(), Some(activity))
    }

    /// Kills the hosts of an app's activities, and all that runs under its identity. Returns whether there was anything.
    fn kill_app(&self, app: &str, hosts: Vec<SessionId>) -> bool {
        let sessions = self.frontend.model.wm.sessions();
        let doomed: Vec<_> = sessions
            .filter(|(id, session)| hosts.contains(id) || (*session.app.name == *app && app != DECORATOR))
            .collect();

        for (id, session) in &doomed {
            self.frontend.disconnect(*id);
            let pid = Pid::from_raw(session.pid.max(0)).filter(|pid| *pid != getpid() && !pid.is_init());
            pid.into_iter().for_each(|pid| _ = kill_process(pid, Signal::KILL));
        }
        self.kill_children(app) || !doomed.is_empty()
    }
}
