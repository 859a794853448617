//! Every event and every answer, kept only while a trace is being recorded. It never says which key.

use super::event::Outcome;
use crate::id::{DisplayId, WindowId};
use crate::time::Time;

#[derive(Clone, Debug)]
pub enum Entry {
    Aimed { time: Time, name: &'static str, place: Option<(DisplayId, f32, f32)>, outcome: Outcome },
    Answered { window: WindowId, name: String, written: Time },
}

#[derive(Default)]
pub struct Journal(Option<Vec<Entry>>);

impl Journal {
    /// Gives the entries since the last call, and says whether to keep any until the next.
    pub fn take(&mut self, goes_on: bool) -> Vec<Entry> {
        std::mem::replace(&mut self.0, goes_on.then(Vec::new)).unwrap_or_default()
    }

    pub(super) fn note(&mut self, entry: impl FnOnce() -> Entry) {
        if let Some(entries) = &mut self.0 {
            entries.push(entry());
        }
    }
}
