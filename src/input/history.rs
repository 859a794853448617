//! The latest events and what became of each, for `fanlight dump input`.

use std::collections::VecDeque;

use super::event::Outcome;
use crate::id::DeviceId;
use crate::time::Time;

const LENGTH: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Happening {
    Pointer(&'static str),
    Key { down: bool, code: u32, text: String },
}

#[derive(Clone, Debug)]
pub struct Record {
    pub time: Time,
    pub device: DeviceId,
    pub happening: Happening,
    pub outcome: Outcome,
    /// A run of like events is one record, so that moves do not push out everything else.
    pub count: u64,
}

#[derive(Default)]
pub(super) struct History(VecDeque<Record>);

impl History {
    pub fn record(&mut self, time: Time, device: DeviceId, happening: Happening, outcome: &Outcome) {
        if let Some(last) = self.0.back_mut()
            && (last.device, &last.happening, &last.outcome) == (device, &happening, outcome)
        {
            last.time = time;
            last.count += 1;
            return;
        }

        if self.0.len() == LENGTH {
            self.0.pop_front();
        }
        self.0.push_back(Record { time, device, happening, outcome: outcome.clone(), count: 1 });
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Record> {
        self.0.iter()
    }
}
