//! The server, on a thread of its own.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use calloop::LoopSignal;
use fanlight::activity::Command;
use fanlight::backend::{Host, Kind};
use fanlight::config::Config;
use fanlight::id::DisplayId;
use fanlight::render::Choice;
use fanlight::server::{Compositor, Options, Server};
use fanlight_protocol::WindowingMode;

const CONFIG: &str = "[animation]\nwindow_scale = 0\ntransition_scale = 0\n[security]\npublic_socket = false";

/// The suite takes a commit to be in effect at once, but input is aimed at what is on screen. A high rate keeps the gap short.
const OUTPUT: &str = "1280x1024@1000";

/// How long a call waits for the screen to catch up with clients that may never rest.
const PATIENCE: Duration = Duration::from_millis(300);

type Job = Box<dyn FnOnce(&mut Compositor) + Send>;

#[derive(Clone)]
pub struct Remote {
    jobs: mpsc::Sender<Job>,
    waker: LoopSignal,
}

impl Remote {
    /// Does what a user would, who looks at the screen before and after. Gives nothing once the server has stopped.
    pub fn call<T: Send + 'static>(&self, work: impl FnOnce(&mut Server) -> T + Send + 'static) -> Option<T> {
        let (done, result) = mpsc::channel();
        let job = move |compositor: &mut Compositor| {
            await_screen(compositor);
            let value = work(&mut compositor.server);
            await_screen(compositor);
            _ = done.send(value);
        };

        self.jobs.send(Box::new(job)).ok()?;
        self.waker.wakeup();
        result.recv().ok()
    }
}

fn await_screen(compositor: &mut Compositor) {
    let deadline = Instant::now() + PATIENCE;
    let mut wait = Duration::ZERO;

    loop {
        compositor.turn(Some(wait)).expect("a headless server has nothing to lose");
        let model = &compositor.server.frontend.model;
        if Instant::now() >= deadline || !(model.scene.needs_frame(DisplayId::DEFAULT) || model.wm.is_syncing()) {
            return;
        }
        wait = Duration::from_millis(1);
    }
}

pub struct Running {
    pub remote: Remote,
    thread: Option<JoinHandle<()>>,
}

impl Running {
    pub fn start() -> Self {
        let (jobs, queue) = mpsc::channel();
        let (started, waker) = mpsc::channel();
        let thread = thread::spawn(move || serve(&queue, &started));
        Self { remote: Remote { jobs, waker: waker.recv().expect("the server starts") }, thread: Some(thread) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.remote.call(|server| server.quit(Ok(())));

        // The suite would take a dead server for a closed connection, which some tests expect.
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            std::process::abort();
        }
    }
}

fn serve(jobs: &mpsc::Receiver<Job>, started: &mpsc::Sender<LoopSignal>) {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let options = Options {
        backend: Kind::Headless,
        renderer: Choice::Cpu,
        outputs: OUTPUT.parse().into_iter().collect(),
        config: Config::parse(CONFIG).expect("the config is valid"),
        runtime_dir: folder.path().into(),
        ..Options::default()
    };

    let mut compositor = Compositor::start(options).expect("a headless server starts");
    let freeform = Command::SetDisplayMode(DisplayId::DEFAULT, WindowingMode::Freeform);
    compositor.server.frontend.command_tasks(freeform).expect("the default display can be freeform");
    _ = started.send(compositor.event_loop.get_signal());

    while !compositor.server.is_quitting() {
        match jobs.try_recv() {
            Ok(job) => job(&mut compositor),
            Err(_) => compositor.turn(None).expect("a headless server has nothing to lose"),
        }
    }
}
