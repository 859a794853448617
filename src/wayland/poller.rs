//! One descriptor that stands for all clients' sockets, all windows' channels and all buffers' fences.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::rc::Rc;

use rustix::buffer::spare_capacity;
use rustix::event::Timespec;
use rustix::event::epoll::{self, CreateFlags, EventData, EventFlags};

use crate::id::{BufferId, SessionId, WindowId};

/// How many sockets are served before the rest of the loop gets a turn.
const BATCH: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Client(SessionId),
    Channel(WindowId),
    Fence(BufferId),
}

impl Origin {
    fn to_data(self) -> EventData {
        EventData::new_u64(match self {
            Self::Client(session) => session.0 << 2,
            Self::Channel(window) => window.0 << 2 | 1,
            Self::Fence(buffer) => buffer.0 << 2 | 2,
        })
    }

    fn from_data(data: EventData) -> Self {
        let id = data.u64() >> 2;
        match data.u64() & 3 {
            0 => Self::Client(SessionId(id)),
            1 => Self::Channel(WindowId(id)),
            _ => Self::Fence(BufferId(id)),
        }
    }
}

#[derive(Clone)]
pub(super) struct Poller(Rc<OwnedFd>);

/// A socket that is watched for input, and while it is full, for room.
pub(super) struct Watched {
    socket: OwnedFd,
    origin: Origin,
    is_full: bool,
}

impl Poller {
    pub fn new() -> io::Result<Self> {
        Ok(Self(epoll::create(CreateFlags::CLOEXEC)?.into()))
    }

    pub fn watch(&self, socket: OwnedFd, origin: Origin) -> io::Result<Watched> {
        epoll::add(&self.0, &socket, origin.to_data(), EventFlags::IN)?;
        Ok(Watched { socket, origin, is_full: false })
    }

    /// Closing the socket is not enough while a duplicate of it is open.
    pub fn unwatch(&self, watched: Watched) {
        _ = epoll::delete(&self.0, watched.socket);
    }

    pub fn set_full(&self, watched: &mut Watched, is_full: bool) {
        if std::mem::replace(&mut watched.is_full, is_full) != is_full {
            let interest = if is_full { EventFlags::IN | EventFlags::OUT } else { EventFlags::IN };
            _ = epoll::modify(&self.0, &watched.socket, watched.origin.to_data(), interest);
        }
    }

    pub fn ready(&self) -> Vec<Origin> {
        let mut events = Vec::with_capacity(BATCH);
        _ = epoll::wait(&self.0, spare_capacity(&mut events), Some(&Timespec::default()));
        events.iter().map(|event| Origin::from_data(event.data)).collect()
    }
}

impl Watched {
    pub fn is_full(&self) -> bool {
        self.is_full
    }
}

impl AsFd for Poller {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl AsFd for Watched {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
