use std::io::Write;

use serde_json::{Value, json};

use crate::running::{Process, Running};
use crate::support::*;

struct Probe(Process);

impl Probe {
    /// The next line that has this value in this field.
    fn next_with(&self, field: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        let mut lines = std::iter::repeat_with(|| serde_json::from_str::<Value>(&self.0.next_line()).unwrap());
        lines.find(|line| line.get(field).is_some_and(|found| value.is_null() || *found == value)).unwrap()
    }

    fn ask(&mut self, line: impl std::fmt::Display) -> Value {
        writeln!(self.0.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.next_with("result", Value::Null)
    }
}

#[test]
fn the_manuals_script_runs() {
    let fanlight = Running::headless(&[]);
    let mut probe = Probe(fanlight.spawn(FANLIGHT, &["probe"]));
    let script = include_str!("../../docs/probe.md").split("<<'END'\n").nth(1).unwrap().split("\nEND").next().unwrap();

    for line in script.lines() {
        assert_eq!(probe.ask(line)["result"], "ok", "{line}");
    }

    assert_eq!(fanlight.screenshot("probe").at(320, 240), 0xff_ffff);
}

#[test]
fn a_script_sees_results_window_events_and_input() {
    let config = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&config, "[input]\nnot_responding_ms = 300").unwrap();
    let fanlight = Running::headless(&["--config", config.path().to_str().unwrap()]);
    let mut probe = Probe(fanlight.spawn(FANLIGHT, &["probe"]));

    probe.ask(json!({ "cmd": "activity", "name": "app" }));
    probe.ask(json!({ "cmd": "add", "name": "main", "params": { "type": "base_application", "token": "app" } }));
    let laid_out = probe.ask(json!({ "cmd": "relayout", "name": "main", "params": { "width": 100 } }));
    assert_eq!((&laid_out["frame"], &laid_out["flags"][0]), (&json!([270, 0, 370, 480]), &json!("first_time")));
    probe.ask(json!({ "cmd": "draw", "name": "main", "color": "#ff0000" }));
    assert_eq!(fanlight.screenshot("probe-script").at(300, 5), 0xff_0000);

    fanlight.fanlight(&["input", "text", "é"]);
    assert_eq!(probe.next_with("event", "key")["text"], "é");
    fanlight.fanlight(&["wm", "density", "320"]);
    assert_eq!(probe.next_with("event", "resized")["configuration"]["density"], 320);

    probe.ask(json!({ "cmd": "organize" }));
    probe.ask(json!({ "cmd": "acknowledge", "name": "main", "enabled": false }));
    fanlight.fanlight(&["input", "tap", "300", "5"]);
    assert_eq!(probe.next_with("action", "down")["x"], 30.0);
    assert_eq!(probe.next_with("event", "not_responding")["app_id"], "app");
    probe.ask(json!({ "cmd": "acknowledge", "name": "main" }));
    wait_until("recovery", || fanlight.windows()[0]["responsive"] == true);

    probe.ask(json!({ "cmd": "remove", "name": "main" }));
    assert!(fanlight.windows().is_empty());
}

#[test]
fn a_bad_line_gets_an_error_and_the_script_goes_on() {
    let fanlight = Running::headless(&[]);
    let mut probe = Probe(fanlight.spawn(FANLIGHT, &["probe"]));

    let refused = probe.ask(json!({ "cmd": "add", "name": "w", "params": { "token": "forged" } }));
    assert_eq!((&refused["result"], &refused["code"]), (&json!("bad_app_token"), &json!(-1)));

    for line in [
        "not json",
        "[1]",
        r#"{"cmd": "fly"}"#,
        r#"{"cmd": "remove", "name": "w"}"#,
        r#"{"cmd": "add", "name": "w", "color": "red"}"#,
    ] {
        assert_eq!(probe.ask(line)["result"], "error", "{line}");
    }

    drop(probe.0.child.stdin.take());
    assert!(probe.0.child.wait().unwrap().success());
}
