//! A server on a thread of its own, with one headless display of 1000 by 1000 unless a test says otherwise.
//! It draws with the CPU, or with GLES if `FANLIGHT_TEST_GLES` is set.

pub mod app;
mod desktop;
pub mod film;
pub mod host;
pub mod wayland;

use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use calloop::LoopSignal;
use fanlight::backend::headless::MemoryScreen;
use fanlight::backend::{Host, Kind, Screen, ScreenInfo};
use fanlight::catalog::Catalog;
use fanlight::clock::Clock;
use fanlight::config::Config;
use fanlight::control::dump::{self, Subject};
use fanlight::control::{Client, Request, Source};
use fanlight::devices::Report;
use fanlight::geometry::{Mode, Point};
use fanlight::id::{DeviceId, DisplayId, ScreenId};
use fanlight::input::{DeviceEvent, Position};
use fanlight::panel::Panel;
use fanlight::render::Choice;
use fanlight::scene::Pacing;
use fanlight::server::{Compositor, Options};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde_json::Value;
use tempfile::TempDir;

use self::film::{Camera, Film};

/// How long anything that should happen may take.
pub const PATIENCE: Duration = Duration::from_secs(20);

pub const NOTHING: [&str; 0] = [];

/// Apps by these names get no permissions, or only the one for overlays. All others get all.
const RULES: &str = "
[[app]]
id = 'untrusted'
permissions = []

[[app]]
id = 'permitted'
permissions = ['overlays']
";

/// Nothing is animated, unless a test's config speaks of it.
const STILL: &str = "[animation]\nwindow_scale = 0\ntransition_scale = 0";

/// Far above the ids that the server hands out.
pub const TOUCHSCREEN: DeviceId = DeviceId(9001);
pub const KEYBOARD: DeviceId = DeviceId(9002);
pub const MOUSE: DeviceId = DeviceId(9003);

pub const KEY_ESC: u32 = 1;
pub const KEY_Q: u32 = 16;
pub const KEY_CTRL: u32 = 29;
pub const KEY_A: u32 = 30;
pub const KEY_SHIFT: u32 = 42;
pub const KEY_SUPER: u32 = 125;

type Job = Box<dyn FnOnce(&mut Compositor) + Send>;

pub struct Rig {
    jobs: Option<mpsc::Sender<Job>>,
    waker: LoopSignal,
    thread: Option<JoinHandle<()>>,
    time: Arc<Mutex<Duration>>,
    folder: TempDir,
    film: Film,
}

impl Rig {
    pub fn new() -> Self {
        Self::with("", &["1000x1000"])
    }

    pub fn with(config: &str, outputs: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let time = Arc::new(Mutex::new(Duration::from_secs(1)));
        let modes = outputs.iter().map(|mode| mode.parse().unwrap()).collect::<Vec<Mode>>();
        let film = Film::default();
        let camera = Camera(MemoryScreen::default(), film.clone());
        host::install_entries(folder.path());

        let options = Options {
            catalog: Catalog { folders: vec![folder.path().into()] },
            backend: Kind::Headless,
            renderer: if std::env::var_os("FANLIGHT_TEST_GLES").is_some() { Choice::Gles } else { Choice::Cpu },
            outputs: vec![modes[0]],
            config: Config::parse(&format!(
                "{config}\n{RULES}{}",
                if config.contains("animation") { "" } else { STILL }
            ))
            .unwrap(),
            runtime_dir: folder.path().into(),
            socket: Some("rig".into()),
            clock: Clock::Manual(time.clone()),
            ..Options::default()
        };

        let (jobs, queue) = mpsc::channel::<Job>();
        let (started, waker) = mpsc::channel();

        let thread = thread::spawn(move || {
            let mut compositor = Compositor::start(options).unwrap();
            compositor.server.remove_screen(ScreenId(1));

            let mut camera = Some(Box::new(camera) as Box<dyn Screen>);
            for (mode, number) in modes.into_iter().zip(1..) {
                let screen = camera.take().unwrap_or_else(|| Box::new(MemoryScreen::default()));
                compositor
                    .server
                    .add_screen(
                        ScreenInfo::new(Panel::named(format!("HEADLESS-{number}")), mode, Pacing::Timer),
                        screen,
                    )
                    .unwrap();
            }

            started.send(compositor.event_loop.get_signal()).unwrap();
            loop {
                match queue.try_recv() {
                    Ok(job) => job(&mut compositor),
                    Err(mpsc::TryRecvError::Empty) => compositor.turn(None).unwrap(),
                    Err(mpsc::TryRecvError::Disconnected) => return,
                }
            }
        });

        Self { jobs: Some(jobs), waker: waker.recv().unwrap(), thread: Some(thread), time, folder, film }
    }

    /// Runs `work` on the server's thread. All that clients have sent is served before it, and all
    /// that follows from it is written to them before this returns.
    pub fn call<T: Send + 'static>(&self, work: impl FnOnce(&mut Compositor) -> T + Send + 'static) -> T {
        let (done, result) = mpsc::channel();
        let job = move |compositor: &mut Compositor| {
            come_to_rest(compositor);
            let value = work(compositor);
            come_to_rest(compositor);
            _ = done.send(value);
        };

        self.jobs.as_ref().unwrap().send(Box::new(job)).unwrap();
        self.waker.wakeup();
        result.recv_timeout(PATIENCE * 3).expect("the server has died or hangs")
    }

    /// Moves the clock, stopping at each of the server's deadlines on the way.
    pub fn advance(&self, milliseconds: u64) {
        let time = self.time.clone();
        self.call(move |compositor| {
            let end = *time.lock().unwrap() + Duration::from_millis(milliseconds);
            while let Some(deadline) = compositor.server.next_deadline().filter(|deadline| *deadline <= end) {
                *time.lock().unwrap() = deadline.max(compositor.server.now());
                come_to_rest(compositor);
            }

            *time.lock().unwrap() = end;
        });
    }

    /// Lets what has been committed reach the screen.
    pub fn frame(&self) {
        self.advance(40);
    }

    pub fn connect(&self, app: &str) -> UnixStream {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let app = Arc::from(app);
        self.call(|compositor| compositor.server.frontend.connect(theirs, Some(app)).unwrap());
        ours
    }

    /// The first screen's frames.
    pub fn film(&self) -> &Film {
        &self.film
    }

    /// Takes away the screen that shows a display.
    pub fn unplug_display(&self, display: u64) {
        self.call(move |Compositor { server, .. }| {
            let screen = (1..32).map(ScreenId).find(|screen| server.display_on(*screen) == Some(DisplayId(display)));
            server.remove_screen(screen.unwrap());
        });
    }

    pub fn control(&self) -> Client {
        Client::connect(&self.socket()).unwrap()
    }

    pub fn socket(&self) -> std::path::PathBuf {
        self.folder.path().join("rig")
    }

    pub fn command(&self, request: Request) -> Value {
        self.control().call(&request).unwrap()
    }

    pub fn dump(&self, subject: Subject) -> Value {
        self.call(move |compositor| dump::dump(&compositor.server.frontend, &Default::default(), subject, false))
    }

    pub fn windows(&self) -> Vec<Value> {
        self.dump(Subject::Windows).as_array().unwrap().clone()
    }

    pub fn window(&self, title: &str) -> Value {
        self.windows().into_iter().find(|window| window["title"] == title).unwrap_or_default()
    }

    /// The titles of all windows, from the bottom to the top.
    pub fn stack(&self) -> Vec<String> {
        self.windows().iter().rev().map(|window| window["title"].as_str().unwrap().into()).collect()
    }

    pub fn focus(&self) -> Option<String> {
        self.windows()
            .iter()
            .find(|window| window["focused"] == true)
            .map(|window| window["title"].as_str().unwrap().into())
    }

    /// How many containers of a kind the tree has.
    pub fn count(&self, kind: &str) -> usize {
        self.dump(Subject::Tree).to_string().matches(&format!(r#""kind":"{kind}""#)).count()
    }

    /// The colours at some points of the default display, as `0xRRGGBB`.
    pub fn colors<const N: usize>(&self, points: [(usize, usize); N]) -> [u32; N] {
        self.colors_on(0, points)
    }

    pub fn colors_on<const N: usize>(&self, display: u64, points: [(usize, usize); N]) -> [u32; N] {
        self.frame();
        let (size, rgb) = self.control().screencap(Source::Display(DisplayId(display))).unwrap();
        points.map(|(x, y)| {
            rgb[(y * size.width as usize + x) * 3..][..3].iter().fold(0, |color, byte| color << 8 | u32::from(*byte))
        })
    }

    pub fn report(&self, device: DeviceId, reports: impl IntoIterator<Item = DeviceEvent> + Send + 'static) {
        self.call(move |Compositor { server, .. }| {
            for event in reports {
                server.report(device, Report::Pointer(event), server.now());
            }
        });
    }

    pub fn down(&self, slot: u32, x: i32, y: i32) {
        self.report(TOUCHSCREEN, [DeviceEvent::TouchDown { slot, at: at(x, y) }, DeviceEvent::TouchFrame]);
    }

    pub fn slide(&self, slot: u32, x: i32, y: i32) {
        self.report(TOUCHSCREEN, [DeviceEvent::TouchMove { slot, at: at(x, y) }, DeviceEvent::TouchFrame]);
    }

    pub fn up(&self, slot: u32) {
        self.report(TOUCHSCREEN, [DeviceEvent::TouchUp { slot }, DeviceEvent::TouchFrame]);
    }

    pub fn tap(&self, x: i32, y: i32) {
        self.down(0, x, y);
        self.up(0);
    }

    pub fn mouse_to(&self, x: i32, y: i32) {
        self.report(MOUSE, [DeviceEvent::MouseTo(at(x, y))]);
    }

    pub fn button(&self, pressed: bool) {
        self.report(MOUSE, [DeviceEvent::Button { code: fanlight_protocol::BTN_LEFT, pressed }]);
    }

    pub fn key(&self, code: u32, pressed: bool) {
        self.call(move |Compositor { server, .. }| {
            server.report(KEYBOARD, Report::Key { code, pressed }, server.now());
        });
    }

    pub fn unplug(&self, device: DeviceId) {
        self.call(move |Compositor { server, .. }| server.report(device, Report::Removed, server.now()));
    }
}

/// Ends a connection as it is dropped. Closing it is not enough while another test's child, between fork and exec,
/// holds a copy.
struct Hangup(UnixStream);

impl Hangup {
    fn of(stream: &UnixStream) -> Self {
        Self(stream.try_clone().unwrap())
    }
}

impl Drop for Hangup {
    fn drop(&mut self) {
        _ = self.0.shutdown(std::net::Shutdown::Both);
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.jobs = None;
        self.waker.wakeup();
        let has_survived = self.thread.take().unwrap().join().is_ok();
        assert!(has_survived || thread::panicking(), "the server panicked");
    }
}

pub fn at(x: i32, y: i32) -> Position {
    Position::Pixel(DisplayId::DEFAULT, Point::new(x, y))
}

/// Turns the loop until no client has anything unread and nothing is being drawn.
fn come_to_rest(compositor: &mut Compositor) {
    let deadline = Instant::now() + PATIENCE;
    let has_requests = |compositor: &Compositor| {
        poll(&mut [PollFd::new(&compositor.server.frontend.poll_fd(), PollFlags::IN)], Some(&Timespec::default()))
            == Ok(1)
    };

    compositor.turn(Some(Duration::ZERO)).unwrap();
    while compositor.server.is_drawing() || has_requests(compositor) {
        assert!(Instant::now() < deadline, "the server does not come to rest");
        compositor.turn(Some(Duration::from_micros(200))).unwrap();
    }
}
