//! The small programs that desktops are made of.

use crate::running::Running;
use crate::support::*;

#[test]
fn swaybg_fills_the_screen_behind_apps() {
    let fanlight = Running::headless(&[]);
    let _background = fanlight.spawn("swaybg", &["--color", "#336699"]);
    wait_until("the wallpaper", || fanlight.screenshot("swaybg").is_mostly(0x33_6699));

    let _foot = fanlight.terminal();
    wait_until("the app", || !fanlight.screenshot("swaybg").is_mostly(0x33_6699));
}

#[test]
fn a_killed_swaylock_leaves_the_screen_locked() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    let lock = fanlight.spawn("swaylock", &["--color", "993366"]);
    wait_until("the lock", || fanlight.screenshot("swaylock").is_mostly(0x99_3366));

    drop(lock);
    wait_until("a black screen", || fanlight.screenshot("swaylock").pixels.iter().all(|pixel| *pixel == 0));
    assert!(fanlight.windows().iter().all(|window| window["visible"] == false && window["focused"] == false));
}

#[test]
fn fuzzel_takes_the_keyboard_from_an_app() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    let _menu = fanlight.spawn("sh", &["-c", "printf 'apple\\npear\\n' | fuzzel --dmenu >choice"]);
    fanlight.await_window("launcher");

    fanlight.fanlight(&["input", "text", "pea\n"]);
    wait_until("the choice", || fanlight.place.read("choice") == "pear\n");
}

#[test]
fn wvkbd_makes_room_for_itself_and_types_what_is_tapped() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    let bottom = || fanlight.await_window("foot")["frame"][3].clone();
    fanlight.fanlight(&["input", "text", "cat >typed\n"]);

    let keyboard = fanlight.spawn("wvkbd-mobintl", &["-L", "200", "-H", "200"]);
    wait_until("room", || bottom() == 280);
    fanlight.fanlight(&["input", "tap", "320", "460"]);
    fanlight.fanlight(&["input", "tap", "620", "460"]);
    wait_until("a space and Enter", || fanlight.place.read("typed") == " \n");

    drop(keyboard);
    wait_until("the room back", || bottom() == 480);
}
