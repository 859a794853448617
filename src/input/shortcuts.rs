//! The keys that the system takes for itself.

use std::time::Duration;

use fanlight_protocol::Modifiers;

use super::event::Key;
use crate::time::Time;

/// How long the first key of a chord is held back in case the second follows.
const CHORD_WINDOW: Duration = Duration::from_millis(150);

/// A shortcut's position in the list that [`Shortcuts::new`] was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortcutId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shortcut {
    /// One key, with these modifiers held.
    Key { modifiers: Modifiers, keysym: u32 },
    /// Two keys pressed together, in either order.
    Chord([u32; 2]),
}

pub(super) enum Verdict {
    Continue,
    Consume,
    AskAgainAt(Time),
}

/// A key that is down, or has yet to leave the queue, and that a shortcut has a claim on.
#[derive(Debug)]
struct Claim {
    device: u32,
    code: u32,
    keysym: u32,
    time: Time,
    /// Otherwise it is the first half of a chord that may never be completed.
    taken: bool,
    /// Its press is still in the queue.
    queued: bool,
    released: bool,
}

#[derive(Debug, Default)]
pub struct Shortcuts {
    list: Vec<Shortcut>,
    claims: Vec<Claim>,
    pub(super) is_inhibited: bool,
}

/// The keysyms for switching virtual terminals, and the power key. No app can have them.
const SYSTEM_KEYS: [std::ops::RangeInclusive<u32>; 2] = [0x1008_fe01..=0x1008_fe0c, 0x1008_ff2a..=0x1008_ff2a];

impl Shortcuts {
    pub fn new(list: Vec<Shortcut>) -> Self {
        Self { list, claims: Vec::new(), is_inhibited: false }
    }

    /// The keys that are down keep their claims, so that no app sees the release of a press that it never saw.
    pub(super) fn replace_with(&mut self, other: Self) {
        self.list = other.list;
    }

    /// Whether to keep the key from apps, and the shortcut that it sets off.
    pub(super) fn before_queueing(&mut self, key: &Key) -> (bool, Option<ShortcutId>) {
        if !key.is_down() {
            return (self.release(key), None);
        }

        if self.is_inhibited && !SYSTEM_KEYS.iter().any(|keys| keys.contains(&key.event.keysym)) {
            return (false, None);
        }

        let fired = self.list.iter().position(|shortcut| matches(shortcut, key)).or_else(|| self.complete_chord(key));
        let starts_chord =
            |shortcut: &Shortcut| matches!(shortcut, Shortcut::Chord(keys) if keys.contains(&key.base_keysym));

        if fired.is_some() || self.list.iter().any(starts_chord) {
            let event = &key.event;
            self.claims.retain(|claim| !claim.released || event.time < claim.time + Key::STALE_AGE);

            self.claims.push(Claim {
                device: event.device,
                code: event.code,
                keysym: key.base_keysym,
                time: event.time,
                taken: fired.is_some(),
                queued: fired.is_none(),
                released: false,
            });
        }

        (fired.is_some(), fired.map(ShortcutId))
    }

    pub(super) fn before_dispatch(&mut self, key: &Key, now: Time) -> Verdict {
        let is_its_press =
            |claim: &Claim| key.is_down() && claim.queued && claim.is_for(key) && claim.time == key.event.time;
        let Some(index) = self.claims.iter().position(is_its_press) else { return Verdict::Continue };

        let claim = &mut self.claims[index];
        let verdict = match claim.taken {
            true => Verdict::Consume,
            false if now < claim.time + CHORD_WINDOW => return Verdict::AskAgainAt(claim.time + CHORD_WINDOW),
            false => Verdict::Continue,
        };

        claim.queued = false;
        if !claim.taken || claim.released {
            self.claims.remove(index);
        }
        verdict
    }

    /// Whether the release belongs to a press that apps never see.
    fn release(&mut self, key: &Key) -> bool {
        let Some(index) = self.claims.iter().position(|claim| claim.is_for(key) && !claim.released) else {
            return false;
        };

        let claim = &mut self.claims[index];
        claim.released = true;
        if claim.taken && claim.queued {
            return true;
        }
        self.claims.remove(index).taken
    }

    fn complete_chord(&mut self, key: &Key) -> Option<usize> {
        let is_fresh = |claim: &&mut Claim| !claim.taken && key.event.time < claim.time + CHORD_WINDOW;

        for claim in self.claims.iter_mut().filter(is_fresh) {
            let pressed = [[claim.keysym, key.base_keysym], [key.base_keysym, claim.keysym]].map(Shortcut::Chord);
            if let Some(index) = self.list.iter().position(|shortcut| pressed.contains(shortcut)) {
                claim.taken = true;
                return Some(index);
            }
        }
        None
    }
}

impl Claim {
    fn is_for(&self, key: &Key) -> bool {
        (self.device, self.code) == (key.event.device, key.event.code)
    }
}

fn matches(shortcut: &Shortcut, key: &Key) -> bool {
    let Shortcut::Key { modifiers, keysym } = *shortcut else { return false };
    let held = key.event.modifiers - (Modifiers::CAPS_LOCK | Modifiers::NUM_LOCK);

    // A keysym such as `plus` may itself take modifiers to type, and those are then no obstacle.
    if keysym == key.base_keysym { held == modifiers } else { keysym == key.event.keysym && held.contains(modifiers) }
}
