//! Time as the model sees it: a value that is passed in, never read.

/// A reading of the monotonic clock.
pub type Time = std::time::Duration;

/// The soonest of some deadlines, any of which may be unset.
pub fn earliest(deadlines: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    deadlines.into_iter().flatten().min()
}

/// A time as Wayland's events carry it.
pub fn wrapping_millis(time: Time) -> u32 {
    time.as_millis() as u32
}
