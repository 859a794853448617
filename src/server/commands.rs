//! Serving the control socket: one request at a time from each caller, answered once it is in effect.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use fanlight_protocol::{Refusal, ResultCode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Server;
use super::pipeline::Capture;
use crate::access::Identity;
use crate::activity::{StartRequest, Started};
use crate::control::{Feed, Line, Request, dump, inject};
use crate::devices::Report;
use crate::geometry;
use crate::id::{DeviceId, DisplayId, TokenId};
use crate::input::Outcome;
use crate::model::Model;
use crate::render::Pixels;
use crate::time::Time;
use crate::watchdog::Work;
use crate::wm::{AnimationScales, UserId};

/// The longest that a caller waits for things to stop moving. Animations that have been slowed beyond it are not waited for.
const PATIENCE: Duration = Duration::from_millis(750);

const MAX_CALLERS_OF_APP: usize = 128;

/// How many of one caller's requests are served before the rest of the loop gets a turn.
const BATCH: usize = 4;

pub(super) struct Caller {
    pub line: Line,
    pub identity: Identity,
    pub feed: Option<Feed>,
    /// What it injects through. Whatever that holds is released when the caller hangs up.
    device: DeviceId,
    pub is_waiting: bool,
    /// How many of its keys are still in the dispatcher, and why one of them was dropped.
    unsettled_keys: usize,
    lost_key: Option<String>,
    start: Option<Start>,
    awaits_rest_until: Option<Time>,
    /// Its turn ended with requests unread, which its socket will not tell of again.
    has_backlog: bool,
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
    pub fn all(&self) -> impl Iterator<Item = &Caller> {
        self.0.values()
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Caller> {
        self.0.values_mut()
    }

    pub fn get_mut(&mut self, id: u64) -> Option<&mut Caller> {
        self.0.get_mut(&id)
    }
}

impl Server {
    pub(super) fn add_caller(&mut self, stream: UnixStream, launched_as: Option<Arc<str>>) -> io::Result<()> {
        let (identity, device) = (Identity::of(&stream, launched_as)?, self.frontend.devices.add());
        let source = Generic::new(stream.try_clone()?, Interest::BOTH, Mode::Edge);
        let mut line = Line::new(stream)?;

        let app = identity.app();
        if self.callers.all().filter(|other| other.identity.app() == app).count() >= MAX_CALLERS_OF_APP {
            line.reply(Err(anyhow!("an app can run {MAX_CALLERS_OF_APP} commands at once")), &[]);
            return Ok(());
        }

        let on_ready = move |_, _: &mut _, server: &mut Self| {
            if server.serve(device.0).is_ok() {
                return Ok(PostAction::Continue);
            }
            server.callers.0.remove(&device.0);
            server.frontend.report_virtual(device, Report::Removed);
            Ok(PostAction::Remove)
        };
        self.handle.insert_source(source, on_ready).map_err(|error| error.error)?;

        let caller = Caller {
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
        };
        self.callers.0.insert(device.0, caller);
        Ok(())
    }

    /// One that has hung up is let go when its socket says so.
    pub(super) fn serve_backlogs(&mut self) {
        let behind = self.callers.0.iter().filter(|(_, caller)| caller.has_backlog).map(|(id, _)| *id);
        Vec::from_iter(behind).into_iter().for_each(|id| _ = self.serve(id));
    }

    pub(super) fn key_settled(&mut self, id: u64, outcome: &Outcome) {
        let Some(caller) = self.callers.0.get_mut(&id) else { return };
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

    pub(super) fn report_launch(&mut self, activity: TokenId, outcome: &Result<Duration, String>) {
        for (id, mut start) in self.take_starts(|_, start| start.activity == activity) {
            start.answer["first_frame_ms"] = json!(outcome.as_ref().ok().map(|after| after.as_millis() as u64));
            self.reply(id, outcome.clone().map(|_| start.answer).map_err(|fault| anyhow!(fault)), &[]);
        }
    }

    /// A start that does not wait for the app is in effect once its starting window, if it gets one, is up.
    pub(super) fn answer_starts(&mut self) {
        let decorates = self.decorator.is_running();
        let is_in_effect = |Model { wm, activities, .. }: &Model, Start { activity, awaits_frame, .. }: &Start| {
            let is_bare = activities.wants_starting_window(wm, *activity)
                && wm.activity_record(*activity).is_some_and(|shown| !shown.visible);
            !(*awaits_frame || (decorates && is_bare))
        };

        for (id, start) in self.take_starts(is_in_effect) {
            self.reply(id, Ok(start.answer), &[]);
        }
    }

    pub(super) fn answer_if_at_rest(&mut self) {
        let now = self.frontend.clock.now();
        let is_due = |caller: &Caller| self.rest_time(caller).is_some_and(|time| time <= now);

        for id in self.callers.0.iter().filter(|(_, caller)| is_due(caller)).map(|(id, _)| *id).collect::<Vec<_>>() {
            self.callers.0.entry(id).and_modify(|caller| caller.awaits_rest_until = None);
            self.reply(id, Ok(Value::Null), &[]);
        }
    }

    pub(super) fn next_answer_due(&self) -> Option<Time> {
        self.callers
            .all()
            .flat_map(|caller| {
                [
                    self.rest_time(caller),
                    caller.feed.as_ref().and_then(Feed::next_deadline),
                    caller.has_backlog.then_some(Time::ZERO),
                ]
            })
            .flatten()
            .min()
    }

    /// When a caller that waits for rest is answered, as things stand.
    fn rest_time(&self, caller: &Caller) -> Option<Time> {
        let (limit, wm) = (caller.awaits_rest_until?, &self.frontend.model.wm);
        Some(if wm.is_syncing() || self.is_going_dark() {
            limit
        } else {
            Some(wm.animations_end()).filter(|end| *end <= limit).unwrap_or_default()
        })
    }

    fn take_starts(&mut self, is_due: impl Fn(&Model, &Start) -> bool) -> Vec<(u64, Start)> {
        let take = |(id, caller): (&u64, &mut Caller)| {
            Some((*id, caller.start.take_if(|start| is_due(&self.frontend.model, start))?))
        };
        self.callers.0.iter_mut().filter_map(take).collect()
    }

    pub(super) fn send_screenshot(&mut self, id: u64, outcome: Result<Pixels>) {
        self.report_work(Some(Work::Slow));
        let rgb = outcome.as_ref().map(Pixels::to_rgb).unwrap_or_default();
        self.reply(id, outcome.map(|pixels| json!(pixels.size())), &rgb);
    }

    /// Fails once the caller has hung up.
    fn serve(&mut self, id: u64) -> io::Result<()> {
        for _ in 0..BATCH {
            let caller = self.callers.0.get_mut(&id).ok_or(io::ErrorKind::NotConnected)?;
            caller.has_backlog = false;
            caller.line.exchange()?;
            let Some(request) = (!caller.is_waiting).then(|| caller.line.take_request()).flatten() else {
                return Ok(());
            };

            caller.is_waiting = true;
            if let Some(outcome) = request.and_then(|request| self.execute(id, request)).transpose() {
                self.frontend.settle();
                self.frontend.flush();
                self.reply(id, outcome, &[]);
            }
        }

        self.callers.0.entry(id).and_modify(|caller| caller.has_backlog = true);
        Ok(())
    }

    fn reply(&mut self, id: u64, outcome: Result<Value>, attachment: &[u8]) {
        // The advice that goes with a result code is for an app's developer.
        let outcome = outcome.map_err(|error| match error.downcast_ref::<Refusal>() {
            Some(refusal) if refusal.code != ResultCode::PermissionDenied => anyhow!(refusal.reason.clone()),
            _ => error,
        });
        if let Some(caller) = self.callers.0.get_mut(&id) {
            caller.is_waiting = false;
            caller.line.reply(outcome, attachment);
        }
    }

    /// Gives nothing if the answer comes later.
    fn execute(&mut self, id: u64, request: Request) -> Result<Option<Value>> {
        self.report_work(Some(Work::Slow));
        let caller = self.callers.0.get_mut(&id).context("the caller has hung up")?;
        if let Some((permission, action)) = request.needs() {
            self.frontend.permissions_of(&caller.identity).require(permission, action)?;
        }

        self.frontend.settle();
        let frontend = &mut self.frontend;
        match request {
            Request::Dump { subject, with_keys } => {
                return Ok(Some(dump::dump(&self.frontend, &self.status(), subject, with_keys)));
            }
            Request::Point { steps, display, target } => {
                return Ok(Some(json!(inject::point(frontend, caller.device, &steps, DisplayId(display), target)?)));
            }
            Request::Type { strokes, target } => {
                caller.unsettled_keys = inject::keys(frontend, caller.device, &strokes, target)?;
                return Ok((caller.unsettled_keys == 0).then_some(Value::Null));
            }
            Request::Start { intent, display, mode, awaits_frame } => {
                let Started { result, activity } =
                    frontend.start_activity(StartRequest { intent, display, mode, ..StartRequest::default() })?;
                let task = frontend.model.activities.record(activity).map(|record| record.task);
                caller.start =
                    Some(Start { activity, answer: json!({ "result": result, "task": task }), awaits_frame });
                return Ok(None);
            }
            Request::Follow(topic) => caller.feed = Some(Feed::new(topic, frontend)),
            Request::StopFollowing => {
                self.end_feed(id);
                return Ok(None);
            }
            Request::Reload => self.reload()?,
            Request::SetKiosk(state) => self.set_kiosk_state(state)?,
            Request::Tasks => return Ok(Some(dump::tasks(frontend))),
            Request::Arrange(command) => frontend.command_tasks(command)?,
            Request::ForceStop { app } => self.force_stop(&app)?,
            Request::Kill { app } => self.kill_in_background(&app)?,
            Request::Screencap(source) => {
                let subject = source.resolve(frontend)?;
                self.queue_capture(subject, Capture::Command { caller: id, subject });
                return Ok(None);
            }
            Request::SocketFor { app } => {
                return Ok(Some(json!(self.socket_for(app.into()).map(|name| self.sockets.folder.join(name))?)));
            }
            Request::ChangePermission { app, permission, granted } => {
                frontend.change_permission(&app, permission, granted)
            }
            Request::SwitchUser { user } => {
                frontend.model.wm.switch_user(UserId(user));
                self.is_session_stale = true;
            }
            Request::AwaitRest => {
                caller.awaits_rest_until = Some(frontend.clock.now() + PATIENCE);
                return Ok(None);
            }
            Request::ChangeDisplay { display, setting } => {
                self.change_display(display, setting)?;
                self.frontend.settle();
                return Ok(Some(json!(
                    self.frontend.model.wm.display(display).map(|display| u16::from(display.rotation) * 90)
                )));
            }
            Request::AddDisplay { size, refresh_mhz, name, mirror_of } => {
                return Ok(Some(json!(self.add_virtual_display(
                    geometry::Mode { size, refresh_mhz },
                    name,
                    mirror_of
                )?)));
            }
            Request::RemoveDisplay(display) => self.remove_virtual_display(display)?,
            Request::X11Display => return Ok(Some(json!(self.x_display.as_ref().map(|display| &display.name)))),
            Request::SetScreensOn(true) => frontend.switch_all_screens_on(),
            Request::SetScreensOn(false) => frontend.model.power.go_to_sleep(),
            Request::AnimationScales(None) => return Ok(Some(json!(frontend.model.wm.animation_scales()))),
            Request::AnimationScales(Some(scales)) => {
                let is_valid = [scales.window, scales.transition, scales.animator]
                    .iter()
                    .all(|scale| AnimationScales::RANGE.contains(scale));
                ensure!(is_valid, "an animation scale must be from 0 to 20");
                frontend.set_animation_scales(scales);
            }
        }
        Ok(Some(Value::Null))
    }
}
