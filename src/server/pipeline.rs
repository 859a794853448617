//! The life of one display's frames: latch, draw on the screen's thread, present.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use super::worker::{Job, Worker};
use crate::backend::ScreenInfo;

use crate::id::DisplayId;
use crate::render::Pixels;
use crate::scene::{FrameClock, FrameRecord, Pacing, Step};
use crate::time::Time;
use crate::wayland::{Beat, ClientCapture, Feedback, Frontend, Loan, Subject};

/// A copy that someone is waiting for.
pub(super) enum Capture {
    Client(ClientCapture),
    /// For a caller on the control socket.
    Command {
        caller: u64,
        subject: Subject,
    },
}

/// What is kept for each job until the worker has answered.
enum Pending {
    Draw(Loan),
    Capture(Loan, Capture, Pixels),
    Reset,
}

pub(super) struct Pipeline {
    // It is dropped before the loans, as it reads their buffers.
    worker: Worker,
    pub display: DisplayId,
    pub info: ScreenInfo,
    pub clock: FrameClock,
    /// Those that wait for the frame that is coming.
    pub captures: Vec<Capture>,
    /// Those whose subject went while they waited.
    pub lost_captures: Vec<Capture>,
    pending: VecDeque<Pending>,
    feedback: Feedback,
    /// The frame under way.
    record: FrameRecord,
    /// A flip can be reported before the worker's own answer has been read.
    early_flip: Option<Time>,
    /// Whether the last frame failed, so that a run of failures is logged once.
    is_failing: bool,
}

impl Pipeline {
    pub fn new(worker: Worker, display: DisplayId, info: ScreenInfo, now: Time) -> Self {
        let period = Duration::from_secs(1000) / info.mode.refresh_mhz;
        Self {
            worker,
            display,
            clock: FrameClock::new(info.pacing, period, now),
            info,
            captures: Vec::new(),
            lost_captures: Vec::new(),
            pending: VecDeque::new(),
            feedback: Feedback::default(),
            record: FrameRecord::default(),
            early_flip: None,
            is_failing: false,
        }
    }

    pub fn is_busy(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Does what is due. Returns whether that may have given clients something to hear.
    pub fn advance(&mut self, frontend: &mut Frontend, is_active: bool) -> bool {
        let now = frontend.clock.now();
        let needs_frame = frontend.model.scene.needs_frame(self.display);
        if needs_frame && is_active && !self.is_drawing() {
            self.clock.request(now);
        }

        let step = self.clock.poll(now);
        match step {
            Some(Step::Latch { due, target }) => self.latch(frontend, due, target),
            Some(Step::Presented(time)) => self.present(frontend, time),
            None => {}
        }

        // A headless display's capture is the frame itself. Others are drawn anew, and need not wait.
        let is_on_screen = self.info.pacing == Pacing::Timer && is_active;
        let is_due = !is_on_screen || !needs_frame || matches!(step, Some(Step::Latch { .. }));
        let captures = if is_due { std::mem::take(&mut self.captures) } else { Vec::new() };

        let has_acted = step.is_some() || !captures.is_empty();
        captures.into_iter().for_each(|capture| self.capture(frontend, capture, is_on_screen));
        has_acted
    }

    /// Takes the worker's answer to its oldest job. Returns that job's capture and its pixels, if it had one.
    pub fn job_done(&mut self, frontend: &mut Frontend, outcome: &Result<()>) -> Option<(Capture, Pixels)> {
        match self.pending.pop_front()? {
            Pending::Draw(loan) => {
                drop(loan);
                self.drawn(frontend, outcome);
                None
            }
            Pending::Capture(loan, capture, pixels) => {
                drop(loan);
                Some((capture, pixels))
            }
            Pending::Reset => None,
        }
    }

    pub fn flipped(&mut self, frontend: &mut Frontend, time: Time) {
        if self.clock.flipped(time) {
            self.present(frontend, time);
        } else if self.clock.is_drawing() {
            self.early_flip = Some(time);
        }
    }

    /// Forgets the frame under way, whose flip may never be reported.
    pub fn suspend(&mut self) {
        self.clock.reset();
        self.feedback = Feedback::default();
    }

    pub fn resume(&mut self, frontend: &mut Frontend) {
        self.give(Job::Reset, Pending::Reset);
        frontend.model.scene.invalidate(self.display);
    }

    /// Gives up the captures that have not been answered, once the worker has stopped.
    pub fn into_captures(self) -> Vec<Capture> {
        drop(self.worker);
        let begun = self.pending.into_iter().filter_map(|pending| match pending {
            Pending::Capture(_, capture, _) => Some(capture),
            Pending::Draw(_) | Pending::Reset => None,
        });
        begun.chain(self.captures).collect()
    }

    fn is_drawing(&self) -> bool {
        self.pending.iter().any(|pending| matches!(pending, Pending::Draw(_)))
    }

    fn latch(&mut self, frontend: &mut Frontend, due: Time, expected: Time) {
        let latched = frontend.clock.now();
        let beat =
            Beat { display: self.display, due, present_time: expected.max(latched), period: self.clock.period() };
        let Some((frame, feedback)) = frontend.latch(beat) else { return self.clock.skipped() };

        self.record =
            FrameRecord { due, latched, expected, damaged_pixels: frame.damage.area(), ..FrameRecord::default() };
        (self.feedback, self.early_flip) = (feedback, None);
        if frame.damage.is_empty() {
            return self.clock.skipped();
        }

        let (sources, loan) = frontend.lend(&frame.picture);
        self.give(Job::Draw { picture: frame.picture, sources, damage: frame.damage }, Pending::Draw(loan));
    }

    fn drawn(&mut self, frontend: &mut Frontend, outcome: &Result<()>) {
        let was_failing = std::mem::replace(&mut self.is_failing, outcome.is_err());

        if let Err(error) = outcome {
            if !was_failing && self.clock.is_drawing() {
                tracing::warn!("a frame did not reach {}: {error:#}", self.info.name);
            }
            self.feedback = Feedback::default();
            self.clock.skipped();
            return frontend.model.scene.invalidate(self.display);
        }

        self.record.drawn = frontend.clock.now();
        self.clock.drawn(self.record.drawn);
        self.early_flip.take().into_iter().for_each(|time| self.flipped(frontend, time));
    }

    fn present(&mut self, frontend: &mut Frontend, presented: Time) {
        let record = FrameRecord { presented, sequence: self.clock.sequence(), ..std::mem::take(&mut self.record) };
        frontend.presented(
            self.display,
            std::mem::take(&mut self.feedback),
            record,
            self.clock.period(),
            self.info.pacing,
        );
    }

    fn capture(&mut self, frontend: &Frontend, capture: Capture, is_on_screen: bool) {
        let (subject, target) = match &capture {
            Capture::Client(capture) => (capture.subject, Some(capture.target.clone())),
            Capture::Command { subject, .. } => (*subject, None),
        };
        let ready = frontend
            .view(subject)
            .and_then(|(view, loan)| Some((target.or_else(|| Pixels::blank(view.area.size()).ok())?, view, loan)));
        let Some((target, mut view, loan)) = ready else { return self.lost_captures.push(capture) };

        view.is_on_screen &= is_on_screen;
        self.give(Job::Capture { view, target: target.clone() }, Pending::Capture(loan, capture, target));
    }

    fn give(&mut self, job: Job, pending: Pending) {
        self.pending.push_back(pending);
        self.worker.give(job);
    }
}
