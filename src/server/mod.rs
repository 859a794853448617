//! The event loop, in system_server's role: it owns the parts and carries out their effects.

mod apps;
mod arrangement;
mod back_off;
mod commands;
mod decor;
mod displays;
mod duties;
mod feeds;
mod kiosk;
mod launcher;
mod listener;
mod modes;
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
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use calloop::{EventLoop, LoopHandle};
use wayland_server::Display;

use self::back_off::BackOff;
use self::commands::Callers;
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
use self::supervision::{Alarm, Supervision};
use self::trial::Trial;
use crate::access::Access;
use crate::activity::{ActivityManager, Command};
use crate::backend::{self, Backend, Seat};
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
use crate::wayland::{Apps, Frontend, Notice};
use crate::wm::{DisplayInfo, WindowManager};

/// A screen's thread may wait for a monitor, so it is given this many times as long as the loop before it counts as stuck.
const SCREEN_PATIENCE: u32 = 4;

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
    /// Both are there under a supervisor.
    memory: Option<Memory>,
    alarm: Option<Alarm>,
    /// By `ShortcutId`.
    actions: Vec<Action>,
    trial: Option<Trial>,
    x_display: Option<xwayland::XDisplay>,
    seat: Option<Box<dyn Seat>>,
    /// As the seat was last told.
    leds: Leds,
    outcome: Option<Result<()>>,
}

/// A running compositor.
pub struct Compositor {
    pub server: Server,
    pub event_loop: EventLoop<'static, Server>,
}

impl Compositor {
    pub fn start(mut options: Options) -> Result<Self> {
        let has_app = !options.command.is_empty() || !options.config.kiosk.app.is_empty();
        ensure!(has_app || !options.kiosk, "--kiosk needs an app; name it after `--`, or in a [[kiosk.app]]");
        let backend = Backend::choose(options.backend)?;
        let event_loop = EventLoop::try_new()?;
        let handle = event_loop.handle();

        let mut server = Server::new(handle.clone(), &options)?;
        server.frontend.watch_host(event_loop.as_fd())?;
        server.apply_config();
        let (public_socket, readiness) = match options.supervision.take() {
            Some(Supervision { name, listener, alarm, readiness, .. }) => {
                (server.memory, server.alarm) =
                    (Some(Memory::new(StateFiles::new(&options.runtime_dir, &name))), Some(alarm));
                (listener.map(|listener| server.listen(listener, None)), Some(readiness))
            }
            None => {
                (server.config.security.public_socket.then(|| server.listen_publicly(options.socket.as_deref())), None)
            }
        };
        let public_socket = public_socket.transpose()?;

        let settings = backend::Settings { outputs: &options.outputs, devices: &options.config.device };
        server.seat = backend.start(&handle, &mut server, settings)?;
        server.arrange_screens();
        if options.serves_x11 && server.config.x11.enabled {
            server.offer_x11().unwrap_or_else(|error| tracing::warn!("X11 apps cannot run: {error:#}"));
        }
        if let Some(Err(error)) = options.config_source.clone().map(|source| server.watch_config(source)) {
            tracing::warn!("the config is read again only by `fanlight reload`, as it cannot be watched: {error}");
        }
        server.start_session(&options)?;
        server.catch_up();

        // A source may have something to send before it first sleeps.
        server.screens.bell.ping();

        readiness.iter().for_each(|counter| _ = rustix::io::write(counter, &1_u64.to_ne_bytes()));
        public_socket.iter().for_each(|name| tracing::info!("ready, on WAYLAND_DISPLAY={name}"));
        Ok(Self { server, event_loop })
    }

    pub fn run(mut self) -> Result<()> {
        priority::answer_promptly();
        loop {
            if let Some(outcome) = self.server.outcome.take() {
                return outcome;
            }
            self.turn(None)?;
        }
    }

    /// Waits until there is something to do, or for `limit`, and does it.
    ///
    /// The wait is on the clients' descriptors, with calloop's as one more among them. Waiting in calloop would add five
    /// system calls to every request and every frame. So calloop's own timers never fire, and none may be used.
    pub fn turn(&mut self, limit: Option<Duration>) -> Result<()> {
        let server = &mut self.server;
        let timeout = earliest([limit, server.frontend.clock.timeout_until(server.next_deadline())]);

        server.set_alarm(false);
        let ready = server.frontend.wait(timeout, server.screens.next_deadline());
        server.set_alarm(true);

        server.retry_doors();
        server.serve_backlogs();
        if server.frontend.serve(&mut server.display, ready) {
            let dispatched = self.event_loop.dispatch(Duration::ZERO, server);
            dispatched.context("lost the host compositor, the seat or a device")?;
            server.frontend.hasten_input();
        }
        server.catch_up();
        Ok(())
    }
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
            alarm: None,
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
    fn set_alarm(&self, is_working: bool) {
        let Some(alarm) = &self.alarm else { return };
        let patience = self.config.supervisor.stuck_ms.unless_zero();
        let of_loop = patience.filter(|_| is_working).map(|patience| self.frontend.clock.now() + patience);
        let of_screens =
            patience.zip(self.screens.busy_since()).map(|(patience, since)| since + patience * SCREEN_PATIENCE);
        alarm.set(earliest([of_loop, of_screens]));
    }

    fn update_leds(&mut self) {
        let Some(seat) = &self.seat else { return };
        let leds = self.frontend.devices.keyboards.leds();
        if std::mem::replace(&mut self.leds, leds) != leds {
            seat.set_leds(leds);
        }
    }

    fn act_on(&mut self, notice: Notice) {
        match notice {
            Notice::KeySettled { ticket, outcome } => self.key_settled(ticket, &outcome),
            Notice::Launching(launching) => self.follow_launch(launching),
            Notice::Shortcut(shortcut) => self.perform(self.actions.get(shortcut.0).cloned().unwrap_or_default()),
            Notice::CornerTapped => self.take_kiosk_exit(),
            Notice::Kill(session) => self.kill_client(session),
            Notice::Proposed(proposal) => self.consider(proposal),
            Notice::Sandbox(sandbox) => self
                .listen_for_sandbox(sandbox)
                .unwrap_or_else(|error| tracing::warn!("cannot serve a sandbox: {error}")),
        }
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::CloseWindow => {
                self.frontend.model.focus().into_iter().for_each(|window| self.frontend.request_close(window))
            }
            Action::NextTask => self.command_for_user(Command::NextTask),
            Action::Home => self.command_for_user(Command::Home),
            Action::Back => self.command_for_user(Command::Back),
            Action::Quit => self.outcome = Some(Ok(())),
            Action::ScreenOff => self.frontend.model.power.go_to_sleep(),
            Action::SwitchVt(vt) => self.seat.iter().for_each(|seat| seat.switch_vt(vt)),
            Action::Run(command) => self.launch(&command.words()).unwrap_or_else(|error| tracing::warn!("{error:#}")),
            Action::Recents => self.frontend.request_recents(),
            Action::KioskExit => self.take_kiosk_exit(),
            Action::None => {}
        }
    }
}

fn mint_handle() -> u128 {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the kernel has random numbers");
    u128::from_ne_bytes(bytes)
}
