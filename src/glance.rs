//! Looking at a changing state no more often than can be afforded.

use crate::time::Time;

/// `V` is whatever differs when the state may.
#[derive(Debug)]
pub struct Glance<V> {
    /// After each look, it waits this many times as long as the look took.
    rest: u32,
    rests_until: Time,
    seen: Option<V>,
    is_behind: bool,
}

impl<V: PartialEq> Glance<V> {
    pub fn new(rest: u32) -> Self {
        Self { rest, rests_until: Time::ZERO, seen: None, is_behind: false }
    }

    pub fn is_due(&mut self, version: &V, now: Time) -> bool {
        self.is_behind = self.seen.as_ref() != Some(version);
        self.is_behind && now >= self.rests_until
    }

    pub fn looked(&mut self, version: V, began: Time, ended: Time) {
        self.seen = Some(version);
        self.is_behind = false;
        self.rests_until = ended + (ended - began) * self.rest;
    }

    pub fn end_rest(&mut self) {
        self.rests_until = Time::ZERO;
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.is_behind.then_some(self.rests_until)
    }
}
