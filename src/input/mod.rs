//! The input dispatcher: decides which window gets each event, and keeps a queue for each.
//!
//! Pointer events are aimed at once, against the windows as last drawn. Keys have a queue of their
//! own, because they may have to wait for focus; pointers never wait for them.

mod connection;
mod event;
mod gesture;
mod handover;
mod history;
mod hit;
mod hover;
mod journal;
mod keys;
mod layout;
mod outbox;
mod pointers;
mod reader;
mod shortcuts;
mod stream;
#[cfg(test)]
mod tests;
mod touchpad;
mod window;

use std::collections::BTreeMap;
use std::time::Duration;

pub use connection::{Connection, Delivery, MAX_OUTBOUND, Medium, Message};
pub use event::{DropReason, Key, Keymap, Outcome, PointerAction, PointerInput, XkbModifiers, XkbState};
use fanlight_protocol::Pointer;
pub use history::{Happening, Record};
pub use journal::{Entry, Journal};
pub use layout::{Place, Position, Spot};
pub use outbox::{Transport, Written};
pub use reader::{Confinement, DeviceEvent, Reader, Reading, StylusContact, StylusState};
pub use shortcuts::{Shortcut, ShortcutId, Shortcuts};
pub use touchpad::{GestureKind, GestureStep, TouchpadGesture};
pub use window::{InputFlags, InputInfo, InputWindow, Occlusion};

use self::gesture::Gesture;
use self::history::History;
use self::hit::Windows;
use self::hover::Hover;
use self::keys::Keys;
use self::outbox::Outbox;
use crate::id::{DeviceId, DisplayId, LayerId, TokenId, WindowId};
use crate::time::{Time, earliest};

#[derive(Clone, Debug)]
pub struct Settings {
    /// How long an event may go unanswered, or a key wait for a focused window.
    pub dispatch_timeout: Duration,
    pub repeat_delay: Duration,
    /// Keys do not repeat without one.
    pub repeat_interval: Option<Duration>,
    /// For a keysym that a window leaves unhandled, the one to send in its place.
    pub fallbacks: BTreeMap<u32, u32>,
}

/// Whom the window manager wants keys to go to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FocusRequest {
    /// Gets focus once it is on screen.
    pub window: Option<WindowId>,
    /// Keys wait for this activity to have a focused window.
    pub activity: Option<TokenId>,
}

/// What the dispatcher tells the rest of the system.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// A pointer landed: on this window, or on nothing that would take it.
    PointerDown {
        display: DisplayId,
        window: Option<WindowId>,
    },
    NotResponding {
        window: WindowId,
        reason: String,
    },
    Responding(WindowId),
    /// A key was dropped because this activity never had a window to take it.
    NoFocusedWindow {
        activity: TokenId,
        reason: String,
    },
    ChannelBroken {
        window: WindowId,
        reason: String,
    },
    Shortcut(ShortcutId),
    /// A key that came with a ticket has left the queue.
    KeySettled {
        ticket: u64,
        outcome: Outcome,
    },
}

/// One device's pointers, as dumps show them.
#[derive(Debug)]
pub struct PointerUse {
    pub device: DeviceId,
    pub display: DisplayId,
    pub hovering: bool,
    pub pointers: usize,
    pub windows: Vec<WindowId>,
}

pub struct Dispatcher {
    settings: Settings,
    windows: Windows,
    outbox: Outbox,
    gestures: BTreeMap<DeviceId, Gesture>,
    hovers: BTreeMap<DeviceId, Hover>,
    keys: Keys,
    history: History,
    effects: Vec<Effect>,
}

impl Dispatcher {
    pub fn new(settings: Settings, shortcuts: Shortcuts) -> Self {
        Self {
            settings,
            windows: Windows::default(),
            outbox: Outbox::default(),
            gestures: BTreeMap::new(),
            hovers: BTreeMap::new(),
            keys: Keys::new(shortcuts),
            history: History::default(),
            effects: Vec::new(),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    pub fn journal(&mut self) -> &mut Journal {
        &mut self.outbox.journal
    }

    /// Gives a window something to answer, unless it has something already.
    pub fn ping(&mut self, window: WindowId) {
        if self.outbox.get(window).is_some_and(Connection::is_idle) {
            self.outbox.push(window, Message::Ping);
        }
    }

    pub fn open_channel(&mut self, window: WindowId, medium: Medium) {
        self.outbox.open(window, medium);
    }

    /// Forgets a window that is gone, with all that was queued for it.
    pub fn close_channel(&mut self, window: WindowId, now: Time) {
        self.cancel_window(window, now);
        if self.outbox.close(window).is_some_and(|connection| !connection.is_responsive()) {
            self.effects.push(Effect::Responding(window));
        }
        self.update_focus(now);
    }

    /// Ends a window's input for good, because its client closed or misused the channel.
    pub fn break_channel(&mut self, window: WindowId, reason: String, now: Time) {
        if self.outbox.get(window).is_none_or(|connection| connection.broken().is_some()) {
            return;
        }

        self.cancel_window(window, now);
        self.outbox.mark_broken(window, reason.clone());
        self.effects.push(Effect::ChannelBroken { window, reason });
    }

    /// Takes a display's windows as they were just drawn, front to back.
    pub fn set_windows(&mut self, display: DisplayId, windows: Vec<InputWindow>, now: Time) {
        let before = self.windows.replace(display, windows);
        self.outbox.set_on_screen(before.iter().map(InputWindow::id), self.windows.all().map(InputWindow::id), now);

        self.cancel_vanished(now);
        self.refresh_hovers(now);
        self.update_focus(now);
    }

    pub fn pointer(&mut self, input: PointerInput) -> Outcome {
        let outcome = match &input.action {
            PointerAction::Down(pointer) => self.pointer_down(&input, *pointer),
            PointerAction::Move(pointers) => self.pointers_move(&input, pointers),
            PointerAction::Up(id) => self.pointer_up(&input, *id),
            PointerAction::Button { code, pressed } => self.button(&input, *code, *pressed),
            PointerAction::Hover(pointer) => self.hover(&input, *pointer),
            PointerAction::Scroll(pointer, scroll) => self.scroll(&input, *pointer, *scroll),
            PointerAction::Touchpad(gesture) => self.touchpad(&input, *gesture),
            PointerAction::Cancel => self.cancel_device(input.device, input.time),
        };

        // Every device that goes is cancelled, which is news only if it held something.
        if !matches!((&input.action, &outcome), (PointerAction::Cancel, Outcome::Dropped(_))) {
            self.history.record(input.time, input.device, Happening::Pointer(input.action.name()), &outcome);
            self.outbox.journal.note(|| {
                let place = input.action.pointer().map(|pointer| (input.display, pointer.raw_x, pointer.raw_y));
                Entry::Aimed { time: input.time, name: input.action.name(), place, outcome: outcome.clone() }
            });
        }
        outcome
    }

    /// Records a pointer's event that did nothing but turn the screens on.
    pub fn spend_pointer_on_waking(&mut self, device: DeviceId, time: Time) -> Outcome {
        self.history.record(time, device, Happening::Pointer("wake"), &Outcome::Woke);
        Outcome::Woke
    }

    /// Takes a window's answer to one event.
    pub fn finish(&mut self, window: WindowId, seq: u32, handled: bool, now: Time) {
        if let Some(Message::Key(key)) = self.outbox.finish(window, seq) {
            self.follow_up_key(window, &key, handled, now);
        }
    }

    /// Takes a pong, or another sign that the client has read all events up to `seq`.
    pub fn finish_through(&mut self, window: WindowId, seq: u64) {
        self.outbox.finish_through(window, seq);
    }

    /// Does what is due: keys that can go, repeats, and windows that stopped or resumed answering.
    pub fn tick(&mut self, now: Time) {
        self.review_connections(now);
        self.dispatch_keys(now);
        self.repeat_key(now);
    }

    /// Writes queued events, oldest first, for as long as their windows have room.
    pub fn pump(&mut self, transport: &mut impl Transport, now: Time) {
        for (window, reason) in self.outbox.pump(transport, now) {
            self.break_channel(window, reason, now);
        }

        self.review_connections(now);
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest([self.outbox.next_deadline(self.settings.dispatch_timeout), self.keys.next_deadline()])
    }

    /// Whether `pump` would write something, or `take_effects` return something.
    pub fn has_work(&self) -> bool {
        !self.effects.is_empty() || self.outbox.has_writable()
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// What is drawn at a point, and would take a pointer there.
    pub fn surface_at(&self, display: DisplayId, pointer: Pointer) -> Option<&InputWindow> {
        self.windows.on(display).foreground_at(pointer)
    }

    pub fn surface(&self, display: DisplayId, layer: LayerId) -> Option<&InputWindow> {
        self.windows.on(display).layer(layer)
    }

    pub fn connection(&self, window: WindowId) -> Option<&Connection> {
        self.outbox.get(window)
    }

    pub fn history(&self) -> impl Iterator<Item = &Record> {
        self.history.iter()
    }

    pub fn pointer_uses(&self) -> impl Iterator<Item = PointerUse> {
        let gestures = self.gestures.values().map(Gesture::summary);
        gestures.chain(self.hovers.values().map(Hover::summary))
    }

    fn review_connections(&mut self, now: Time) {
        for window in self.outbox.take_overflowed() {
            self.cancel_window(window, now);
        }

        for (window, complaint) in self.outbox.review(self.settings.dispatch_timeout, now) {
            match complaint {
                Some(reason) => {
                    self.cancel_window(window, now);
                    self.effects.push(Effect::NotResponding { window, reason });
                }
                None => {
                    self.refresh_hovers(now);
                    self.effects.push(Effect::Responding(window));
                }
            }
        }
    }

    /// Ends every gesture, hover and key press that the window has been told of.
    fn cancel_window(&mut self, window: WindowId, now: Time) {
        self.cancel_streams(now, |_, stream| stream.window == window);
        self.outbox.cancel_keys(window, now, |_| true);
    }
}
