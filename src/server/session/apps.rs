//! The processes behind activities: starting them, and killing them.

use std::process;

use anyhow::{Result, ensure};
use rustix::process::{Pid, Signal, getpid, kill_process};

use super::launcher::Role;
use crate::activity::{AppInfo, Command, Host, State};
use crate::catalog::command_line;
use crate::id::{SessionId, TokenId};
use crate::model::Model;
use crate::permission::DECORATOR;
use crate::server::Server;
use crate::wayland::Launching;

impl Server {
    /// For a shortcut, whose refusal has only the log to go to.
    pub(in crate::server) fn command_for_user(&mut self, command: Command) {
        self.frontend.command_tasks(command).unwrap_or_else(|refusal| tracing::warn!("{}", refusal.reason));
    }

    /// Goes home whenever there is a home app and nothing else is left to show. Returns whether it did.
    pub(in crate::server) fn keep_home_up(&mut self) -> bool {
        let wm = &self.frontend.model.wm;
        let now = self.frontend.clock.now();

        if self.config.launch.home.is_none()
            || self.session.is_kiosk_locked()
            || wm.requested_activities().next().is_some()
        {
            self.session.home.restart_at = None;
        } else if self.session.home.is_due(now) {
            self.session.home.started(now);
            self.command_for_user(Command::Home);
            return true;
        } else if self.session.home.restart_at.is_none() {
            self.session.home.ended(now);
        }
        false
    }

    pub(in crate::server) fn follow_launch(&mut self, launching: Launching) {
        match launching {
            Launching::Ended { activity, outcome } => self.callers.report_launch(activity, &outcome),
            Launching::Spawn { activity, app, data, activation } => {
                if let Err(error) = self.spawn_for(activity, &app, &data, &activation) {
                    self.launch_ended(activity, Some(format!("did not run: {error:#}")));
                }
            }
        }
    }

    /// The program that was started for an activity is no more. `fault` says why, if it failed.
    pub(in crate::server) fn launch_ended(&mut self, activity: TokenId, fault: Option<String>) {
        let Model { wm, activities, .. } = &mut self.frontend.model;
        activities.process_ended(wm, activity, fault.as_deref(), self.frontend.clock.now());
    }

    /// Ends an app's processes and forgets its activities.
    pub(in crate::server) fn force_stop(&mut self, app: &str) -> Result<()> {
        let Model { wm, activities, .. } = &mut self.frontend.model;
        let had_activities = activities.activities_of(app).next().is_some();
        let hosts = activities.force_stop(wm, app, self.frontend.clock.now());

        let is_known = self.kill_app(app, hosts) || had_activities || self.frontend.apps.catalog.find(app, "").is_ok();
        ensure!(
            is_known,
            "{app:?} is not running, and has no desktop entry; `fanlight am recents` lists the apps that run"
        );
        Ok(())
    }

    /// Ends the processes of an app that is out of sight. Its activities come back from their saved state.
    pub(in crate::server) fn kill_in_background(&mut self, app: &str) -> Result<()> {
        let activities = &self.frontend.model.activities;
        let is_at_rest =
            activities.activities_of(app).all(|record| record.state == State::Stopped || record.host == Host::None);
        ensure!(is_at_rest, "{app:?} has an activity that is not stopped; leave it first, or use force-stop");

        ensure!(self.kill_app(app, activities.hosts_of(app)), "{app:?} is not running");
        Ok(())
    }

    fn spawn_for(&mut self, activity: TokenId, app: &AppInfo, data: &str, activation: &str) -> Result<Pid> {
        let words = command_line(app, data);
        ensure!(!words.is_empty(), "it has no program");
        let mut process = process::Command::new(&words[0]);

        // GTK 3 knows only the older name.
        process.args(&words[1..]).env("XDG_ACTIVATION_TOKEN", activation).env("DESKTOP_STARTUP_ID", activation);
        if let Some(directory) = &app.directory {
            ensure!(std::path::Path::new(directory).is_dir(), "its Path, {directory:?}, is not a folder");
            process.current_dir(directory);
        }

        self.spawn(process, app.id.clone(), Role::Host(activity))
    }

    /// Kills the hosts of an app's activities, and all that runs under its identity. Returns whether there was anything.
    pub(in crate::server) fn kill_app(&self, app: &str, mut doomed: Vec<SessionId>) -> bool {
        doomed.extend(self.sessions_of(app));
        for session in &doomed {
            self.kill_client(*session);
        }

        self.session.launcher.kill(app) || !doomed.is_empty()
    }

    pub(in crate::server) fn kill_client(&self, session: SessionId) {
        self.frontend.clients.disconnect(session);
        let pid = self.frontend.model.wm.session(session).and_then(|session| Pid::from_raw(session.pid.max(0)));
        if let Some(pid) = pid.filter(|pid| *pid != getpid() && !pid.is_init()) {
            _ = kill_process(pid, Signal::KILL);
        }
    }

    pub(in crate::server) fn disconnect_app(&self, app: &str) {
        for session in self.sessions_of(app) {
            self.frontend.clients.disconnect(session);
        }
    }

    pub(in crate::server) fn sessions_of(&self, app: &str) -> Vec<SessionId> {
        let sessions = self.frontend.model.wm.sessions();
        sessions.filter(|(_, session)| *session.app.name == *app && app != DECORATOR).map(|(id, _)| id).collect()
    }
}
