//! Activities that running clients bring with them, and who may come to the front.

use std::time::Duration;

use fanlight_protocol::{Intent, Refusal, ResultCode};

use super::{ActivityInfo, ActivityManager, Effect, Host, Record};
use crate::id::{SessionId, TaskId, TokenId};
use crate::permission::Permission;
use crate::time::Time;
use crate::wm::{Position, TaskRequest, WindowManager};

/// How long an activation token is good for, and how long a client counts as just started.
const FRESHNESS: Duration = Duration::from_secs(10);

const MAX_ACTIVATIONS: usize = 256;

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

impl ActivityManager {
    pub fn adopt(&mut self, wm: &mut WindowManager, newcomer: Newcomer, now: Time) -> Result<TokenId, Refusal> {
        let host = Host::Passive(newcomer.session);
        if let Some(activity) = self.launch_awaiting(wm, &newcomer).filter(|_| newcomer.caller.is_none()) {
            self.stir(activity).into_iter().for_each(|record| record.host = host);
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
            .active
            .iter()
            .filter_map(|activity| self.records.get(activity))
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

    /// Brings an existing activity to the front for its client. A launch that it answers is over.
    pub fn activate(
        &mut self,
        wm: &mut WindowManager,
        activity: TokenId,
        activation: Option<&str>,
        now: Time,
    ) -> Result<(), Refusal> {
        let Some((task, Some(session))) =
            self.records.get(&activity).map(|record| (record.task, record.host.session()))
        else {
            return Ok(());
        };
        self.check_unlocked(Some(task))?;
        self.check_foreground(wm, session, Time::ZERO, activation, now)?;

        let answered = self.matching(|record| {
            record.host == Host::Awaited && activation.is_some() && record.activation.as_deref() == activation
        });
        for awaited in answered {
            if let Some(launch) = self.records.get_mut(&awaited).and_then(|record| record.launch.take()) {
                self.effects.push(Effect::Shown { activity: awaited, after: now.saturating_sub(launch.since) });
            }
            self.remove(wm, awaited, now);
        }

        wm.raise_activity(activity);
        wm.bring_to_front(task);
        Ok(())
    }

    /// A token that lets its bearer come to the front once, soon.
    pub fn issue_activation(&mut self, wm: &mut WindowManager, now: Time) -> String {
        self.activations.retain(|_, stale| *stale > now);
        if self.activations.len() >= MAX_ACTIVATIONS {
            self.activations.pop_first();
        }

        let token = wm.mint_handle().to_string();
        self.activations.insert(token.clone(), now + FRESHNESS);
        token
    }

    /// Refuses a client that is in the background and has neither the permission nor a fresh token, which this spends.
    pub fn check_foreground(
        &mut self,
        wm: &WindowManager,
        id: SessionId,
        since: Time,
        activation: Option<&str>,
        now: Time,
    ) -> Result<(), Refusal> {
        let has_token = activation.and_then(|token| self.activations.remove(token)).is_some_and(|stale| stale > now);
        let is_allowed = wm.session(id).is_some_and(|session| {
            let is_its_app = |record: &Record| {
                record.host.session().and_then(|host| wm.session(host)).is_some_and(|host| host.app == session.app)
            };
            let is_in_sight =
                || wm.requested_activities().filter_map(|activity| self.records.get(&activity)).any(is_its_app);
            let has_focus = || {
                wm.focus()
                    .window
                    .and_then(|window| wm.window(window))
                    .is_some_and(|window| window.app == session.app && window.is_visible())
            };
            let is_welcome =
                || (!since.is_zero() && now < since + FRESHNESS) || wm.requested_activities().next().is_none();
            let is_newcomer = || is_welcome() && !self.records.values().any(is_its_app);

            session.permissions.has(Permission::ManageTasks)
                || has_token
                || is_in_sight()
                || has_focus()
                || is_newcomer()
        });
        if is_allowed { Ok(()) } else { Err(Refusal::new(ResultCode::Blocked, "the app is in the background")) }
    }

    pub fn set_wants_title_bar(&mut self, activity: TokenId, wanted: bool) {
        self.stir(activity).into_iter().for_each(|record| record.wants_title_bar = wanted);
    }

    pub fn set_handles_back(&mut self, activity: TokenId, handles: bool) {
        self.stir(activity).into_iter().for_each(|record| record.handles_back = handles);
    }

    pub(super) fn check_unlocked(&self, task: Option<TaskId>) -> Result<(), Refusal> {
        match self.locked {
            Some(locked) if task != Some(locked) => {
                Err(Refusal::new(ResultCode::Blocked, format!("task {locked} is locked, until `fanlight am unlock`")))
            }
            _ if self.kiosk.is_enforced && !task.is_some_and(|task| self.is_locked(task)) => {
                Err(Refusal::new(ResultCode::Blocked, "the kiosk is locked, until `fanlight kiosk unlock`"))
            }
            _ => Ok(()),
        }
    }

    /// The activity of the launch that a newcomer answers.
    ///
    /// It is known by its token; or by the socket, which a wrapper's or a fork's children keep; or by its name, as
    /// when a running instance has been handed the work.
    pub fn launch_awaiting(&self, wm: &WindowManager, newcomer: &Newcomer) -> Option<TokenId> {
        let identity = &wm.session(newcomer.session)?.app.name;
        let awaited = || {
            self.active
                .iter()
                .filter_map(|activity| Some((*activity, self.records.get(activity)?)))
                .filter(|(_, record)| record.host == Host::Awaited)
        };
        let first =
            |test: &dyn Fn(&Record) -> bool| awaited().find(|(_, record)| test(record)).map(|(activity, _)| activity);

        first(&|record| newcomer.activation.is_some() && record.activation == newcomer.activation)
            .or_else(|| first(&|record| record.info.app.id == *identity))
            .or_else(|| first(&|record| record.info.app.is_called(&newcomer.app_id)))
    }
}
