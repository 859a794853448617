//! All the windows' queues: filling them, writing them out in order, and watching their deadlines.

use std::collections::BTreeSet;
use std::time::Duration;

use fanlight_protocol::{KeyAction, KeyEvent, KeyFlags};
use rustc_hash::{FxHashMap, FxHashSet};

use super::connection::{Connection, Delivery, MAX_OUTBOUND, Medium, Message};
use super::event::{DropReason, Key};
use super::journal::{Entry, Journal};
use crate::id::WindowId;
use crate::time::Time;

/// Carries events to clients. It must never block.
pub trait Transport {
    fn write(&mut self, window: WindowId, delivery: &Delivery) -> Written;
}

#[derive(Debug)]
pub enum Written {
    Done,
    /// The socket has no room. The event is offered again on the next pump.
    Full,
    Broken(String),
}

#[derive(Default)]
pub(super) struct Outbox {
    connections: FxHashMap<WindowId, Connection>,
    /// Those that need looking after, so that idle windows cost nothing.
    busy: BTreeSet<WindowId>,
    newly_overflowed: Vec<WindowId>,
    last_seq: u64,
    pub journal: Journal,
}

impl Outbox {
    pub fn open(&mut self, window: WindowId, medium: Medium) {
        self.connections.insert(window, Connection::new(medium));
    }

    pub fn close(&mut self, window: WindowId) -> Option<Connection> {
        self.busy.remove(&window);
        self.connections.remove(&window)
    }

    pub fn mark_broken(&mut self, window: WindowId, reason: String) {
        if let Some(connection) = self.connections.get_mut(&window) {
            connection.outbound.clear();
            connection.waiting.clear();
            connection.broken = Some(reason);
        }
    }

    pub fn get(&self, window: WindowId) -> Option<&Connection> {
        self.connections.get(&window)
    }

    pub fn is_seat(&self, window: WindowId) -> bool {
        self.get(window).is_some_and(|connection| connection.medium == Medium::Seat)
    }

    pub fn last_seq(&self) -> u64 {
        self.last_seq
    }

    /// The window's connection, if it can be given anything new.
    pub fn accepting(&self, window: WindowId) -> Result<&Connection, DropReason> {
        match self.get(window) {
            Some(connection) if connection.overflowed => Err(DropReason::QueueFull(window)),
            Some(connection) if connection.broken.is_none() => Ok(connection),
            _ => Err(DropReason::NoChannel(window)),
        }
    }

    /// Whether a window takes input, and answers it.
    pub fn is_ready(&self, window: WindowId) -> bool {
        self.accepting(window).is_ok_and(Connection::is_responsive)
    }

    pub fn push(&mut self, window: WindowId, message: Message) {
        let Some(connection) = self.connections.get_mut(&window) else { return };
        if connection.broken.is_some() || connection.merge(&message) {
            return;
        }

        if let Message::Key(key) = &message {
            connection.keys_down.retain(|held| !is_same_key(held, &key.event));
            if key.is_down() {
                connection.keys_down.push(key.event.clone());
            }
        }

        // Channels carry the low half, where zero is reserved.
        self.last_seq += if (self.last_seq + 1) as u32 == 0 { 2 } else { 1 };
        connection.outbound.push_back(Delivery { seq: self.last_seq, message });
        self.busy.insert(window);

        if connection.outbound.len() >= MAX_OUTBOUND && !connection.overflowed {
            connection.overflowed = true;
            connection.overflows += 1;
            self.newly_overflowed.push(window);
        }
    }

    /// The windows whose queues have filled up since the last call.
    pub fn take_overflowed(&mut self) -> Vec<WindowId> {
        std::mem::take(&mut self.newly_overflowed)
    }

    pub fn set_focus(&mut self, window: WindowId, focused: bool) {
        let Some(connection) = self.connections.get_mut(&window) else { return };
        connection.has_focus = focused;

        // A full queue takes nothing new, so the window learns the latest once it has drained.
        if connection.told_focus != focused && !connection.overflowed {
            connection.told_focus = focused;
            self.push(window, Message::Focus(focused));
        }
    }

    /// Releases those of the window's held keys that `chosen` picks, marked as cancelled.
    pub fn cancel_keys(&mut self, window: WindowId, now: Time, chosen: impl Fn(&KeyEvent) -> bool) {
        let held = self.get(window).map(|connection| connection.keys_down.clone()).unwrap_or_default();

        for mut event in held.into_iter().filter(chosen) {
            event.action = KeyAction::Up;
            event.time = now;
            event.repeat_count = 0;
            event.flags = (event.flags & KeyFlags::FALLBACK) | KeyFlags::CANCELED;
            event.text.clear();
            self.push(window, Message::Key(Key { event, ..Key::default() }));
        }
    }

    pub fn set_on_screen(
        &mut self,
        before: impl Iterator<Item = WindowId>,
        shown: impl Iterator<Item = WindowId>,
        now: Time,
    ) {
        let shown: FxHashSet<_> = shown.collect();

        for window in before.chain(shown.iter().copied()) {
            let Some(connection) = self.connections.get_mut(&window) else { continue };
            if connection.is_excused() && connection.responsive {
                for (_, written) in &mut connection.waiting {
                    *written = now;
                }

                connection.blocked_since = connection.blocked_since.map(|_| now);
            }

            connection.on_screen = shown.contains(&window);
        }
    }

    /// Takes an answer, and returns what it answers. Unknown and repeated ones are ignored.
    pub fn finish(&mut self, window: WindowId, seq: u32) -> Option<Message> {
        let connection = self.connections.get_mut(&window)?;
        let index = connection.waiting.iter().position(|(delivery, _)| delivery.seq as u32 == seq)?;
        connection.slow = false;

        let (delivery, written) = connection.waiting.remove(index)?;
        self.journal.note(|| Entry::Answered { window, name: delivery.message.describe(), written });
        Some(delivery.message)
    }

    pub fn finish_through(&mut self, window: WindowId, seq: u64) {
        if let Some(connection) = self.connections.get_mut(&window) {
            connection.slow = false;
            let answered = connection.waiting.partition_point(|(delivery, _)| delivery.seq <= seq);
            for (delivery, written) in connection.waiting.drain(..answered) {
                self.journal.note(|| Entry::Answered { window, name: delivery.message.describe(), written });
            }
        }
    }

    /// Whether a key should wait for someone's answer to an event up to `seq`.
    pub fn holds_up_keys(&self, seq: u64) -> bool {
        self.busy_connections().any(|(_, connection)| connection.holds_up_keys(seq))
    }

    /// Stops keys from waiting again for the windows that just kept one waiting in vain.
    pub fn give_up_waiting(&mut self, seq: u64) {
        for window in &self.busy {
            if let Some(connection) = self.connections.get_mut(window) {
                connection.slow |= connection.holds_up_keys(seq);
            }
        }
    }

    pub fn has_writable(&self) -> bool {
        self.busy_connections().any(|(_, queues)| !queues.outbound.is_empty() && queues.blocked_since.is_none())
    }

    /// Writes in order of `seq`, so that a client with several windows hears of events in the
    /// order that they happened. Returns the windows whose channels broke, and why.
    pub fn pump(&mut self, transport: &mut impl Transport, now: Time) -> Vec<(WindowId, String)> {
        let mut heads: BTreeSet<_> = self.busy.iter().filter_map(|window| self.head(*window)).collect();
        let mut broken = Vec::new();

        while let Some((_, window)) = heads.pop_first() {
            let Some(connection) = self.connections.get_mut(&window) else { continue };
            let written = match connection.outbound.front() {
                Some(delivery) if !connection.awaits_too_many() => transport.write(window, delivery),
                _ => Written::Full,
            };

            match written {
                Written::Done => {
                    connection.waiting.extend(connection.outbound.pop_front().map(|delivery| (delivery, now)));
                    connection.blocked_since = None;
                    if connection.overflowed && connection.outbound.is_empty() {
                        connection.overflowed = false;
                        let focused = connection.has_focus;
                        self.set_focus(window, focused);
                    }

                    heads.extend(self.head(window));
                }
                Written::Full => {
                    connection.blocked_since.get_or_insert(now);
                }
                Written::Broken(reason) => broken.push((window, reason)),
            }
        }
        broken
    }

    /// The windows that stopped answering, each with the complaint, and those that recovered.
    pub fn review(&mut self, timeout: Duration, now: Time) -> Vec<(WindowId, Option<String>)> {
        let mut changes = Vec::new();

        self.busy.retain(|window| {
            let Some(connection) = self.connections.get_mut(window) else { return false };
            let complaint = connection.complaint(timeout, now);
            let excused = connection.responsive && connection.is_excused();

            if connection.responsive != complaint.is_none() && !excused {
                connection.responsive = complaint.is_none();
                changes.push((*window, complaint));
            }
            !connection.is_idle()
        });
        changes
    }

    pub fn next_deadline(&self, timeout: Duration) -> Option<Time> {
        self.busy_connections()
            .filter(|(_, connection)| connection.responsive && !connection.is_excused())
            .filter_map(|(_, connection)| Some(connection.oldest()?.1 + timeout))
            .min()
    }

    fn head(&self, window: WindowId) -> Option<(u64, WindowId)> {
        Some((self.get(window)?.outbound.front()?.seq, window))
    }

    fn busy_connections(&self) -> impl Iterator<Item = (WindowId, &Connection)> {
        self.busy.iter().filter_map(|window| Some((*window, self.get(*window)?)))
    }
}

/// A fallback key has the code of the key that it stands in for, and is held apart from it.
pub(super) fn is_same_key(a: &KeyEvent, b: &KeyEvent) -> bool {
    (a.device, a.code, a.flags & KeyFlags::FALLBACK) == (b.device, b.code, b.flags & KeyFlags::FALLBACK)
}
