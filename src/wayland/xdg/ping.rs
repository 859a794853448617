//! `xdg_wm_base.ping`, which stands in for an ordinary app's acknowledgements: a pong shows that
//! it has read all that came before the ping.

use std::cell::RefCell;
use std::collections::BTreeMap;

use smithay::utils::SERIAL_COUNTER;
use smithay::wayland::shell::xdg::ShellClient;

use crate::id::WindowId;
use crate::wayland::Frontend;

/// Each window's last event.
type Written = BTreeMap<WindowId, u64>;

/// Only one ping can be under way.
#[derive(Default)]
struct Pings {
    before_ping: Written,
    since_ping: Written,
}

impl Frontend {
    /// Asks for an answer to a window's events up to `seq`, which have been written.
    pub(in crate::wayland) fn ping_after(&mut self, window: WindowId, seq: u64) {
        let client = self.ordinary.layer_of(window).and_then(|layer| {
            let of_toplevel = self.shell.toplevels.get(&layer).map(|toplevel| toplevel.surface.client());
            of_toplevel.or_else(|| self.shell.popups.get(&layer).map(|popup| popup.surface.client()))
        });

        // A client that cannot be asked is not blamed for giving no answer.
        if client.and_then(|client| update(&client, |pings| pings.since_ping.insert(window, seq))).is_none() {
            self.model.input.finish_through(window, seq);
        }
    }

    pub(super) fn take_pong(&mut self, client: &ShellClient) {
        for (window, seq) in update(client, |pings| std::mem::take(&mut pings.before_ping)).unwrap_or_default() {
            self.model.input.finish_through(window, seq);
        }
    }
}

/// Changes a client's record, and then pings it if that is due. Gives nothing if it cannot be pinged.
fn update<T>(client: &ShellClient, change: impl FnOnce(&mut Pings) -> T) -> Option<T> {
    let changed = client.with_data(|data| {
        let pings = &mut *data.get_or_insert(RefCell::<Pings>::default).borrow_mut();
        let result = change(pings);

        let is_due = pings.before_ping.is_empty() && !pings.since_ping.is_empty();
        if is_due {
            std::mem::swap(&mut pings.before_ping, &mut pings.since_ping);
        }
        (result, is_due)
    });

    let (result, is_due) = changed.ok()?;
    if is_due {
        client.send_ping(SERIAL_COUNTER.next_serial()).ok()?;
    }
    Some(result)
}
