//! Finding the client that is using up the compositor's descriptors or its memory.
//!
//! Much of both is held inside libraries, such as descriptors that were sent with no request to use them. So once either
//! is running high, its growth during each client's turn is charged to that client.

use std::fs::File;

use rustc_hash::FxHashMap;
use rustix::process::{Resource, getrlimit};

use crate::heap;
use crate::id::SessionId;

const MAX_DESCRIPTORS: usize = 16_384;
const MAX_MEMORY: usize = 256 << 20;

/// An ordinary app may take this much, so it is never the one to blame.
const MODEST_DESCRIPTORS: usize = 64;
const MODEST_MEMORY: usize = 1 << 20;

struct Account {
    /// Below a quarter of it, nothing is charged.
    ceiling: usize,
    modest: usize,
    /// The use at the start of this turn.
    before: usize,
    charges: FxHashMap<SessionId, usize>,
}

impl Account {
    fn new(ceiling: usize, modest: usize) -> Self {
        Self { ceiling, modest, before: 0, charges: FxHashMap::default() }
    }

    fn floor(&self) -> usize {
        self.ceiling / 4
    }

    /// Returns the client to end, if the ceiling is passed and it has had a real part in that.
    fn charge(&mut self, session: SessionId, after: usize) -> Option<SessionId> {
        let before = std::mem::replace(&mut self.before, after).max(self.floor());
        if after <= self.floor() {
            self.charges.clear();
            return None;
        }

        let charge = self.charges.entry(session).or_default();
        *charge = (*charge + after).saturating_sub(before);
        if after <= self.ceiling {
            return None;
        }

        let (heaviest, charge) = self.charges.iter().max_by_key(|(_, charge)| **charge)?;
        (*charge > self.modest).then_some(*heaviest)
    }
}

pub(in crate::wayland) struct Pressure {
    descriptors: Account,
    memory: Account,
    /// It is kept open, as there may be no descriptor to open it with when it is needed.
    listing: Option<File>,
}

impl Pressure {
    pub fn new() -> Self {
        let allowed = getrlimit(Resource::Nofile).maximum.map_or(usize::MAX, |limit| limit as usize);
        Self {
            descriptors: Account::new(MAX_DESCRIPTORS.min(allowed / 4 * 3), MODEST_DESCRIPTORS),
            memory: Account::new(MAX_MEMORY, MODEST_MEMORY),
            listing: File::open("/proc/self/fd").ok(),
        }
    }

    pub fn begin_turn(&mut self) {
        self.memory.before = heap::in_use();
        if self.descriptors.before > 0 {
            self.descriptors.before = self.descriptors_if_many();
        }
    }

    /// Returns a client to end, and what it has too much of.
    pub fn end_turn(&mut self, session: SessionId) -> Option<(SessionId, String)> {
        let hoarder = self.descriptors.charge(session, self.descriptors_if_many());
        let hoarder = hoarder.map(|hoarder| (hoarder, format!("{} descriptors", self.descriptors.ceiling)));
        let glutton = self.memory.charge(session, heap::in_use());
        let glutton = glutton.map(|glutton| (glutton, format!("{} MiB of memory", MAX_MEMORY >> 20)));

        let (session, limit) = hoarder.or(glutton)?;
        Some((
            session,
            format!("all clients together can make the compositor hold {limit}, and this one has taken the most"),
        ))
    }

    pub fn forget_client(&mut self, session: SessionId) {
        self.descriptors.charges.remove(&session);
        self.memory.charges.remove(&session);
    }

    /// Descriptors are numbered from the lowest that is free, so one cheap question shows that there are few.
    fn descriptors_if_many(&self) -> usize {
        // SAFETY: the call only asks whether the number is in use.
        let are_many = unsafe { libc::fcntl(self.descriptors.floor() as libc::c_int, libc::F_GETFD) } != -1;
        let Some(listing) = self.listing.as_ref().filter(|_| are_many) else { return 0 };

        // Since Linux 6.2 the folder's size is the count.
        match listing.metadata().map_or(0, |metadata| metadata.len()) {
            0 => rustix::fs::Dir::read_from(listing).map_or(self.descriptors.ceiling + 1, Iterator::count),
            count => count as usize,
        }
    }
}
