//! The connection layer: who each client is, whether its socket has room, and what goes when it dies.

mod admission;
mod census;
pub(super) mod poller;
mod pressure;
mod serving;
mod turnstile;

use std::io;
use std::os::fd::RawFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use rustc_hash::FxHashMap;
use smithay::wayland::compositor::CompositorClientState;
use wayland_server::backend::{ClientData, ClientId, DisconnectReason, Handle};
use wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;
use wayland_server::{Client, DisplayHandle};

use self::census::Census;
use self::poller::{Poller, Watched};
pub use self::serving::Ready;
pub(super) use self::serving::Serving;
use crate::access::{Access, Identity};
use crate::id::SessionId;
use crate::permission::Permissions;
use crate::render::Usage;
use crate::time::Time;

/// A client that leaves this much unread, on top of a full socket, is disconnected. Input does not
/// count, as that waits in the dispatcher.
const MAX_UNREAD_BYTES: usize = 4 << 20;

/// How many input events are written before the socket is tried again for room.
const EVENTS_PER_FLUSH: u32 = 32;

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

struct Link {
    client: Client,
    /// The library's descriptor.
    descriptor: RawFd,
    identity: Identity,
    since: Time,
    /// A duplicate of the library's descriptor.
    socket: Watched,
    unflushed_events: u32,
    census: Census,
}

pub struct Clients {
    pub(super) poller: Poller,
    backend: Handle,
    access: Access,
    links: FxHashMap<SessionId, Link>,
    /// Those that have been written input since they were last flushed.
    addressed: Vec<SessionId>,
    deaths: (Sender<Death>, Receiver<Death>),
}

impl Clients {
    pub(super) fn new(handle: &DisplayHandle, access: Access) -> io::Result<Self> {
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
    pub(super) fn since(&self, session: SessionId) -> Time {
        self.links.get(&session).map_or(Time::ZERO, |link| link.since)
    }

    pub fn permissions_of(&self, identity: &Identity) -> Permissions {
        self.access.permissions_of(identity)
    }

    pub fn is_backed_up(&self, session: SessionId) -> bool {
        self.links.get(&session).is_some_and(|link| link.socket.is_full())
    }

    pub(super) fn is_sandboxed(&self, session: SessionId) -> bool {
        self.links.get(&session).is_some_and(|link| link.identity.is_sandboxed)
    }

    /// Ends a connection at once, without waiting for its process to die.
    pub fn disconnect(&self, session: SessionId) {
        if let Some(link) = self.links.get(&session) {
            self.backend.kill_client(link.client.id(), DisconnectReason::ConnectionClosed);
        }
    }

    /// Writes what is buffered for each client. A full socket is left until it has room.
    pub fn flush(&mut self) {
        self.addressed.clear();

        for link in self.links.values_mut().filter(|link| !link.socket.is_full()) {
            link.flush(&mut self.backend, &self.poller);
        }
    }

    /// Whether one more input event may be written to a client now.
    pub(super) fn claim_room(&mut self, session: SessionId) -> bool {
        let Some(link) = self.links.get_mut(&session) else { return false };
        if link.unflushed_events >= EVENTS_PER_FLUSH {
            link.flush(&mut self.backend, &self.poller);
        }

        if link.socket.is_full() {
            return false;
        }

        if link.unflushed_events == 0 {
            self.addressed.push(session);
        }

        link.unflushed_events += 1;
        true
    }

    fn take_census(&mut self, session: SessionId, requests: usize) {
        let Some(link) = self.links.get_mut(&session) else { return };
        if let Err(limit) = link.census.note_requests(requests, &self.backend, link.client.id()) {
            self.expel(session, &limit);
        }
    }

    /// Ends a client that has passed a limit, and tells it which.
    fn expel(&self, session: SessionId, limit: &str) {
        const NO_MEMORY: u32 = 2;
        let Some(link) = self.links.get(&session) else { return };

        if let Ok(display) = self.backend.object_for_protocol_id(link.client.id(), &WL_DISPLAY_INTERFACE, 1) {
            self.backend.post_error(display, NO_MEMORY, std::ffi::CString::new(limit).unwrap_or_default());
        }
    }

    fn flush_one(&mut self, session: SessionId) {
        if let Some(link) = self.links.get_mut(&session) {
            link.flush(&mut self.backend, &self.poller);
        }
    }

    fn flush_input(&mut self) {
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
