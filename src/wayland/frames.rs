//! What clients hear of a frame: callbacks as it is taken, and feedback once it is seen.

use std::time::Duration;

use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind;
use smithay::wayland::presentation::{PresentationFeedbackCallback, PresentationState, Refresh};
use wayland_server::DisplayHandle;

use super::Frontend;
use crate::id::DisplayId;
use crate::scene::{Frame, Pacing};
use crate::time::{Time, wrapping_millis};

pub(super) fn offer(handle: &DisplayHandle) {
    PresentationState::new::<Frontend>(handle, libc::CLOCK_MONOTONIC as u32);
}

smithay::delegate_presentation!(Frontend);

/// Who wants to know when a frame was seen. Dropping it tells them that it never was.
#[derive(Default)]
pub struct Feedback(Vec<PresentationFeedbackCallback>);

impl Drop for Feedback {
    fn drop(&mut self) {
        self.0.drain(..).for_each(PresentationFeedbackCallback::discarded);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Presentation {
    pub time: Time,
    pub period: Duration,
    pub sequence: u64,
    pub pacing: Pacing,
}

impl Frontend {
    /// Takes a display's next frame, and lets the surfaces in it start on the one after.
    pub fn latch(&mut self, display: DisplayId, present_time: Time) -> Option<(Frame, Feedback)> {
        let now = self.clock.now();
        let frame = self.model.latch(display, present_time, now)?;
        let mut feedback = Feedback::default();

        for &layer in &frame.shown {
            self.enter_display(layer, display);
            let Some(surface) = self.surfaces.get_mut(layer) else { continue };
            surface.callbacks.drain(..).for_each(|callback| callback.done(wrapping_millis(now)));
            feedback.0.append(&mut surface.feedback);
        }

        self.screencopy.note_damage(display, &frame.damage);
        Some((frame, feedback))
    }

    pub fn presented(&self, display: DisplayId, mut feedback: Feedback, presentation: Presentation) {
        let Some(output) = self.outputs.get(display) else { return };
        let Presentation { time, period, sequence, pacing } = presentation;
        let kind = match pacing {
            Pacing::Vblank => Kind::Vsync | Kind::HwClock | Kind::HwCompletion,
            Pacing::Timer | Pacing::Host => Kind::empty(),
        };

        for callback in feedback.0.drain(..) {
            callback.presented(output, time, Refresh::Fixed(period), sequence, kind);
        }
    }
}
