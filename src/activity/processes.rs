//! Which process runs an activity, and what happens when it does not come, or goes.

use std::sync::Arc;
use std::time::Duration;

use super::record::Launch;
use super::{ActivityManager, Effect, Host, Record, State};
use crate::id::{LayerId, SessionId, TaskId, TokenId};
use crate::time::Time;
use crate::wm::WindowManager;

/// How long a program that has ended without a fault is given to turn out to have handed over.
const HANDOVER_GRACE: Duration = Duration::from_secs(3);

impl ActivityManager {
    /// From now on this client runs the app's activities, starting with those that wait for it. Returns how many do.
    pub fn attach(&mut self, app_id: Arc<str>, session: SessionId) -> usize {
        let waiting = self.matching(|record| record.host == Host::Awaited && record.info.app.id == app_id);
        for activity in &waiting {
            if let Some(record) = self.stir(*activity) {
                record.host = Host::Attached(session);
            }
        }

        self.detach(session);
        self.attached.insert(app_id, session);
        waiting.len()
    }

    pub fn detach(&mut self, session: SessionId) {
        self.attached.retain(|_, attached| *attached != session);
    }

    /// Removes a dead client's activities, but for the stopped ones that a new process can bring back.
    /// Returns the layers that those last showed, for each task that has one on top.
    pub fn client_gone(
        &mut self,
        wm: &mut WindowManager,
        session: SessionId,
        now: Time,
    ) -> Vec<(TaskId, Vec<LayerId>)> {
        self.detach(session);

        let mut last_seen = Vec::new();

        for activity in self.matching(|record| record.host.session() == Some(session)).into_iter().rev() {
            let Some(record) = self.stir(activity) else { continue };
            let can_return =
                matches!(record.host, Host::Attached(_)) && record.state == State::Stopped && !record.is_finishing;
            if !can_return {
                self.fail(wm, activity, "ended before it had drawn", now);
                continue;
            }

            record.state = State::Destroyed;
            record.host = Host::None;
            record.awaited = None;
            let task = record.task;
            let surfaces = std::mem::take(&mut record.last_surfaces);
            wm.expect_relaunch(activity);

            if self.running_in(wm, task).last() == Some(&activity) {
                last_seen.push((task, surfaces));
            }
        }
        last_seen
    }

    /// The program that was started for an activity has ended, with all its children. `fault` says how, if badly.
    pub fn process_ended(&mut self, wm: &mut WindowManager, activity: TokenId, fault: Option<&str>, now: Time) {
        let Some(record) = self.stir(activity).filter(|record| record.host == Host::Awaited) else { return };
        match (fault, &mut record.launch) {
            (Some(fault), _) => self.fail(wm, activity, fault, now),
            (None, Some(launch)) => {
                launch.deadline = launch.deadline.min(now + HANDOVER_GRACE);
                launch.has_exited = true;
            }
            (None, None) => {}
        }
    }

    /// Removes all of an app's activities, saved state and all. Returns the clients that ran them.
    pub fn force_stop(&mut self, wm: &mut WindowManager, app_id: &str, now: Time) -> Vec<SessionId> {
        let sessions = self.hosts_of(app_id);
        for activity in self.matching(|record| *record.info.app.id == *app_id).into_iter().rev() {
            self.remove(wm, activity, now);
        }
        sessions
    }

    /// The clients that run an app's activities, and no other app's.
    pub fn hosts_of(&self, app_id: &str) -> Vec<SessionId> {
        let hosts = self
            .activities_of(app_id)
            .filter_map(|record| record.host.session())
            .chain(self.attached.get(app_id).copied());
        let is_another_apps = |record: &&Record| *record.info.app.id != *app_id && !record.info.app.command.is_empty();

        hosts
            .filter(|host| {
                self.records.values().filter(is_another_apps).all(|record| record.host.session() != Some(*host))
            })
            .collect()
    }

    pub fn activities_of(&self, app_id: &str) -> impl Iterator<Item = &Record> {
        self.records.values().filter(move |record| *record.info.app.id == *app_id)
    }

    /// Gives a visible activity its app's client, or has a process started for it.
    pub(super) fn find_host(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(record) =
            self.records.get(&activity).filter(|record| record.host == Host::None && !record.is_finishing)
        else {
            return;
        };

        let app = record.info.app.clone();
        let data = record.intent.data.clone();
        let attached = self.attached.get(&app.id).copied();

        // An app that is known to attach needs only one process for all its activities.
        let attaches = |record: &Record| record.state == State::Destroyed || !record.info.name.is_empty();
        let is_coming = self
            .activities_of(&app.id)
            .any(|other| other.host == Host::Awaited && (attaches(record) || attaches(other)));

        let activation = (attached.is_none() && !is_coming).then(|| self.issue_activation(wm, now));
        self.effects.extend(activation.clone().map(|activation| Effect::Spawn { activity, app, data, activation }));

        let launch = Launch::new(now, self.launch_timeout);
        let Some(record) = self.stir(activity) else { return };
        record.host = attached.map_or(Host::Awaited, Host::Attached);
        record.activation = activation;
        record.launch.get_or_insert(launch);
    }

    /// Ends a launch, one way or the other, once that is due.
    pub(super) fn check_launch(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(record) = self.records.get_mut(&activity) else { return };
        let Some(launch) = record.launch else { return };
        let shown = wm.activity_record(activity);

        if shown.is_some_and(|shown| shown.visible && !shown.expects_starting_window) {
            record.launch = None;
            return self.effects.push(Effect::Shown { activity, after: now.saturating_sub(launch.since) });
        }

        let is_covered = record.host.session().is_some() && shown.is_some_and(|shown| !shown.visible_requested);
        if now < launch.deadline && !is_covered {
            return;
        }

        let seconds = self.launch_timeout.as_secs_f32();
        let cause = match record.host {
            Host::Awaited if launch.has_exited => "exited without opening a window".to_owned(),
            Host::Awaited => format!("did not attach or open a window within {seconds} s"),
            _ if shown.is_some_and(|shown| shown.visible_requested) => format!("drew nothing within {seconds} s"),
            _ => {
                // The user has gone elsewhere. It keeps its place, and draws when it is next wanted.
                record.launch = None;
                let message = format!("{:?} was covered before it had drawn", record.info.app.id);
                return self
                    .effects
                    .extend((!launch.is_unasked).then_some(Effect::Fault { launch: Some(activity), message }));
            }
        };

        self.fail(wm, activity, &cause, now);
    }

    /// Removes an activity, and says why if it was being launched.
    fn fail(&mut self, wm: &mut WindowManager, activity: TokenId, cause: &str, now: Time) {
        if let Some(record) = self.records.get_mut(&activity)
            && record.launch.take().is_some()
        {
            self.effects
                .push(Effect::Fault { launch: Some(activity), message: format!("{:?} {cause}", record.info.app.id) });
        }

        self.remove(wm, activity, now);
    }

    /// Oldest first.
    pub(super) fn matching(&self, test: impl Fn(&Record) -> bool) -> Vec<TokenId> {
        self.records.iter().filter(|(_, record)| test(record)).map(|(activity, _)| *activity).collect()
    }
}
