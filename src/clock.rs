//! Where the time comes from.

use std::sync::{Arc, Mutex};

use rustix::time::{ClockId, clock_gettime};

use crate::mutex::Unpoisoned;
use crate::time::Time;

#[derive(Clone, Debug, Default)]
pub enum Clock {
    #[default]
    Monotonic,
    /// Stands still until it is set, so that a test of a five-second timeout takes no time.
    Manual(Arc<Mutex<Time>>),
}

impl Clock {
    pub fn now(&self) -> Time {
        match self {
            Self::Monotonic => clock_gettime(ClockId::Monotonic).try_into().unwrap_or_default(),
            Self::Manual(time) => *time.locked(),
        }
    }

    /// How long to sleep for a deadline. A manual clock never reaches one by itself.
    pub fn timeout_until(&self, deadline: Option<Time>) -> Option<Time> {
        let left = deadline?.saturating_sub(self.now());
        (left.is_zero() || matches!(self, Self::Monotonic)).then_some(left)
    }
}
