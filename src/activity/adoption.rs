//! Activities that running clients bring with them.

use fanlight_protocol::{Intent, Refusal};

use super::{ActivityInfo, ActivityManager, Host, Record};
use crate::id::{SessionId, TokenId};
use crate::time::Time;
use crate::wm::{Position, TaskRequest, WindowManager};

/// A client's toplevel, or an activity that it has made for itself.
#[derive(Clone, Debug)]
pub struct Newcomer {
    pub session: SessionId,
    /// When the client connected.
    pub since: Time,
    pub app_id: String,
    pub activation: Option<String>,
    pub translucent: bool,
    pub stays_behind: bool,
    /// The activity whose task it joins. Without one it gets `task`, unless a launch is waiting for it.
    pub caller: Option<TokenId>,
    pub task: TaskRequest,
}

impl Newcomer {
    pub fn new(session: SessionId, since: Time, app_id: String, task: TaskRequest) -> Self {
        Self { session, since, app_id, activation: None, translucent: false, stays_behind: false, caller: None, task }
    }
}

impl ActivityManager {
    pub fn adopt(&mut self, wm: &mut WindowManager, newcomer: Newcomer, now: Time) -> Result<TokenId, Refusal> {
        let host = Host::Passive(newcomer.session);
        if let Some(activity) = self.launch_awaiting(wm, &newcomer).filter(|_| newcomer.caller.is_none()) {
            if let Some(record) = self.stir(activity) {
                record.host = host;
            }
            return Ok(activity);
        }

        let joined = newcomer.caller.and_then(|caller| self.records.get(&caller)).map(|caller| caller.task);
        self.check_room(wm, joined)?;
        let is_allowed =
            self.check_foreground(wm, newcomer.session, newcomer.since, newcomer.activation.as_deref(), now).is_ok();
        let task = joined.map_or_else(|| wm.create_task(self.task_for(wm, &newcomer)), Ok)?;

        // A further window of an app that we launched is that app's, name and icon and all.
        let identity = wm.session(newcomer.session).map(|session| session.app.name.clone());
        let in_kiosk = identity.as_ref().and_then(|name| self.kiosk_app_called(name)).cloned();
        let sibling = self
            .active_records()
            .map(|(_, record)| record)
            .find(|record| Some(&record.info.app.id) == identity.as_ref());
        let known =
            sibling.filter(|record| record.info.app.is_called(&newcomer.app_id)).map(|record| record.info.clone());

        let info = ActivityInfo {
            translucent: newcomer.translucent,
            ..known.unwrap_or_else(|| ActivityInfo::unlisted(&newcomer.app_id))
        };

        let record = Record { host, ..Record::new(info, Intent::new(newcomer.app_id), task) };
        let activity = self.insert(wm, record, newcomer.caller.map_or(Position::OnTop, Position::With));
        let is_allowed = (is_allowed || in_kiosk.is_some()) && !newcomer.stays_behind;
        self.enrol_in_kiosk(task, in_kiosk.filter(|_| joined.is_none()));

        // With nothing to be behind, the back would be the front. In a kiosk, that comes with the first restart.
        let is_exposed =
            self.kiosk.is_enforced || (!newcomer.stays_behind && wm.requested_activities().next().is_none());
        if is_allowed && self.check_unlocked(Some(task)).is_ok() {
            wm.bring_to_front(task);
        } else if joined.is_none() && is_exposed && !self.is_locked(task) {
            wm.put_away(task);
        }
        Ok(activity)
    }

    /// The task that a newcomer would get, once the config has had its say.
    pub fn task_for(&self, wm: &WindowManager, newcomer: &Newcomer) -> TaskRequest {
        let identity = wm.session(newcomer.session).map_or("", |session| &session.app.name);
        if let Some(app) = self.kiosk_app_called(identity) {
            return app.fit(newcomer.task);
        }

        // An app picks its own id, which must be no way onto a private display.
        let placed = self.placed(wm, &[identity, &newcomer.app_id], newcomer.task);
        if wm.check_display(placed.display, newcomer.session).is_ok() { placed } else { newcomer.task }
    }

    pub fn set_wants_title_bar(&mut self, activity: TokenId, wanted: bool) {
        if let Some(record) = self.stir(activity) {
            record.wants_title_bar = wanted;
        }
    }

    pub fn set_handles_back(&mut self, activity: TokenId, handles: bool) {
        if let Some(record) = self.stir(activity) {
            record.handles_back = handles;
        }
    }

    /// The activity of the launch that a newcomer answers.
    ///
    /// It is known by its token; or by the socket, which a wrapper's or a fork's children keep; or by its name, as
    /// when a running instance has been handed the work.
    pub fn launch_awaiting(&self, wm: &WindowManager, newcomer: &Newcomer) -> Option<TokenId> {
        let identity = &wm.session(newcomer.session)?.app.name;
        let awaited = || self.active_records().filter(|(_, record)| record.host == Host::Awaited);
        let first =
            |test: &dyn Fn(&Record) -> bool| awaited().find(|(_, record)| test(record)).map(|(activity, _)| activity);

        first(&|record| newcomer.activation.is_some() && record.activation == newcomer.activation)
            .or_else(|| first(&|record| record.info.app.id == *identity))
            .or_else(|| first(&|record| record.info.app.is_called(&newcomer.app_id)))
    }
}
