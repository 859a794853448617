//! The connection that a session and all its handles share.

use std::cell::{RefCell, RefMut};
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use fanlight_protocol::client::fanlight_activity_manager_v1::FanlightActivityManagerV1;
use fanlight_protocol::client::fanlight_reply_v1::FanlightReplyV1;
use fanlight_protocol::client::fanlight_session_v1::FanlightSessionV1;
use fanlight_protocol::client::fanlight_window_manager_v1::FanlightWindowManagerV1;
use rustix::buffer::spare_capacity;
use rustix::event::epoll::{self, EventData, EventFlags};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime};
use wayland_client::backend::WaylandError;
use wayland_client::globals::{GlobalList, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle};

use crate::state::{Answer, State};
use crate::{Error, WindowId};

/// What the socket and the timer are known by in the poller. Windows' ids start above it.
const NO_WINDOW: u64 = 0;

pub(crate) struct Link {
    pub events: QueueHandle<State>,
    pub globals: GlobalList,
    pub compositor: WlCompositor,
    pub shm: WlShm,
    pub windows: FanlightWindowManagerV1,
    pub activities: FanlightActivityManagerV1,
    pub session: FanlightSessionV1,
    connection: Connection,
    queue: RefCell<EventQueue<State>>,
    state: RefCell<State>,
    /// Stands for the socket, the timer and every window's channel.
    poller: OwnedFd,
    timer: OwnedFd,
}

pub(crate) fn bind<I: Proxy + 'static>(globals: &GlobalList, events: &QueueHandle<State>) -> Result<I, Error>
where
    State: Dispatch<I, ()>,
{
    globals.bind(events, 1..=1, ()).map_err(|_| Error::Unsupported(I::interface().name))
}

impl Link {
    pub fn new(connection: Connection) -> Result<Self, Error> {
        let (globals, queue) = registry_queue_init(&connection).map_err(Error::lost)?;
        let events = queue.handle();
        let windows: FanlightWindowManagerV1 = bind(&globals, &events)?;

        let poller = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        let timer = timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?;
        for source in [connection.as_fd(), timer.as_fd()] {
            epoll::add(&poller, source, EventData::new_u64(NO_WINDOW), EventFlags::IN)?;
        }

        Ok(Self {
            compositor: bind(&globals, &events)?,
            shm: bind(&globals, &events)?,
            activities: bind(&globals, &events)?,
            session: windows.open_session(&events, ()),
            queue: RefCell::new(queue),
            state: RefCell::default(),
            events,
            globals,
            windows,
            connection,
            poller,
            timer,
        })
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    /// Only text input and the data device need it, as input comes through channels.
    pub fn seat(&self) -> Result<WlSeat, Error> {
        let known = self.state().seat.clone();
        let seat = known.map_or_else(|| bind(&self.globals, &self.events), Ok)?;
        Ok(self.state().seat.insert(seat).clone())
    }

    pub fn watch(&self, channel: BorrowedFd<'_>, window: WindowId) -> Result<(), Error> {
        Ok(epoll::add(&self.poller, channel, EventData::new_u64(window.0), EventFlags::IN)?)
    }

    pub fn unwatch(&self, channel: BorrowedFd<'_>) {
        _ = epoll::delete(&self.poller, channel);
    }

    /// The windows whose channels have something to read.
    pub fn readable_channels(&self) -> Result<Vec<WindowId>, Error> {
        let mut ready = Vec::with_capacity(64);
        retry_on_intr(|| epoll::wait(&self.poller, spare_capacity(&mut ready), Some(&Timespec::default())))?;
        Ok(ready.iter().map(|event| event.data.u64()).filter(|id| *id != NO_WINDOW).map(WindowId).collect())
    }

    /// Makes the session's descriptor readable after a delay, or with `None` stops the timer from doing so.
    pub fn wake_after(&self, delay: Option<Duration>) {
        let it_value = delay.and_then(|delay| delay.max(Duration::from_nanos(1)).try_into().ok()).unwrap_or_default();
        _ = timerfd_settime(
            &self.timer,
            TimerfdTimerFlags::empty(),
            &Itimerspec { it_interval: Timespec::default(), it_value },
        );
    }

    /// Sends all requests so far.
    pub fn flush(&self) -> Result<(), Error> {
        loop {
            match self.connection.flush() {
                Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => {
                    wait_on(&self.connection, PollFlags::OUT, None)?
                }
                // A compositor that has hung up may have said why.
                Err(error) => return self.read().and(Err(Error::lost(error))),
                Ok(()) => return Ok(()),
            };
        }
    }

    /// For requests that have no answer. A lost connection shows in the next call that can fail.
    pub fn flush_quietly(&self) {
        _ = self.flush();
    }

    /// Handles what the compositor has sent, without waiting for more.
    pub fn read(&self) -> Result<(), Error> {
        let mut queue = self.queue.borrow_mut();
        match queue.prepare_read().map(|guard| guard.read()) {
            Some(Err(WaylandError::Io(error))) if error.kind() == ErrorKind::WouldBlock => {}
            Some(Err(error)) => return Err(Error::lost(error)),
            _ => {}
        }
        queue.dispatch_pending(&mut self.state()).map(drop).map_err(Error::lost)
    }

    /// Handles what the compositor sends until `answer` has something.
    pub fn wait_for<T>(&self, mut answer: impl FnMut(&mut State) -> Option<T>) -> Result<T, Error> {
        loop {
            if let Some(answer) = answer(&mut self.state()) {
                // Other events may have come with it, and the socket no longer shows them.
                self.wake_after(Some(Duration::ZERO));
                return Ok(answer);
            }

            self.flush()?;
            wait_on(&self.connection, PollFlags::IN, None)?;
            self.read()?;
        }
    }

    /// Sends a request that takes a reply object, and waits for its value and its text.
    pub fn ask(
        &self,
        request: impl FnOnce(&QueueHandle<State>, Answer) -> FanlightReplyV1,
    ) -> Result<(u32, String), Error> {
        let answer = Answer::default();
        let reply = request(&self.events, answer.clone());

        let outcome = self.wait_for(|_| answer.get().cloned())?;
        reply.destroy();
        Ok(outcome?)
    }

    pub fn roundtrip(&self) -> Result<(), Error> {
        self.connection.display().sync(&self.events, ());
        self.wait_for(|state| std::mem::take(&mut state.is_synced).then_some(()))
    }
}

impl AsFd for Link {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.poller.as_fd()
    }
}

/// Returns whether the descriptor became ready in time.
pub(crate) fn wait_on(source: &impl AsFd, interest: PollFlags, timeout: Option<Duration>) -> Result<bool, Error> {
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    Ok(retry_on_intr(|| poll(&mut [PollFd::new(source, interest)], timeout.as_ref()))? > 0)
}

/// The clock that input events are stamped with.
pub(crate) fn now() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::Monotonic).try_into().unwrap_or_default()
}
