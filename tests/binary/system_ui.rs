//! The system UI, driven as a person would: by looking at the screen, and touching what is there.

use std::fs;

use rustix::process::Signal;
use serde_json::json;

use crate::apps::{is_alive, plain_app, signal_owner};
use crate::running::Running;
use crate::support::*;

struct App {
    id: &'static str,
    icon: u32,
    color: u32,
}

const LIME: App = App { id: "lime", icon: 0x01_fe01, color: 0x00_ff00 };
const NAVY: App = App { id: "navy", icon: 0x01_01fe, color: 0x00_00ff };

const BACK: i64 = -1;
const HOME: i64 = 0;
const RECENTS: i64 = 1;

struct Tablet {
    fanlight: Running,
    name: &'static str,
    scale: usize,
}

impl Tablet {
    fn new(name: &'static str, config: &str, scale: usize) -> Self {
        let fanlight = Running::configured(&format!("input.not_responding_ms = 2000\n{config}"), &[]);
        fanlight.await_window("Launcher");

        for App { id, icon, color } in [LIME, NAVY] {
            let file = fanlight.place.file(&format!("{id}.svg"));
            let square = format!(r##"<rect width="8" height="8" fill="#{icon:06x}"/>"##);
            fs::write(&file, format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8">{square}</svg>"#))
                .unwrap();
            fanlight.install(id, &format!("Name={id}\nIcon={}\nExec={}", file.display(), plain_app(id, color)));
        }

        let tablet = Self { fanlight, name, scale };
        for app in &[LIME, NAVY] {
            tablet.find(app.icon);
        }
        tablet
    }

    /// Where a colour is, once it has stopped moving.
    #[track_caller]
    fn find(&self, color: u32) -> [usize; 4] {
        let look = || self.fanlight.screenshot(self.name).bounds_of(color);
        wait_for(&format!("{color:06x} on the screen"), || look().filter(|bounds| look() == Some(*bounds)))
    }

    fn tap(&self, (x, y): (usize, usize)) {
        self.fanlight.tell(&format!("input tap {x} {y}"));
    }

    fn navigation_button(&self, place: i64) -> (usize, usize) {
        let [left, top, right, bottom] = self.frame_of("Navigation bar");
        let width = (112 * self.scale).min((right - left) / 3) as i64;
        (((left + right) as i64 / 2 + place * width) as usize, (top + bottom) / 2)
    }

    fn press(&self, place: i64) {
        self.tap(self.navigation_button(place));
    }

    fn frame_of(&self, name: &str) -> [usize; 4] {
        serde_json::from_value(self.fanlight.await_window(name)["frame"].clone()).unwrap()
    }

    #[track_caller]
    fn await_front(&self, name: &str) {
        wait_until(&format!("{name} in front"), || self.fanlight.await_window(name)["focused"] == true);
    }

    fn launch(&self, app: &App) {
        self.await_front("Launcher");
        self.tap(middle(self.find(app.icon)));
        self.await_app(app);
    }

    #[track_caller]
    fn await_app(&self, app: &App) {
        self.await_front(app.id);
        wait_until("its picture", || self.fanlight.screenshot(self.name).is_mostly(app.color));
    }

    fn with_both_running(self) -> Self {
        self.launch(&LIME);
        self.press(HOME);
        self.launch(&NAVY);
        self
    }

    /// Returns where the app's picture is on its card.
    fn open_recents(&self, app: &App) -> [usize; 4] {
        self.press(RECENTS);
        self.await_front("Recents");
        for app in &[LIME, NAVY] {
            self.fanlight.await_absence(app.id);
        }
        self.find(app.color)
    }

    /// The buttons are squares of 48 above the picture, counted from the right.
    fn card_button(&self, [_, top, right, _]: [usize; 4], place: usize) -> (usize, usize) {
        (right + 30 * self.scale - 48 * self.scale * place, top - 24 * self.scale)
    }
}

fn middle([left, top, right, bottom]: [usize; 4]) -> (usize, usize) {
    ((left + right) / 2, (top + bottom) / 2)
}

fn drive_by_touch(tablet: Tablet) {
    let tablet = tablet.with_both_running();
    let fanlight = &tablet.fanlight;

    tablet.tap(middle(tablet.open_recents(&LIME)));
    tablet.await_app(&LIME);

    tablet.tap(tablet.card_button(tablet.open_recents(&LIME), 2));
    tablet.tap(middle(tablet.find(NAVY.color)));
    let (first, second) = wait_for("a split", || {
        let first = tablet.frame_of(LIME.id);
        let second = tablet.frame_of(NAVY.id);
        (first[2] < second[0] || first[3] < second[1]).then_some((first, second))
    });

    let (x, y) = middle([second[0], second[1], first[2], first[3]]);
    fanlight.tell(&format!("input swipe {x} {y} {} {}", x * 2 / 3, y * 2 / 3));
    wait_until("the divider to move", || tablet.frame_of(LIME.id) != first);

    let frozen = fanlight.await_window(NAVY.id);
    signal_owner(&frozen, Signal::STOP);
    tablet.tap(middle(tablet.frame_of(NAVY.id)));
    let [left, _, right, bottom] =
        wait_for("the dialog", || Some(tablet.frame_of("Not responding")).filter(|frame| frame[3] > frame[1] + 1));
    fanlight.screenshot(&format!("{}-frozen", tablet.name));

    tablet.tap((left + (right - left) / 4, bottom - 48 * tablet.scale));
    wait_until("the app's end", || !is_alive(&frozen["pid"]));
    fanlight.await_absence("Not responding");
    tablet.await_app(&LIME);
}

#[test]
fn touch_alone_launches_switches_splits_and_closes_a_frozen_app() {
    drive_by_touch(Tablet::new("ui-landscape", "", 1));
}

#[test]
fn the_same_holds_upright_at_twice_the_scale() {
    let tablet = Tablet::new("ui-portrait", "[[display]]\nrotation = 90\nscale = 2\n[theme]\nscheme = 'light'", 2);
    tablet.fanlight.tell("wm size 1600x900");
    drive_by_touch(tablet);
}

#[test]
fn swipes_from_the_edges_go_back_home_and_to_the_recents_where_a_card_is_swept_away() {
    let tablet = Tablet::new("ui-gestures", "system_ui.navigation_bar = false", 1);
    let fanlight = &tablet.fanlight;

    for swipe in ["2 300 200 300 100", "1022 300 800 300 100", "512 598 512 400 100"] {
        tablet.launch(&LIME);
        fanlight.tell(&format!("input swipe {swipe}"));
    }

    tablet.await_front("Launcher");

    fanlight.tell("input swipe 512 598 512 400 1200");
    tablet.await_front("Recents");
    let (x, y) = middle(tablet.find(LIME.color));
    fanlight.tell(&format!("input swipe {x} {y} {} {y}", x + 400));
    wait_until("the app to close", || fanlight.activities().iter().all(|activity| activity["app_id"] != LIME.id));
}

#[test]
fn the_keyboard_searches_launches_switches_and_chooses_to_wait() {
    let tablet = Tablet::new("ui-keyboard", "", 1);
    let fanlight = &tablet.fanlight;

    fanlight.tell("input text NAV\n");
    tablet.await_app(&NAVY);
    fanlight.tell("input key super+Home");
    tablet.await_front("Launcher");
    fanlight.tell("input key Right Return");
    tablet.await_app(&LIME);

    fanlight.tell("input key super+r");
    tablet.await_front("Recents");
    fanlight.tell("input key Right Right Return");
    tablet.await_app(&NAVY);

    let frozen = fanlight.await_window(NAVY.id);
    signal_owner(&frozen, Signal::STOP);
    tablet.tap((512, 300));
    tablet.await_front("Not responding");
    fanlight.tell("input key Return");
    fanlight.await_absence("Not responding");
    assert!(is_alive(&frozen["pid"]));
    signal_owner(&frozen, Signal::CONT);
}

#[test]
fn the_mouse_launches_goes_back_and_dismisses() {
    let tablet = Tablet::new("ui-mouse", "", 1);
    let click = |(x, y): (usize, usize)| {
        tablet.fanlight.tell(&format!("input mouse move {x} {y}"));
        tablet.fanlight.tell("input mouse click");
    };

    click(middle(tablet.find(LIME.icon)));
    tablet.await_app(&LIME);
    let app = tablet.fanlight.await_window(LIME.id);
    click(tablet.navigation_button(BACK));
    tablet.await_front("Launcher");

    click(tablet.card_button(tablet.open_recents(&LIME), 1));
    wait_until("the app's end", || !is_alive(&app["pid"]));
}

#[test]
fn a_system_ui_that_dies_or_freezes_returns_behind_the_app() {
    let tablet = Tablet::new("ui-restart", "", 1);
    let fanlight = &tablet.fanlight;
    tablet.launch(&LIME);

    for signal in [Signal::KILL, Signal::STOP] {
        let bar = fanlight.await_window("Navigation bar");
        signal_owner(&bar, signal);
        if signal == Signal::STOP {
            tablet.press(HOME);
        }

        fanlight.await_successor("Navigation bar", &bar);
        tablet.await_app(&LIME);
    }
}

#[test]
fn the_config_replaces_the_system_ui_and_hands_it_the_theme() {
    let config =
        "theme.accent = '#0F8'\nsystem_ui.run = ['sh', '-c', 'echo \"$FANLIGHT_SYSTEM_UI\" >>settings; exit 1']";
    let fanlight = Running::configured(config, &[]);
    wait_until("a second start", || fanlight.place.read("settings").matches('\n').count() > 1);

    let settings: serde_json::Value =
        serde_json::from_str(fanlight.place.read("settings").lines().next().unwrap()).unwrap();
    assert_eq!((&settings["theme"]["accent"], fanlight.dump("windows")), (&json!("#00ff88"), json!([])));
}
