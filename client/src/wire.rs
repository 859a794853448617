//! The connection that a session and all its handles share. It leaves what it reads in the inbox.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use fanlight_protocol::client::fanlight_activity_manager_v1::FanlightActivityManagerV1;
use fanlight_protocol::client::fanlight_reply_v1::FanlightReplyV1;
use fanlight_protocol::client::fanlight_session_v1::FanlightSessionV1;
use fanlight_protocol::client::fanlight_window_manager_v1::FanlightWindowManagerV1;
use rustix::buffer::spare_capacity;
use rustix::event::epoll::{self, EventData, EventFlags};
use rustix::event::{PollFlags, Timespec};
use rustix::io::retry_on_intr;
use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime};
use wayland_client::backend::WaylandError;
use wayland_client::globals::{GlobalList, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_data_device::WlDataDevice;
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle};

use crate::error::Error;
use crate::ids::WindowId;
use crate::inbox::{Answer, Inbox, Message, Synced};
use crate::wait::wait_on;

/// What the socket and the timer are known by in the poller. Windows' ids start above it.
const NO_WINDOW: u64 = 0;

pub(crate) struct Wire {
    pub events: QueueHandle<Inbox>,
    pub globals: GlobalList,
    pub compositor: WlCompositor,
    pub shm: WlShm,
    pub windows: FanlightWindowManagerV1,
    pub activities: FanlightActivityManagerV1,
    pub session: FanlightSessionV1,
    connection: Connection,
    queue: RefCell<EventQueue<Inbox>>,
    inbox: RefCell<Inbox>,
    seat: OnceCell<WlSeat>,
    data_device: OnceCell<(WlDataDeviceManager, WlDataDevice)>,
    last_id: Cell<u64>,
    /// Stands for the socket, the timer and every window's channel.
    poller: OwnedFd,
    timer: OwnedFd,
}

pub(crate) fn bind<I: Proxy + 'static>(globals: &GlobalList, events: &QueueHandle<Inbox>) -> Result<I, Error>
where
    Inbox: Dispatch<I, ()>,
{
    globals.bind(events, 1..=1, ()).map_err(|_| Error::Unsupported(I::interface().name))
}

impl Wire {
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
            inbox: RefCell::default(),
            seat: OnceCell::new(),
            data_device: OnceCell::new(),
            last_id: Cell::new(NO_WINDOW),
            events,
            globals,
            windows,
            connection,
            poller,
            timer,
        })
    }

    pub fn issue_id(&self) -> u64 {
        self.last_id.set(self.last_id.get() + 1);
        self.last_id.get()
    }

    pub fn take_message(&self) -> Option<Message> {
        self.inbox.borrow_mut().messages.pop_front()
    }

    /// Only text input and the data device need it, as input comes through channels.
    pub fn seat(&self) -> Result<&WlSeat, Error> {
        if let Some(seat) = self.seat.get() {
            return Ok(seat);
        }

        let seat = bind(&self.globals, &self.events)?;
        Ok(self.seat.get_or_init(|| seat))
    }

    /// Made on first use, so that an app with no use for it is sent nothing.
    pub fn data_device(&self) -> Result<&(WlDataDeviceManager, WlDataDevice), Error> {
        if let Some(known) = self.data_device.get() {
            return Ok(known);
        }

        let manager: WlDataDeviceManager =
            self.globals.bind(&self.events, 3..=3, ()).map_err(|_| Error::Unsupported("wl_data_device_manager"))?;
        let device = manager.get_data_device(self.seat()?, &self.events, ());
        Ok(self.data_device.get_or_init(|| (manager, device)))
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

    /// Takes what the compositor has sent, without waiting for more.
    pub fn read(&self) -> Result<(), Error> {
        let mut queue = self.queue.borrow_mut();
        match queue.prepare_read().map(|guard| guard.read()) {
            Some(Err(WaylandError::Io(error))) if error.kind() == ErrorKind::WouldBlock => {}
            Some(Err(error)) => return Err(Error::lost(error)),
            _ => {}
        }

        queue.dispatch_pending(&mut self.inbox.borrow_mut()).map(drop).map_err(Error::lost)
    }

    /// Takes what the compositor sends until `answer` has something.
    pub fn wait_for<T>(&self, mut answer: impl FnMut() -> Option<T>) -> Result<T, Error> {
        loop {
            if let Some(answer) = answer() {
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
        request: impl FnOnce(&QueueHandle<Inbox>, Answer) -> FanlightReplyV1,
    ) -> Result<(u32, String), Error> {
        let answer = Answer::default();
        let reply = request(&self.events, answer.clone());

        let outcome = self.wait_for(|| answer.get().cloned())?;
        reply.destroy();
        Ok(outcome?)
    }

    pub fn roundtrip(&self) -> Result<(), Error> {
        let synced = Synced::default();
        self.connection.display().sync(&self.events, synced.clone());
        self.wait_for(|| synced.get().copied())
    }
}

impl AsFd for Wire {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.poller.as_fd()
    }
}
