//! What a service manager hears from us, if one listens: that we are ready, and that the loop still turns.

use anyhow::Result;
use calloop::LoopHandle;
use calloop::timer::{TimeoutAction, Timer};
use sd_notify::NotifyState;

pub(super) fn report_ready<D>(handle: &LoopHandle<'static, D>) -> Result<()> {
    if let Err(error) = sd_notify::notify(&[NotifyState::Ready]) {
        tracing::warn!("the service manager at NOTIFY_SOCKET cannot be reached: {error}");
    }

    // Three notices fit in each of its waits, so that one late turn of the loop is not taken for a hang.
    if let Some(interval) = sd_notify::watchdog_enabled().map(|wait| wait / 3).filter(|interval| !interval.is_zero()) {
        let on_time = move |_, (): &mut (), _: &mut D| {
            _ = sd_notify::notify(&[NotifyState::Watchdog]);
            TimeoutAction::ToDuration(interval)
        };
        handle.insert_source(Timer::immediate(), on_time).map_err(|error| error.error)?;
    }
    Ok(())
}
