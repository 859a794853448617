//! The life of one screen's frames: latch, draw on the screen's thread, present.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use super::modes::Modes;
use super::worker::{Answer, Job, Worker};
use crate::backend::{ModeRefused, ScreenInfo, ScreenLost};
use crate::geometry::{Mode, Size};
use crate::id::DisplayId;
use crate::render::Pixels;
use crate::scene::{FrameClock, FrameRecord, Pacing, Step};
use crate::time::{Time, earliest};
use crate::wayland::{Beat, ClientCapture, Feedback, Frontend, Loan, Subject};

/// How long the first frame waits for something to show. Until then a monitor keeps its boot picture.
const OPENING_WAIT: Duration = Duration::from_millis(100);

/// How long after its time a frame's flip is waited for, before its thread is asked about it.
const FLIP_GRACE: Duration = Duration::from_millis(2);

/// A copy that someone is waiting for.
pub(in crate::server) enum Capture {
    Client(ClientCapture),
    /// For a caller on the control socket.
    Command {
        caller: u64,
        subject: Subject,
    },
}

/// What is kept for each job until the worker has answered.
enum Pending {
    Draw(Loan, Mode),
    Capture(Loan, Capture, Pixels),
    PowerOff,
    Reset,
}

/// What the server must do about a job that is over.
pub(in crate::server) enum Sequel {
    Nothing,
    Deliver(Capture, Result<Pixels>),
    ChooseAnotherMode,
}

pub(in crate::server) struct Pipeline {
    // It is dropped before the loans, as it reads their buffers.
    worker: Worker,
    /// A disabled screen shows none.
    pub display: Option<DisplayId>,
    pub info: ScreenInfo,
    mode: Mode,
    pub modes: Modes,
    /// Under a closed lid.
    pub is_covered: bool,
    /// It has not been switched off since it was last ours.
    is_lit: bool,
    pub clock: FrameClock,
    /// Those that wait for the frame that is coming.
    pub captures: Vec<Capture>,
    /// Those whose subject went while they waited.
    pub lost_captures: Vec<Capture>,
    pending: VecDeque<Pending>,
    /// The buffers that planes will read from the next flip on, and those that they read now.
    flipping: Option<Loan>,
    scanned_out: Loan,
    feedback: Feedback,
    /// The frame under way.
    record: FrameRecord,
    /// A flip can be reported before the worker's own answer has been read.
    early_flip: Option<Time>,
    pub busy_since: Option<Time>,
    opens_at: Option<Time>,
    /// When the frame that is being drawn is next looked in on, if nothing else wakes the loop first.
    check_at: Option<Time>,
    /// Whether the last frame failed, so that a run of failures is logged once.
    is_failing: bool,
}

fn period_of(mode: Mode) -> Duration {
    Duration::from_secs(1000) / mode.refresh_mhz.max(1)
}

impl Pipeline {
    pub fn new(worker: Worker, info: ScreenInfo, now: Time) -> Self {
        Self {
            worker,
            display: None,
            mode: info.mode,
            modes: Modes::default(),
            is_covered: false,
            is_lit: true,
            clock: FrameClock::new(info.pacing, period_of(info.mode)),
            info,
            flipping: None,
            scanned_out: Loan::default(),
            captures: Vec::new(),
            lost_captures: Vec::new(),
            pending: VecDeque::new(),
            feedback: Feedback::default(),
            record: FrameRecord::default(),
            early_flip: None,
            opens_at: Some(now + OPENING_WAIT),
            busy_since: None,
            check_at: None,
            is_failing: false,
        }
    }

    pub fn name(&self) -> &str {
        &self.info.panel.name
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.clock.set_period(period_of(mode));
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest([self.clock.next_deadline(), self.opens_at, self.check_at])
    }

    pub fn is_busy(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The display to draw frames of. A virtual one goes on while the user's screens are off.
    pub fn lit_display(&self, frontend: &Frontend) -> Option<DisplayId> {
        let is_virtual = |display| frontend.model.wm.display(display).is_some_and(|display| display.info.is_virtual);
        let is_on = |display| {
            !frontend.outputs.power.is_switched_off(display) && (frontend.model.power.is_awake() || is_virtual(display))
        };

        self.display.filter(|display| !self.is_covered && is_on(*display))
    }

    /// Whether the screen is still to be switched off.
    pub fn is_going_dark(&self, frontend: &Frontend) -> bool {
        self.lit_display(frontend).is_none() && (self.is_lit || self.is_busy())
    }

    /// Does what is due. Returns whether that may have given clients something to hear.
    pub fn advance(&mut self, frontend: &mut Frontend, is_active: bool) -> bool {
        let now = frontend.clock.now();
        let display = self.lit_display(frontend);
        if is_active {
            self.follow_power(frontend, display);
        }

        let needs_frame = display.is_some_and(|display| frontend.model.scene.needs_frame(display));
        self.opens_at
            .take_if(|time| *time <= now || frontend.model.wm.has_visible_window() || !self.captures.is_empty());
        if needs_frame && is_active && !self.is_drawing() && self.opens_at.is_none() {
            self.clock.request(now);
        }

        let step = self.clock.poll(now, !self.feedback.is_empty());
        match (step, display) {
            (Some(Step::Latch { due, target }), Some(display)) => self.latch(frontend, display, due, target),
            (Some(Step::Latch { .. }), None) => self.clock.skipped(),
            (Some(Step::Presented(time)), _) => self.present(frontend, time),
            (None, _) => {}
        }

        // A headless display's capture is the frame itself. Others are drawn anew, and need not wait.
        let is_on_screen = self.info.pacing == Pacing::Timer && is_active && display.is_some();
        let is_due = !is_on_screen || !needs_frame || matches!(step, Some(Step::Latch { .. }));
        let captures = if is_due { std::mem::take(&mut self.captures) } else { Vec::new() };

        let has_acted = step.is_some() || !captures.is_empty();
        for capture in captures {
            self.capture(frontend, capture, is_on_screen);
        }
        has_acted
    }

    /// A frame's answer can wait for the flip, unless a newer buffer has come and a client may want the older one back.
    pub fn take_answer(&mut self, frontend: &Frontend) -> Option<Answer> {
        self.busy_since = self.is_busy().then(|| self.busy_since.unwrap_or_else(|| frontend.clock.now()));
        let is_overtaken = self.display.is_some_and(|display| frontend.model.scene.needs_frame(display));
        self.check_at.take_if(|time| is_overtaken || self.pending.len() != 1 || *time <= frontend.clock.now());
        self.is_busy().then(|| self.worker.take_answer(self.check_at.is_none()))?
    }

    /// Takes the worker's answer to its oldest job.
    pub fn job_done(&mut self, frontend: &mut Frontend, Answer { outcome, time }: Answer) -> Sequel {
        self.check_at = None;
        self.busy_since = None;

        match (self.pending.pop_front(), outcome) {
            (Some(Pending::Draw(loan, mode)), Ok(direct)) => {
                self.modes.proven = Some(mode);
                self.record.direct_buffers = direct.len();
                self.flipping = Some(loan.keep_only(&direct));
                self.drawn(frontend, time);
            }
            (Some(Pending::Draw(_, mode)), Err(error)) => return self.failed(frontend, mode, &error),
            (Some(Pending::Capture(loan, capture, pixels)), outcome) => {
                drop(loan);
                return Sequel::Deliver(capture, outcome.map(|_| pixels));
            }
            (Some(Pending::PowerOff), Ok(_)) => {
                self.flipping = Default::default();
                self.scanned_out = Default::default();
            }
            (Some(Pending::PowerOff), Err(error)) => {
                tracing::warn!("{} cannot be switched off: {error:#}", self.name());
            }
            (Some(Pending::Reset) | None, _) => {}
        }
        Sequel::Nothing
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
        self.is_lit = true;
        self.give(Job::Reset, Pending::Reset);
        self.repaint(frontend);
    }

    pub fn repaint(&self, frontend: &mut Frontend) {
        if let Some(display) = self.display {
            frontend.model.scene.invalidate(display);
        }
    }

    /// Gives up the captures that have not been answered, once the worker has stopped.
    pub fn into_captures(self) -> Vec<Capture> {
        drop(self.worker);
        let begun = self.pending.into_iter().filter_map(|pending| match pending {
            Pending::Capture(_, capture, _) => Some(capture),
            Pending::Draw(..) | Pending::PowerOff | Pending::Reset => None,
        });

        begun.chain(self.captures).collect()
    }

    fn is_drawing(&self) -> bool {
        self.pending.iter().any(|pending| matches!(pending, Pending::Draw(..) | Pending::PowerOff))
    }

    /// A screen is switched off between frames, and on by its next frame.
    fn follow_power(&mut self, frontend: &mut Frontend, display: Option<DisplayId>) {
        if display.is_some() && !self.is_lit {
            self.is_lit = true;
            self.repaint(frontend);
        } else if display.is_none() && self.is_lit && self.clock.is_idle() {
            self.is_lit = false;
            self.give(Job::PowerOff(self.mode), Pending::PowerOff);
        }
    }

    fn latch(&mut self, frontend: &mut Frontend, display: DisplayId, due: Time, expected: Time) {
        let latched = frontend.clock.now();
        let beat = Beat { display, due, present_time: expected.max(latched), period: self.clock.period() };
        let Some((frame, feedback)) = frontend.latch(beat) else { return self.clock.skipped() };

        if !self.can_show(frame.picture.stored_size()) {
            return self.drop_frame(frontend);
        }

        self.record =
            FrameRecord { due, latched, expected, damaged_pixels: frame.damage.area(), ..FrameRecord::default() };
        self.feedback = feedback;
        self.early_flip = None;

        if frame.damage.is_empty() {
            return self.clock.skipped();
        }

        let (sources, loan) = frontend.buffers.lend(&frame.picture);
        self.give(Job::Draw { frame, sources, mode: self.mode }, Pending::Draw(loan, self.mode));
        self.check_at = Some(if self.info.pacing == Pacing::Timer { expected } else { expected + FLIP_GRACE });
    }

    /// After a change of mode, frames keep the old size until apps have redrawn. A monitor cannot show those.
    fn can_show(&self, size: Size) -> bool {
        size == self.mode.size || self.info.panel.modes.is_empty() || self.info.pacing == Pacing::Host
    }

    fn drawn(&mut self, frontend: &mut Frontend, time: Time) {
        self.is_failing = false;
        self.record.drawn = time;
        self.clock.drawn(self.record.drawn);

        if let Some(time) = self.early_flip.take() {
            self.flipped(frontend, time);
        }
    }

    fn failed(&mut self, frontend: &mut Frontend, mode: Mode, error: &anyhow::Error) -> Sequel {
        // A frame that was under way when the seat was taken is expected to fail.
        let is_telling = self.clock.is_drawing() && !error.is::<ScreenLost>();
        self.drop_frame(frontend);

        if is_telling && error.is::<ModeRefused>() {
            tracing::warn!("{} refuses {mode}, so it falls back to another mode: {}", self.name(), error.root_cause());
            self.modes.refuse(mode);
            return Sequel::ChooseAnotherMode;
        }

        if is_telling && !std::mem::replace(&mut self.is_failing, true) {
            tracing::warn!("a frame did not reach {}: {error:#}", self.name());
        }
        Sequel::Nothing
    }

    fn drop_frame(&mut self, frontend: &mut Frontend) {
        self.feedback = Default::default();
        self.record = Default::default();
        self.clock.skipped();
        self.repaint(frontend);
    }

    fn present(&mut self, frontend: &mut Frontend, presented: Time) {
        if let Some(loan) = self.flipping.take() {
            self.scanned_out = loan;
        }

        let record = FrameRecord { presented, sequence: self.clock.sequence(), ..std::mem::take(&mut self.record) };
        let feedback = std::mem::take(&mut self.feedback);
        if let Some(display) = self.display {
            frontend.presented(display, feedback, record, self.clock.period(), self.info.pacing);
        }
    }

    fn capture(&mut self, frontend: &Frontend, capture: Capture, is_on_screen: bool) {
        let (subject, target) = match &capture {
            Capture::Client(capture) => (capture.subject, Some(capture.target.clone())),
            Capture::Command { subject, .. } => (*subject, None),
        };

        let ready = frontend
            .camera()
            .view(subject)
            .and_then(|(view, loan)| Some((target.or_else(|| Pixels::blank(view.area.size()).ok())?, view, loan)));
        let Some((target, mut view, loan)) = ready else { return self.lost_captures.push(capture) };

        view.is_on_screen &= is_on_screen;
        if matches!(subject, Subject::Display { .. }) && self.lit_display(frontend).is_none() {
            view.picture = view.picture.blacked_out();
        }
        self.give(Job::Capture { view, target: target.clone() }, Pending::Capture(loan, capture, target));
    }

    fn give(&mut self, job: Job, pending: Pending) {
        self.pending.push_back(pending);
        self.worker.give(job);
    }
}
