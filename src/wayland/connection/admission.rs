//! A client's coming and going, and what it may do meanwhile.

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use smithay::wayland::compositor::CompositorClientState;
use wayland_server::Display;
use wayland_server::backend::DisconnectReason;

use super::census::Census;
use super::poller::Origin;
use super::{Link, Peer};
use crate::access::Identity;
use crate::config::AppRule;
use crate::id::SessionId;
use crate::permission::Permission;
use crate::wayland::Frontend;

const MAX_CONNECTIONS_OF_APP: usize = 512;

impl Frontend {
    /// Takes a new client. `launched_as` is the app whose socket it came through.
    pub fn connect(&mut self, stream: UnixStream, launched_as: Option<Arc<str>>) -> io::Result<SessionId> {
        let identity = Identity::of(&stream, launched_as)?;
        self.admit(stream, identity)
    }

    /// Takes a client of a security context.
    pub fn connect_sandboxed(&mut self, stream: UnixStream, app: Arc<str>) -> io::Result<SessionId> {
        let identity = Identity { is_sandboxed: true, ..Identity::of(&stream, Some(app))? };
        self.admit(stream, identity)
    }

    /// Takes a thread of the compositor's own as a client.
    pub fn connect_own(&mut self, stream: UnixStream, name: &str) -> io::Result<SessionId> {
        let identity = Identity { is_own: true, ..Identity::of(&stream, Some(name.into()))? };
        self.admit(stream, identity)
    }

    fn admit(&mut self, stream: UnixStream, identity: Identity) -> io::Result<SessionId> {
        let permissions = self.clients.permissions_of(&identity);
        let session = self.model.wm.open_session(identity.app(), identity.pid, permissions);
        self.recognise_xwayland(session, identity.pid);

        let peer = Peer {
            session,
            compositor: CompositorClientState::default(),
            mapped: Arc::default(),
            permissions: AtomicU32::new(permissions.0),
            deaths: self.clients.deaths.0.clone(),
        };

        let link = stream.try_clone().and_then(|duplicate| {
            let socket = self.clients.poller.watch(duplicate.into(), Origin::Client(session))?;
            let descriptor = stream.as_raw_fd();
            let client = self.handle.insert_client(stream, Arc::new(peer))?;

            Ok(Link {
                client,
                descriptor,
                identity,
                since: self.clock.now(),
                socket,
                unflushed_events: 0,
                census: Census::default(),
            })
        });

        let link = link.inspect_err(|_| self.model.wm.close_session(session, self.clock.now()))?;
        self.clients.links.insert(session, link);

        let wm = &self.model.wm;
        let app = wm.session(session).map(|own| &own.app);
        if wm.sessions().filter(|(_, other)| Some(&other.app) == app).count() > MAX_CONNECTIONS_OF_APP {
            self.clients.expel(session, &format!("an app can have {MAX_CONNECTIONS_OF_APP} connections"));
        }
        Ok(session)
    }

    /// Removes all trace of the clients that have died or been ended. Returns whether there were any.
    pub fn bury_dead_clients(&mut self, display: &mut Display<Self>) -> bool {
        let mut found = false;

        while let Ok((session, reason)) = self.clients.deaths.1.try_recv() {
            let Some(link) = self.clients.links.remove(&session) else { continue };
            if let DisconnectReason::ProtocolError(error) = reason {
                let app = link.identity.app().name;
                let interface = error.object_interface;
                tracing::warn!(
                    "disconnected {app:?} for a bad request to {interface}: {}",
                    error.message.escape_debug()
                );
            }

            // The library runs a dead client's destructors only at the end of a dispatch.
            _ = display.backend().dispatch_single_client(self, link.client.id());
            self.forget_activities_of(session);
            self.model.wm.close_session(session, self.clock.now());
            self.seat.forget_client(session);
            self.exchange.forget_client(session);
            self.native.transactions.forget_client(session, &mut self.buffers);
            self.frames.excuse(session);
            self.serving.pressure.forget_client(session);
            self.clients.poller.unwatch(link.socket);
            found = true;
        }
        found
    }

    /// Grants or withdraws a permission, for an app's present clients and its future ones.
    pub fn change_permission(&mut self, app: &str, permission: Permission, granted: bool) {
        self.clients.access.change(app, permission, granted);
        self.review_permissions();
    }

    pub fn set_access_rules(&mut self, kiosk_apps: Vec<Arc<str>>, rules: Vec<AppRule>) {
        self.clients.access.set_rules(kiosk_apps, rules);
        self.review_permissions();
    }

    fn review_permissions(&mut self) {
        for (session, link) in &self.clients.links {
            let permissions = self.clients.access.permissions_of(&link.identity);
            Peer::of(&link.client).permissions.store(permissions.0, Ordering::Relaxed);
            self.model.wm.set_permissions(*session, permissions);
        }

        self.review_input_method();

        let private = self.model.wm.displays().filter(|(_, display)| display.info.private_to.is_some());
        for (display, _) in private {
            self.native.announce_display(&self.model.wm, display);
        }
    }
}
