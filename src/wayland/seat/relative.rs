//! `zwp_relative_pointer_manager_v1`: how far the mouse has moved, whether or not the cursor could follow.

use wayland_protocols::wp::relative_pointer::zv1::server::zwp_relative_pointer_manager_v1::{
    Request, ZwpRelativePointerManagerV1,
};
pub(super) use wayland_protocols::wp::relative_pointer::zv1::server::zwp_relative_pointer_v1::ZwpRelativePointerV1;
use wayland_server::{DisplayHandle, Resource};

use crate::geometry::Point;
use crate::time::Time;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpRelativePointerManagerV1>(handle, 1, None);
}

impl Frontend {
    /// A client that has stopped reading misses these, as they have no queue to be merged in.
    pub(in crate::wayland) fn send_relative_motion(&mut self, Point { x, y }: Point, time: Time) {
        let Some((session, client)) = self.seat.hovered.and_then(|id| Some((id, self.seat.clients.get(&id)?))) else {
            return;
        };

        if client.pointer.is_inside() && !client.pointer.relatives.is_empty() && self.clients.claim_room(session) {
            let (high, low) = ((time.as_micros() >> 32) as u32, time.as_micros() as u32);
            for relative in &client.pointer.relatives {
                relative.relative_motion(high, low, x, y, x, y);
            }

            client.pointer.end_frames();
        }
    }
}

impl Object<ZwpRelativePointerManagerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpRelativePointerManagerV1>, request: Request) -> Handled {
        if let Request::GetRelativePointer { id, .. } = request {
            let relatives = &mut frontend.seat.clients.entry(call.session).or_default().pointer.relatives;
            relatives.retain(Resource::is_alive);
            relatives.push(call.init.init(id, ()));
        }
        Ok(())
    }
}

impl Object<ZwpRelativePointerV1> for () {}
