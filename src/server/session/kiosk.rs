//! `--kiosk`: which apps it runs where, the watchdog over them, and the way out.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::programs::Program;
use crate::activity::KioskApp;
use crate::config::Config;
use crate::control::KioskState;
use crate::id::{DisplayId, WindowId};
use crate::model::Model;
use crate::server::Server;
use crate::time::{Time, earliest};

/// How often an app is asked whether it is still there, so that a freeze is found before a customer finds it.
const PING_INTERVAL: Duration = Duration::from_secs(1);

const MAINTENANCE: &str = "fanlight-maintenance";

pub(in crate::server) struct Kiosk {
    /// From the command line.
    command: Vec<OsString>,
    pub state: KioskState,
    troubles: BTreeMap<Arc<str>, (Trouble, Time)>,
    next_look: Option<Time>,
}

#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    Frozen,
    Windowless,
}

impl Kiosk {
    pub fn new(command: Vec<OsString>) -> Self {
        Self { command, state: KioskState::Locked, troubles: BTreeMap::new(), next_look: None }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.next_look
    }

    /// Each with the name of its display. Two that run the same program still get an identity each.
    pub fn apps(&self, config: &Config) -> Vec<(Program, Option<String>)> {
        let first = (!self.command.is_empty()).then(|| (Program::new(self.command.clone(), None, true), None));
        let mut apps = Vec::from_iter(first);

        for app in config.kiosk.app.iter().filter(|app| app.display.is_some() || self.command.is_empty()) {
            let mut program = Program::new(app.run.words(), app.id.as_deref(), true);
            if apps.iter().any(|(other, _)| other.app == program.app) {
                program.app = format!("{}-{}", program.app, apps.len() + 1).into();
            }
            apps.push((program, app.display.clone()));
        }
        apps
    }
}

impl Server {
    /// An app runs only while its display is there, or it would cover another's.
    pub(in crate::server) fn placed_kiosk_apps(&self) -> Vec<(Program, DisplayId)> {
        let Some(kiosk) = &self.session.kiosk else { return Vec::new() };
        let display = |name: Option<String>| {
            name.map_or(Some(DisplayId::DEFAULT), |name| self.frontend.model.wm.display_named(&name))
        };

        let maintenance = self.config.kiosk.maintenance.iter().filter(|_| kiosk.state == KioskState::Maintenance);
        let maintenance = maintenance.map(|command| (Program::new(command.words(), Some(MAINTENANCE), false), None));

        let apps = kiosk.apps(&self.config).into_iter().chain(maintenance);
        apps.filter_map(|(program, name)| Some((program, display(name)?))).collect()
    }

    pub(in crate::server) fn kiosk_programs(&self) -> Vec<Program> {
        self.placed_kiosk_apps().into_iter().map(|(program, _)| program).collect()
    }

    /// Tells the model whose tasks may show.
    pub(in crate::server) fn confine_tasks(&mut self) {
        let placed = self.placed_kiosk_apps().into_iter();
        let apps = placed.map(|(program, display)| KioskApp { identity: program.app, display }).collect();
        let is_locked = self.session.is_kiosk_locked();

        let Model { wm, activities, .. } = &mut self.frontend.model;
        activities.set_kiosk(wm, apps, is_locked);
    }

    /// The keys or the taps that are the way out, and the way back in.
    pub(in crate::server) fn take_kiosk_exit(&mut self) {
        let next = match self.session.kiosk.as_ref().map(|kiosk| kiosk.state) {
            Some(KioskState::Locked) if self.config.kiosk.maintenance.is_some() => KioskState::Maintenance,
            Some(KioskState::Locked) => KioskState::Unlocked,
            _ => KioskState::Locked,
        };

        self.set_kiosk_state(next).unwrap_or_else(|error| tracing::warn!("{error:#}"));
    }

    pub(in crate::server) fn set_kiosk_state(&mut self, state: KioskState) -> Result<()> {
        let kiosk = self.session.kiosk.as_mut().context("this is no kiosk; start Fanlight with --kiosk")?;
        let can_be = state != KioskState::Maintenance || self.config.kiosk.maintenance.is_some();
        ensure!(can_be, "the config has no `maintenance` program under [kiosk]");

        if std::mem::replace(&mut kiosk.state, state) != state {
            tracing::info!("the kiosk is now {}", state.name());
        }

        self.bind_shortcuts();
        self.review_session()
    }

    pub(in crate::server) fn watch_kiosk(&mut self) {
        let now = self.frontend.clock.now();
        if self.session.kiosk_state() == Some(KioskState::Maintenance) && !self.session.programs.is_up(MAINTENANCE) {
            self.take_kiosk_exit();
        }

        // An app that gets no frames may be asleep waiting for one, through no fault of its own.
        let is_watching =
            self.session.is_kiosk_locked() && self.screens.is_active() && self.frontend.model.power.is_awake();
        let Some(kiosk) = &mut self.session.kiosk else { return };

        if !is_watching {
            kiosk.troubles = Default::default();
            kiosk.next_look = Default::default();
        } else if kiosk.next_look.is_none_or(|time| time <= now) {
            self.look_at_kiosk_apps(now);
        }
    }

    fn look_at_kiosk_apps(&mut self, now: Time) {
        let before = self.session.kiosk.as_mut().map(|kiosk| std::mem::take(&mut kiosk.troubles)).unwrap_or_default();
        let mut troubles = BTreeMap::new();
        let mut next_look = Some(now + PING_INTERVAL);

        for app in self.session.kiosk_identities(&self.config) {
            let Some(trouble) = self.examine(&app) else { continue };
            let since = before.get(&app).filter(|(earlier, _)| *earlier == trouble).map_or(now, |(_, since)| *since);
            let (patience, why) = match trouble {
                Trouble::Frozen => (self.config.kiosk.unresponsive_ms.unless_zero(), "it is not responding"),
                Trouble::Windowless => (self.config.kiosk.windowless_ms.unless_zero(), "it shows no window"),
            };

            let deadline = patience.map(|patience| since + patience);
            if deadline.is_some_and(|deadline| deadline <= now) {
                self.restart_program(&app, why);
            } else {
                next_look = earliest([next_look, deadline]);
                troubles.insert(app, (trouble, since));
            }
        }

        if let Some(kiosk) = &mut self.session.kiosk {
            kiosk.troubles = troubles;
            kiosk.next_look = next_look;
        }
    }

    /// Pings the app's windows, and says what is wrong with it so far.
    fn examine(&mut self, app: &str) -> Option<Trouble> {
        let Model { wm, activities, input, .. } = &mut self.frontend.model;
        let of_tasks = activities.kiosk_tasks_of(app).flat_map(|task| wm.activities_in(task));
        let windows: Vec<WindowId> = of_tasks.flat_map(|activity| wm.windows_in_activity(activity)).collect();

        let is_lit = |id: &&WindowId| wm.window(**id).is_some_and(|window| window.is_visible());
        for window in windows.iter().filter(is_lit) {
            input.ping(*window);
        }

        match self.session.programs.is_up(app) {
            true if windows.is_empty() => Some(Trouble::Windowless),
            true if self.frontend.is_frozen(app) => Some(Trouble::Frozen),
            _ => None,
        }
    }
}
