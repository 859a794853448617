//! What clients hear of a frame: callbacks as it is taken, and feedback once it is seen.

use std::collections::BTreeMap;
use std::time::Duration;

use fanlight_protocol::server::fanlight_transaction_v1::FanlightTransactionV1;
use rustc_hash::FxHashMap;
use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind;
use smithay::wayland::presentation::{PresentationFeedbackCallback, PresentationState, Refresh};
use wayland_server::DisplayHandle;

use super::Frontend;
use crate::id::{DisplayId, LayerId, SessionId, WindowId};
use crate::scene::{Frame, FrameRecord, LateApp, Pacing, Timeline};
use crate::time::{Time, earliest, wrapping_millis};
use crate::wm::{Container, SYNC_TIMEOUT};

/// An app that takes longer than this to draw again was resting, not late.
const RESTING: Duration = Duration::from_millis(250);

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

/// A client that has been told to draw.
struct Invitation {
    display: DisplayId,
    deadline: Time,
    /// It answered the one before, so it is animating.
    is_running: bool,
    is_answered: bool,
}

#[derive(Default)]
pub(super) struct Frames {
    timelines: BTreeMap<DisplayId, Timeline>,
    invitations: FxHashMap<SessionId, Invitation>,
}

impl Frames {
    /// What a client draws next may be for this input, and so cannot be late for a frame.
    pub fn excuse(&mut self, session: SessionId) {
        self.invitations.remove(&session);
    }

    pub fn invite(&mut self, session: SessionId, beat: Beat, is_asked_for: bool) {
        let deadline = beat.due + beat.period;
        let is_running = |last: &Invitation| {
            if last.deadline == deadline {
                last.is_running
            } else {
                last.is_answered && beat.due < last.deadline + RESTING
            }
        };

        let is_running = is_asked_for || self.invitations.get(&session).is_some_and(is_running);
        self.invitations
            .insert(session, Invitation { display: beat.display, deadline, is_running, is_answered: false });
    }
}

impl Frontend {
    /// Takes a display's next frame, and lets the surfaces in it start on the one after.
    pub fn latch(&mut self, beat: Beat) -> Option<(Frame, Feedback)> {
        self.apply_waiting(Some(beat));
        self.settle();

        let now = self.clock.now();
        let frame = self.model.latch(beat.display, beat.present_time, now)?;
        let mut feedback = Feedback { surfaces: Vec::new(), transactions: self.native.take_committed(beat.display) };

        for &layer in &frame.shown {
            self.enter_display(layer, beat.display);
            let Some(surface) = self.surfaces.unless_held(layer) else { continue };

            if !surface.callbacks.is_empty() {
                self.frames.invite(surface.session, beat, false);
            }
            surface.callbacks.drain(..).for_each(|callback| callback.done(wrapping_millis(now)));
            feedback.surfaces.append(&mut surface.feedback);
        }

        self.advise_on_buffers(beat.display, &frame.picture);
        self.send_vsyncs(beat);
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
        feedback.transactions.drain(..).for_each(|transaction| transaction.presented(high, low));
        for callback in feedback.surfaces.drain(..) {
            callback.presented(output, record.presented, Refresh::Fixed(period), record.sequence, kind);
        }

        if record.damaged_pixels > 0 {
            self.frames.timelines.entry(display).or_default().record(record, period);
        }
    }

    pub fn timeline(&self, display: DisplayId) -> Option<&Timeline> {
        self.frames.timelines.get(&display)
    }

    /// When there is next something to do, short of a request.
    pub fn next_deadline(&self) -> Option<Time> {
        let now = self.clock.now();
        earliest(self.wanted_frames().into_iter().map(|(_, time)| Some(time).filter(|time| *time > now)).chain([
            self.model.next_deadline(),
            self.anchored.lock.next_deadline(),
            self.next_idleness(),
            self.unframed.next_deadline(),
        ]))
    }

    /// Commits, transactions and choreographers that wait for a beat need frames, though nothing has changed.
    pub(super) fn request_wanted_frames(&mut self) {
        let (now, wm) = (self.clock.now(), &self.model.wm);
        self.frames.timelines.retain(|display, _| wm.display(*display).is_some());

        for (display, _) in self.wanted_frames().into_iter().filter(|(_, time)| *time <= now) {
            self.model.scene.request_frame(display);
        }
    }

    /// Applies the commits and transactions that have nothing more to wait for. Times are met only at a beat.
    pub(super) fn apply_waiting(&mut self, beat: Option<Beat>) {
        self.apply_queued_commits(beat);
        self.apply_queued_transactions(beat);
    }

    /// The display whose frames pace a layer. One that is on none keeps the default display's pace.
    pub(super) fn pacing_display(&self, layer: LayerId) -> DisplayId {
        self.model.scene.display_of(layer).unwrap_or(DisplayId::DEFAULT)
    }

    /// The latest time to start asking for frames, so as to get the first one that is no earlier than `time`.
    pub(super) fn lead_up_to(&self, time: Time, display: DisplayId) -> Time {
        let refresh_mhz = self.model.wm.display(display).map_or(60_000, |display| display.info.refresh_mhz);
        time.saturating_sub(Duration::from_secs(1000) / refresh_mhz)
    }

    pub(super) fn note_drawn(&mut self, session: SessionId) {
        let now = self.clock.now();
        let Some(invitation) = self.frames.invitations.get_mut(&session).filter(|invitation| !invitation.is_answered)
        else {
            return;
        };
        invitation.is_answered = true;

        let (display, by) = (invitation.display, now.saturating_sub(invitation.deadline));
        if invitation.is_running && !by.is_zero() && by < RESTING {
            let wm = &self.model.wm;
            let app_id = wm
                .session(session)
                .map(|session| session.windows.first().map_or(&*session.app.name, |window| wm.app_id_of(*window)));
            self.frames
                .timelines
                .entry(display)
                .or_default()
                .note_late(LateApp { app_id: app_id.unwrap_or_default().into(), by });
        }
    }

    pub(super) fn note_laggard(&mut self, window: WindowId) {
        let (display, app_id) =
            (self.model.wm.display_of(Container::Window(window)), self.model.wm.app_id_of(window).into());
        self.frames.timelines.entry(display).or_default().note_late(LateApp { app_id, by: SYNC_TIMEOUT });
    }

    /// Each display that is waited on, and from when.
    fn wanted_frames(&self) -> Vec<(DisplayId, Time)> {
        self.frames_for_commits()
            .chain(self.frames_for_transactions())
            .chain(self.frames_for_choreographers())
            .collect()
    }
}
