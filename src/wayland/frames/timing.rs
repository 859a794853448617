//! The record of each display's frames, and of the apps that were late for one.

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Beat;
use crate::id::{DisplayId, SessionId, WindowId};
use crate::scene::{FrameRecord, LateApp, Timeline};
use crate::time::Time;
use crate::wm::{Container, SYNC_TIMEOUT, WindowManager};

/// An app that takes longer than this to draw again was resting, not late.
const RESTING: Duration = Duration::from_millis(250);

/// A client that has been told to draw.
struct Invitation {
    display: DisplayId,
    deadline: Time,
    /// It answered the one before, so it is animating.
    is_running: bool,
    is_answered: bool,
}

#[derive(Default)]
pub struct Frames {
    timelines: BTreeMap<DisplayId, Timeline>,
    invitations: FxHashMap<SessionId, Invitation>,
}

impl Frames {
    /// What a client draws next may be for this input, and so cannot be late for a frame.
    pub(in crate::wayland) fn excuse(&mut self, session: SessionId) {
        self.invitations.remove(&session);
    }

    pub(in crate::wayland) fn invite(&mut self, session: SessionId, beat: Beat, is_asked_for: bool) {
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

    pub fn timeline(&self, display: DisplayId) -> Option<&Timeline> {
        self.timelines.get(&display)
    }

    pub(super) fn record(&mut self, display: DisplayId, record: FrameRecord, period: Duration) {
        self.timelines.entry(display).or_default().record(record, period);
    }

    pub(super) fn forget_lost_displays(&mut self, wm: &WindowManager) {
        self.timelines.retain(|display, _| wm.display(*display).is_some());
    }

    pub(in crate::wayland) fn note_drawn(&mut self, wm: &WindowManager, session: SessionId, now: Time) {
        let Some(invitation) = self.invitations.get_mut(&session) else { return };
        let is_first_answer = !std::mem::replace(&mut invitation.is_answered, true);
        let by = now.saturating_sub(invitation.deadline);

        if is_first_answer && invitation.is_running && !by.is_zero() && by < RESTING {
            let app_id = wm.session(session).map_or("", |session| match session.windows.first() {
                Some(window) => wm.app_id_of(*window),
                None => &session.app.name,
            });

            self.timelines.entry(invitation.display).or_default().note_late(LateApp { app_id: app_id.into(), by });
        }
    }

    pub(in crate::wayland) fn note_laggard(&mut self, wm: &WindowManager, window: WindowId) {
        let late = LateApp { app_id: wm.app_id_of(window).into(), by: SYNC_TIMEOUT };
        self.timelines.entry(wm.display_of(Container::Window(window))).or_default().note_late(late);
    }
}
