//! The server, in system_server's role: it owns the parts and carries out their effects.

mod actions;
mod apps;
mod arrangement;
mod back_off;
mod commands;
mod compositor;
mod decor;
mod displays;
mod duties;
mod feeds;
mod kiosk;
mod launcher;
mod listener;
mod modes;
mod overrides;
mod pipeline;
mod priority;
mod programs;
mod remembering;
mod restoring;
mod saved;
mod screens;
mod settings;
mod sockets;
pub mod supervision;
mod trial;
mod worker;
mod xwayland;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use calloop::LoopHandle;
use wayland_server::Display;

use self::back_off::BackOff;
use self::commands::Callers;
pub use self::compositor::Compositor;
use self::decor::Decorator;
use self::kiosk::Kiosk;
use self::launcher::Launcher;
pub use self::listener::Listener;
use self::programs::Programs;
use self::remembering::Memory;
pub use self::saved::StateFiles;
use self::screens::Screens;
use self::settings::Reloads;
use self::sockets::Sockets;
use self::supervision::Supervision;
use self::trial::Trial;
use crate::access::Access;
use crate::activity::{ActivityManager, Command};
use crate::backend::{self, Seat};
use crate::catalog::Catalog;
use crate::clock::Clock;
use crate::config::{Action, Config, Source};
use crate::devices::Devices;
use crate::geometry::Mode;
use crate::input::{Dispatcher, Shortcuts};
use crate::keyboard::Leds;
use crate::model::{Model, Power};
use crate::render::Choice;
use crate::time::{Time, earliest};
use crate::watchdog::Work;
use crate::wayland::{Apps, Frontend};
use crate::wm::{DisplayInfo, WindowManager};

#[derive(Debug, Default)]
pub struct Options {
    pub backend: backend::Kind,
    pub renderer: Choice,
    pub outputs: Vec<Mode>,
    pub config: Config,
    /// Where the config is reloaded from.
    pub config_source: Option<Source>,
    /// The command of our own system UI. Without one, not even the config starts any.
    pub system_ui: Option<Vec<OsString>>,
    /// Where the sockets go.
    pub runtime_dir: PathBuf,
    /// Unset is the first free `wayland-N`.
    pub socket: Option<String>,
    /// The first app.
    pub command: Vec<OsString>,
    /// Whether that app gets no permissions, is kept running, and cannot be left by a shortcut.
    pub kiosk: bool,
    pub catalog: Catalog,
    /// Whether starting windows, title bars and dividers are drawn.
    pub decorates: bool,
    /// Whether X11 apps are served, if the config agrees and Xwayland is installed.
    pub serves_x11: bool,
    pub supervision: Option<Supervision>,
    pub clock: Clock,
}

pub struct Server {
    // The drawing threads stop first, while the buffers that they read are still lent.
    screens: Screens,
    pub frontend: Frontend,
    display: Display<Frontend>,
    handle: LoopHandle<'static, Self>,
    config: Config,
    sockets: Sockets,
    callers: Callers,
    launcher: Launcher,
    programs: Programs,
    kiosk: Option<Kiosk>,
    /// The config or the displays have changed, so other programs may be wanted.
    is_session_stale: bool,
    reloads: Reloads,
    decorator: Decorator,
    home: BackOff,
    /// It is there under a supervisor.
    memory: Option<Memory>,
    /// By `ShortcutId`.
    actions: Vec<Action>,
    trial: Option<Trial>,
    x_display: Option<xwayland::XDisplay>,
    seat: Option<Box<dyn Seat>>,
    /// As the seat was last told.
    leds: Leds,
    outcome: Option<Result<()>>,
}

impl Server {
    fn new(handle: LoopHandle<'static, Self>, options: &Options) -> Result<Self> {
        let config = options.config.clone();
        let layout = config.layout()?;

        let vacant = arrangement::configured(&config, &arrangement::vacant_screen(Mode::default())).display;
        let mut wm = WindowManager::new(DisplayInfo { private_to: None, ..vacant }, Box::new(mint_handle));
        wm.set_animation_scales(config.animation_scales());
        let model = Model::new(
            wm,
            ActivityManager::new(config.launch.timeout()),
            Dispatcher::new(config.input_settings(), Shortcuts::default()),
            Power::new(config.power.timeout(), options.clock.now()),
        );
        let access = Access::new(rustix::process::geteuid().as_raw());

        let display = Display::new()?;
        let apps = Apps { catalog: options.catalog.clone(), home: config.launch.home.clone() };
        let frontend =
            Frontend::new(&display, model, Devices::new(layout), access, apps, &config.cursor, options.clock.clone())?;

        Ok(Self {
            screens: Screens::new(&handle, options.renderer)?,
            launcher: Launcher::new(&handle)?,
            sockets: Sockets::new(options.runtime_dir.clone()),
            callers: Callers::default(),
            programs: Programs::new(options.system_ui.clone()),
            kiosk: options.kiosk.then(|| Kiosk::new(options.command.clone())),
            is_session_stale: true,
            reloads: Reloads::default(),
            decorator: if options.decorates { Decorator::Unneeded } else { Decorator::Absent },
            home: BackOff::default(),
            memory: None,
            trial: None,
            x_display: None,
            seat: None,
            leds: Leds::default(),
            outcome: None,
            frontend,
            display,
            handle,
            config,
            actions: Vec::new(),
        })
    }

    fn start_session(&mut self, options: &Options) -> Result<()> {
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
        let typed = self.kiosk_identities().into_iter().next().filter(|_| !options.command.is_empty());
        match started {
            Err(error) if typed.is_some_and(|app| !self.programs.is_up(&app)) => return Err(error),
            started => started.unwrap_or_else(|error| tracing::warn!("{error:#}")),
        }
        if !is_restored {
            self.autostart_entries(&Config::default());
        }
        Ok(())
    }

    /// When the server next has something to do by itself.
    pub fn next_deadline(&self) -> Option<Time> {
        earliest([
            self.frontend.next_deadline(),
            self.next_answer_due(),
            self.home.restart_at,
            self.screens.next_deadline(),
            self.programs.next_deadline(),
            self.kiosk.as_ref().and_then(Kiosk::next_deadline),
            self.reloads.due,
            self.sockets.next_deadline(),
            self.memory.as_ref().and_then(Memory::next_deadline),
        ])
    }

    pub fn is_quitting(&self) -> bool {
        self.outcome.is_some()
    }

    /// Does all that follows from the events so far. Input goes out before any frame is begun.
    fn catch_up(&mut self) {
        self.reload_if_due();
        self.take_answers();

        loop {
            if self.is_session_stale {
                self.review_session().unwrap_or_else(|error| tracing::warn!("{error:#}"));
            }
            self.tend_programs();
            self.watch_kiosk();
            self.frontend.settle();
            self.remember_lock();
            self.frontend.flush();

            let notices = self.frontend.take_notices();
            let mut has_changed = !notices.is_empty();
            notices.into_iter().for_each(|notice| self.act_on(notice));

            has_changed = has_changed
                || self.frontend.bury_dead_clients(&mut self.display)
                || self.keep_home_up()
                || self.judge_trial()
                || self.run_frames();
            if !has_changed {
                self.update_leds();
                self.start_decorator_if_needed();
                self.remember_tasks();
                self.advance_feeds();
                self.answer_starts();
                return self.answer_if_at_rest();
            }
        }
    }

    /// Tells the supervisor by when the work in hand will be done.
    fn report_work(&mut self, work: Option<Work>) {
        if let Some(watchdog) = &mut self.frontend.watchdog {
            watchdog.set_patience(self.config.supervisor.stuck_ms.map(|limit| limit.millis()));
            watchdog.report(work, self.frontend.clock.now(), self.screens.busy_since());
        }
    }

    fn update_leds(&mut self) {
        let Some(seat) = &self.seat else { return };
        let leds = self.frontend.devices.keyboards.leds();
        if std::mem::replace(&mut self.leds, leds) != leds {
            seat.set_leds(leds);
        }
    }
}

fn mint_handle() -> u128 {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the kernel has random numbers");
    u128::from_ne_bytes(bytes)
}
