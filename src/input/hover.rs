//! A mouse or stylus that is over windows without pressing on them, and its scrolling.

use fanlight_protocol::{MotionAction, Pointer, Scroll};

use super::connection::Message;
use super::event::{DropReason, Outcome, PointerAction, PointerInput};
use super::outbox::Outbox;
use super::stream::{Role, Stream, localise, windows_of};
use super::touchpad::TouchpadGesture;
use super::window::InputWindow;
use super::{Dispatcher, PointerUse};
use crate::time::Time;

#[derive(Debug)]
pub(super) struct Hover {
    pub latest: PointerInput,
    pub streams: Vec<Stream>,
}

impl Hover {
    pub fn summary(&self) -> PointerUse {
        let PointerInput { device, display, .. } = self.latest;
        PointerUse { device, display, hovering: true, pointers: 1, windows: windows_of(&self.streams) }
    }

    pub fn exit(&mut self, now: Time, outbox: &mut Outbox, chosen: impl Fn(&Stream) -> bool) {
        for mut stream in self.streams.extract_if(.., |stream| chosen(stream)) {
            stream.last.time = now;
            stream.send(MotionAction::HoverExit, outbox);
        }
    }
}

/// Why a hover is being aimed.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    PointerMoved,
    WindowsChanged,
}

impl Dispatcher {
    pub(super) fn hover(&mut self, input: &PointerInput, pointer: Pointer) -> Outcome {
        if self.gestures.contains_key(&input.device) {
            return Outcome::Dropped(DropReason::DeviceIsDown);
        }
        self.aim_hover(input, pointer, Cause::PointerMoved)
    }

    /// Lets windows that appeared, moved or recovered under a resting pointer know where it is.
    pub(super) fn refresh_hovers(&mut self, now: Time) {
        let resting = self.hovers.values().filter(|hover| !self.gestures.contains_key(&hover.latest.device));
        let inputs: Vec<_> = resting.map(|hover| PointerInput { time: now, ..hover.latest.clone() }).collect();

        for input in inputs {
            if let PointerAction::Hover(pointer) = input.action {
                self.aim_hover(&input, pointer, Cause::WindowsChanged);
            }
        }
    }

    fn aim_hover(&mut self, input: &PointerInput, pointer: Pointer, cause: Cause) -> Outcome {
        let (targets, refusal) = self.targets_under(input, pointer);
        let streams = self.hovers.remove(&input.device).map(|hover| hover.streams).unwrap_or_default();
        let mut hover = Hover { latest: input.clone(), streams };

        hover.exit(input.time, &mut self.outbox, |stream| targets.iter().all(|target| target.layer != stream.layer));

        for target in &targets {
            let pointers = vec![localise(pointer, target)];

            if let Some(stream) = hover.streams.iter_mut().find(|stream| stream.layer == target.layer) {
                if stream.last.pointers != pointers {
                    stream.stamp(input);
                    stream.last.pointers = pointers;
                    stream.send(MotionAction::HoverMove, &mut self.outbox);
                }
                continue;
            }

            // A mouse that nobody is moving must not take a window from a finger.
            if cause == Cause::WindowsChanged && self.is_taken_by_other_device(target.id(), input.device) {
                continue;
            }

            self.displace_other_devices(target.id(), input.device, input.time);

            let mut stream = Stream::new(target, Role::Foreground, input);
            stream.last.pointers = pointers;
            stream.send(MotionAction::HoverEnter, &mut self.outbox);
            hover.streams.push(stream);
        }

        let outcome = Outcome::delivered_or(windows_of(&hover.streams), refusal);
        self.hovers.insert(input.device, hover);
        outcome
    }

    /// A press ends the hover. `wl_pointer` has no such gap, so the pressed surface is not told.
    pub(super) fn end_hover_for_down(&mut self, input: &PointerInput, receivers: &[(InputWindow, Role)]) {
        let Some(hover) = self.hovers.get_mut(&input.device) else { return };

        let is_pressed = |stream: &Stream| receivers.iter().any(|(target, _)| target.layer == stream.layer);
        hover.streams.retain(|stream| !(is_pressed(stream) && self.outbox.is_seat(stream.window)));
        hover.exit(input.time, &mut self.outbox, |_| true);
    }

    /// After a release, a `wl_pointer` is still on the surface until it is told to leave.
    pub(super) fn resume_hover_after_up(&mut self, input: &PointerInput, stream: Stream) {
        if self.outbox.is_seat(stream.window) {
            let hover = self.hovers.entry(input.device).or_insert(Hover { latest: input.clone(), streams: Vec::new() });
            hover.streams.push(stream);
        }
    }

    pub(super) fn scroll(&mut self, input: &PointerInput, pointer: Pointer, scroll: Scroll) -> Outcome {
        // A held `wl_pointer` stays with its surface, wheel and all.
        let held = self.gestures.get(&input.device).and_then(|gesture| gesture.foreground().next());
        let (streams, refusal) = match held.filter(|stream| self.outbox.is_seat(stream.window)) {
            Some(stream) => (vec![stream.clone()], DropReason::NoGesture),
            None => {
                let (targets, refusal) = self.targets_under(input, pointer);
                let stream_for = |target| {
                    let mut stream = Stream::new(target, Role::Foreground, input);
                    stream.last.pointers.push(localise(pointer, target));
                    stream
                };

                (targets.iter().map(stream_for).collect(), refusal)
            }
        };

        for stream in &streams {
            stream.send_with(MotionAction::Scroll, &mut self.outbox, |event| {
                event.time = input.time;
                event.scroll = scroll;
            });
        }

        Outcome::delivered_or(windows_of(&streams), refusal)
    }

    /// The foreground window and spies that would take the pointer, and why the former would not.
    fn targets_under(&self, input: &PointerInput, pointer: Pointer) -> (Vec<InputWindow>, DropReason) {
        let stack = self.windows.on(input.display);
        let foreground = stack.foreground_at(pointer).ok_or(DropReason::NoWindow);
        let foreground = foreground.and_then(|target| self.admit(target, input, pointer).map(|()| target));

        let spies = stack.spies_at(pointer).filter(|spy| self.admit(spy, input, pointer).is_ok());
        (foreground.into_iter().chain(spies).cloned().collect(), foreground.err().unwrap_or(DropReason::NoWindow))
    }

    /// A touchpad's gesture goes to the ordinary window under the cursor.
    pub(super) fn touchpad(&mut self, input: &PointerInput, gesture: TouchpadGesture) -> Outcome {
        let held = self.gestures.get(&input.device).into_iter().flat_map(|held| &held.streams);
        let hovered = self.hovers.get(&input.device).into_iter().flat_map(|hover| &hover.streams);

        match held.chain(hovered).find(|stream| stream.role == Role::Foreground).map(|stream| stream.window) {
            Some(window) if self.outbox.is_seat(window) => {
                self.outbox.push(window, Message::Touchpad { gesture, time: input.time });
                Outcome::Delivered(vec![window])
            }
            Some(window) => Outcome::Dropped(DropReason::TakesNoTouchpadGestures(window)),
            None => Outcome::Dropped(DropReason::NoWindow),
        }
    }
}
