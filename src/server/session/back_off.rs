//! When to start a program again that must be kept running.

use std::time::Duration;

use crate::time::Time;

/// The wait doubles from the first to the second. A program that stays up for longer than the second starts afresh.
const WAITS: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(30));

#[derive(Debug, Default)]
pub(in crate::server) struct BackOff {
    started: Time,
    wait: Duration,
    pub restart_at: Option<Time>,
}

impl BackOff {
    pub fn started(&mut self, now: Time) {
        (self.started, self.restart_at) = (now, None);
    }

    pub fn ended(&mut self, now: Time) {
        let has_lasted = now.saturating_sub(self.started) > WAITS.1;
        self.wait = if has_lasted { WAITS.0 } else { (self.wait * 2).clamp(WAITS.0, WAITS.1) };
        self.restart_at = Some(now + self.wait);
    }

    pub fn is_due(&self, now: Time) -> bool {
        self.restart_at.is_some_and(|time| time <= now)
    }
}
