//! One window's two queues: what is yet to be written, and what is yet to be answered.

use std::collections::VecDeque;
use std::time::Duration;

use fanlight_protocol::{KeyEvent, KeyFlags, MotionAction, MotionEvent};

use super::event::Key;
use super::touchpad::TouchpadGesture;
use crate::id::LayerId;
use crate::time::Time;

/// With this many unwritten events, a window's input is cancelled until it has read them.
pub const MAX_OUTBOUND: usize = 4096;

/// With this many unanswered events, a window counts as backed up even if its socket has room.
const MAX_WAITING: usize = 1024;

/// How a window's events travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Medium {
    /// Packets on its own socket, each answered.
    Channel,
    /// `wl_seat`. The client repeats keys itself, and can use several devices at once.
    Seat,
}

#[derive(Clone, Debug)]
pub enum Message {
    Key(Key),
    /// Its coordinates are in the space of `layer`.
    Motion {
        layer: LayerId,
        event: MotionEvent,
    },
    Touchpad {
        gesture: TouchpadGesture,
        time: Time,
    },
    Focus(bool),
    /// It asks for nothing but an answer.
    Ping,
}

impl Message {
    /// Names the event without saying what was typed.
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Key(key) => format!("key {}", key.event.action.name()),
            Self::Motion { event, .. } => format!("{} {}", event.pointer().tool.name(), event.action.name()),
            Self::Touchpad { .. } => "touchpad gesture".into(),
            Self::Focus(true) => "focus gain".into(),
            Self::Focus(false) => "focus loss".into(),
            Self::Ping => "a ping".into(),
        }
    }

    /// Whether an app might answer it by opening or closing a window.
    fn may_move_focus(&self) -> bool {
        use MotionAction::{ButtonPress, ButtonRelease, Down, PointerDown, PointerUp, Up};

        match self {
            Self::Key(key) => !key.event.flags.contains(KeyFlags::CANCELED),
            Self::Motion { event, .. } => {
                matches!(event.action, Down | Up | PointerDown | PointerUp | ButtonPress | ButtonRelease)
            }
            Self::Touchpad { .. } | Self::Focus(_) | Self::Ping => false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Delivery {
    /// Counts up across all windows, so it also orders one client's events.
    pub seq: u64,
    pub message: Message,
}

#[derive(Debug)]
pub struct Connection {
    pub medium: Medium,
    pub(super) outbound: VecDeque<Delivery>,
    /// Each with the time that it was written.
    pub(super) waiting: VecDeque<(Delivery, Time)>,
    /// Since when the socket has had no room.
    pub(super) blocked_since: Option<Time>,
    pub(super) responsive: bool,
    pub(super) overflowed: bool,
    pub(super) overflows: u64,
    pub(super) broken: Option<String>,
    pub(super) on_screen: bool,
    /// A key has waited for it in vain, and no other will until it answers something.
    pub(super) slow: bool,
    pub(super) has_focus: bool,
    pub(super) told_focus: bool,
    /// The keys that it has been told are down.
    pub(super) keys_down: Vec<KeyEvent>,
}

impl Connection {
    pub(super) fn new(medium: Medium) -> Self {
        Self {
            medium,
            outbound: VecDeque::new(),
            waiting: VecDeque::new(),
            blocked_since: None,
            responsive: true,
            overflowed: false,
            overflows: 0,
            broken: None,
            on_screen: false,
            slow: false,
            has_focus: false,
            told_focus: false,
            keys_down: Vec::new(),
        }
    }

    pub fn is_responsive(&self) -> bool {
        self.responsive
    }

    pub fn broken(&self) -> Option<&str> {
        self.broken.as_deref()
    }

    /// Whether it is refusing input now for a full queue, and how often it has come to that.
    pub fn overflow(&self) -> (bool, u64) {
        (self.overflowed, self.overflows)
    }

    /// How many events are yet to be written, and how many yet to be answered.
    pub fn queue_lengths(&self) -> (usize, usize) {
        (self.outbound.len(), self.waiting.len())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.outbound.is_empty() && self.waiting.is_empty()
    }

    pub(super) fn awaits_too_many(&self) -> bool {
        self.waiting.len() >= MAX_WAITING
    }

    /// An ordinary app that is off screen gets no frame callbacks, and may be asleep waiting for
    /// one. That is no fault of its own.
    pub(super) fn is_excused(&self) -> bool {
        self.medium == Medium::Seat && !self.on_screen
    }

    /// The event that has been kept waiting longest, and since when.
    pub(super) fn oldest(&self) -> Option<(&Message, Time)> {
        match self.waiting.front() {
            Some((delivery, written)) => Some((&delivery.message, *written)),
            None => Some((&self.outbound.front()?.message, self.blocked_since?)),
        }
    }

    /// What it has left unanswered for too long, if anything.
    pub(super) fn complaint(&self, timeout: Duration, now: Time) -> Option<String> {
        let (message, since) = self.oldest().filter(|(_, since)| *since + timeout <= now)?;
        Some(format!("waited {} ms for an answer to {}", (now - since).as_millis(), message.describe()))
    }

    pub(super) fn unanswered(&self) -> impl Iterator<Item = &Delivery> {
        self.waiting.iter().map(|(delivery, _)| delivery).chain(&self.outbound)
    }

    /// Whether a key should wait for its answer to an event up to `seq`.
    pub(super) fn holds_up_keys(&self, seq: u64) -> bool {
        let mut earlier = self.unanswered().take_while(|delivery| delivery.seq <= seq);
        self.responsive && !self.slow && !self.is_excused() && earlier.any(|delivery| delivery.message.may_move_focus())
    }

    /// Folds a move or scroll into one that is still queued, if the window is backed up.
    pub(super) fn merge(&mut self, message: &Message) -> bool {
        if let Message::Touchpad { gesture: next, .. } = message
            && let Some(Delivery { message: Message::Touchpad { gesture, .. }, .. }) = self.outbound.back_mut()
        {
            return self.blocked_since.is_some() && gesture.absorb(*next);
        }

        let Message::Motion { layer, event } = message else { return false };
        if self.blocked_since.is_none() || !is_continuous(event) {
            return false;
        }

        for queued in self.outbound.iter_mut().rev() {
            let Message::Motion { layer: queued_layer, event: earlier } = &mut queued.message else { break };
            if !is_continuous(earlier) {
                break;
            }
            if earlier.device != event.device || queued_layer != layer {
                continue;
            }

            if (earlier.action, earlier.scroll.source) != (event.action, event.scroll.source) {
                break;
            }

            let mut total = event.scroll;
            total.add(true, earlier.scroll.x, earlier.scroll.x_120);
            total.add(false, earlier.scroll.y, earlier.scroll.y_120);
            *earlier = event.clone();
            earlier.scroll = total;
            return true;
        }
        false
    }
}

/// Whether only the sum of such events matters. A scroll of nothing marks an end, so it does not.
fn is_continuous(event: &MotionEvent) -> bool {
    match event.action {
        MotionAction::Move | MotionAction::HoverMove => true,
        MotionAction::Scroll => event.scroll.x != 0.0 || event.scroll.y != 0.0,
        _ => false,
    }
}
