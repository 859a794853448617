//! Starting the server, and the loop that it runs in.

use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use calloop::EventLoop;

use super::recovery::Memory;
use super::recovery::supervision::Supervision;
use super::{Options, Server, StateFiles, priority};
use crate::backend;
use crate::backend::Backend;
use crate::time::earliest;
use crate::watchdog::{Watchdog, Work};

/// A running compositor.
pub struct Compositor {
    pub server: Server,
    pub event_loop: EventLoop<'static, Server>,
}

impl Compositor {
    pub fn start(mut options: Options) -> Result<Self> {
        let has_app = !options.command.is_empty() || !options.config.kiosk.app.is_empty();
        ensure!(has_app || !options.kiosk, "--kiosk needs an app; name it after `--`, or in a [[kiosk.app]]");
        let backend = Backend::choose(options.backend)?;
        let event_loop = EventLoop::try_new()?;
        let handle = event_loop.handle();

        let mut server = Server::new(handle.clone(), &options)?;
        server.frontend.watch_host(event_loop.as_fd())?;

        let (public_socket, readiness) = match options.supervision.take() {
            Some(Supervision { name, listener, alarm, readiness, .. }) => {
                server.memory = Some(Memory::new(StateFiles::new(&options.runtime_dir, &name)));
                server.frontend.watchdog = Some(Watchdog::new(alarm));
                (listener.map(|listener| server.sockets.listen(listener, None)).transpose()?, Some(readiness))
            }
            None if server.config.security.public_socket => {
                (Some(server.sockets.listen_publicly(options.socket.as_deref())?), None)
            }
            None => (None, None),
        };

        server.apply_config();

        let settings = backend::Settings { outputs: &options.outputs, devices: &options.config.device };
        server.seat = backend.start(&handle, &mut server, settings)?;
        server.arrange_screens();

        if options.serves_x11 && server.config.x11.enabled {
            server.offer_x11().unwrap_or_else(|error| tracing::warn!("X11 apps cannot run: {error:#}"));
        }
        if let Some(Err(error)) = options.config_source.clone().map(|source| server.watch_config(source)) {
            tracing::warn!("the config is read again only by `fanlight reload`, as it cannot be watched: {error}");
        }

        server.start_session(&options)?;
        server.catch_up();

        // A source may have something to send before it first sleeps.
        server.screens.bell.ping();

        if let Some(counter) = &readiness {
            _ = rustix::io::write(counter, &1_u64.to_ne_bytes());
        }
        if let Some(name) = &public_socket {
            tracing::info!("ready, on WAYLAND_DISPLAY={name}");
        }
        Ok(Self { server, event_loop })
    }

    pub fn run(mut self) -> Result<()> {
        priority::answer_promptly();
        loop {
            if let Some(outcome) = self.server.outcome.take() {
                return outcome;
            }
            self.turn(None)?;
        }
    }

    /// Waits until there is something to do, or for `limit`, and does it.
    ///
    /// The wait is on the clients' descriptors, with calloop's as one more among them. Waiting in calloop would add five
    /// system calls to every request and every frame. So calloop's own timers never fire, and none may be used.
    pub fn turn(&mut self, limit: Option<Duration>) -> Result<()> {
        let server = &mut self.server;
        let timeout = earliest([limit, server.frontend.clock.timeout_until(server.next_deadline())]);

        server.report_work(None);
        let ready = server.frontend.wait(timeout, server.screens.next_deadline());
        server.report_work(Some(Work::Quick));

        server.retry_doors();
        server.serve_backlogs();

        if server.frontend.serve(&mut server.display, ready) {
            server.slowly(|server| {
                let dispatched = self.event_loop.dispatch(Duration::ZERO, server);
                server.frontend.hasten_input();
                dispatched.context("lost the host compositor, the seat or a device")
            })?;
        }

        server.catch_up();
        Ok(())
    }
}
