//! `fanlight_choreographer_v1`: one vsync for each request.

use fanlight_protocol::server::fanlight_choreographer_v1::{FanlightChoreographerV1, Request};
use fanlight_protocol::split_time;
use wayland_server::Resource;
use wayland_server::backend::ClientId;

use crate::id::{DisplayId, SessionId};
use crate::time::Time;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Beat, Frontend};

pub(super) struct VsyncRequest {
    choreographer: FanlightChoreographerV1,
    session: SessionId,
    display: DisplayId,
}

impl Object<FanlightChoreographerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, FanlightChoreographerV1>,
        request: Request,
    ) -> Handled {
        if let Request::RequestVsync { display } = request {
            let request = VsyncRequest {
                choreographer: call.resource.clone(),
                session: call.session,
                display: DisplayId(display.into()),
            };
            frontend.native.vsync_requests.insert(call.resource.id(), request);
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, choreographer: &FanlightChoreographerV1, _: ClientId) {
        frontend.native.vsync_requests.remove(&choreographer.id());
    }
}

impl Frontend {
    /// A frame has just been taken, so those who asked have a whole period to draw the next.
    pub(in crate::wayland) fn send_vsyncs(&mut self, beat: Beat) {
        let (wm, nanoseconds) = (&self.model.wm, |time: Time| time.saturating_sub(beat.due).as_nanos() as u32);
        let is_due = |_: &_, request: &mut VsyncRequest| {
            beat.display == wm.display(request.display).map_or(DisplayId::DEFAULT, |_| request.display)
        };

        for (_, request) in self.native.vsync_requests.extract_if(is_due) {
            let ((high, low), period) = (split_time(beat.due), beat.period);
            request.choreographer.vsync(
                high,
                low,
                nanoseconds(beat.due + period),
                nanoseconds(beat.present_time + period),
                period.as_nanos() as u32,
            );
            self.frames.invite(request.session, beat, true);
        }
    }

    pub(in crate::wayland) fn frames_for_choreographers(&self) -> impl Iterator<Item = (DisplayId, Time)> {
        let display_of = |request: &VsyncRequest| {
            self.model.wm.display(request.display).map_or(DisplayId::DEFAULT, |_| request.display)
        };
        self.native.vsync_requests.values().map(move |request| (display_of(request), Time::ZERO))
    }
}
