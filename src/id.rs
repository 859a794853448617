//! The ids that the parts of the model use for each other's objects, and the arena that holds them.
//!
//! Ids count upwards and are never reused, so a stale one finds nothing and dumps stay readable.

use std::fmt;
use std::hash::Hash;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub u64);

        impl From<u64> for $name {
            fn from(number: u64) -> Self {
                Self(number)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }
    )*};
}

ids! {
    AreaId,
    /// One use of a client's buffer, from its commit until the scene lets go of it.
    BufferId,
    DeviceId,
    DisplayId,
    FragmentId,
    LayerId,
    /// Something that shows a display: a monitor, a host's window or a piece of memory.
    ScreenId,
    /// A connected client.
    SessionId,
    TaskId,
    TokenId,
    WindowId,
}

impl DisplayId {
    /// Exists from start to finish, with or without a screen.
    pub const DEFAULT: Self = Self(0);
}

/// Hands out ids that no other counter with the same step does.
#[derive(Debug)]
pub struct Counter {
    next: u64,
    step: u64,
}

impl Counter {
    pub const fn new(first: u64, step: u64) -> Self {
        Self { next: first, step }
    }

    pub fn issue<I: From<u64>>(&mut self) -> I {
        self.next += self.step;
        I::from(self.next - self.step)
    }
}

impl Default for Counter {
    fn default() -> Self {
        Self::new(1, 1)
    }
}

/// Values by id. Indexing is for ids that an invariant keeps alive, and `get` for all others.
#[derive(Debug)]
pub struct Arena<I, T> {
    /// Boxed, so that the table stays small enough to grow cheaply.
    values: FxHashMap<I, Box<T>>,
    ids: Counter,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self { values: FxHashMap::default(), ids: Counter::default() }
    }
}

impl<I: Copy + Eq + Hash + From<u64>, T> Arena<I, T> {
    pub fn insert(&mut self, value: T) -> I {
        let id = self.ids.issue();
        self.values.insert(id, Box::new(value));
        id
    }

    pub fn remove(&mut self, id: I) -> Option<T> {
        self.values.remove(&id).map(|value| *value)
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.values.get(&id).map(Box::as_ref)
    }

    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.values.get_mut(&id).map(Box::as_mut)
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.values.iter().map(|(id, value)| (*id, &**value))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (I, &mut T)> {
        self.values.iter_mut().map(|(id, value)| (*id, &mut **value))
    }
}

impl<I: Eq + Hash, T> Index<I> for Arena<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        self.values.get(&id).expect("a live id")
    }
}

impl<I: Eq + Hash, T> IndexMut<I> for Arena<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        self.values.get_mut(&id).expect("a live id")
    }
}
