//! The connection layer: who each client is, whether its socket has room, and what goes when it dies.

use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use rustc_hash::FxHashMap;
use smithay::wayland::compositor::CompositorClientState;
use wayland_server::backend::{ClientData, ClientId, DisconnectReason, Handle};
use wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;
use wayland_server::{Client, Display, DisplayHandle};

use super::census::Census;
use super::poller::{Origin, Poller, Watched};
use super::{Frontend, turnstile};
use crate::access::{Access, Identity};
use crate::config::AppRule;
use crate::id::SessionId;
use crate::permission::{Permission, Permissions};
use crate::render::Usage;
use crate::time::Time;

/// A client that leaves this much unread, on top of a full socket, is disconnected. Input does not
/// count, as that waits in the dispatcher.
const MAX_UNREAD_BYTES: usize = 4 << 20;

/// How many input events are written before the socket is tried again for room.
const EVENTS_PER_FLUSH: u32 = 32;

const MAX_CONNECTIONS_OF_APP: usize = 512;

type Death = (SessionId, DisconnectReason);

/// What the Wayland library keeps for each client.
pub(super) struct Peer {
    pub session: SessionId,
    pub compositor: CompositorClientState,
    pub mapped: Arc<Usage>,
    /// A copy of the session's, for the registry, which cannot reach the model.
    permissions: AtomicU32,
    deaths: Sender<Death>,
}

impl Peer {
    pub fn of(client: &Client) -> &Self {
        client.get_data().expect("every client is inserted with a peer")
    }

    pub fn permissions(&self) -> Permissions {
        Permissions(self.permissions.load(Ordering::Relaxed))
    }
}

impl ClientData for Peer {
    fn disconnected(&self, _: ClientId, reason: DisconnectReason) {
        turnstile::reopen_for(self.session);
        _ = self.deaths.send((self.session, reason));
    }
}

pub(super) struct Link {
    pub client: Client,
    /// The library's descriptor.
    pub descriptor: RawFd,
    pub identity: Identity,
    since: Time,
    /// A duplicate of the library's descriptor.
    pub socket: Watched,
    unflushed_events: u32,
    census: Census,
}

pub(super) struct Clients {
    pub poller: Poller,
    backend: Handle,
    access: Access,
    pub links: FxHashMap<SessionId, Link>,
    /// Those that have been written input since they were last flushed.
    addressed: Vec<SessionId>,
    deaths: (Sender<Death>, Receiver<Death>),
}

impl Clients {
    pub fn new(handle: &DisplayHandle, access: Access) -> io::Result<Self> {
        handle.set_default_max_buffer_size(MAX_UNREAD_BYTES);
        let backend = handle.backend_handle();
        Ok(Self {
            poller: Poller::new()?,
            backend,
            access,
            links: FxHashMap::default(),
            addressed: Vec::new(),
            deaths: channel(),
        })
    }

    /// When a client connected.
    pub fn since(&self, session: SessionId) -> Time {
        self.links.get(&session).map_or(Time::ZERO, |link| link.since)
    }

    /// Whether one more input event may be written to a client now.
    pub fn claim_room(&mut self, session: SessionId) -> bool {
        let Some(link) = self.links.get_mut(&session) else { return false };
        if link.unflushed_events >= EVENTS_PER_FLUSH {
            link.flush(&mut self.backend, &self.poller);
        }

        if link.unflushed_events == 0 && !link.socket.is_full() {
            self.addressed.push(session);
        }
        link.unflushed_events += u32::from(!link.socket.is_full());
        !link.socket.is_full()
    }

    pub fn take_census(&mut self, session: SessionId, requests: usize) {
        let Some(link) = self.links.get_mut(&session) else { return };
        if let Err(limit) = link.census.note_requests(requests, &self.backend, link.client.id()) {
            self.expel(session, &limit);
        }
    }

    /// Ends a client that has passed a limit, and tells it which.
    pub fn expel(&self, session: SessionId, limit: &str) {
        const NO_MEMORY: u32 = 2;
        let Some(link) = self.links.get(&session) else { return };

        if let Ok(display) = self.backend.object_for_protocol_id(link.client.id(), &WL_DISPLAY_INTERFACE, 1) {
            self.backend.post_error(display, NO_MEMORY, std::ffi::CString::new(limit).unwrap_or_default());
        }
    }

    pub fn flush_one(&mut self, session: SessionId) {
        self.links.entry(session).and_modify(|link| link.flush(&mut self.backend, &self.poller));
    }

    pub fn flush_input(&mut self) {
        while let Some(session) = self.addressed.pop() {
            self.flush_one(session);
        }
    }
}

impl Link {
    fn flush(&mut self, backend: &mut Handle, poller: &Poller) {
        let is_full =
            backend.flush(Some(self.client.id())).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
        poller.set_full(&mut self.socket, is_full);
        self.unflushed_events = 0;
    }
}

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

    /// Ends a connection at once, without waiting for its process to die.
    pub fn disconnect(&self, session: SessionId) {
        if let Some(link) = self.clients.links.get(&session) {
            self.clients.backend.kill_client(link.client.id(), DisconnectReason::ConnectionClosed);
        }
    }

    fn admit(&mut self, stream: UnixStream, identity: Identity) -> io::Result<SessionId> {
        let permissions = self.permissions_of(&identity);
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
                let (app, interface) = (link.identity.app().name, error.object_interface);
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
            self.drop_transactions_of(session);
            self.frames.excuse(session);
            self.serving.pressure.forget_client(session);
            self.clients.poller.unwatch(link.socket);
            found = true;
        }
        found
    }

    /// Writes what is buffered for each client. A full socket is left until it has room.
    pub fn flush(&mut self) {
        let Clients { links, backend, poller, addressed, .. } = &mut self.clients;
        addressed.clear();
        links.values_mut().filter(|link| !link.socket.is_full()).for_each(|link| link.flush(backend, poller));
    }

    pub fn is_backed_up(&self, session: SessionId) -> bool {
        self.clients.links.get(&session).is_some_and(|link| link.socket.is_full())
    }

    pub fn permissions_of(&self, identity: &Identity) -> Permissions {
        self.clients.access.permissions_of(identity)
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
        private.for_each(|(display, _)| self.announce_display(display));
    }

    /// A client may have bound a global before it lost the permission for it.
    pub(super) fn may(&self, session: SessionId, permission: Permission) -> bool {
        self.model.wm.permissions(session).has(permission)
    }
}
