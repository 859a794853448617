//! What a service manager hears from us, if one listens: that we are ready, and that the loop still turns.

use std::os::fd::OwnedFd;
use std::time::Duration;

use anyhow::Result;
use calloop::generic::{Generic, NoIoDrop};
use calloop::{Interest, LoopHandle, Mode, PostAction};
use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime};
use sd_notify::NotifyState;

pub(super) fn report_ready<D>(handle: &LoopHandle<'static, D>) -> Result<()> {
    if let Err(error) = sd_notify::notify(&[NotifyState::Ready]) {
        tracing::warn!("the service manager at NOTIFY_SOCKET cannot be reached: {error}");
    }

    // Three notices fit in each of its waits, so that one late turn of the loop is not taken for a hang.
    if let Some(interval) = sd_notify::watchdog_enabled().map(|wait| wait / 3).filter(|interval| !interval.is_zero()) {
        repeat(handle, interval, || _ = sd_notify::notify(&[NotifyState::Watchdog]))?;
    }
    Ok(())
}

fn repeat<D>(handle: &LoopHandle<'static, D>, interval: Duration, action: impl Fn() + 'static) -> Result<()> {
    let timer = timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?;
    let times = Itimerspec { it_interval: interval.try_into()?, it_value: interval.try_into()? };
    timerfd_settime(&timer, TimerfdTimerFlags::empty(), &times)?;

    watch_counter(handle, timer, move |_| action())
}

/// Acts each time that a timer or an event counter has counted. A timer that has been set anew since has nothing to read.
pub(super) fn watch_counter<D>(
    handle: &LoopHandle<'static, D>,
    counter: OwnedFd,
    action: impl Fn(&mut D) + 'static,
) -> Result<()> {
    let on_count = move |_, counter: &mut NoIoDrop<OwnedFd>, data: &mut D| {
        if rustix::io::read(&**counter, &mut [0; 8]).is_ok() {
            action(data);
        }
        Ok(PostAction::Continue)
    };

    handle.insert_source(Generic::new(counter, Interest::READ, Mode::Level), on_count).map_err(|error| error.error)?;
    Ok(())
}
