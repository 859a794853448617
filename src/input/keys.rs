//! Keys on their way to the focused window: waiting, focus, repeat and fallback.

use std::collections::VecDeque;
use std::time::Duration;

use fanlight_protocol::{KeyEvent, KeyFlags};

use super::connection::{Connection, Medium, Message};
use super::event::{DropReason, Key, Outcome};
use super::history::Happening;
use super::outbox::is_same_key;
use super::shortcuts::{Shortcuts, Verdict};
use super::stream::Role;
use super::window::{InputFlags, InputWindow};
use super::{Dispatcher, Effect, Entry, FocusRequest};
use crate::id::{DeviceId, WindowId};
use crate::time::Time;

/// How long a key waits for answers to earlier events, which might move focus.
const WAIT_FOR_ANSWERS: Duration = Duration::from_millis(500);

const MAX_INBOUND: usize = 4096;

pub(super) struct Keys {
    inbound: VecDeque<Key>,
    shortcuts: Shortcuts,
    request: FocusRequest,
    focus: Option<WindowId>,
    /// When the first key in the queue is next worth looking at.
    retry_at: Option<Time>,
    /// When the wait for the focused activity to have a window runs out.
    window_deadline: Option<Time>,
    /// The last event whose answer the first key is waiting for, and until when.
    answers_awaited: Option<(u64, Time)>,
    /// The key that is repeating, and when it next does.
    repeat: Option<(KeyEvent, Time)>,
}

impl Keys {
    pub fn new(shortcuts: Shortcuts) -> Self {
        Self {
            inbound: VecDeque::new(),
            shortcuts,
            request: FocusRequest::default(),
            focus: None,
            retry_at: None,
            window_deadline: None,
            answers_awaited: None,
            repeat: None,
        }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        if self.inbound.is_empty() { self.repeat.as_ref().map(|(_, due)| *due) } else { self.retry_at }
    }
}

/// What to do with the first key in the queue.
enum Step {
    WaitUntil(Time),
    Deliver(WindowId),
    Settle(Outcome),
}

impl Dispatcher {
    pub fn key(&mut self, key: Key, now: Time) {
        let is_release_of_repeat = |(held, _): &mut (KeyEvent, Time)| !key.is_down() && is_same_key(held, &key.event);
        self.keys.repeat.take_if(is_release_of_repeat);

        // Shortcuts act before the queue, so that they work while it is held up. A key that is meant
        // for one app is none of their business.
        let (withheld, shortcut) =
            if key.only_app.is_some() { (false, None) } else { self.keys.shortcuts.before_queueing(&key) };
        self.effects.extend(shortcut.map(Effect::Shortcut));

        if withheld {
            self.settle(&key, Outcome::Consumed, now);
        } else if self.keys.inbound.len() >= MAX_INBOUND {
            self.settle(&key, Outcome::Dropped(DropReason::TooManyKeys), now);
        } else {
            self.keys.inbound.push_back(key);
            self.dispatch_keys(now);
        }
    }

    /// Settles a key that did nothing but turn the screens on.
    pub fn spend_key_on_waking(&mut self, key: &Key, now: Time) {
        self.settle(key, Outcome::Woke, now);
    }

    pub fn request_focus(&mut self, request: FocusRequest, now: Time) {
        if request.activity != self.keys.request.activity {
            self.keys.window_deadline = None;
        }

        self.keys.request = request;
        self.update_focus(now);
    }

    pub fn set_shortcuts(&mut self, shortcuts: Shortcuts) {
        self.keys.shortcuts.replace_with(shortcuts);
    }

    pub fn inhibit_shortcuts(&mut self, is_inhibited: bool) {
        self.keys.shortcuts.is_inhibited = is_inhibited;
    }

    pub fn focused_window(&self) -> Option<WindowId> {
        self.keys.focus
    }

    pub fn waiting_keys(&self) -> usize {
        self.keys.inbound.len()
    }

    /// Grants the requested focus if the window is on screen and will have it. Otherwise nobody has it.
    pub(super) fn update_focus(&mut self, now: Time) {
        let qualifies =
            |id: &WindowId| self.windows.find(*id).is_some_and(|(_, window)| !window.has(InputFlags::NOT_FOCUSABLE));
        let focus = self.keys.request.window.filter(qualifies);
        if focus == self.keys.focus {
            return;
        }

        if let Some(old) = std::mem::replace(&mut self.keys.focus, focus) {
            self.outbox.cancel_keys(old, now, |_| true);
            self.outbox.set_focus(old, false);
        }
        if let Some(new) = focus {
            self.keys.window_deadline = None;
            self.outbox.set_focus(new, true);
        }
    }

    /// A new touch shows that the user has moved on from what the keys are waiting for.
    pub(super) fn keys_yield_to_touch(&mut self, receivers: &[(InputWindow, Role)], now: Time) {
        if let Some((_, deadline)) = &mut self.keys.answers_awaited {
            *deadline = now;
        }

        let is_elsewhere = |(target, role): &(InputWindow, Role)| match role {
            Role::Foreground => target.info.activity != self.keys.request.activity,
            Role::Spy => true,
            Role::Wallpaper => false,
        };

        if self.keys.window_deadline.is_some() && receivers.iter().any(is_elsewhere) {
            for key in std::mem::take(&mut self.keys.inbound) {
                self.settle(&key, Outcome::Dropped(DropReason::TouchedElsewhere), now);
            }
        }
    }

    pub(super) fn dispatch_keys(&mut self, now: Time) {
        while let Some(key) = self.keys.inbound.pop_front() {
            let outcome = match self.next_step(&key, now) {
                Step::WaitUntil(time) => {
                    self.keys.inbound.push_front(key);
                    self.keys.retry_at = Some(time);
                    return;
                }
                Step::Deliver(window) => self.deliver(&key, window, now),
                Step::Settle(outcome) => outcome,
            };

            self.keys.answers_awaited = None;
            self.settle(&key, outcome, now);
        }
    }

    fn next_step(&mut self, key: &Key, now: Time) -> Step {
        if now.saturating_sub(key.event.time) >= Key::STALE_AGE {
            return Step::Settle(Outcome::Dropped(DropReason::Stale));
        }

        match self.keys.shortcuts.before_dispatch(key, now) {
            Verdict::Consume => return Step::Settle(Outcome::Consumed),
            Verdict::AskAgainAt(time) => return Step::WaitUntil(time),
            Verdict::Continue => {}
        }

        let Some(window) = self.keys.focus else { return self.wait_for_window(key, now) };

        let (seq, deadline) =
            *self.keys.answers_awaited.get_or_insert((self.outbox.last_seq(), now + WAIT_FOR_ANSWERS));
        if now < deadline && self.outbox.holds_up_keys(seq) {
            return Step::WaitUntil(deadline);
        }

        self.outbox.give_up_waiting(seq);
        Step::Deliver(window)
    }

    fn wait_for_window(&mut self, key: &Key, now: Time) -> Step {
        let dropped = Step::Settle(Outcome::Dropped(DropReason::NoFocus));
        let Some(activity) = self.keys.request.activity else { return dropped };

        // A release means nothing to a window that has yet to appear, and must not accuse its app.
        if !key.is_down() {
            return dropped;
        }

        let timeout = self.settings.dispatch_timeout;
        let deadline = *self.keys.window_deadline.get_or_insert(now + timeout);
        if now < deadline {
            return Step::WaitUntil(deadline);
        }

        self.keys.window_deadline = None;
        let reason = format!("waited {} ms for a focused window to take a key", timeout.as_millis());
        self.effects.push(Effect::NoFocusedWindow { activity, reason });
        dropped
    }

    fn deliver(&mut self, key: &Key, window: WindowId, now: Time) -> Outcome {
        let medium = match self.admit_key(key, window) {
            Ok(medium) => medium,
            Err(reason) => return Outcome::Dropped(reason),
        };

        if key.is_down() {
            let is_release = |later: &Key| !later.is_down() && is_same_key(&later.event, &key.event);
            let repeats = key.repeats && medium == Medium::Channel && !self.keys.inbound.iter().any(is_release);
            let first_repeat =
                self.settings.repeat_interval.filter(|_| repeats).map(|_| now + self.settings.repeat_delay);
            self.keys.repeat = first_repeat.map(|due| (key.event.clone(), due));
        }

        if medium == Medium::Seat || !key.is_modifiers_only() {
            self.outbox.push(window, Message::Key(key.clone()));
        }
        Outcome::Delivered(vec![window])
    }

    fn admit_key(&self, key: &Key, window: WindowId) -> Result<Medium, DropReason> {
        let (stack, target) = self.windows.find(window).ok_or(DropReason::NoFocus)?;
        if key.only_app.as_ref().is_some_and(|app| *app != target.info.app.name) {
            return Err(DropReason::TargetMismatch(window));
        }

        stack.check_unobscured(target)?;
        Ok(self.outbox.accepting(window)?.medium)
    }

    /// Records what became of a key. One that is lost may be a release, so nothing may stay held.
    fn settle(&mut self, key: &Key, outcome: Outcome, now: Time) {
        if !matches!(outcome, Outcome::Delivered(_)) {
            let device = key.event.device;
            self.keys.repeat.take_if(|(held, _)| held.device == device);
            if let Some(window) = self.keys.focus {
                self.outbox.cancel_keys(window, now, |held| held.device == device);
            }
        }

        let happening = Happening::Key { down: key.is_down(), code: key.event.code, text: key.event.text.clone() };
        self.history.record(now, DeviceId(key.event.device.into()), happening, &outcome);
        let name = if key.is_down() { "key down" } else { "key up" };
        self.outbox.journal.note(|| Entry::Aimed { time: key.event.time, name, place: None, outcome: outcome.clone() });
        self.effects.extend(key.ticket.map(|ticket| Effect::KeySettled { ticket, outcome }));
    }

    pub(super) fn repeat_key(&mut self, now: Time) {
        if !self.keys.inbound.is_empty() {
            return;
        }

        let Some((mut event, _)) = self.keys.repeat.take_if(|(_, due)| *due <= now) else { return };
        let (Some(window), Some(interval)) = (self.keys.focus, self.settings.repeat_interval) else { return };

        event.time = now;
        event.repeat_count = event.repeat_count.saturating_add(1);
        event.flags.set(KeyFlags::LONG_PRESS, event.repeat_count == 1);

        let key = Key { event, ..Key::default() };

        // A key that has been cancelled, for whatever cause, is no longer down for the window.
        let is_held = |connection: &Connection| connection.keys_down.iter().any(|held| is_same_key(held, &key.event));
        if self.outbox.get(window).is_some_and(is_held) && self.admit_key(&key, window) == Ok(Medium::Channel) {
            self.keys.repeat = Some((key.event.clone(), now + interval));
            self.outbox.push(window, Message::Key(key));
        }
    }

    /// Mirrors a key that its window left unhandled with the configured substitute.
    pub(super) fn follow_up_key(&mut self, window: WindowId, original: &Key, handled: bool, now: Time) {
        if original.event.flags.contains(KeyFlags::FALLBACK) {
            return;
        }

        let Ok(connection) = self.outbox.accepting(window) else { return };

        let mut event = original.event.clone();
        event.flags |= KeyFlags::FALLBACK;
        event.text.clear();
        let held = connection.keys_down.iter().find(|held| is_same_key(held, &event));

        if handled {
            self.outbox.cancel_keys(window, now, |held| is_same_key(held, &event));
            return;
        }

        // Answers come in any order, so a substitute starts only if a release is still to come.
        let is_original = |other: &KeyEvent| is_same_key(other, &original.event);
        let release_to_come = connection.keys_down.iter().any(is_original)
            || connection.unanswered().any(
                |delivery| matches!(&delivery.message, Message::Key(key) if !key.is_down() && is_original(&key.event)),
            );
        let is_first_down = original.is_down() && event.repeat_count == 0;

        let keysym = match held {
            Some(held) if !is_first_down => Some(held.keysym),
            None if is_first_down && release_to_come && connection.has_focus => {
                self.settings.fallbacks.get(&event.keysym).copied()
            }
            _ => None,
        };

        if let Some(keysym) = keysym {
            event.keysym = keysym;
            self.outbox.push(window, Message::Key(Key { event, ..Key::default() }));
        }
    }
}
