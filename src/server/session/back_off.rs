//! When to start a program again that must be kept running.

use std::time::Duration;

use crate::time::Time;

/// The wait doubles from one to the other. A program that stays up for longer than the longest starts afresh.
const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

#[derive(Debug, Default)]
pub(in crate::server) struct BackOff {
    started: Time,
    wait: Duration,
    pub restart_at: Option<Time>,
}

impl BackOff {
    pub fn started(&mut self, now: Time) {
        self.started = now;
        self.restart_at = None;
    }

    pub fn ended(&mut self, now: Time) {
        let has_lasted = now.saturating_sub(self.started) > LONGEST_WAIT;
        self.wait = if has_lasted { FIRST_WAIT } else { (self.wait * 2).clamp(FIRST_WAIT, LONGEST_WAIT) };
        self.restart_at = Some(now + self.wait);
    }

    pub fn is_due(&self, now: Time) -> bool {
        self.restart_at.is_some_and(|time| time <= now)
    }
}
