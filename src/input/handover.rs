//! Gestures that change hands because a window or the system asks.

use fanlight_protocol::Pointer;

use super::Dispatcher;
use super::event::PointerInput;
use super::gesture::Gesture;
use super::stream::{Role, Stream};
use crate::id::{DeviceId, WindowId};
use crate::time::Time;

impl Dispatcher {
    /// Takes the pointers that a window holds from all other windows. Fails if it holds none.
    pub fn pilfer(&mut self, window: WindowId, now: Time) -> bool {
        let mut succeeded = false;

        for gesture in self.gestures.values_mut() {
            let Some(thief) = gesture.streams.iter_mut().find(|stream| stream.window == window) else { continue };
            thief.pilfering = true;
            let thief = thief.clone();

            for stream in gesture.streams.iter_mut().filter(|stream| stream.window != window) {
                stream.cancel_pointers(|id| thief.holds(id), now, &mut self.outbox);
            }

            gesture.drop_ended_streams();
            succeeded = true;
        }
        succeeded
    }

    /// Ends a window's gesture for every window, so that the system can follow it. Returns its device and pointer.
    pub fn seize(&mut self, window: WindowId, now: Time) -> Option<(DeviceId, Pointer)> {
        let is_held = |gesture: &&mut Gesture| gesture.streams.iter().any(|stream| stream.window == window);
        let gesture = self.gestures.values_mut().find(is_held)?;
        gesture.cancel(now, &mut self.outbox, |_| true);
        Some((gesture.latest.device, *gesture.pointers.first()?))
    }

    /// Moves a window's gesture to another window of its display.
    pub fn transfer(&mut self, from: WindowId, to: WindowId, now: Time) -> bool {
        let is_source = |stream: &Stream| stream.window == from && stream.role != Role::Wallpaper;
        let touching: Vec<_> = self.gestures.values().filter(|gesture| gesture.streams.iter().any(is_source)).collect();
        let [gesture] = touching[..] else { return false };

        let input = PointerInput { time: now, ..gesture.latest.clone() };
        let is_ready = self.outbox.is_ready(to);
        let Some(target) = self.windows.on(input.display).window(to).filter(|_| is_ready && from != to) else {
            return false;
        };

        let receivers = self.with_wallpaper(target, &input);
        let held =
            |pointer: &Pointer| gesture.streams.iter().any(|stream| is_source(stream) && stream.holds(pointer.id));
        let pointers: Vec<Pointer> = gesture.pointers.iter().copied().filter(held).collect();

        let Some(mut gesture) = self.gestures.remove(&input.device) else { return false };
        gesture.cancel(now, &mut self.outbox, is_source);
        gesture.advance(&input, self.windows.on(input.display));
        self.hand_over(&mut gesture, &pointers, &receivers);
        self.gestures.insert(input.device, gesture);
        true
    }
}
