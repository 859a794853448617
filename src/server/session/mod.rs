//! What runs in the session: apps, kept programs, a kiosk, the decorator and Xwayland.

mod apps;
mod back_off;
mod decor;
mod kiosk;
mod launcher;
mod programs;
mod xwayland;

use std::sync::Arc;

use anyhow::Result;
use calloop::LoopHandle;
use fanlight_protocol::Intent;

use self::back_off::BackOff;
use self::decor::Decorator;
use self::kiosk::Kiosk;
use self::launcher::Launcher;
use self::programs::Programs;
use self::xwayland::XDisplay;
use super::{Options, Server};
use crate::activity::{Command, StartRequest};
use crate::config::Config;
use crate::control::KioskState;
use crate::time::{Time, earliest};

pub(super) struct Session {
    pub launcher: Launcher,
    pub programs: Programs,
    kiosk: Option<Kiosk>,
    decorator: Decorator,
    home: BackOff,
    x_display: Option<XDisplay>,
    /// The config or the displays have changed, so other programs may be wanted.
    pub is_stale: bool,
}

impl Session {
    pub fn new(handle: &LoopHandle<'static, Server>, options: &Options) -> Result<Self> {
        Ok(Self {
            launcher: Launcher::new(handle)?,
            programs: Programs::new(options.system_ui.clone()),
            kiosk: options.kiosk.then(|| Kiosk::new(options.command.clone())),
            decorator: if options.decorates { Decorator::Unneeded } else { Decorator::Absent },
            home: BackOff::default(),
            x_display: None,
            is_stale: true,
        })
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest([
            self.home.restart_at,
            self.programs.next_deadline(),
            self.kiosk.as_ref().and_then(Kiosk::next_deadline),
        ])
    }

    pub fn kiosk_state(&self) -> Option<KioskState> {
        Some(self.kiosk.as_ref()?.state)
    }

    pub fn is_kiosk_locked(&self) -> bool {
        self.kiosk_state().is_some_and(|state| state != KioskState::Unlocked)
    }

    pub fn kiosk_identities(&self, config: &Config) -> Vec<Arc<str>> {
        self.kiosk.iter().flat_map(|kiosk| kiosk.apps(config)).map(|(program, _)| program.app).collect()
    }

    pub fn decorates(&self) -> bool {
        self.decorator.is_running()
    }

    pub fn x11_display(&self) -> Option<&str> {
        Some(&self.x_display.as_ref()?.name)
    }
}

impl Server {
    pub(super) fn start_session(&mut self, options: &Options) -> Result<()> {
        let is_restored = self.restore_session();
        if self.config.launch.home.is_some() && !options.kiosk && !is_restored {
            self.command_for_user(Command::Home);
        }

        let is_back = |app: Arc<str>| self.frontend.model.activities.activities_of(&app).next().is_some();
        if launcher::app_name(&options.command).is_some_and(|app| !is_back(app)) && !options.kiosk {
            self.launch(&options.command)?;
        }

        // A program in the config may turn up later, but whoever typed a command is there to hear of a slip.
        let started = self.review_session();
        let typed =
            self.session.kiosk_identities(&self.config).into_iter().next().filter(|_| !options.command.is_empty());
        match started {
            Err(error) if typed.is_some_and(|app| !self.session.programs.is_up(&app)) => return Err(error),
            started => started.unwrap_or_else(|error| tracing::warn!("{error:#}")),
        }

        if !is_restored {
            self.autostart_entries(&Config::default());
        }
        Ok(())
    }

    pub(super) fn tend_session(&mut self) {
        if self.session.is_stale {
            self.review_session().unwrap_or_else(|error| tracing::warn!("{error:#}"));
        }

        self.tend_programs();
        self.watch_kiosk();
    }

    /// Brings what runs into line with the config, the displays and the kiosk's state.
    fn review_session(&mut self) -> Result<()> {
        self.session.is_stale = false;
        self.confine_tasks();
        self.review_decorator();
        self.review_programs()
    }

    /// Starts the desktop entries that `[[autostart]]` names, other than those that it named before.
    pub(super) fn autostart_entries(&mut self, before: &Config) {
        let new = self.config.autostart.iter().filter(|entry| !before.autostart.contains(entry));
        for app in new.filter_map(|entry| entry.app.as_ref()) {
            let request = StartRequest { intent: Intent::new(app), ..StartRequest::default() };
            if let Err(refusal) = self.frontend.start_activity(request) {
                tracing::warn!("{}", refusal.reason);
            }
        }
    }
}
