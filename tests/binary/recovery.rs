//! A supervised compositor that is killed, stopped or stuck.

use std::fs;
use std::os::unix::fs::OpenOptionsExt;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::apps::plain_app;
use crate::running::Running;
use crate::support::*;

const STATE: &str = "fanlight-state-wayland-1.json";

fn supervised(config: &str, command: &str) -> Running {
    Running::configured(
        config,
        &Vec::from_iter(["--supervise", "--bare", "--"].into_iter().chain(command.split_whitespace())),
    )
}

impl Running {
    fn compositor(&self) -> Option<Pid> {
        Pid::from_raw(self.children().trim().parse().ok()?)
    }

    #[track_caller]
    fn await_restart_after(&self, harm: impl FnOnce(Pid)) {
        let before = self.compositor().unwrap();
        harm(before);
        wait_until("another compositor", || self.compositor().is_some_and(|now| now != before));
    }

    #[track_caller]
    fn crash(&self, signal: Signal) {
        self.await_restart_after(|compositor| kill_process(compositor, signal).unwrap());
    }

    #[track_caller]
    fn await_saved(&self, what: &str) {
        wait_until(what, || self.place.read(STATE).contains(what));
    }

    /// Waits for these apps to have a window each, the frontmost first.
    #[track_caller]
    fn await_apps(&self, apps: &[&str]) {
        let is_an_apps = |window: &&Value| window["type"] == "base_application";
        wait_until(&apps.join(", "), || {
            self.windows().iter().filter(is_an_apps).map(|window| &window["app_id"]).eq(apps)
        });
    }
}

#[test]
fn apps_come_back_in_their_order_and_their_split_each_time() {
    let fanlight = supervised("", &plain_app("typed", 0));
    fanlight.await_window("typed");
    for app in ["a", "b", "c"] {
        fanlight.install(app, &format!("Exec={}", plain_app(app, 0)));
        fanlight.am(&format!("start --wait {app}"));
    }

    fanlight.am("split c a");
    fanlight.tell("wm split-ratio 0.25");
    fanlight.await_saved("0.25");
    let frames = || ["c", "a"].map(|app| fanlight.await_window(app)["frame"].clone());
    let before = frames();

    for signal in [Signal::KILL, Signal::STOP, Signal::ABORT] {
        fanlight.crash(signal);
        fanlight.await_apps(&["a", "c", "b", "typed"]);
        wait_until("the split", || frames() == before);
    }
}

#[test]
fn a_native_activity_comes_back_with_its_saved_state() {
    const APP: &str = "fanlight.example.colors";
    const BLUE: u32 = 0x40_70d0;
    let fanlight = supervised("", "");
    fanlight.install(APP, &format!("Exec={}\n[X-Fanlight Activity picker]", example("colors").display()));

    fanlight.am(&format!("start --wait {APP}"));
    fanlight.tell("input tap 500 300");
    fanlight.await_window("Picker");
    fanlight.tell("input tap 1000 300");
    wait_until("the choice", || fanlight.screenshot("recovered").is_mostly(BLUE));
    fanlight.am("home");
    fanlight.await_saved(&(0xff00_0000 | BLUE).to_string());

    fanlight.crash(Signal::KILL);
    fanlight.await_states(&[&format!("{APP} destroyed")]);
    fanlight.am(&format!("focus {APP}"));
    wait_until("the choice again", || fanlight.screenshot("recovered").is_mostly(BLUE));
}

#[test]
fn a_locked_screen_comes_back_locked_even_if_the_tasks_are_damaged() {
    let fanlight = supervised("", &plain_app("secret", 0x00_ff00));
    fanlight.await_window("secret");
    let _locker = fanlight.spawn("swaylock", &["--color", "993366"]);
    let await_lock = || wait_until("the lock screen", || fanlight.screenshot("relocked").is_mostly(0x99_3366));
    await_lock();

    fs::write(fanlight.place.file(STATE), "{\"version\": 1, \"tas").unwrap();
    fanlight.crash(Signal::KILL);
    fanlight.await_apps(&["secret"]);
    assert!(!fanlight.is_showing("secret"));
    await_lock();

    assert!(fanlight.place.read("log").contains("they are set aside"));
    assert_eq!(fanlight.place.read(&format!("{STATE}.damaged")), "{\"version\": 1, \"tas");
}

#[test]
fn a_stuck_compositor_is_replaced_and_a_bad_config_does_not_keep_it_away() {
    let fanlight = supervised("supervisor.stuck_ms = 2000\n[[display]]\nscale = 2", &plain_app("app", 0));
    fanlight.await_saved("app_id");
    let [config, pipe, draft] = ["config.toml", "pipe", "draft"].map(|name| fanlight.place.file(name));

    // Reading a pipe that nobody writes to stands in for any call that never returns.
    let mut writer = None;
    fanlight.await_restart_after(|_| {
        run(fanlight.place.command("mkfifo").arg(&pipe));
        fs::rename(&pipe, &config).unwrap();
        writer = Some(wait_for("a reader", || {
            fs::File::options().write(true).custom_flags(libc::O_NONBLOCK).open(&config).ok()
        }));

        fs::write(&draft, "nonsense").unwrap();
        fs::rename(&draft, &config).unwrap();
    });

    fanlight.await_window("app");
    assert_eq!(fanlight.dump("displays")[0]["density"], 320);
    assert!(fanlight.place.read("log").contains("the compositor is stuck"));
}

#[test]
fn a_kiosk_comes_back_with_one_app_and_a_clean_exit_leaves_nothing() {
    let config = format!("[[kiosk.app]]\nrun = '{}'", plain_app("shop", 0));
    let mut fanlight = Running::configured(&config, &["--supervise", "--kiosk"]);
    let app = fanlight.await_window("shop");

    fanlight.crash(Signal::KILL);
    fanlight.await_successor("shop", &app);
    assert_eq!(json!([fanlight.activities().len(), fanlight.activities()[0]["locked"]]), json!([1, true]));

    fanlight.process.signal(Signal::TERM);
    assert!(fanlight.process.child.wait().unwrap().success());
    let names = fs::read_dir(fanlight.place.folder.path()).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().contains("wayland-1")).count(), 0);
}
