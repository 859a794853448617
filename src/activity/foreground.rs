//! Who may come to the front.

use std::time::Duration;

use fanlight_protocol::{Refusal, ResultCode};

use super::{ActivityManager, Effect, Host, Record};
use crate::id::{SessionId, TaskId, TokenId};
use crate::permission::{App, Permission};
use crate::time::Time;
use crate::wm::WindowManager;

/// How long an activation token is good for, and how long a client counts as just started.
const FRESHNESS: Duration = Duration::from_secs(10);

const MAX_ACTIVATIONS: usize = 256;

impl ActivityManager {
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
            session.permissions.has(Permission::ManageTasks)
                || has_token
                || self.is_in_foreground(wm, &session.app, since, now)
        });

        if is_allowed { Ok(()) } else { Err(Refusal::new(ResultCode::Blocked, "the app is in the background")) }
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

    /// An app counts if it is in sight or has focus, and so does one that is bringing its first activity.
    fn is_in_foreground(&self, wm: &WindowManager, app: &App, since: Time, now: Time) -> bool {
        let is_its_own = |record: &Record| {
            record.host.session().and_then(|host| wm.session(host)).is_some_and(|host| host.app == *app)
        };

        let is_in_sight = wm.requested_activities().filter_map(|activity| self.records.get(&activity)).any(is_its_own);

        let focus = wm.focus().window.and_then(|window| wm.window(window));
        let has_focus = focus.is_some_and(|window| window.app == *app && window.is_visible());

        let has_just_started = !since.is_zero() && now < since + FRESHNESS;
        let is_welcome = has_just_started || wm.requested_activities().next().is_none();
        is_in_sight || has_focus || (is_welcome && !self.records.values().any(is_its_own))
    }
}
