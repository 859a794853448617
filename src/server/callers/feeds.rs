//! The callers that follow the compositor, instead of asking it once.

use serde_json::json;

use crate::control::dump::milliseconds;
use crate::input::Entry;
use crate::permission::Permission;
use crate::server::Server;

impl Server {
    /// Tells each what has happened since the last time.
    pub(in crate::server) fn advance_feeds(&mut self) {
        let feeds = || self.callers.0.values().filter_map(|caller| caller.feed.as_ref());
        let journal = self.frontend.model.input.journal().take(feeds().any(|feed| feed.is_trace()));
        if feeds().next().is_some() {
            self.slowly(|server| server.feed_callers(&journal));
        }
    }

    fn feed_callers(&mut self, journal: &[Entry]) {
        let status = self.status();
        for caller in self.callers.0.values_mut() {
            let Some(feed) = &mut caller.feed else { continue };
            let permitted =
                self.frontend.clients.permissions_of(&caller.identity).require(Permission::Inspect, "following");

            if permitted.is_ok() {
                feed.advance(&mut caller.line, &self.frontend, &status, journal);
            } else {
                caller.feed = None;
                caller.line.push(&json!({ "event": "end", "reason": "the `inspect` permission was withdrawn" }));
            }
        }
    }

    pub(in crate::server) fn end_feed(&mut self, id: u64) {
        if let Some(feed) = self.callers.0.get_mut(&id).and_then(|caller| caller.feed.as_mut()) {
            feed.hurry();
        }

        self.advance_feeds();

        if let Some(caller) = self.callers.0.get_mut(&id) {
            caller.feed = None;
            caller.is_waiting = false;
            let time = milliseconds(self.frontend.clock.now());
            caller.line.push(&json!({ "event": "end", "time_ms": time }));
        }
    }
}
