//! `ext_idle_notifier_v1`: telling a program such as swayidle when the user has gone, and has come back.

use std::time::Duration;

use wayland_protocols::ext::idle_notify::v1::server::ext_idle_notification_v1::ExtIdleNotificationV1;
use wayland_protocols::ext::idle_notify::v1::server::ext_idle_notifier_v1::{ExtIdleNotifierV1, Request};
use wayland_server::{DisplayHandle, Resource};

use crate::permission::Permission;
use crate::time::Time;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

struct Watch {
    resource: ExtIdleNotificationV1,
    timeout: Duration,
    /// When its wait began.
    since: Time,
    heeds_inhibitors: bool,
    is_inhibited: bool,
    is_idle: bool,
}

pub(in crate::wayland) struct Watches(Vec<Watch>);

impl Watches {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ExtIdleNotifierV1>(handle, 2, Some(Permission::MonitorInput));
        Self(Vec::new())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn next_deadline(&self) -> Option<Time> {
        let waiting = self.0.iter().filter(|watch| !watch.is_idle && !watch.is_inhibited);
        waiting.map(|watch| watch.since + watch.timeout).min()
    }

    pub fn review(&mut self, is_kept_on: bool, last_use: Time, now: Time) {
        self.0.retain(|watch| watch.resource.is_alive());

        for watch in &mut self.0 {
            if last_use > watch.since && std::mem::take(&mut watch.is_idle) {
                watch.resource.resumed();
            }

            let was_inhibited = std::mem::replace(&mut watch.is_inhibited, is_kept_on && watch.heeds_inhibitors);
            watch.since = if was_inhibited && !watch.is_idle { now } else { watch.since.max(last_use) };
            if !watch.is_idle && !watch.is_inhibited && watch.since + watch.timeout <= now {
                watch.is_idle = true;
                watch.resource.idled();
            }
        }
    }
}

impl Object<ExtIdleNotifierV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ExtIdleNotifierV1>, request: Request) -> Handled {
        let (id, timeout, heeds_inhibitors) = match request {
            Request::GetIdleNotification { id, timeout, .. } => (id, timeout, true),
            Request::GetInputIdleNotification { id, timeout, .. } => (id, timeout, false),
            _ => return Ok(()),
        };

        let resource = call.init.init(id, ());
        let timeout = Duration::from_millis(timeout.into());
        let since = frontend.clock.now();

        frontend.idle.watches.0.push(Watch {
            resource,
            timeout,
            since,
            heeds_inhibitors,
            is_inhibited: false,
            is_idle: false,
        });
        Ok(())
    }
}

impl Object<ExtIdleNotificationV1> for () {}
