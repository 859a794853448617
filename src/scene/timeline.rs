//! A display's latest frames: when each was taken, drawn and seen, and who is to blame if it was missed.

use std::collections::VecDeque;
use std::time::Duration;

use crate::time::Time;

const KEPT_FRAMES: usize = 128;
const KEPT_LATE_APPS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Blame {
    /// It was taken too late, as the event loop was busy or not running.
    Scheduling,
    Drawing,
    /// It was drawn in time, and shown late all the same.
    Display,
    App,
}

/// An app whose content for an earlier frame has come only now, or not at all.
#[derive(Clone, Debug)]
pub struct LateApp {
    pub app_id: String,
    pub by: Duration,
}

#[derive(Clone, Debug, Default)]
pub struct FrameRecord {
    /// When it should have been taken, and when it was.
    pub due: Time,
    pub latched: Time,
    pub drawn: Time,
    pub expected: Time,
    pub presented: Time,
    pub sequence: u64,
    pub damaged_pixels: u64,
    /// How many of its buffers went to the display's planes as they were.
    pub direct_buffers: usize,
    pub late_apps: Vec<LateApp>,
    pub blame: Option<Blame>,
}

#[derive(Debug, Default)]
pub struct Timeline {
    /// Oldest first.
    pub frames: VecDeque<FrameRecord>,
    pub presented: u64,
    pub missed: u64,
    late_apps: Vec<LateApp>,
}

impl Timeline {
    /// It goes down against the next frame.
    pub fn note_late(&mut self, app: LateApp) {
        self.late_apps.extend(Some(app).filter(|_| self.late_apps.len() < KEPT_LATE_APPS));
    }

    pub fn record(&mut self, mut frame: FrameRecord, period: Duration) {
        let is_late = frame.presented > frame.expected + period / 2;
        let drawing = frame.drawn.saturating_sub(frame.latched);
        frame.late_apps = std::mem::take(&mut self.late_apps);

        frame.blame = match is_late {
            false => (!frame.late_apps.is_empty()).then_some(Blame::App),
            true if frame.drawn <= frame.expected => Some(Blame::Display),
            true if frame.due + drawing <= frame.expected => Some(Blame::Scheduling),
            true => Some(Blame::Drawing),
        };

        self.presented += 1;
        self.missed += u64::from(frame.blame.is_some());
        if self.frames.len() == KEPT_FRAMES {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_frame_is_blamed_on_the_step_that_overran() {
        let blame = |times: [u64; 3]| {
            let mut timeline = Timeline::default();
            let [latched, drawn, presented] = times.map(Duration::from_millis);
            let due = Duration::from_millis(10);
            let expected = Duration::from_millis(16);
            timeline
                .record(FrameRecord { due, latched, drawn, expected, presented, ..FrameRecord::default() }, expected);
            timeline.frames[0].blame
        };

        let blames = [[10, 14, 16], [15, 19, 32], [10, 20, 32], [10, 14, 32]].map(blame);
        assert_eq!(blames, [None, Some(Blame::Scheduling), Some(Blame::Drawing), Some(Blame::Display)]);
    }
}
