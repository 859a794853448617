//! `fanlight_organizer_v1`: tells a system UI, and the log, which apps are not responding.

use fanlight_protocol::server::fanlight_organizer_v1::FanlightOrganizerV1;
use wayland_server::backend::ClientId;

use crate::id::{SessionId, TokenId, WindowId};
use crate::permission::Permission;
use crate::wayland::Frontend;
use crate::wayland::object::Object;

impl Object<FanlightOrganizerV1> for () {
    fn bound(&self, frontend: &mut Frontend, organizer: FanlightOrganizerV1, session: SessionId) {
        frontend.native.complaints.iter().for_each(|(window, reason)| frontend.complain(&organizer, *window, reason));
        frontend.native.organizers.push((session, organizer));
    }

    fn destroyed(&self, frontend: &mut Frontend, organizer: &FanlightOrganizerV1, _: ClientId) {
        frontend.native.organizers.retain(|(_, other)| other != organizer);
    }
}

impl Frontend {
    /// What a window that is not responding has left waiting.
    pub fn complaint(&self, window: WindowId) -> Option<&str> {
        self.native.complaints.get(&window).map(String::as_str)
    }

    pub(in crate::wayland) fn report_not_responding(&mut self, window: WindowId, reason: String) {
        tracing::warn!("window {window} of {:?} is not responding: {reason}", self.model.wm.app_id_of(window));
        self.organizers().for_each(|organizer| self.complain(organizer, window, &reason));
        self.native.complaints.insert(window, reason);
    }

    pub(in crate::wayland) fn report_responding(&mut self, window: WindowId) {
        if self.model.wm.window(window).is_some() {
            tracing::info!("window {window} of {:?} is responding again", self.model.wm.app_id_of(window));
        }
        self.organizers().for_each(|organizer| organizer.responding(window.0 as u32));
        self.native.complaints.remove(&window);
    }

    /// The blame is with the window that has been chosen for keys and has not drawn, if there is one.
    pub(in crate::wayland) fn report_no_window(&self, activity: TokenId, reason: &str) {
        let wm = &self.model.wm;
        let of_window = self.model.focus().and_then(|id| Some((wm.app_id_of(id), wm.window(id)?.pid)));
        let of_activity =
            wm.token(activity).and_then(|token| Some((&*token.activity()?.app_id, wm.session(token.owner)?.pid)));
        let Some((app_id, pid)) = of_window.or(of_activity) else { return };

        tracing::warn!("{app_id:?} is not responding: {reason}");
        self.organizers().for_each(|organizer| organizer.not_responding(0, shortened(app_id), pid, reason.into()));
    }

    fn complain(&self, organizer: &FanlightOrganizerV1, window: WindowId, reason: &str) {
        let pid = self.model.wm.window(window).map_or(0, |window| window.pid);
        organizer.not_responding(window.0 as u32, shortened(self.model.wm.app_id_of(window)), pid, reason.into());
    }

    fn organizers(&self) -> impl Iterator<Item = &FanlightOrganizerV1> {
        let allowed = self.native.organizers.iter().filter(|(session, _)| self.may(*session, Permission::ManageTasks));
        allowed.map(|(_, organizer)| organizer)
    }
}

/// An app picks its own id, and one that fills a Wayland message would leave no room for the rest of ours.
fn shortened(app_id: &str) -> String {
    app_id.chars().filter(|character| *character != '\0').take(255).collect()
}
