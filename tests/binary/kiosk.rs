use std::fs;
use std::io::Write;

use rustix::process::Signal;
use serde_json::json;

use crate::apps::{is_alive, plain_app, signal_owner};
use crate::running::Running;
use crate::support::*;

const GREEN: u32 = 0x00_ff00;
const BLUE: u32 = 0x00_00ff;
const SPLASH: u32 = 0x12_3456;

fn kiosk(config: &str) -> Running {
    let shop = plain_app("shop", GREEN);
    Running::configured(config, &Vec::from_iter(["--kiosk", "--"].into_iter().chain(shop.split(' '))))
}

impl Running {
    #[track_caller]
    fn await_color(&self, name: &str, color: u32) {
        wait_until(&format!("a screen of {color:06x}"), || self.screenshot(name).is_mostly(color));
    }

    #[track_caller]
    fn await_kiosk(&self, state: &str) {
        wait_until(state, || self.dump("session")["kiosk"] == state);
    }
}

#[test]
fn an_app_that_is_killed_and_then_frozen_returns_each_time() {
    let fanlight = kiosk("input.not_responding_ms = 1000\nkiosk.unresponsive_ms = 500");

    for signal in [Signal::KILL, Signal::STOP] {
        let app = fanlight.await_window("shop");
        signal_owner(&app, signal);

        let successor = fanlight.await_successor("shop", &app);
        assert_eq!((&successor["frame"], is_alive(&app["pid"])), (&json!([0, 0, 1024, 600]), false));
        fanlight.await_color("kiosk", GREEN);
    }

    wait_until("the app alone", || fanlight.windows().len() == 1);
    assert_eq!(fanlight.activities()[0]["locked"], true);
}

#[test]
fn the_splash_shows_whenever_the_app_does_not() {
    let script = format!("until rm go 2>/dev/null; do sleep 0.05; done; exec {}", plain_app("shop", GREEN));
    let fanlight = Running::configured("kiosk.splash_color = '#123456'", &["--kiosk", "--", "sh", "-c", &script]);
    fanlight.await_color("splash", SPLASH);

    fs::write(fanlight.place.file("go"), "").unwrap();
    fanlight.await_color("splash", GREEN);

    signal_owner(&fanlight.await_window("shop"), Signal::KILL);
    fanlight.await_color("splash", SPLASH);
}

#[test]
fn an_app_that_never_shows_a_window_is_restarted() {
    let fanlight = Running::configured(
        "kiosk.windowless_ms = 300",
        &["--kiosk", "--", "sh", "-c", "echo >>starts; exec sleep 600"],
    );
    wait_until("a second start", || fanlight.place.read("starts").len() > 1);
    assert!(fanlight.place.read("log").contains("it shows no window"));
}

#[test]
fn no_shortcut_or_other_app_takes_the_screen_but_a_keyboard_and_a_chosen_overlay_lie_above() {
    let fanlight = kiosk(&format!(
        "[[autostart]]\nrun = 'wvkbd-mobintl'\n[[autostart]]\nrun = '{}'\n[[app]]\nid = 'badge'\npermissions = ['overlays']",
        plain_app("other", BLUE)
    ));
    let keyboard_top = fanlight.await_window("wvkbd-mobintl")["frame"][1].as_i64().unwrap();
    fanlight.await_frame("shop", [0, 0, 1024, keyboard_top as i32]);
    wait_until("the other app", || fanlight.windows().iter().any(|window| window["app_id"] == "other"));

    let badge = fanlight.spawn(FANLIGHT, &["run-as", "badge", "--", FANLIGHT, "probe", "--stay"]);
    let params = json!({ "type": "application_overlay", "width": 40, "height": 40, "flags": ["not_focusable"] });

    writeln!(
        badge.child.stdin.as_ref().unwrap(),
        "{}",
        json!({ "cmd": "add", "name": "Badge", "color": "#ff0000", "params": params })
    )
    .unwrap();
    fanlight.await_window("Badge");

    fanlight.tell("input key super+q super+Tab super+Home super+r ctrl+alt+BackSpace");
    assert!(!output_of(fanlight.place.command(FANLIGHT).args(["am", "home"])).status.success());
    wait_until("the overlay", || fanlight.screenshot("kiosk-overlay").bounds_of(0xff_0000).is_some());
    assert_eq!((&fanlight.await_window("shop")["focused"], fanlight.is_showing("other")), (&json!(true), false));
}

#[test]
fn each_display_has_its_own_app() {
    let shop = plain_app("shop", GREEN);
    let sign = plain_app("sign", BLUE);
    let config = format!("[[kiosk.app]]\nrun = '{shop}'\n[[kiosk.app]]\nrun = '{sign}'\ndisplay = 'HEADLESS-2'");
    let fanlight = Running::configured(&config, &["--kiosk", "--output", "320x240"]);

    let shop = fanlight.await_window("shop");
    let sign = fanlight.await_window("sign");
    assert_eq!([&shop["display"], &sign["display"]], [0, 1]);

    signal_owner(&sign, Signal::KILL);
    assert_eq!(fanlight.await_successor("sign", &sign)["display"], 1);
    assert_eq!(fanlight.await_window("shop")["pid"], shop["pid"]);

    for (display, name) in [("1", "sign"), ("0", "shop")] {
        fanlight.fanlight(&["input", "tap", "9", "9", "--display", display]);
        wait_until("the keys to follow the finger", || fanlight.await_window(name)["focused"] == true);
    }
}

#[test]
fn the_exit_keys_lift_the_lock_and_set_it_again() {
    let fanlight = kiosk("kiosk.exit_keys = 'ctrl+alt+m'");
    let app = fanlight.await_window("shop");

    fanlight.tell("input key ctrl+alt+m");
    fanlight.await_window("Navigation bar");
    fanlight.tell("input key super+Home");
    fanlight.await_window("Launcher");

    fanlight.tell("input key ctrl+alt+m");
    fanlight.await_frame("shop", [0, 0, 1024, 600]);
    fanlight.await_absence("Navigation bar");
    assert_eq!(fanlight.await_window("shop")["pid"], app["pid"]);
}

#[test]
fn taps_in_the_corner_run_the_maintenance_program_until_it_ends() {
    let fanlight = kiosk(&format!("[kiosk]\nexit_taps = 3\nmaintenance = '{}'", plain_app("service", BLUE)));
    fanlight.await_color("maintenance", GREEN);

    fanlight.tell("input touch 0=9,9 0=up 0=9,9 0=up 0=500,9 0=up 0=9,9 0=up 0=500,9 0=up");
    assert_eq!(fanlight.dump("session")["kiosk"], "locked");

    fanlight.tell("input touch 0=9,9 0=up 0=9,9 0=up 0=9,9 0=up");
    fanlight.await_color("maintenance", BLUE);
    fanlight.await_kiosk("maintenance");

    signal_owner(&fanlight.await_window("service"), Signal::TERM);
    fanlight.await_kiosk("locked");
    fanlight.await_color("maintenance", GREEN);
}
