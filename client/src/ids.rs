//! What events call things by.

use std::sync::atomic::{AtomicU64, Ordering};

/// Tells one session's windows apart. See [`Window::id`](crate::Window::id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WindowId(pub(crate) u64);

/// Tells one session's focus observers apart. See [`FocusObserver::id`](crate::FocusObserver::id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObserverId(pub(crate) u64);

/// Tells a process's activities apart. See [`Activity::id`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ActivityId(pub(crate) u64);

/// Tells one session's transactions apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TransactionId(pub(crate) u64);

impl ActivityId {
    /// The compositor makes activities too, at a point where no session is at hand to count them.
    pub(crate) fn issue() -> Self {
        static LAST: AtomicU64 = AtomicU64::new(0);
        Self(LAST.fetch_add(1, Ordering::Relaxed))
    }
}
