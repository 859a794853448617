//! Serving the control socket: one request at a time from each caller, answered once it is in effect.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Server;
use super::pipeline::Capture;
use crate::access::Identity;
use crate::activity::{StartRequest, Started};
use crate::control::{Line, Request, dump, inject};
use crate::devices::Report;
use crate::id::{DeviceId, DisplayId, TokenId};
use crate::input::Outcome;
use crate::model::Model;
use crate::render::Pixels;
use crate::wm::UserId;

const DENSITIES: std::ops::RangeInclusive<u32> = 80..=1280;

struct Caller {
    line: Line,
    identity: Identity,
    /// What it injects through. Whatever that holds is released when the caller hangs up.
    device: DeviceId,
    is_waiting: bool,
    /// How many of its keys are still in the dispatcher, and why one of them was dropped.
    unsettled_keys: usize,
    lost_key: Option<String>,
    start: Option<Start>,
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

impl Server {
    pub(super) fn add_caller(&mut self, stream: UnixStream, launched_as: Option<Arc<str>>) -> io::Result<()> {
        let (identity, device) = (Identity::of(&stream, launched_as)?, self.frontend.devices.add());
        let source = Generic::new(stream.try_clone()?, Interest::BOTH, Mode::Edge);
        let line = Line::new(stream)?;

        let on_ready = move |_, _: &mut _, server: &mut Self| {
            if server.serve(device.0).is_ok() {
                return Ok(PostAction::Continue);
            }
            server.callers.0.remove(&device.0);
            server.frontend.report_virtual(device, Report::Removed);
            Ok(PostAction::Remove)
        };
        self.handle.insert_source(source, on_ready).map_err(|error| error.error)?;

        let caller =
            Caller { line, identity, device, is_waiting: false, unsettled_keys: 0, lost_key: None, start: None };
        self.callers.0.insert(device.0, caller);
        Ok(())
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

    fn take_starts(&mut self, is_due: impl Fn(&Model, &Start) -> bool) -> Vec<(u64, Start)> {
        let take = |(id, caller): (&u64, &mut Caller)| {
            Some((*id, caller.start.take_if(|start| is_due(&self.frontend.model, start))?))
        };
        self.callers.0.iter_mut().filter_map(take).collect()
    }

    pub(super) fn send_screenshot(&mut self, id: u64, outcome: Result<Pixels>) {
        let rgb = outcome.as_ref().map(Pixels::to_rgb).unwrap_or_default();
        self.reply(id, outcome.map(|pixels| json!(pixels.size())), &rgb);
    }

    /// Fails once the caller has hung up.
    fn serve(&mut self, id: u64) -> io::Result<()> {
        loop {
            let caller = self.callers.0.get_mut(&id).ok_or(io::ErrorKind::NotConnected)?;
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
    }

    fn reply(&mut self, id: u64, outcome: Result<Value>, attachment: &[u8]) {
        if let Some(caller) = self.callers.0.get_mut(&id) {
            caller.is_waiting = false;
            caller.line.reply(outcome, attachment);
        }
    }

    /// Gives nothing if the answer comes later.
    fn execute(&mut self, id: u64, request: Request) -> Result<Option<Value>> {
        let caller = self.callers.0.get_mut(&id).context("the caller has hung up")?;
        let (permission, action) = request.needs();
        self.frontend.permissions_of(&caller.identity).require(permission, action)?;

        self.frontend.settle();
        let frontend = &mut self.frontend;
        match request {
            Request::Dump { subject, with_keys } => return Ok(Some(dump::dump(frontend, subject, with_keys))),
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
            Request::Tasks => return Ok(Some(dump::tasks(frontend))),
            Request::Arrange(command) => frontend.command_tasks(command)?,
            Request::ForceStop { app } => self.force_stop(&app)?,
            Request::Kill { app } => self.kill_in_background(&app)?,
            Request::Screencap(source) => {
                let (subject, size) = source.resolve(frontend)?;
                let target = Pixels::blank(size).map_err(|fault| anyhow!(fault))?;
                self.queue_capture(subject, Capture::Command { caller: id, subject, target });
                return Ok(None);
            }
            Request::SocketFor { app } => {
                return Ok(Some(json!(self.socket_for(app.into()).map(|name| self.sockets.folder.join(name))?)));
            }
            Request::ChangePermission { app, permission, granted } => {
                frontend.change_permission(&app, permission, granted)
            }
            Request::SwitchUser { user } => frontend.model.wm.switch_user(UserId(user)),
            Request::SetDensity { display, density } => {
                inject::display_size(frontend, DisplayId(display))?;
                ensure!(
                    density.is_none_or(|density| DENSITIES.contains(&density)),
                    "a density must be from 80 to 1280, where 160 is a scale of 1"
                );
                self.set_density(DisplayId(display), density);
            }
        }
        Ok(Some(Value::Null))
    }
}
