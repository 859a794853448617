//! Serving the control socket: one request at a time from each caller, answered once it is in effect.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Server;
use super::pipeline::Capture;
use crate::access::Identity;
use crate::control::{Line, Request, dump, inject};
use crate::devices::Report;
use crate::id::{DeviceId, DisplayId};
use crate::input::Outcome;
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

        let caller = Caller { line, identity, device, is_waiting: false, unsettled_keys: 0, lost_key: None };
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
            Request::Screencap { display } => {
                let size = inject::display_size(frontend, DisplayId(display))?;
                let target = Pixels::blank(size).map_err(|fault| anyhow!(fault))?;
                self.queue_capture(DisplayId(display), Capture::Command { caller: id, target });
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
