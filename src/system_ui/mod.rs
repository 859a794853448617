//! The system UI: wallpaper, bars, gestures, launcher, recents and the dialog for a frozen app.
//!
//! It is a process of its own, and uses only what `fanlight-client` offers any app with its permissions.

mod bar;
mod battery;
mod card;
mod clock;
mod frozen;
mod gestures;
mod grid;
mod keys;
mod launcher;
mod navigation;
mod recents;
mod shell;
mod status_bar;
mod wallpaper;

use std::collections::BTreeMap;
use std::os::fd::AsFd;
use std::time::Instant;

use anyhow::{Context as _, Result};
use fanlight_client::{Error, Event, Organizer, Session, TaskFlags, TaskInfo};
use rustix::event::{PollFd, PollFlags, poll};
use serde::{Deserialize, Serialize};

use self::clock::Clock;
use self::frozen::FrozenApps;
use self::shell::Shell;
use crate::catalog::{Catalog, Listing};
use crate::config::{Config, SystemUi, Theme};
use crate::decorator::unless_overtaken;
use crate::paint::Painter;
use crate::watch::Watch;

pub const IDENTITY: &str = "fanlight-system-ui";

/// Holds [`Settings`] as JSON, for our own system UI and for any that replaces it.
pub const SETTINGS_VARIABLE: &str = "FANLIGHT_SYSTEM_UI";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub theme: Theme,
    pub system_ui: SystemUi,
    /// The app that is the launcher, in place of the system UI's own.
    pub home: Option<String>,
    /// A client belongs to the user who was current as it connected, so each user gets a new system UI.
    pub user: u32,
}

impl Settings {
    pub fn new(config: &Config, user: u32) -> Self {
        Self {
            theme: config.theme.clone(),
            system_ui: config.system_ui.clone(),
            home: config.launch.home.clone(),
            user,
        }
    }
}

/// What all the parts work with.
struct Context {
    session: Session,
    organizer: Organizer,
    painter: Painter,
    settings: Settings,
    clock: Clock,
    apps: Vec<Listing>,
    /// The frontmost first, on each display.
    tasks: Vec<TaskInfo>,
    /// The tasks that have had focus, the latest first. One that is left by going back falls to the very back of `tasks`.
    last_used: Vec<u32>,
}

impl Context {
    fn follow_tasks(&mut self) {
        self.tasks = self.organizer.tasks();
        let focused = self.tasks.iter().find(|task| task.flags.contains(TaskFlags::FOCUSED)).map(|task| task.id);

        self.last_used.retain(|id| Some(*id) != focused && self.tasks.iter().any(|task| task.id == *id));
        self.last_used.splice(..0, focused);
    }

    fn tasks_in_sight(&self, display: u32) -> impl Iterator<Item = &TaskInfo> {
        self.tasks.iter().filter(move |task| task.display == display && task.flags.contains(TaskFlags::VISIBLE))
    }
}

struct Ui {
    shells: BTreeMap<u32, Shell>,
    frozen: FrozenApps,
    context: Context,
}

/// Runs until the compositor hangs up.
pub fn run() -> Result<()> {
    let settings = std::env::var(SETTINGS_VARIABLE).ok().map(|json| serde_json::from_str(&json)).transpose();
    let settings = settings.with_context(|| format!("{SETTINGS_VARIABLE} is malformed"))?.unwrap_or_default();

    match Ui::connect(settings).and_then(Ui::serve) {
        Err(Error::Disconnected(_)) => Ok(()),
        outcome => Ok(outcome?),
    }
}

impl Ui {
    fn connect(settings: Settings) -> Result<Self, Error> {
        let session = Session::connect()?;
        let context = Context {
            organizer: session.organize()?,
            painter: Painter::new(&settings.theme),
            clock: Clock::read(&settings.system_ui.clock_format),
            apps: Vec::new(),
            tasks: Vec::new(),
            last_used: Vec::new(),
            session,
            settings,
        };

        Ok(Self { shells: BTreeMap::new(), frozen: FrozenApps::default(), context })
    }

    fn serve(mut self) -> Result<(), Error> {
        let catalog = Catalog::from_env();
        let entries = Watch::new(&catalog.folders).ok();
        self.context.apps = catalog.list();
        self.context.follow_tasks();
        self.follow_displays()?;

        loop {
            while let Some(event) = self.context.session.try_next_event()? {
                unless_overtaken(self.handle(event))?;
            }

            self.wait(entries.as_ref());

            if entries.as_ref().is_some_and(Watch::has_changed) {
                self.context.apps = catalog.list();
                self.context.painter.forget_icons();
                for shell in self.shells.values_mut() {
                    shell.follow_apps(&self.context);
                }
            }

            if self.context.clock.stale_at <= Instant::now() {
                self.context.clock = Clock::read(&self.context.settings.system_ui.clock_format);
                self.shells.values().for_each(Shell::follow_clock);
            }

            unless_overtaken(self.frozen.review(&self.context))?;
        }
    }

    fn wait(&self, entries: Option<&Watch>) {
        let sources = [self.context.session.as_fd()].into_iter().chain(entries.map(Watch::as_fd));
        let mut sources: Vec<_> = sources.map(|source| PollFd::from_borrowed_fd(source, PollFlags::IN)).collect();

        let clock = self.context.clock.stale_at;
        let deadline = self.frozen.next_deadline().map_or(clock, |deadline| deadline.min(clock));
        _ = poll(&mut sources, deadline.saturating_duration_since(Instant::now()).try_into().ok().as_ref());
    }

    fn handle(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Display(_) | Event::DisplayRemoved(_) => return self.follow_displays(),
            Event::TasksChanged => self.context.follow_tasks(),
            _ => {}
        }

        for shell in self.shells.values_mut() {
            unless_overtaken(shell.handle(&event, &mut self.context))?;
        }

        self.frozen.handle(&event, &mut self.context)
    }

    /// A private or a virtual display is for one purpose, and gets none of this.
    fn follow_displays(&mut self) -> Result<(), Error> {
        let mut old = std::mem::take(&mut self.shells);

        for display in self.context.session.displays().into_iter().filter(|display| display.flags.is_empty()) {
            let shell = match old.remove(&display.id) {
                Some(mut shell) => unless_overtaken(shell.follow_display(&display)).map(|_| Some(shell))?,
                None => unless_overtaken(Shell::new(&display, &self.context))?,
            };

            self.shells.extend(shell.map(|shell| (display.id, shell)));
        }
        Ok(())
    }
}
