//! Tells organizers, and the log, which apps are not responding.

use fanlight_protocol::server::fanlight_organizer_v1::FanlightOrganizerV1;

use crate::id::{TokenId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::object::shortened;

impl Frontend {
    /// What a window that is not responding has left waiting.
    pub fn complaint(&self, window: WindowId) -> Option<&str> {
        self.native.complaints.get(&window).map(String::as_str)
    }

    /// Whether a window of this identity is on screen, and not responding.
    pub fn is_frozen(&self, app: &str) -> bool {
        let mut windows = self.native.complaints.keys().filter_map(|window| self.model.wm.window(*window));
        windows.any(|window| *window.app.name == *app && window.is_visible())
    }

    pub(in crate::wayland) fn report_not_responding(&mut self, window: WindowId, reason: String) {
        self.tasks.window_changes += 1;
        tracing::warn!("window {window} of {:?} is not responding: {reason}", self.model.wm.app_id_of(window));
        for organizer in self.organizers() {
            self.complain(organizer, window, &reason);
        }

        self.native.complaints.insert(window, reason);
    }

    pub(in crate::wayland) fn report_responding(&mut self, window: WindowId) {
        if self.model.wm.window(window).is_some() {
            tracing::info!("window {window} of {:?} is responding again", self.model.wm.app_id_of(window));
        }

        for organizer in self.organizers() {
            organizer.responding(window.0 as u32);
        }

        self.native.complaints.remove(&window);
        self.tasks.window_changes += 1;
    }

    /// The blame is with the window that has been chosen for keys and has not drawn, if there is one.
    pub(in crate::wayland) fn report_no_window(&self, activity: TokenId, reason: &str) {
        let wm = &self.model.wm;
        let of_window = self.model.focus().and_then(|id| Some((wm.app_id_of(id), wm.window(id)?.pid)));
        let of_activity = self
            .model
            .activities
            .record(activity)
            .and_then(|record| Some((&*record.info.app.id, wm.session(record.host.session()?)?.pid)));
        let Some((app_id, pid)) = of_window.or(of_activity) else { return };

        let task = self.model.activities.record(activity).map_or(0, |record| record.task.0 as u32);
        tracing::warn!("{app_id:?} is not responding: {reason}");
        for organizer in self.organizers() {
            organizer.not_responding(0, shortened(app_id), pid, reason.into(), task);
        }
    }

    pub(super) fn complain(&self, organizer: &FanlightOrganizerV1, window: WindowId, reason: &str) {
        let pid = self.model.wm.window(window).map_or(0, |window| window.pid);
        let task = self.model.wm.activity_of(window).map_or(0, |activity| activity.task.0 as u32);
        organizer.not_responding(window.0 as u32, shortened(self.model.wm.app_id_of(window)), pid, reason.into(), task);
    }
}
