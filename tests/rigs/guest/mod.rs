//! The `tty` backend, on a real virtual terminal with DRM and evdev, in a QEMU guest. It runs as an ordinary user.

mod drivers;
mod input;
mod session;

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::release_binary;
use crate::support::*;

const GREEN: u32 = 0x00_ff00;

/// The touch example's background, and its mark under a finger.
const SLATE: u32 = 0x20_4060;
const MARK: u32 = 0xff_c040;

struct Guest {
    state: TempDir,
    fanlight: String,
}

impl Guest {
    fn start(arguments: &[&str]) -> Self {
        let guest = Self { state: tempfile::tempdir().unwrap(), fanlight: release_binary() };
        run(guest.command().args(["start", "--size", "800x600"]).args(arguments));
        guest
    }

    fn command(&self) -> Command {
        let mut command = Command::new(format!("{PROJECT}/tests/ttyvm"));
        command.env("TTYVM_STATE", self.state.path());
        command
    }

    #[track_caller]
    fn ttyvm(&self, arguments: &[&str]) -> String {
        run(self.command().args(arguments))
    }

    /// What a shell command prints in the guest, whether or not it succeeds.
    fn shell(&self, script: &str) -> String {
        let output = output_of(self.command().args(["run", "--", "sh", "-c", script]));
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
    }

    #[track_caller]
    fn as_root(&self, script: &str) -> String {
        self.ttyvm(&["run", "--root", "--", "sh", "-c", script])
    }

    /// Starts a session on the first terminal.
    fn session(&self, config: &str, arguments: &[&str]) {
        self.ttyvm(&[
            "run",
            "--",
            "sh",
            "-c",
            r#"rm -f $XDG_RUNTIME_DIR/answer; printf %s "$0" >/tmp/config.toml"#,
            config,
        ]);
        self.ttyvm(&[&["session", "--", &self.fanlight, "--bare", "--config", "/tmp/config.toml"], arguments].concat());

        // The supervisor listens at once. Only an answer shows that the compositor has the card.
        self.dump("displays");
    }

    #[track_caller]
    fn fanlight(&self, arguments: &[&str]) -> String {
        self.ttyvm(&[&["run", "--", &self.fanlight], arguments].concat())
    }

    fn dump(&self, subject: &str) -> Value {
        serde_json::from_str(&self.fanlight(&["dump", subject, "--json"])).unwrap()
    }

    fn log(&self) -> String {
        self.shell("cat /run/ttyvm/vt1.log")
    }

    /// The kernel's description of the planes that have a buffer, the primary one first.
    fn planes(&self) -> Vec<String> {
        let state = self.as_root("cat /sys/kernel/debug/dri/0/state");
        let planes = state.split("\ncrtc[").next().unwrap().split("plane[");
        planes.filter(|plane| plane.contains("allocated by")).map(String::from).collect()
    }

    #[track_caller]
    fn await_focus(&self, app_id: &str) {
        let is_it =
            |window: &Value| window["app_id"] == app_id && window["visible"] == true && window["focused"] == true;
        wait_until(app_id, || self.dump("windows").as_array().unwrap().iter().any(is_it));
    }

    #[track_caller]
    fn await_displays(&self, names: &[&str]) {
        wait_until("the monitors", || {
            self.dump("displays").as_array().unwrap().iter().map(|display| &display["name"]).eq(names)
        });
    }

    #[track_caller]
    fn await_device(&self, name: &str, is_plugged: bool) {
        wait_until(name, || self.dump("input")["devices"].to_string().contains(name) == is_plugged);
    }

    fn screenshot(&self, name: &str) -> Screenshot {
        self.screenshot_of("0", name)
    }

    fn screenshot_of(&self, output: &str, name: &str) -> Screenshot {
        self.ttyvm(&["screenshot", "--output", output, keepsake(name).to_str().unwrap()]);
        Screenshot::read(&keepsake(name))
    }

    fn file(&self, name: &str) -> String {
        self.shell(&format!("cat $XDG_RUNTIME_DIR/{name}"))
    }

    #[track_caller]
    fn await_file(&self, name: &str, text: &str) {
        wait_until(text, || self.file(name).contains(text));
    }

    fn run_typed_command_in_foot(&self, renderer: &str, screenshot: &str) {
        self.session("", &["--renderer", renderer, "--", "foot", "--log-level=error", "sh"]);
        self.await_focus("foot");

        self.ttyvm(&["type", GREEN_COMMAND]);
        self.await_file("answer", "42");
        wait_until("a green screen", || self.screenshot(screenshot).is_mostly(GREEN));
    }

    /// It writes what it is sent to the file `touches`.
    fn start_touch_example(&self) {
        self.shell(&format!("{} >$XDG_RUNTIME_DIR/touches 2>&1 &", example("touch").display()));
        self.await_focus("fanlight.example.touch");
        wait_until("the end of its entrance", || {
            self.screenshot("tty-entrance").pixels.iter().all(|pixel| *pixel == SLATE)
        });
    }

    #[track_caller]
    fn assert_console_is_back(&self, screenshot: &str) {
        let is_text = |shot: Screenshot| shot.is_mostly(0) && shot.pixels.iter().any(|pixel| *pixel != 0);
        wait_until("the console", || {
            self.as_root("echo the console is back >/dev/tty1");
            is_text(self.screenshot(screenshot))
        });
    }

    /// Nothing that the tests do to the hardware is worth a warning.
    #[track_caller]
    fn end_cleanly(&self) {
        self.end_expecting(|_| false);
    }

    /// The log may have only the complaints that are expected.
    fn end_expecting(&self, is_expected: impl Fn(&str) -> bool) {
        assert_eq!(self.ttyvm(&["end"]).trim(), "0");
        let log = self.log();

        let mut complaints = log.lines().filter(|line| line.contains("ERROR") || line.contains("WARN"));
        assert!(complaints.all(is_expected), "{log}");
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the session's log:\n{}\ntouches:\n{}", self.log(), self.file("touches"));
        }
        _ = self.command().arg("stop").status();
    }
}
