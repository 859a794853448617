//! What a trace records: each new state of the trees, every input event and its answer, and every frame.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::now_ms;
use crate::control::Status;
use crate::control::dump::{self, Subject, milliseconds};
use crate::id::DisplayId;
use crate::input::Entry;
use crate::wayland::Frontend;

pub(super) struct Trace {
    told: Value,
    /// How many frames each display had presented.
    frames: BTreeMap<DisplayId, u64>,
}

impl Trace {
    pub fn new(frontend: &Frontend) -> Self {
        let presented = |(id, _)| Some((id, frontend.frames.timeline(id)?.presented));
        Self { told: Value::Null, frames: frontend.model.wm.displays().filter_map(presented).collect() }
    }

    pub fn forget_state(&mut self) {
        self.told = Value::Null;
    }

    pub fn state(&mut self, frontend: &Frontend) -> Option<Value> {
        let subject = |subject| dump::dump(frontend, &Status::default(), subject, false);
        let state = json!({
            "displays": subject(Subject::Displays),
            "tree": subject(Subject::Tree),
            "layers": subject(Subject::Layers)["displays"].take(),
        });

        let line =
            (state != self.told).then(|| json!({ "event": "state", "time_ms": now_ms(frontend), "state": state }));
        self.told = state;
        line
    }

    pub fn happenings(&mut self, frontend: &Frontend, journal: &[Entry]) -> Vec<Value> {
        let mut lines: Vec<Value> = journal.iter().map(|entry| describe(entry, frontend)).collect();

        for (display, _) in frontend.model.wm.displays() {
            let Some(timeline) = frontend.frames.timeline(display) else { continue };
            let before = self.frames.insert(display, timeline.presented).unwrap_or(0);
            let count = timeline.presented.saturating_sub(before) as usize;

            let new = timeline.frames.iter().skip(timeline.frames.len().saturating_sub(count));
            lines.extend(new.map(|frame| json!({ "event": "frame", "display": display, "frame": dump::frame(frame) })));
        }
        lines
    }
}

fn describe(entry: &Entry, frontend: &Frontend) -> Value {
    match entry {
        Entry::Aimed { time, name, place, outcome } => {
            let (outcome, windows, reason) = dump::outcome(outcome);
            json!({
                "event": "input",
                "time_ms": milliseconds(*time),
                "name": name,
                "display": place.map(|(display, ..)| display),
                "position": place.map(|(_, x, y)| [x.round(), y.round()]),
                "outcome": outcome,
                "windows": windows,
                "reason": reason,
            })
        }
        Entry::Answered { window, name, written } => json!({
            "event": "answer",
            "time_ms": now_ms(frontend),
            "written_ms": milliseconds(*written),
            "name": name,
            "window": window,
            "app_id": frontend.model.wm.app_id_of(*window),
        }),
    }
}
