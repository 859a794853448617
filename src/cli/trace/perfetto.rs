//! Frame and input timings, in the JSON trace format that Perfetto opens. Times are those of the monotonic clock.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::recording::Recording;

/// The format has only processes and threads to group by. Each track is a thread of one process.
const PROCESS: u32 = 1;

#[derive(Default)]
struct Tracks {
    events: Vec<Value>,
    /// Each one's number, and when its last slice ends.
    by_name: BTreeMap<String, Vec<(usize, f64)>>,
    count: usize,
}

impl Tracks {
    /// Slices of one track must not overlap, so one that would goes to a further track of the same name.
    fn slice(&mut self, track: String, name: &str, (from, to): (&Value, &Value), details: &Value) {
        let [from, to] = [from, to].map(|time| (time.as_f64().unwrap_or_default() * 1000.0).round());
        let lanes = self.by_name.entry(track.clone()).or_default();

        let lane = lanes.iter().position(|(_, end)| *end <= from).unwrap_or_else(|| {
            self.count += 1;
            self.events.push(json!({ "ph": "M", "name": "thread_name", "pid": PROCESS, "tid": self.count + 1, "args": { "name": track } }));
            lanes.push((self.count + 1, from));
            lanes.len() - 1
        });

        lanes[lane].1 = to.max(from);

        let thread = lanes[lane].0;
        let length = (to - from).max(0.0);
        self.events.push(json!({ "ph": "X", "name": name, "pid": PROCESS, "tid": thread, "ts": from, "dur": length, "args": details }));
    }
}

pub(super) fn write(recording: &Recording) -> Value {
    let mut tracks = Tracks::default();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    tracks.events.push(json!({ "ph": "M", "name": "process_name", "pid": PROCESS, "args": { "name": "Fanlight" } }));

    for line in &recording.frames {
        let display = &line["display"];
        let frame = &line["frame"];
        let name = frame["blame"].as_str().map_or("frame".into(), |blame| format!("missed frame ({blame})"));
        let drawn =
            json!(frame["latched_ms"].as_f64().unwrap_or_default() + frame["drawing_ms"].as_f64().unwrap_or_default());

        tracks.slice(
            format!("Display {display}: frames"),
            &name,
            (&frame["latched_ms"], &frame["presented_ms"]),
            frame,
        );
        tracks.slice(format!("Display {display}: drawing"), "draw", (&frame["latched_ms"], &drawn), frame);
    }

    for input in &recording.inputs {
        tracks.slice("Input".into(), &text(&input["name"]), (&input["time_ms"], &input["time_ms"]), input);
    }

    for answer in &recording.answers {
        let track = format!("Window {} ({}): waiting for its answer", answer["window"], text(&answer["app_id"]));
        tracks.slice(track, &text(&answer["name"]), (&answer["written_ms"], &answer["time_ms"]), answer);
    }

    json!({ "displayTimeUnit": "ms", "traceEvents": tracks.events })
}
