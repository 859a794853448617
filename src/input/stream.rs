//! One window's share of one device's pointers. Every motion event is made here, from a record of
//! what the window has been told, so each stream that begins also ends.

use fanlight_protocol::{MotionAction, MotionEvent, MotionFlags, Pointer};

use super::Dispatcher;
use super::connection::Message;
use super::event::{DropReason, PointerInput};
use super::hit::{self, Stack};
use super::outbox::Outbox;
use super::window::InputWindow;
use crate::id::{DeviceId, LayerId, WindowId};
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Foreground,
    Spy,
    /// Gets a copy for as long as the window that asked for that keeps its own stream.
    Wallpaper,
}

#[derive(Clone, Debug)]
pub(super) struct Stream {
    pub window: WindowId,
    pub layer: LayerId,
    pub role: Role,
    /// It took its pointers from everyone else, and gets new ones that hit it alone.
    pub pilfering: bool,
    /// The event last sent, or about to be.
    pub last: MotionEvent,
}

impl Stream {
    /// A stream that has sent nothing yet.
    pub fn new(target: &InputWindow, role: Role, input: &PointerInput) -> Self {
        let mut last = MotionEvent::default();
        last.device = input.device.0 as u32;
        last.display = input.display.0 as u32;
        last.down_time = input.time;

        let mut stream = Self { window: target.id(), layer: target.layer, role, pilfering: false, last };
        stream.stamp(input);
        stream
    }

    pub fn holds(&self, id: u32) -> bool {
        self.last.pointers.iter().any(|pointer| pointer.id == id)
    }

    pub fn is_stylus(&self) -> bool {
        self.last.pointers.iter().any(|pointer| hit::is_stylus(*pointer))
    }

    /// Takes the time, buttons and modifiers of the step that is being dispatched.
    pub fn stamp(&mut self, input: &PointerInput) {
        self.last.time = input.time;
        self.last.buttons = input.buttons;
        self.last.modifiers = input.modifiers;
    }

    /// Brings its pointers up to date, through the transform that its window has now.
    pub fn follow(&mut self, pointers: &[Pointer], stack: Stack<'_>) {
        let Some(target) = stack.layer(self.layer) else { return };

        for held in &mut self.last.pointers {
            if let Some(current) = pointers.iter().find(|pointer| pointer.id == held.id) {
                *held = localise(*current, target);
            }
        }
    }

    pub fn send(&self, action: MotionAction, outbox: &mut Outbox) {
        self.send_with(action, outbox, |_| {});
    }

    pub fn send_with(&self, action: MotionAction, outbox: &mut Outbox, adjust: impl FnOnce(&mut MotionEvent)) {
        let mut event = self.last.clone();
        event.action = action;
        adjust(&mut event);
        outbox.push(self.window, Message::Motion { layer: self.layer, event });
    }

    pub fn add_pointer(&mut self, pointer: Pointer, target: &InputWindow, outbox: &mut Outbox) {
        let index = self.last.pointers.partition_point(|held| held.id < pointer.id);
        self.last.pointers.insert(index, localise(pointer, target));

        let action = if self.last.pointers.len() == 1 { MotionAction::Down } else { MotionAction::PointerDown };
        self.send_with(action, outbox, |event| event.action_index = index);
    }

    pub fn lift_pointer(&mut self, id: u32, flags: MotionFlags, outbox: &mut Outbox) {
        let Some(index) = self.last.pointers.iter().position(|pointer| pointer.id == id) else { return };

        let action = if self.last.pointers.len() == 1 { MotionAction::Up } else { MotionAction::PointerUp };
        self.send_with(action, outbox, |event| {
            event.action_index = index;
            event.flags |= flags;
        });

        self.last.pointers.remove(index);
    }

    /// Takes some pointers away. If those are all that it holds, that is one cancel.
    pub fn cancel_pointers(&mut self, taken: impl Fn(u32) -> bool, now: Time, outbox: &mut Outbox) {
        let ids: Vec<u32> = self.last.pointers.iter().map(|pointer| pointer.id).filter(|id| taken(*id)).collect();
        if ids.is_empty() {
            return;
        }

        self.last.time = now;
        if ids.len() == self.last.pointers.len() {
            self.send_with(MotionAction::Cancel, outbox, |event| event.flags |= MotionFlags::CANCELED);
            self.last.pointers.clear();
        } else {
            for id in ids.into_iter().rev() {
                self.lift_pointer(id, MotionFlags::CANCELED, outbox);
            }
        }
    }
}

/// The pointer with its position in the target's own space.
pub(super) fn localise(mut pointer: Pointer, target: &InputWindow) -> Pointer {
    let local = target.placement.to_inner(hit::position(pointer));
    pointer.x = local.x as f32;
    pointer.y = local.y as f32;
    pointer
}

/// The windows of some streams, each once.
pub(super) fn windows_of<'a>(streams: impl IntoIterator<Item = &'a Stream>) -> Vec<WindowId> {
    let mut windows = Vec::new();
    for stream in streams {
        if !windows.contains(&stream.window) {
            windows.push(stream.window);
        }
    }
    windows
}

impl Dispatcher {
    /// Whether a pointer may start going to this window.
    pub(super) fn admit(&self, target: &InputWindow, input: &PointerInput, pointer: Pointer) -> Result<(), DropReason> {
        let window = target.id();
        if input.only_app.as_ref().is_some_and(|app| *app != target.info.app.name) {
            return Err(DropReason::TargetMismatch(window));
        }
        if !self.outbox.accepting(window)?.is_responsive() {
            return Err(DropReason::NotResponding(window));
        }

        let stack = self.windows.on(input.display);
        stack.check_unobscured(target)?;
        stack.check_trust(target, pointer)?;

        // A palm on the screen must not end a pen's stroke.
        let is_rival_stylus = |(device, stream): (DeviceId, &Stream)| {
            device != input.device && stream.window == window && stream.is_stylus()
        };

        if !hit::is_stylus(pointer) && !self.outbox.is_seat(window) && self.streams().any(is_rival_stylus) {
            return Err(DropReason::StylusActive(window));
        }
        Ok(())
    }

    pub(super) fn is_taken_by_other_device(&self, window: WindowId, device: DeviceId) -> bool {
        !self.outbox.is_seat(window) && self.streams().any(|(other, stream)| other != device && stream.window == window)
    }

    /// A channel carries one pointer device at a time, so a new one ends the others' streams there.
    pub(super) fn displace_other_devices(&mut self, window: WindowId, device: DeviceId, now: Time) {
        if !self.outbox.is_seat(window) {
            self.cancel_streams(now, |other, stream| other != device && stream.window == window);
        }
    }

    /// Ends the streams whose windows or surfaces are no longer on screen.
    pub(super) fn cancel_vanished(&mut self, now: Time) {
        let gestures = self.gestures.values().map(|gesture| (gesture.latest.display, &gesture.streams));
        let hovers = self.hovers.values().map(|hover| (hover.latest.display, &hover.streams));

        let mut vanished = Vec::new();
        for (display, streams) in gestures.chain(hovers) {
            let stack = self.windows.on(display);
            let is_shown = |stream: &Stream| stack.layer(stream.layer).is_some_and(|found| found.id() == stream.window);
            vanished.extend(streams.iter().filter(|stream| !is_shown(stream)).map(|stream| stream.layer));
        }

        if !vanished.is_empty() {
            self.cancel_streams(now, |_, stream| vanished.contains(&stream.layer));
        }
    }

    /// Ends the chosen streams: gestures with a cancel, hovers with an exit.
    pub(super) fn cancel_streams(&mut self, now: Time, chosen: impl Fn(DeviceId, &Stream) -> bool) {
        for (device, gesture) in &mut self.gestures {
            gesture.cancel(now, &mut self.outbox, |stream| chosen(*device, stream));
        }

        for (device, hover) in &mut self.hovers {
            hover.exit(now, &mut self.outbox, |stream| chosen(*device, stream));
        }
    }

    fn streams(&self) -> impl Iterator<Item = (DeviceId, &Stream)> {
        let gestures = self.gestures.iter().map(|(device, gesture)| (*device, &gesture.streams));
        let hovers = self.hovers.iter().map(|(device, hover)| (*device, &hover.streams));
        gestures.chain(hovers).flat_map(|(device, streams)| streams.iter().map(move |stream| (device, stream)))
    }
}
