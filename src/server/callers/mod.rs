//! The callers on the control socket, and what each waits for. A request is answered once it is in effect.

mod feeds;
mod requests;
mod serving;

use std::time::Duration;

use anyhow::{Result, anyhow};
use fanlight_protocol::{Refusal, ResultCode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::screens::Screens;
use crate::access::Identity;
use crate::control::{Feed, Line};
use crate::id::{DeviceId, TokenId};
use crate::input::Outcome;
use crate::model::Model;
use crate::render::Pixels;
use crate::time::{Time, earliest};
use crate::wayland::Frontend;

struct Caller {
    line: Line,
    identity: Identity,
    feed: Option<Feed>,
    /// What it injects through. Whatever that holds is released when the caller hangs up.
    device: DeviceId,
    is_waiting: bool,
    /// How many of its keys are still in the dispatcher, and why one of them was dropped.
    unsettled_keys: usize,
    lost_key: Option<String>,
    start: Option<Start>,
    awaits_rest_until: Option<Time>,
    /// Its turn ended with requests unread, which its socket will not tell of again.
    has_backlog: bool,
}

impl Caller {
    fn new(line: Line, identity: Identity, device: DeviceId) -> Self {
        Self {
            line,
            identity,
            feed: None,
            device,
            is_waiting: false,
            unsettled_keys: 0,
            lost_key: None,
            start: None,
            awaits_rest_until: None,
            has_backlog: false,
        }
    }

    fn reply(&mut self, outcome: Result<Value>, attachment: &[u8]) {
        // The advice that goes with a result code is for an app's developer.
        let outcome = outcome.map_err(|error| match error.downcast_ref::<Refusal>() {
            Some(refusal) if refusal.code != ResultCode::PermissionDenied => anyhow!(refusal.reason.clone()),
            _ => error,
        });

        self.is_waiting = false;
        self.line.reply(outcome, attachment);
    }

    /// When one that waits for rest is answered, as things stand.
    fn rest_time(&self, frontend: &Frontend, screens: &Screens) -> Option<Time> {
        let limit = self.awaits_rest_until?;
        let wm = &frontend.model.wm;
        if wm.is_syncing() || screens.is_going_dark(frontend) {
            return Some(limit);
        }

        let end = wm.animations_end();
        Some(if end <= limit { end } else { Time::ZERO })
    }
}

/// An activity that a caller has started, and has yet to hear of.
struct Start {
    activity: TokenId,
    answer: Value,
    awaits_frame: bool,
}

/// By the number of their device.
#[derive(Default)]
pub(super) struct Callers(FxHashMap<u64, Caller>);

impl Callers {
    pub fn key_settled(&mut self, id: u64, outcome: &Outcome) {
        let Some(caller) = self.0.get_mut(&id) else { return };
        if let Outcome::Dropped(reason) = outcome {
            caller.lost_key.get_or_insert(reason.to_string());
        }

        caller.unsettled_keys -= 1;
        if caller.unsettled_keys == 0 {
            let outcome =
                caller.lost_key.take().map_or(Ok(Value::Null), |reason| Err(anyhow!("a key was dropped, as {reason}")));
            self.reply(id, outcome, &[]);
        }
    }

    pub fn report_launch(&mut self, activity: TokenId, outcome: &Result<Duration, String>) {
        for (id, mut start) in self.take_starts(|start| start.activity == activity) {
            start.answer["first_frame_ms"] = json!(outcome.as_ref().ok().map(|after| after.as_millis() as u64));
            self.reply(id, outcome.clone().map(|_| start.answer).map_err(|fault| anyhow!(fault)), &[]);
        }
    }

    /// A start that does not wait for the app is in effect once its starting window, if it gets one, is up.
    pub fn answer_starts(&mut self, Model { wm, activities, .. }: &Model, decorates: bool) {
        let is_in_effect = |Start { activity, awaits_frame, .. }: &Start| {
            let is_bare = activities.wants_starting_window(wm, *activity)
                && wm.activity_record(*activity).is_some_and(|shown| !shown.visible);
            !(*awaits_frame || (decorates && is_bare))
        };

        for (id, start) in self.take_starts(is_in_effect) {
            self.reply(id, Ok(start.answer), &[]);
        }
    }

    fn take_starts(&mut self, is_due: impl Fn(&Start) -> bool) -> Vec<(u64, Start)> {
        let take = |(id, caller): (&u64, &mut Caller)| Some((*id, caller.start.take_if(|start| is_due(start))?));
        self.0.iter_mut().filter_map(take).collect()
    }

    pub fn send_screenshot(&mut self, id: u64, outcome: Result<Pixels>) {
        let rgb = outcome.as_ref().map(Pixels::to_rgb).unwrap_or_default();
        self.reply(id, outcome.map(|pixels| json!(pixels.size())), &rgb);
    }

    pub fn answer_if_at_rest(&mut self, frontend: &Frontend, screens: &Screens) {
        let is_due =
            |caller: &Caller| caller.rest_time(frontend, screens).is_some_and(|time| time <= frontend.clock.now());

        for caller in self.0.values_mut().filter(|caller| is_due(caller)) {
            caller.awaits_rest_until = None;
            caller.reply(Ok(Value::Null), &[]);
        }
    }

    pub fn next_deadline(&self, frontend: &Frontend, screens: &Screens) -> Option<Time> {
        earliest(self.0.values().flat_map(|caller| {
            [
                caller.rest_time(frontend, screens),
                caller.feed.as_ref().and_then(Feed::next_deadline),
                caller.has_backlog.then_some(Time::ZERO),
            ]
        }))
    }

    fn reply(&mut self, id: u64, outcome: Result<Value>, attachment: &[u8]) {
        if let Some(caller) = self.0.get_mut(&id) {
            caller.reply(outcome, attachment);
        }
    }
}
