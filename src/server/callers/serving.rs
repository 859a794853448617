//! Reading the control socket: one request at a time from each caller.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};

use super::Caller;
use crate::access::Identity;
use crate::control::{Line, Request};
use crate::devices::Report;
use crate::server::Server;

const MAX_CALLERS_OF_APP: usize = 128;

/// How many of one caller's requests are served before the rest of the loop gets a turn.
const BATCH: usize = 4;

impl Server {
    pub(in crate::server) fn add_caller(
        &mut self,
        stream: UnixStream,
        launched_as: Option<Arc<str>>,
    ) -> io::Result<()> {
        let identity = Identity::of(&stream, launched_as)?;
        let device = self.frontend.devices.add();
        let source = Generic::new(stream.try_clone()?, Interest::BOTH, Mode::Edge);
        let mut line = Line::new(stream)?;

        let app = identity.app();
        if self.callers.0.values().filter(|other| other.identity.app() == app).count() >= MAX_CALLERS_OF_APP {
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

        self.callers.0.insert(device.0, Caller::new(line, identity, device));
        Ok(())
    }

    /// One that has hung up is let go when its socket says so.
    pub(in crate::server) fn serve_backlogs(&mut self) {
        let behind = self.callers.0.iter().filter(|(_, caller)| caller.has_backlog).map(|(id, _)| *id);
        for id in Vec::from_iter(behind) {
            _ = self.serve(id);
        }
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
            self.slowly(|server| server.answer(id, request));
        }

        if let Some(caller) = self.callers.0.get_mut(&id) {
            caller.has_backlog = true;
        }
        Ok(())
    }

    fn answer(&mut self, id: u64, request: Result<Request>) {
        if let Some(outcome) = request.and_then(|request| self.execute(id, request)).transpose() {
            self.frontend.settle();
            self.frontend.clients.flush();
            self.callers.reply(id, outcome, &[]);
        }
    }
}
