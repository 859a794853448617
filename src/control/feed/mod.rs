//! What `fanlight events` and `fanlight trace` are fed. A reader that falls behind loses lines, and is told how many.

mod events;
mod trace;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::events::Events;
use self::trace::Trace;
use super::{Line, Status};
use crate::glance::Glance;
use crate::input::Entry;
use crate::time::Time;
use crate::wayland::Frontend;

/// How far a reader may fall behind, beyond what its socket holds.
const MAX_UNSENT_BYTES: usize = 256 << 10;

/// After each look at the state, it waits this many times as long as the look took. That bounds what a reader costs.
const REST: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Events,
    Trace,
}

enum Teller {
    Events(Events),
    Trace(Trace),
}

type Version = ([u64; 4], bool, Status);

pub struct Feed {
    teller: Teller,
    glance: Glance<Version>,
    /// Counts from when the reader fell behind.
    missed: Option<u64>,
}

impl Feed {
    pub fn new(topic: Topic, frontend: &Frontend) -> Self {
        let teller = match topic {
            Topic::Events => Teller::Events(Events::default()),
            Topic::Trace => Teller::Trace(Trace::new(frontend)),
        };

        Self { teller, glance: Glance::new(REST), missed: None }
    }

    pub fn is_trace(&self) -> bool {
        matches!(self.teller, Teller::Trace(_))
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.glance.next_deadline()
    }

    /// Takes a last look, however recent the one before.
    pub fn hurry(&mut self) {
        self.glance.end_rest();
    }

    pub fn advance(&mut self, line: &mut Line, frontend: &Frontend, status: &Status, journal: &[Entry]) {
        if let Some(count) = self.missed.take_if(|_| line.unsent() == 0) {
            line.push(&json!({ "event": "missed", "count": count, "time_ms": now_ms(frontend) }));
            self.start_afresh();
        }

        let mut lines = match &mut self.teller {
            Teller::Trace(trace) => trace.happenings(frontend, journal),
            Teller::Events(_) => Vec::new(),
        };

        lines.extend(self.look(frontend, status));

        for value in lines {
            match &mut self.missed {
                Some(count) => *count += 1,
                None if line.unsent() > MAX_UNSENT_BYTES => self.missed = Some(1),
                None => line.push(&value),
            }
        }
    }

    fn start_afresh(&mut self) {
        self.glance = Glance::new(REST);
        match &mut self.teller {
            Teller::Events(events) => *events = Events::default(),
            Teller::Trace(trace) => trace.forget_state(),
        }
    }

    fn look(&mut self, frontend: &Frontend, status: &Status) -> Vec<Value> {
        let began = frontend.clock.now();
        let model = &frontend.model;
        let drawn = if self.is_trace() { model.scene.generation() } else { 0 };
        let counts = [model.wm.generation(), model.activities.generation(), frontend.window_changes(), drawn];
        let version = (counts, model.power.is_awake(), status.clone());

        if !self.glance.is_due(&version, began) {
            return Vec::new();
        }

        let lines = match &mut self.teller {
            Teller::Events(events) => events.changes(frontend, status),
            Teller::Trace(trace) => Vec::from_iter(trace.state(frontend)),
        };

        self.glance.looked(version, began, frontend.clock.now());
        lines
    }
}

fn now_ms(frontend: &Frontend) -> f64 {
    super::dump::milliseconds(frontend.clock.now())
}
