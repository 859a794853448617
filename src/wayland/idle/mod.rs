//! Whether the user has gone: what keeps the screens on meanwhile, and who is told.

mod inhibit;
mod notify;

use wayland_server::DisplayHandle;

use self::inhibit::Inhibitors;
use self::notify::Watches;
use super::Frontend;
use super::surface::Surfaces;
use crate::id::WindowId;
use crate::model::Model;
use crate::time::Time;

pub(super) struct Idle {
    inhibitors: Inhibitors,
    watches: Watches,
}

impl Idle {
    pub fn new(handle: &DisplayHandle) -> Self {
        Self { inhibitors: Inhibitors::new(handle), watches: Watches::new(handle) }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.watches.next_deadline()
    }

    pub fn review(&mut self, model: &mut Model, surfaces: &Surfaces, now: Time) {
        let has_timeout = model.power.timeout().is_some();
        if !has_timeout && self.watches.is_empty() {
            return;
        }

        let is_kept_on = self.inhibitors.windows_keeping_screens_on(model, surfaces).next().is_some();
        if has_timeout {
            model.power.review(is_kept_on, now);
        }
        self.watches.review(is_kept_on, model.power.last_use(), now);
    }
}

impl Frontend {
    /// In no order, and some perhaps twice.
    pub fn windows_keeping_screens_on(&self) -> impl Iterator<Item = WindowId> {
        self.idle.inhibitors.windows_keeping_screens_on(&self.model, &self.surfaces)
    }
}
