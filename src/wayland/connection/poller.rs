//! One descriptor that stands for all clients' sockets, all windows' channels and all buffers' fences.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::rc::Rc;
use std::time::Duration;

use rustix::event::epoll::{self, CreateFlags, EventData, EventFlags};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::id::{BufferId, SessionId, WindowId};

/// How many sockets are served before the rest of the loop gets a turn.
const BATCH: usize = 64;

/// epoll refuses more than about 24 days.
const LONGEST_WAIT: Timespec = Timespec { tv_sec: 1_000_000, tv_nsec: 0 };

#[derive(Clone, Copy, Debug)]
pub(in crate::wayland) enum Origin {
    Client(SessionId),
    Channel(WindowId),
    Fence(BufferId),
    /// All that the server itself waits for.
    Host,
}

impl Origin {
    fn to_data(self) -> EventData {
        EventData::new_u64(match self {
            Self::Client(session) => session.0 << 2,
            Self::Channel(window) => window.0 << 2 | 1,
            Self::Fence(buffer) => buffer.0 << 2 | 2,
            Self::Host => 3,
        })
    }

    fn from_data(data: EventData) -> Self {
        let id = data.u64() >> 2;
        match data.u64() & 3 {
            0 => Self::Client(SessionId(id)),
            1 => Self::Channel(WindowId(id)),
            2 => Self::Fence(BufferId(id)),
            _ => Self::Host,
        }
    }
}

#[derive(Clone)]
pub(in crate::wayland) struct Poller(Rc<OwnedFd>);

/// A socket that is watched for input, and while it is full, for room.
pub(in crate::wayland) struct Watched {
    socket: OwnedFd,
    origin: Origin,
    is_full: bool,
    is_resting: bool,
}

impl Poller {
    pub fn new() -> io::Result<Self> {
        Ok(Self(epoll::create(CreateFlags::CLOEXEC)?.into()))
    }

    pub fn watch(&self, socket: OwnedFd, origin: Origin) -> io::Result<Watched> {
        epoll::add(&self.0, &socket, origin.to_data(), EventFlags::IN)?;
        Ok(Watched { socket, origin, is_full: false, is_resting: false })
    }

    /// Closing the socket is not enough while a duplicate of it is open.
    pub fn unwatch(&self, watched: Watched) {
        _ = epoll::delete(&self.0, watched.socket);
    }

    pub fn set_full(&self, watched: &mut Watched, is_full: bool) {
        if std::mem::replace(&mut watched.is_full, is_full) != is_full {
            self.renew(watched);
        }
    }

    /// A resting socket is not heard, even if it hangs up.
    pub fn set_resting(&self, watched: &mut Watched, is_resting: bool) {
        watched.is_resting = is_resting;
        self.renew(watched);
    }

    fn renew(&self, watched: &Watched) {
        let interest = match (watched.is_resting, watched.is_full) {
            (true, _) => EventFlags::ONESHOT,
            (false, true) => EventFlags::IN | EventFlags::OUT,
            (false, false) => EventFlags::IN,
        };

        _ = epoll::modify(&self.0, &watched.socket, watched.origin.to_data(), interest);
    }

    pub fn wait(&self, timeout: Option<Duration>) -> Vec<Origin> {
        let mut timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());

        // Before Linux 5.11, epoll counts only whole milliseconds. A far deadline is not worth a second call for that.
        if timeout.is_some_and(|timeout| timeout.tv_sec == 0 && timeout.tv_nsec > 0) {
            if poll(&mut [PollFd::new(&self.0, PollFlags::IN)], timeout.as_ref()) != Ok(1) {
                return Vec::new();
            }
            timeout = Some(Timespec::default());
        }

        let mut events = [MaybeUninit::uninit(); BATCH];
        let ready = epoll::wait(&self.0, &mut events, timeout.map(|timeout| timeout.min(LONGEST_WAIT)).as_ref());
        ready.map(|(ready, _)| ready.iter().map(|event| Origin::from_data(event.data)).collect()).unwrap_or_default()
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
