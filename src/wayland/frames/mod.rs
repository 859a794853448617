//! What clients hear of a frame: callbacks as it is taken, and feedback once it is seen.

mod timing;

use std::time::Duration;

use fanlight_protocol::server::fanlight_transaction_v1::FanlightTransactionV1;
use smithay::wayland::presentation::{PresentationFeedbackCallback, PresentationState, Refresh};
use wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind;
use wayland_server::DisplayHandle;

pub use self::timing::Frames;
use super::Frontend;
use crate::id::DisplayId;
use crate::scene::{Frame, FrameRecord, Pacing};
use crate::time::{Time, earliest, wrapping_millis};
use crate::wm::WindowManager;

pub(super) fn offer(handle: &DisplayHandle) {
    PresentationState::new::<Frontend>(handle, libc::CLOCK_MONOTONIC as u32);
}

smithay::delegate_presentation!(Frontend);

/// The frame that is being taken.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub display: DisplayId,
    /// When it was to be taken.
    pub due: Time,
    pub present_time: Time,
    pub period: Duration,
}

/// Who wants to know when a frame was seen. Dropping it tells them that it never was.
#[derive(Default)]
pub struct Feedback {
    surfaces: Vec<PresentationFeedbackCallback>,
    transactions: Vec<FanlightTransactionV1>,
}

impl Feedback {
    pub fn is_empty(&self) -> bool {
        self.surfaces.is_empty() && self.transactions.is_empty()
    }
}

impl Drop for Feedback {
    fn drop(&mut self) {
        self.surfaces.drain(..).for_each(PresentationFeedbackCallback::discarded);
        self.transactions.iter().for_each(FanlightTransactionV1::discarded);
    }
}

impl Frontend {
    /// Takes a display's next frame, and lets the surfaces in it start on the one after.
    pub fn latch(&mut self, beat: Beat) -> Option<(Frame, Feedback)> {
        self.apply_waiting(Some(beat));
        self.settle();

        let now = self.clock.now();
        let frame = self.model.latch(beat.display, beat.present_time, now)?;
        let mut feedback =
            Feedback { surfaces: Vec::new(), transactions: self.native.transactions.take_committed(beat.display) };

        for &layer in &frame.shown {
            if let Some(surface) = self.surfaces.get_mut(layer) {
                self.outputs.enter(surface, beat.display);
            }

            let Some(surface) = self.surfaces.unless_held(layer) else { continue };

            if !surface.callbacks.is_empty() {
                self.frames.invite(surface.session, beat, false);
            }

            for callback in surface.callbacks.drain(..) {
                callback.done(wrapping_millis(now));
            }

            feedback.surfaces.append(&mut surface.feedback);
        }

        self.dmabufs.advise(beat.display, &frame.picture, &self.outputs.heads, &self.surfaces);
        self.native.choreographers.send_vsyncs(beat, &self.model.wm, &mut self.frames);
        self.lift_barriers(beat.display);
        Some((frame, feedback))
    }

    pub fn presented(
        &mut self,
        display: DisplayId,
        mut feedback: Feedback,
        record: FrameRecord,
        period: Duration,
        pacing: Pacing,
    ) {
        self.anchored.lock.presented(display, record.latched);
        let Some(output) = self.outputs.get(display) else { return };
        let kind = match pacing {
            Pacing::Vblank => Kind::Vsync | Kind::HwClock | Kind::HwCompletion,
            Pacing::Timer | Pacing::Host => Kind::empty(),
        };

        let (high, low) = fanlight_protocol::split_time(record.presented);
        for transaction in feedback.transactions.drain(..) {
            transaction.presented(high, low);
        }

        for callback in feedback.surfaces.drain(..) {
            callback.presented(output, record.presented, Refresh::Fixed(period), record.sequence, kind);
        }

        if record.damaged_pixels > 0 {
            self.frames.record(display, record, period);
        }
    }

    /// When there is next something to do, short of a request.
    pub fn next_deadline(&self) -> Option<Time> {
        let now = self.clock.now();
        let next_wanted = self.wanted_frames().into_iter().map(|(_, time)| time).filter(|time| *time > now).min();

        earliest([
            next_wanted,
            self.model.next_deadline(),
            self.anchored.lock.next_deadline(),
            self.idle.next_deadline(),
            self.unframed.next_deadline(),
        ])
    }

    /// Commits, transactions and choreographers that wait for a beat need frames, though nothing has changed.
    pub(super) fn request_wanted_frames(&mut self) {
        let now = self.clock.now();
        self.frames.forget_lost_displays(&self.model.wm);

        for (display, _) in self.wanted_frames().into_iter().filter(|(_, time)| *time <= now) {
            self.model.scene.request_frame(display);
        }
    }

    /// Applies the commits and transactions that have nothing more to wait for. Times are met only at a beat.
    pub(super) fn apply_waiting(&mut self, beat: Option<Beat>) {
        self.apply_queued_commits(beat);
        self.native.transactions.drain_all(beat, &mut self.model, &mut self.buffers, self.clock.now());
    }

    /// Each display that is waited on, and from when.
    fn wanted_frames(&self) -> Vec<(DisplayId, Time)> {
        let for_commits = self.surfaces.wanted_frames(&self.model, &self.buffers);
        let for_transactions = self.native.transactions.wanted_frames(&self.model, &self.buffers);
        let for_choreographers = self.native.choreographers.wanted_frames(&self.model.wm);
        for_commits.chain(for_transactions).chain(for_choreographers).collect()
    }
}

/// The latest time to start asking for frames, so as to get the first one that is no earlier than `time`.
pub(super) fn lead_up_to(time: Time, display: DisplayId, wm: &WindowManager) -> Time {
    let refresh_mhz = wm.display(display).map_or(60_000, |display| display.info.refresh_mhz);
    time.saturating_sub(Duration::from_secs(1000) / refresh_mhz)
}
