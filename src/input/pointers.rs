//! Who gets each pointer as it lands, moves and lifts.

use fanlight_protocol::{MotionAction, MotionEvent, MotionFlags, Pointer, Tool};

use super::event::{DropReason, Outcome, PointerInput};
use super::gesture::Gesture;
use super::stream::{Role, Stream, localise, windows_of};
use super::window::{InputFlags, InputWindow};
use super::{Dispatcher, Effect};
use crate::id::DeviceId;
use crate::time::Time;

impl Dispatcher {
    pub(super) fn pointer_down(&mut self, input: &PointerInput, pointer: Pointer) -> Outcome {
        // A gesture stays on one display, so a device that turns up on another starts afresh.
        if self.gestures.get(&input.device).is_some_and(|gesture| gesture.latest.display != input.display) {
            self.cancel_device(input.device, input.time);
        }

        let mut gesture = self.gestures.remove(&input.device).unwrap_or_else(|| Gesture::new(input));
        let outcome = if gesture.pointers.iter().any(|held| held.id == pointer.id) {
            Outcome::Dropped(DropReason::DeviceIsDown)
        } else if gesture.pointers.len() == MotionEvent::MAX_POINTERS {
            Outcome::Dropped(DropReason::TooManyPointers)
        } else {
            self.land(&mut gesture, input, pointer)
        };

        self.gestures.insert(input.device, gesture);
        outcome
    }

    fn land(&mut self, gesture: &mut Gesture, input: &PointerInput, pointer: Pointer) -> Outcome {
        gesture.pointers.push(pointer);
        gesture.advance(input, self.windows.on(input.display));

        let (receivers, refusal) = self.receivers_for(gesture, input, pointer);
        self.end_hover_for_down(input, &receivers);
        if gesture.streams.is_empty() && !receivers.is_empty() {
            self.tell_outside_watchers(input, pointer);
        }

        self.hand_over(gesture, &[pointer], &receivers);
        for stream in gesture.streams.iter().filter(|stream| !stream.holds(pointer.id)) {
            stream.send(MotionAction::Move, &mut self.outbox);
        }

        let foreground = receivers.iter().find(|(_, role)| *role == Role::Foreground);
        let window = foreground.map(|(target, _)| target.id());
        if window.is_some() || input.only_app.is_none() {
            self.effects.push(Effect::PointerDown { display: input.display, window });
        }

        self.keys_yield_to_touch(&receivers, input.time);

        Outcome::delivered_or(windows_of(gesture.streams.iter().filter(|stream| stream.holds(pointer.id))), refusal)
    }

    /// Who gets a new pointer, in order, and why not the foreground window if it does not.
    fn receivers_for(
        &self,
        gesture: &Gesture,
        input: &PointerInput,
        pointer: Pointer,
    ) -> (Vec<(InputWindow, Role)>, DropReason) {
        let stack = self.windows.on(input.display);
        let foreground = gesture.foreground_for(pointer, stack);
        let foreground = foreground.and_then(|target| self.admit(target, input, pointer).map(|()| target));
        let refusal = foreground.err().unwrap_or(DropReason::NoWindow);

        if matches!(refusal, DropReason::TargetMismatch(_)) {
            return (Vec::new(), refusal);
        }

        let mut receivers = foreground.map(|target| self.with_wallpaper(target, input)).unwrap_or_default();
        let spies = stack.spies_at(pointer).filter(|spy| self.admit(spy, input, pointer).is_ok());
        receivers.extend(spies.map(|spy| (spy.clone(), Role::Spy)));

        let is_pilfering = |(target, _): &(InputWindow, Role)| {
            gesture.streams.iter().any(|stream| stream.pilfering && stream.layer == target.layer)
        };

        if receivers.iter().any(is_pilfering) {
            receivers.retain(is_pilfering);
        }
        (receivers, refusal)
    }

    /// A foreground window, and the wallpaper that it shares its touches with.
    pub(super) fn with_wallpaper(&self, target: &InputWindow, input: &PointerInput) -> Vec<(InputWindow, Role)> {
        let is_ready = |wallpaper: &&InputWindow| {
            let in_scope = input.may_reach(&wallpaper.info.app);
            in_scope && self.outbox.is_ready(wallpaper.id())
        };

        let wallpaper = self.windows.on(input.display).wallpaper_under(target).filter(is_ready);

        let mut receivers = vec![(target.clone(), Role::Foreground)];
        receivers.extend(wallpaper.map(|wallpaper| (wallpaper.clone(), Role::Wallpaper)));
        receivers
    }

    /// Gives pointers to their receivers. The gesture must be out of `self.gestures` meanwhile.
    pub(super) fn hand_over(&mut self, gesture: &mut Gesture, pointers: &[Pointer], receivers: &[(InputWindow, Role)]) {
        let PointerInput { device, display, time, .. } = gesture.latest;

        for (target, role) in receivers {
            self.displace_other_devices(target.id(), device, time);
            for pointer in pointers {
                gesture.give(*pointer, target, *role, self.windows.on(display), &mut self.outbox);
            }
        }

        if let [(foreground, _), (_, Role::Wallpaper), ..] = receivers {
            gesture.copied_to_wallpaper.push(foreground.layer);
        }
    }

    fn tell_outside_watchers(&mut self, input: &PointerInput, pointer: Pointer) {
        let stack = self.windows.on(input.display);
        let Some(hit) = stack.foreground_at(pointer) else { return };

        let watchers = stack.above(hit).filter(|window| window.has(InputFlags::WATCH_OUTSIDE_TOUCH));
        for watcher in watchers {
            let in_scope = input.may_reach(&watcher.info.app);
            if !in_scope || !self.outbox.is_ready(watcher.id()) {
                continue;
            }

            // Where the user touches another app is none of the watcher's business.
            let seen = if watcher.info.app == hit.info.app {
                localise(pointer, watcher)
            } else {
                Pointer::new(pointer.id, pointer.tool, 0.0, 0.0)
            };

            let stream = Stream::new(watcher, Role::Spy, input);
            stream.send_with(MotionAction::Outside, &mut self.outbox, |event| event.pointers.push(seen));
        }
    }

    pub(super) fn pointers_move(&mut self, input: &PointerInput, moved: &[Pointer]) -> Outcome {
        let Some(mut gesture) = self.gestures.remove(&input.device) else {
            return Outcome::Dropped(DropReason::NoGesture);
        };

        for held in &mut gesture.pointers {
            *held = moved.iter().find(|pointer| pointer.id == held.id).copied().unwrap_or(*held);
        }

        let input = &PointerInput { display: gesture.latest.display, ..input.clone() };
        let entered = self.slip(&mut gesture, input);
        gesture.advance(input, self.windows.on(input.display));

        for stream in &gesture.streams {
            stream.send(MotionAction::Move, &mut self.outbox);
        }

        let pointers = gesture.pointers.clone();
        self.hand_over(&mut gesture, &pointers, &entered);

        let outcome = Outcome::delivered_or(windows_of(&gesture.streams), DropReason::NoGesture);
        self.gestures.insert(input.device, gesture);
        outcome
    }

    /// Cancels a slippery window's lone pointer if it has slid onto another. Returns who is next.
    fn slip(&mut self, gesture: &mut Gesture, input: &PointerInput) -> Vec<(InputWindow, Role)> {
        let stack = self.windows.on(input.display);
        let old = gesture.foreground().next().and_then(|stream| stack.layer(stream.layer));
        let (Some(old), &[pointer]) = (old.filter(|old| old.has(InputFlags::SLIPPERY)), &gesture.pointers[..]) else {
            return Vec::new();
        };

        let new = stack.foreground_at(pointer);
        let Some(new) = new.filter(|new| new.id() != old.id() && self.admit(new, input, pointer).is_ok()) else {
            return Vec::new();
        };

        // A wallpaper under both windows keeps its stream.
        let receivers = self.with_wallpaper(new, input);
        if receivers.len() > 1 {
            gesture.copied_to_wallpaper.clear();
        }

        gesture.cancel(input.time, &mut self.outbox, |stream| stream.layer == old.layer);
        receivers
    }

    pub(super) fn pointer_up(&mut self, input: &PointerInput, id: u32) -> Outcome {
        let Some(gesture) = self.gestures.get_mut(&input.device) else {
            return Outcome::Dropped(DropReason::NoGesture);
        };

        let input = &PointerInput { display: gesture.latest.display, ..input.clone() };
        gesture.advance(input, self.windows.on(input.display));
        let holders: Vec<Stream> = gesture.streams.iter().filter(|stream| stream.holds(id)).cloned().collect();

        for stream in &mut gesture.streams {
            if stream.holds(id) {
                stream.lift_pointer(id, MotionFlags::empty(), &mut self.outbox);
            } else {
                stream.send(MotionAction::Move, &mut self.outbox);
            }
        }

        gesture.pointers.retain(|pointer| pointer.id != id);
        gesture.drop_ended_streams();
        if gesture.pointers.is_empty() {
            self.gestures.remove(&input.device);
        }

        let outcome = Outcome::delivered_or(windows_of(&holders), DropReason::NoGesture);
        let hovers_on = |stream: &Stream| stream.last.pointer().tool != Tool::Finger;
        for stream in holders.into_iter().filter(hovers_on) {
            self.resume_hover_after_up(input, stream);
        }
        outcome
    }

    pub(super) fn button(&mut self, input: &PointerInput, code: u32, pressed: bool) -> Outcome {
        let action = if pressed { MotionAction::ButtonPress } else { MotionAction::ButtonRelease };
        let streams = self.gestures.get_mut(&input.device).map(|gesture| &mut gesture.streams[..]).unwrap_or_default();

        for stream in streams.iter_mut() {
            stream.stamp(input);
            stream.send_with(action, &mut self.outbox, |event| event.action_button = code);
        }

        Outcome::delivered_or(windows_of(&*streams), DropReason::NoGesture)
    }

    pub(super) fn cancel_device(&mut self, device: DeviceId, now: Time) -> Outcome {
        let uses = self.pointer_uses().filter(|usage| usage.device == device);
        let windows = uses.flat_map(|usage| usage.windows).collect();

        self.cancel_streams(now, |owner, _| owner == device);
        self.gestures.remove(&device);
        self.hovers.remove(&device);
        Outcome::delivered_or(windows, DropReason::NoGesture)
    }
}
