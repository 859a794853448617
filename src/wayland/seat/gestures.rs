//! `zwp_pointer_gestures_v1`: a touchpad's swipes, pinches and holds, for the surface that the pointer is in.

use wayland_protocols::wp::pointer_gestures::zv1::server::zwp_pointer_gesture_hold_v1::ZwpPointerGestureHoldV1;
use wayland_protocols::wp::pointer_gestures::zv1::server::zwp_pointer_gesture_pinch_v1::ZwpPointerGesturePinchV1;
use wayland_protocols::wp::pointer_gestures::zv1::server::zwp_pointer_gesture_swipe_v1::ZwpPointerGestureSwipeV1;
use wayland_protocols::wp::pointer_gestures::zv1::server::zwp_pointer_gestures_v1::{Request, ZwpPointerGesturesV1};
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, Resource};

use super::next_serial;
use crate::input::{GestureKind, GestureStep, TouchpadGesture};
use crate::time::{Time, wrapping_millis};
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpPointerGesturesV1>(handle, 3, None);
}

#[derive(Clone)]
enum Listener {
    Swipe(ZwpPointerGestureSwipeV1),
    Pinch(ZwpPointerGesturePinchV1),
    Hold(ZwpPointerGestureHoldV1),
}

impl Listener {
    /// One that has been destroyed has none.
    fn kind(&self) -> Option<GestureKind> {
        match self {
            Self::Swipe(swipe) => swipe.is_alive().then_some(GestureKind::Swipe),
            Self::Pinch(pinch) => pinch.is_alive().then_some(GestureKind::Pinch),
            Self::Hold(hold) => hold.is_alive().then_some(GestureKind::Hold),
        }
    }
}

#[derive(Default)]
pub(super) struct Gestures {
    listeners: Vec<Listener>,
    /// Those that have heard of a beginning, and are owed an end.
    engaged: Vec<Listener>,
}

impl Gestures {
    pub fn send(&mut self, surface: &WlSurface, gesture: TouchpadGesture, time: Time) {
        let millis = wrapping_millis(time);

        match gesture.step {
            GestureStep::Begin { fingers } => {
                self.end(true, time);
                self.engaged = self.listeners.iter().filter(|own| own.kind() == Some(gesture.kind)).cloned().collect();

                let serial = next_serial();
                for listener in &self.engaged {
                    match listener {
                        Listener::Swipe(swipe) => swipe.begin(serial, millis, surface, fingers),
                        Listener::Pinch(pinch) => pinch.begin(serial, millis, surface, fingers),
                        Listener::Hold(hold) => hold.begin(serial, millis, surface, fingers),
                    }
                }
            }
            GestureStep::Update { delta, scale, turn } => {
                for listener in &self.engaged {
                    match listener {
                        Listener::Swipe(swipe) => swipe.update(millis, delta.x, delta.y),
                        Listener::Pinch(pinch) => pinch.update(millis, delta.x, delta.y, scale, turn),
                        Listener::Hold(_) => {}
                    }
                }
            }
            GestureStep::End { is_cancelled } => self.end(is_cancelled, time),
        }
    }

    pub fn end(&mut self, is_cancelled: bool, time: Time) {
        let millis = wrapping_millis(time);
        let cancelled = i32::from(is_cancelled);

        for listener in self.engaged.drain(..) {
            match listener {
                Listener::Swipe(swipe) => swipe.end(next_serial(), millis, cancelled),
                Listener::Pinch(pinch) => pinch.end(next_serial(), millis, cancelled),
                Listener::Hold(hold) => hold.end(next_serial(), millis, cancelled),
            }
        }
    }
}

impl Object<ZwpPointerGesturesV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpPointerGesturesV1>, request: Request) -> Handled {
        let listener = match request {
            Request::GetSwipeGesture { id, .. } => Listener::Swipe(call.init.init(id, ())),
            Request::GetPinchGesture { id, .. } => Listener::Pinch(call.init.init(id, ())),
            Request::GetHoldGesture { id, .. } => Listener::Hold(call.init.init(id, ())),
            _ => return Ok(()),
        };

        let listeners = &mut frontend.seat.clients.entry(call.session).or_default().pointer.gestures.listeners;
        listeners.retain(|listener| listener.kind().is_some());
        listeners.push(listener);
        Ok(())
    }
}

impl Object<ZwpPointerGestureSwipeV1> for () {}
impl Object<ZwpPointerGesturePinchV1> for () {}
impl Object<ZwpPointerGestureHoldV1> for () {}
