//! How a supervised compositor shows that it is not stuck: by a timer that it keeps from expiring.

use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::time::{ClockId, Itimerspec, TimerfdTimerFlags, Timespec, clock_gettime, timerfd_settime};

use crate::time::{Time, earliest};

/// It leaves a fifth of a second to be back in.
const LEAST_PATIENCE: Duration = Duration::from_millis(800);

/// A slower machine gets this many times the processor time that it has taken to load the program and a keymap.
const STARTS_OF_PATIENCE: u32 = 40;

/// For slow work, as a multiple of the usual.
const SLOW_PATIENCE: u32 = 25;

/// The timer that the supervisor watches.
#[derive(Debug)]
pub struct Alarm(pub OwnedFd);

impl Alarm {
    pub fn set(&self, time: Option<Time>) {
        let it_value = time.unwrap_or(Duration::ZERO).try_into().unwrap_or_default();
        _ = timerfd_settime(
            &self.0,
            TimerfdTimerFlags::ABSTIME,
            &Itimerspec { it_interval: Timespec::default(), it_value },
        );
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Quick,
    /// It may wait for a monitor, a device or the seat, or it is a command that goes over everything.
    Slow,
}

/// The alarm is set only while there is work in hand, so neither process wakes for it while the session is idle.
#[derive(Debug)]
pub struct Watchdog {
    alarm: Alarm,
    /// What suits this machine.
    usual_patience: Duration,
    patience: Option<Duration>,
    /// The loop's, and when that last got on.
    work: Option<(Work, Time)>,
    screens_busy_since: Option<Time>,
}

impl Watchdog {
    /// Make it as soon as the keymap is compiled, as the time until then is its measure of the machine.
    pub fn new(alarm: Alarm) -> Self {
        let start = Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default();
        let usual_patience = LEAST_PATIENCE.max(start * STARTS_OF_PATIENCE);
        tracing::debug!("by default, {usual_patience:?} without progress counts as stuck");

        Self { alarm, usual_patience, patience: Some(usual_patience), work: None, screens_busy_since: None }
    }

    /// Unset is what suits this machine, and zero is for good.
    pub fn set_patience(&mut self, patience: Option<Duration>) {
        self.patience = Some(patience.unwrap_or(self.usual_patience)).filter(|patience| !patience.is_zero());
    }

    pub fn work(&self) -> Option<Work> {
        self.work.map(|(work, _)| work)
    }

    pub fn report(&mut self, work: Option<Work>, now: Time, screens_busy_since: Option<Time>) {
        self.work = work.map(|work| (work, now));
        self.screens_busy_since = screens_busy_since;

        let deadline = |(work, since): (Work, Time)| match work {
            Work::Quick => Some(since + self.patience?),
            Work::Slow => Some(since + self.patience? * SLOW_PATIENCE),
        };

        let of_screens = screens_busy_since.map(|since| (Work::Slow, since));
        self.alarm.set(earliest([self.work, of_screens].map(|work| deadline(work?))));
    }

    /// For each step of work whose length a client chooses, so that no client can make the compositor seem stuck.
    pub fn note_progress(&mut self, now: Time) {
        if let Some(((work, since), patience)) = self.work.zip(self.patience)
            && now > since + patience / 8
        {
            self.report(Some(work), now, self.screens_busy_since);
        }
    }
}
