//! `fanlight_choreographer_v1`: one vsync for each request.

use fanlight_protocol::server::fanlight_choreographer_v1::{FanlightChoreographerV1, Request};
use fanlight_protocol::split_time;
use rustc_hash::FxHashMap;
use wayland_server::Resource;
use wayland_server::backend::{ClientId, ObjectId};

use crate::id::{DisplayId, SessionId};
use crate::time::Time;
use crate::wayland::frames::Frames;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Beat, Frontend};
use crate::wm::WindowManager;

struct VsyncRequest {
    choreographer: FanlightChoreographerV1,
    session: SessionId,
    display: DisplayId,
}

impl VsyncRequest {
    /// A display that is gone keeps the default display's pace.
    fn pacing_display(&self, wm: &WindowManager) -> DisplayId {
        if wm.display(self.display).is_some() { self.display } else { DisplayId::DEFAULT }
    }
}

/// Those that wait for a vsync.
#[derive(Default)]
pub(in crate::wayland) struct Choreographers(FxHashMap<ObjectId, VsyncRequest>);

impl Choreographers {
    /// A frame has just been taken, so those who asked have a whole period to draw the next.
    pub fn send_vsyncs(&mut self, beat: Beat, wm: &WindowManager, frames: &mut Frames) {
        let (high, low) = split_time(beat.due);
        let period = beat.period.as_nanos() as u32;
        let until_present = (beat.present_time + beat.period).saturating_sub(beat.due).as_nanos() as u32;

        for (_, request) in self.0.extract_if(|_, request| request.pacing_display(wm) == beat.display) {
            request.choreographer.vsync(high, low, period, until_present, period);
            frames.invite(request.session, beat, true);
        }
    }

    pub fn wanted_frames(&self, wm: &WindowManager) -> impl Iterator<Item = (DisplayId, Time)> {
        self.0.values().map(|request| (request.pacing_display(wm), Time::ZERO))
    }
}

impl Object<FanlightChoreographerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightChoreographerV1>, request: Request) -> Handled {
        if let Request::RequestVsync { display } = request {
            let request = VsyncRequest {
                choreographer: call.resource.clone(),
                session: call.session,
                display: DisplayId(display.into()),
            };

            frontend.native.choreographers.0.insert(call.resource.id(), request);
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, choreographer: &FanlightChoreographerV1, _: ClientId) {
        frontend.native.choreographers.0.remove(&choreographer.id());
    }
}
