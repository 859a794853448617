//! When a display's next frame is taken: as late as drawing allows, and never while idle.

use std::time::Duration;

use crate::time::Time;

/// Allowed on top of the measured drawing time, for wake-ups and the driver.
const SLACK: Duration = Duration::from_micros(1500);

/// How far ahead of its prediction a vblank is believed. Some drivers complete flips at once,
/// and following those would run the display faster than its mode.
const EARLY_VBLANK: Duration = Duration::from_micros(100);

/// What tells a display that a frame has reached the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pacing {
    /// Nothing does: vsync is a steady beat of our own.
    Timer,
    Vblank,
    /// A host compositor, whose deadline we cannot know, so frames start as soon as it allows.
    Host,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Take the frame that was due, to be seen at `target`. Then call `drawn` or `skipped`.
    Latch { due: Time, target: Time },
    /// The frame was presented at this time.
    Presented(Time),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Scheduled { latch: Time, target: Time },
    Drawing { since: Time, target: Time },
    AwaitingFlip { target: Time },
    AwaitingBeat(Time),
}

#[derive(Debug)]
pub struct FrameClock {
    pacing: Pacing,
    period: Duration,
    /// A screen has no beat until its first frame, which therefore waits for none.
    last_vsync: Option<Time>,
    /// Vsyncs since the clock started.
    sequence: u64,
    /// Rises at once with a slow frame, and falls gradually.
    drawing_time: Duration,
    state: State,
}

impl FrameClock {
    pub fn new(pacing: Pacing, period: Duration) -> Self {
        Self { pacing, period, last_vsync: None, sequence: 0, drawing_time: Duration::ZERO, state: State::Idle }
    }

    pub fn period(&self) -> Duration {
        self.period
    }

    pub fn set_period(&mut self, period: Duration) {
        self.period = period;
    }

    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    pub fn is_drawing(&self) -> bool {
        matches!(self.state, State::Drawing { .. })
    }

    /// Schedules a frame, unless one is under way.
    pub fn request(&mut self, now: Time) {
        if self.state != State::Idle {
            return;
        }

        self.last_vsync.get_or_insert((now + SLACK).saturating_sub(self.period));
        let target = self.first_vsync_from(now + self.drawing_time);
        let latch = match self.pacing {
            Pacing::Host => now,
            _ => target.saturating_sub(self.drawing_time * 5 / 4 + SLACK),
        };

        self.state = State::Scheduled { latch, target };
    }

    pub fn next_deadline(&self) -> Option<Time> {
        match self.state {
            State::Scheduled { latch: time, .. } | State::AwaitingBeat(time) => Some(time),
            _ => None,
        }
    }

    /// A beat of our own is known beforehand, so unless someone `awaits_beat` the loop need not wake for it. Under
    /// a host, frames start at once, so that wait is all that paces them.
    pub fn poll(&mut self, now: Time, awaits_beat: bool) -> Option<Step> {
        match self.state {
            State::Scheduled { latch, target } if latch <= now => {
                self.state = State::Drawing { since: now, target };
                Some(Step::Latch { due: latch, target })
            }
            State::AwaitingBeat(vsync) if vsync <= now || (!awaits_beat && self.pacing != Pacing::Host) => {
                self.complete(vsync);
                Some(Step::Presented(vsync))
            }
            _ => None,
        }
    }

    /// The frame changed no pixel or could not be shown. It still takes its turn, so that clients
    /// waiting on frame callbacks keep the display's pace.
    pub fn skipped(&mut self) {
        if let State::Drawing { target, .. } = self.state {
            self.state = State::AwaitingBeat(target);
        }
    }

    /// The frame is drawn and handed to the screen.
    pub fn drawn(&mut self, now: Time) {
        let State::Drawing { since, target } = self.state else { return };

        // One freak frame must not cost the next ones their turn.
        let taken = now.saturating_sub(since).min(self.period * 3 / 4);
        self.drawing_time = taken.max(self.drawing_time * 7 / 8);
        self.state = match self.pacing {
            Pacing::Timer => State::AwaitingBeat(self.first_vsync_from(now.max(target))),
            Pacing::Vblank | Pacing::Host => State::AwaitingFlip { target },
        };
    }

    /// The screen shows the frame since `time`. Returns false if no frame was waiting for that.
    pub fn flipped(&mut self, time: Time) -> bool {
        let State::AwaitingFlip { target } = self.state else { return false };

        self.complete(if self.pacing == Pacing::Vblank { time.max(target.saturating_sub(EARLY_VBLANK)) } else { time });
        true
    }

    /// Forgets the frame under way, for a screen that was taken from us.
    pub fn reset(&mut self) {
        self.state = State::Idle;
    }

    fn complete(&mut self, vsync: Time) {
        let elapsed = vsync.saturating_sub(self.last_vsync.replace(vsync).unwrap_or(vsync));
        self.sequence += elapsed.div_duration_f64(self.period).round().max(1.0) as u64;
        self.state = State::Idle;
    }

    /// The first vsync that is no earlier than `time`, and later than the last one.
    fn first_vsync_from(&self, time: Time) -> Time {
        let period = self.period.as_nanos();
        let last = self.last_vsync.unwrap_or_default();
        let beats = time.saturating_sub(last).as_nanos().div_ceil(period).max(1);
        last + Duration::from_nanos((beats * period) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Duration = Duration::from_millis(16);

    /// Runs frames back to back for ten seconds, and counts them.
    fn frames_in_ten_seconds(pacing: Pacing, drawing_time: Duration) -> u32 {
        let start = Duration::from_secs(1);
        let mut frames = 0;
        let mut clock = FrameClock::new(pacing, PERIOD);
        let mut now = start;

        while now < start + Duration::from_secs(10) {
            clock.request(now);
            now = now.max(clock.next_deadline().unwrap());

            if let Some(Step::Latch { .. }) = clock.poll(now, false) {
                now += drawing_time;
                clock.drawn(now);
                if pacing == Pacing::Vblank {
                    clock.flipped(now);
                }
                frames += 1;
            }
        }
        frames
    }

    #[test]
    fn an_idle_clock_has_no_deadline() {
        assert_eq!(FrameClock::new(Pacing::Timer, PERIOD).next_deadline(), None);
    }

    #[test]
    fn every_vsync_gets_a_frame_while_drawing_fits() {
        for milliseconds in [0, 5, 14] {
            let frames = frames_in_ten_seconds(Pacing::Timer, Duration::from_millis(milliseconds));
            assert!((623..=626).contains(&frames), "{frames} frames at {milliseconds} ms each");
        }
    }

    #[test]
    fn flips_that_complete_at_once_keep_the_modes_pace() {
        let frames = frames_in_ten_seconds(Pacing::Vblank, Duration::from_millis(1));
        assert!((623..=632).contains(&frames), "{frames} frames");
    }

    #[test]
    fn frames_that_change_nothing_keep_the_pace_too() {
        for pacing in [Pacing::Timer, Pacing::Vblank, Pacing::Host] {
            let mut clock = FrameClock::new(pacing, PERIOD);
            let mut now = Duration::from_secs(1);

            for _ in 0..100 {
                clock.request(now);
                while !clock.is_idle() {
                    match clock.poll(now, false) {
                        Some(_) => clock.skipped(),
                        None => now = clock.next_deadline().unwrap(),
                    }
                }
            }

            assert_eq!((now - Duration::from_secs(1)).div_duration_f32(PERIOD).round(), 99.0, "{pacing:?}");
        }
    }

    #[test]
    fn the_latch_comes_just_before_vsync() {
        let mut clock = FrameClock::new(Pacing::Timer, PERIOD);
        clock.last_vsync = Some(Duration::from_secs(1));
        clock.request(Duration::from_millis(1004));

        let latch = clock.next_deadline().unwrap();
        assert_eq!(clock.poll(latch, true), Some(Step::Latch { due: latch, target: latch + SLACK }));
    }
}
