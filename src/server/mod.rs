//! The server, in system_server's role: it owns the parts and carries out their effects.

mod actions;
mod callers;
mod compositor;
mod host;
mod priority;
mod recovery;
mod screens;
mod session;
mod settings;
mod sockets;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use calloop::LoopHandle;
use rustix::io::retry_on_intr;
use rustix::rand::{GetRandomFlags, getrandom};
use wayland_server::Display;

use self::callers::Callers;
pub use self::compositor::Compositor;
use self::recovery::Memory;
pub use self::recovery::{StateFiles, supervision};
use self::screens::Screens;
use self::session::Session;
use self::settings::Reloads;
pub use self::sockets::Listener;
use self::sockets::Sockets;
use self::supervision::Supervision;
use crate::access::Access;
use crate::activity::ActivityManager;
use crate::backend;
use crate::backend::Seat;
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
use crate::watchdog::{Watchdog, Work};
use crate::wayland::{Apps, Frontend};
use crate::wm::WindowManager;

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
    sockets: Sockets,
    callers: Callers,
    session: Session,
    /// It is there under a supervisor.
    memory: Option<Memory>,

    config: Config,
    reloads: Reloads,
    /// By `ShortcutId`.
    actions: Vec<Action>,

    seat: Option<Box<dyn Seat>>,
    /// As the seat was last told.
    leds: Leds,
    outcome: Option<Result<()>>,
}

impl Server {
    fn new(handle: LoopHandle<'static, Self>, options: &Options) -> Result<Self> {
        let config = options.config.clone();
        let layout = config.layout()?;

        let mut wm = WindowManager::new(screens::first_display(&config), Box::new(mint_handle));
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
            sockets: Sockets::new(options.runtime_dir.clone(), handle.clone()),
            callers: Callers::default(),
            session: Session::new(&handle, options)?,
            memory: None,
            reloads: Reloads::default(),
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

    /// When the server next has something to do by itself.
    pub fn next_deadline(&self) -> Option<Time> {
        earliest([
            self.frontend.next_deadline(),
            self.callers.next_deadline(&self.frontend, &self.screens),
            self.screens.next_deadline(),
            self.session.next_deadline(),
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
        while self.take_step() {}

        self.update_leds();
        self.start_decorator_if_needed();
        if let Some(memory) = &mut self.memory {
            memory.remember_tasks(&self.frontend, &self.session, &self.config, self.reloads.count);
        }

        self.advance_feeds();
        self.callers.answer_starts(&self.frontend.model, self.session.decorates());
        self.callers.answer_if_at_rest(&self.frontend, &self.screens);
    }

    /// Returns whether more may follow from it.
    fn take_step(&mut self) -> bool {
        self.tend_session();
        self.frontend.settle();
        if let Some(memory) = &mut self.memory {
            memory.remember_lock(&self.frontend);
        }

        self.frontend.clients.flush();

        let notices = self.frontend.take_notices();
        let had_notices = !notices.is_empty();
        for notice in notices {
            self.act_on(notice);
        }

        had_notices
            || self.frontend.bury_dead_clients(&mut self.display)
            || self.keep_home_up()
            || self.judge_trial()
            || self.run_frames()
    }

    /// Tells the supervisor by when the work in hand will be done.
    fn report_work(&mut self, work: Option<Work>) {
        if let Some(watchdog) = &mut self.frontend.watchdog {
            watchdog.report(work, self.frontend.clock.now(), self.screens.busy_since());
        }
    }

    /// Does work that may take long, with the supervisor's patience stretched for just that.
    fn slowly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.frontend.watchdog.as_ref().and_then(Watchdog::work);
        self.report_work(Some(Work::Slow));
        let outcome = work(self);
        self.report_work(before);
        outcome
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

    // A request this short is never cut short.
    retry_on_intr(|| getrandom(&mut bytes, GetRandomFlags::empty())).expect("the kernel has random numbers");
    u128::from_ne_bytes(bytes)
}
