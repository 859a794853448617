//! The `tty` backend, on a real virtual terminal with DRM and evdev, in a QEMU guest.

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::release_binary;
use crate::support::*;

const GREEN: u32 = 0x00_ff00;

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

    fn dump(&self, subject: &str) -> Vec<Value> {
        serde_json::from_str(&self.ttyvm(&["run", "--", &self.fanlight, "dump", subject, "--json"])).unwrap()
    }

    fn await_focus(&self, app_id: &str) {
        wait_until(app_id, || {
            self.dump("windows")
                .iter()
                .any(|window| window["app_id"] == app_id && window["visible"] == true && window["focused"] == true)
        });
    }

    fn screenshot(&self, name: &str) -> Screenshot {
        self.ttyvm(&["screenshot", keepsake(name).to_str().unwrap()]);
        Screenshot::read(&keepsake(name))
    }

    fn await_file(&self, name: &str, text: &str) {
        wait_until(name, || self.shell(&format!("cat $XDG_RUNTIME_DIR/{name}")).contains(text));
    }

    fn run_typed_command_in_foot(&self, screenshot: &str) {
        self.ttyvm(&["session", "--", &self.fanlight, "--", "foot", "--log-level=error", "sh"]);
        self.await_focus("foot");

        self.ttyvm(&["type", GREEN_COMMAND]);
        self.await_file("answer", "42");
        wait_until("a green screen", || self.screenshot(screenshot).is_mostly(GREEN));
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the session's log:\n{}", self.shell("cat /run/ttyvm/vt1.log"));
        }
        _ = self.command().arg("stop").status();
    }
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn a_tty_session_takes_keys_touches_vt_switches_and_monitors() {
    let guest = Guest::start(&[]);
    guest.run_typed_command_in_foot("tty");

    // Away with a key held, and back. The screen is repainted, and the first keys arrive unmodified.
    let is_on = |vt: &str| guest.shell("cat /sys/class/tty/tty0/active").trim() == vt;
    guest.ttyvm(&["key", "ctrl-alt-f2"]);
    wait_until("the second terminal", || is_on("tty2") && !guest.screenshot("tty-away").is_mostly(GREEN));
    guest.ttyvm(&["key", "ctrl-alt-f1"]);
    wait_until("the repaint", || is_on("tty1") && guest.screenshot("tty-back").is_mostly(GREEN));
    guest.dump("windows");
    guest.ttyvm(&["type", "echo back >$XDG_RUNTIME_DIR/back\n"]);
    guest.await_file("back", "back");

    guest.shell(&format!("{} >$XDG_RUNTIME_DIR/touches 2>&1 &", example("touch").display()));
    guest.await_focus("fanlight.example.touch");
    guest.ttyvm(&["touch", "0=200,300", "0=up"]);
    guest.await_file("touches", "down 200 300\nup 200 300");
    wait_until("the mark", || guest.screenshot("tty-touch").at(200, 300) == 0xff_c040);

    guest.ttyvm(&["move", "600", "100"]);
    guest.await_file("touches", "hover_enter");
    wait_until("the cursor", || guest.screenshot("tty-cursor").at(602, 106) == 0xff_ffff);

    let names = || {
        guest.dump("displays").iter().map(|display| display["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    for (output, state, expected) in [
        ("1", "on", &["Virtual-1", "Virtual-2"][..]),
        ("0", "off", &["Virtual-2"]),
        ("1", "off", &["NONE"]),
        ("0", "on", &["Virtual-1"]),
    ] {
        guest.ttyvm(&["output", output, state, "--size", "800x600"]);
        wait_until("the monitors", || names() == expected);
    }
    wait_until("the windows' return", || guest.screenshot("tty-replugged").is_mostly(0x20_4060));

    assert_eq!(guest.ttyvm(&["end"]).trim(), "0");
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn a_plain_driver_works_and_a_missing_seat_or_card_is_explained() {
    let guest = Guest::start(&["--gpu", "bochs"]);
    guest.run_typed_command_in_foot("tty-bochs");
    guest.ttyvm(&["key", "ctrl-alt-backspace"]);
    wait_until("the exit", || guest.shell("ls $XDG_RUNTIME_DIR/wayland-1").contains("No such file"));

    let seatless = guest.shell(&format!("LIBSEAT_BACKEND=seatd SEATD_SOCK=/run/none {} --backend tty", guest.fanlight));
    assert!(seatless.starts_with("fanlight: there is no seat to take;") && seatless.lines().count() == 1, "{seatless}");

    guest.ttyvm(&["run", "--root", "--", "rm", "/dev/dri/card0"]);
    let cardless = guest.shell(&format!("{} --backend tty", guest.fanlight));
    assert!(
        cardless.starts_with("fanlight: there is no usable DRM device") && cardless.lines().count() == 1,
        "{cardless}"
    );
}
