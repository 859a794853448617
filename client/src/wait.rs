//! The clock, and waiting on a descriptor.

use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::time::{ClockId, clock_gettime};

use crate::error::Error;

/// Returns whether the descriptor became ready in time.
pub(crate) fn wait_on(source: &impl AsFd, interest: PollFlags, timeout: Option<Duration>) -> Result<bool, Error> {
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    Ok(retry_on_intr(|| poll(&mut [PollFd::new(source, interest)], timeout.as_ref()))? > 0)
}

/// The clock that input events are stamped with.
pub(crate) fn now() -> Duration {
    clock_gettime(ClockId::Monotonic).try_into().unwrap_or_default()
}
