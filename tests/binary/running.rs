//! A compositor's process, and the programs that are started under it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{FANLIGHT, Screenshot, cargo_build, keepsake, output_of, run, wait_for, wait_until};

/// A process that is ended when it is dropped.
pub struct Process {
    pub child: Child,
    lines: mpsc::Receiver<String>,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            spawned.unwrap_or_else(|error| panic!("cannot run {command:?}; scripts/setup installs it: {error}"));

        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, lines }
    }

    #[track_caller]
    pub fn next_line(&self) -> String {
        self.lines.recv_timeout(Duration::from_secs(60)).expect("a line of output")
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Where one compositor's sockets, and everything else of a test's, go.
pub struct Place {
    pub folder: TempDir,
}

impl Place {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.file(name)).unwrap_or_default()
    }

    /// A command that knows of no compositor but the one here, and of none of the user's settings.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path))).current_dir(self.folder.path());
        command.envs(["XDG_RUNTIME_DIR", "HOME", "XDG_CONFIG_DIRS"].map(|name| (name, self.folder.path())));
        command.env("LANG", "C.UTF-8").env("WAYLAND_DISPLAY", "wayland-1");
        command
    }
}

pub struct Running {
    pub process: Process,
    pub place: Place,
    /// The process that serves clients. Only in a capped one is that known to be a supervisor's child.
    pub pid: u32,
}

impl Running {
    pub fn headless(arguments: &[&str]) -> Self {
        let place = Place::new();
        let mut command = place.command(FANLIGHT);
        command.args(["--backend", "headless", "--output", "640x480", "--bare"]).args(arguments);
        Self::start(place, command)
    }

    /// With this config, its system UI, and none of the machine's desktop entries.
    pub fn configured(config: &str, arguments: &[&str]) -> Self {
        let place = Place::new();
        fs::write(place.file("config.toml"), config).unwrap();

        let mut command = place.command(FANLIGHT);
        command.env("XDG_DATA_DIRS", place.folder.path());
        command.args(["--backend", "headless", "--output", "1024x600", "--config", "config.toml"]).args(arguments);
        Self::start(place, command)
    }

    pub fn start(place: Place, mut command: Command) -> Self {
        let mut process = Process::start(command.stderr(File::create(place.file("log")).unwrap()));
        wait_until("the socket", || {
            assert!(process.child.try_wait().unwrap().is_none(), "it has exited: {}", place.read("log"));
            place.read("log").contains("ready")
        });

        Self { pid: process.child.id(), process, place }
    }

    /// The release build, which may take no more than 640 MiB and 12,000 descriptors, and must never seem stuck.
    pub fn capped(limits: &[&str]) -> Self {
        let place = Place::new();
        let mut command = place.command("prlimit");
        command.args(["--data=671088640", "--nofile=12000"]).args(limits);
        command.arg(cargo_build(&["--release"]).join("release/fanlight"));
        command.args(["--backend", "headless", "--output", "640x480", "--bare", "--supervise"]);

        let mut fanlight = Self::start(place, command);
        fanlight.pid = fanlight.children().trim().parse().unwrap();
        fanlight
    }

    pub fn connect(&self) -> UnixStream {
        UnixStream::connect(self.place.file("wayland-1")).unwrap()
    }

    pub fn heap_kib(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.pid)).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        line.trim().trim_end_matches(" kB").parse().unwrap()
    }

    pub fn descriptors(&self) -> usize {
        fs::read_dir(format!("/proc/{}/fd", self.pid)).unwrap().count()
    }

    pub fn spawn(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Process {
        Process::start(self.place.command(program).args(arguments))
    }

    #[track_caller]
    pub fn fanlight(&self, arguments: &[&str]) -> String {
        run(self.place.command(FANLIGHT).args(arguments))
    }

    /// Runs a subcommand whose words have no spaces in them.
    #[track_caller]
    pub fn tell(&self, line: &str) -> String {
        self.fanlight(&Vec::from_iter(line.split(' ')))
    }

    pub fn dump(&self, subject: &str) -> Value {
        serde_json::from_str(&self.fanlight(&["dump", subject, "--json"])).unwrap()
    }

    pub fn windows(&self) -> Vec<Value> {
        serde_json::from_value(self.dump("windows")).unwrap()
    }

    fn find_window(&self, name: &str) -> Option<Value> {
        let is_it = |window: &Value| (window["title"] == name || window["app_id"] == name) && window["visible"] == true;
        self.windows().into_iter().find(is_it)
    }

    pub fn is_showing(&self, name: &str) -> bool {
        self.find_window(name).is_some()
    }

    /// Waits for a window with this title or app id to be visible.
    #[track_caller]
    pub fn await_window(&self, name: &str) -> Value {
        wait_for(name, || self.find_window(name))
    }

    pub fn terminal(&self) -> Process {
        let terminal = self.spawn("foot", &["--log-level=error", "sh"]);
        self.await_window("foot");
        terminal
    }

    /// The text is on the clipboard for as long as the process lives.
    pub fn copy(&self, text: &str) -> Process {
        let owner = self.spawn("wl-copy", &["--foreground", text]);
        wait_until("the clipboard", || self.clipboard() == text);
        owner
    }

    pub fn clipboard(&self) -> String {
        String::from_utf8_lossy(&output_of(self.place.command("wl-paste").arg("--no-newline")).stdout).into()
    }

    pub fn screenshot(&self, name: &str) -> Screenshot {
        self.screenshot_of(name, &[])
    }

    pub fn screenshot_of(&self, name: &str, source: &[&str]) -> Screenshot {
        self.fanlight(&[&["screencap", keepsake(name).to_str().unwrap()], source].concat());
        Screenshot::read(&keepsake(name))
    }
}

impl Drop for Running {
    /// An error in the log always means a fault of the compositor's.
    fn drop(&mut self) {
        // Asked, it takes the programs that it keeps along.
        if self.process.child.try_wait().unwrap().is_none() {
            self.process.signal(Signal::TERM);
            let deadline = Instant::now() + Duration::from_secs(5);
            while self.process.child.try_wait().unwrap().is_none() && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(5));
            }
        }

        let log = self.place.read("log");
        assert!(std::thread::panicking() || !(log.contains("ERROR") || log.contains("panicked")), "{log}");
    }
}

impl Screenshot {
    /// The left, top, right and bottom of what has this colour.
    pub fn bounds_of(&self, color: u32) -> Option<[usize; 4]> {
        let found = self.pixels.iter().enumerate().filter(|(_, pixel)| **pixel == color);
        let cells = found.map(|(index, _)| (index % self.width, index / self.width)).map(|(x, y)| [x, y, x + 1, y + 1]);
        cells.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
    }
}
