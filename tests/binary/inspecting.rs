//! `fanlight events` and `fanlight trace`.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::running::{Process, Running};
use crate::support::*;

const HOSTILE: &str = "</script><img src=x onerror=\"document.title='broken'\"><!-- \u{1b}[2J\u{9b}\u{202e}";

/// The windows, as a reader of the events knows them.
struct Follower {
    events: Process,
    windows: BTreeMap<u64, Value>,
    missed: u64,
}

fn by_id(windows: &Value) -> BTreeMap<u64, Value> {
    windows.as_array().unwrap().iter().map(|window| (window["id"].as_u64().unwrap(), window.clone())).collect()
}

impl Follower {
    fn new(fanlight: &Running) -> Self {
        let mut follower = Self { events: fanlight.spawn(FANLIGHT, &["events"]), windows: BTreeMap::new(), missed: 0 };
        assert_eq!(follower.take()["event"], "state");
        follower
    }

    fn take(&mut self) -> Value {
        let line = self.events.next_line();
        assert!(!line.contains(|letter: char| letter.is_control() || letter == '\u{202e}'), "{line:?}");

        let event: Value = serde_json::from_str(&line).unwrap();
        match event["event"].as_str().unwrap() {
            "state" => self.windows = by_id(&event["windows"]),
            "window_added" | "window_changed" => self.windows.extend(by_id(&json!([event["window"]]))),
            "window_removed" => assert!(self.windows.remove(&event["window"]["id"].as_u64().unwrap()).is_some()),
            "missed" => self.missed += event["count"].as_u64().unwrap(),
            _ => {}
        }
        event
    }

    fn catch_up_with(&mut self, fanlight: &Running) {
        while self.windows != by_id(&fanlight.dump("windows")) {
            self.take();
        }
    }
}

fn ask(probe: &Process, command: Value) {
    writeln!(probe.child.stdin.as_ref().unwrap(), "{command}").unwrap();
    while !probe.next_line().contains(r#""result":"ok""#) {}
}

fn open_window(fanlight: &Running, title: &str) -> Process {
    let probe = fanlight.spawn(FANLIGHT, &["probe"]);
    ask(&probe, json!({ "cmd": "activity", "name": "app" }));
    let params = json!({ "type": "base_application", "token": "app", "title": title });
    ask(&probe, json!({ "cmd": "add", "name": "main", "color": "#204060", "params": params }));
    fanlight.await_window(title);
    probe
}

#[test]
fn the_state_and_its_changes_add_up_to_the_dump() {
    let fanlight = Running::headless(&[]);
    let first = open_window(&fanlight, "first");
    let mut follower = Follower::new(&fanlight);
    assert_eq!(follower.windows.len(), 1);

    let _second = open_window(&fanlight, HOSTILE);
    fanlight.tell("wm rotation 90");
    follower.catch_up_with(&fanlight);

    drop(first);
    wait_until("one window", || fanlight.windows().len() == 1);
    follower.catch_up_with(&fanlight);
    assert_eq!(follower.windows.values().next().unwrap()["title"], HOSTILE);
}

#[test]
fn a_reader_that_stops_holds_nothing_up_and_is_told_what_it_missed() {
    let fanlight = Running::headless(&[]);
    let probe = open_window(&fanlight, "app");
    let mut follower = Follower::new(&fanlight);
    let params = json!({ "token": "app", "title": "x".repeat(900), "width": 9, "height": 9 });

    for name in (0..40).map(|index| format!("panel-{index}")) {
        ask(&probe, json!({ "cmd": "add", "name": name, "color": "#ffffff", "params": params }));
    }

    follower.events.signal(Signal::STOP);
    for side in (300..420).step_by(2) {
        fanlight.tell(&format!("wm size {side}x{side}"));
    }

    follower.events.signal(Signal::CONT);

    follower.catch_up_with(&fanlight);
    assert!(follower.missed > 0);
}

/// The page as Chromium has it once its script has run.
fn open_in_chromium(fanlight: &Running, address: &str) -> String {
    let mut chromium = fanlight.place.command("chromium");
    chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]);

    chromium.args([
        "--disable-component-update",
        "--disable-sync",
        "--user-data-dir=browser",
        "--window-size=1400,900",
    ]);
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    run(chromium.arg(format!("--screenshot={}", keepsake("trace").display())).args(["--dump-dom", address]))
}

#[test]
fn a_trace_shows_each_moment_in_chromium_and_titles_stay_text() {
    let fanlight = Running::headless(&[]);
    let mut command = fanlight.place.command("sh");
    let recorder = Process::start(command.args(["-c", r#"exec "$0" trace --duration 600 out.html 2>&1"#, FANLIGHT]));
    assert!(recorder.next_line().contains("recording"));

    fanlight.tell("input tap 5 5");
    let _app = open_window(&fanlight, HOSTILE);
    fanlight.tell("input tap 100 200");
    recorder.signal(Signal::INT);
    assert!(recorder.next_line().contains("4 input events"));

    let page = format!("file://{}", fanlight.place.file("out.html").display());
    let shown = |address: &str| {
        let document = open_in_chromium(&fanlight, address);
        assert!(document.contains("<title>Fanlight trace</title>") && !document.contains("<img"), "{document}");
        document.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0.to_owned()
    };

    let at_first = shown(&page);
    let at_last = shown(&format!("{page}#600"));

    assert!(at_first.contains("HEADLESS-1, 640×480") && !at_first.contains(r#"class="window"#), "{at_first}");
    for part in
        [r#"<rect x="0" y="0" width="640" height="480" class="window focused"#, "&lt;/script&gt;&lt;img", "dropped, as"]
    {
        assert!(at_last.contains(part), "{part} is not in {at_last}");
    }

    let timings: Value = serde_json::from_str(&fs::read_to_string(fanlight.place.file("out.json")).unwrap()).unwrap();
    let slices = timings["traceEvents"].as_array().unwrap();
    let has =
        |name: &str| slices.iter().any(|slice| slice["name"] == name && slice["ph"] == "X" && slice["ts"].is_number());
    assert!(has("draw") && has("finger down"), "{timings}");
}
