//! The connection, and the loop that an app reads its events in.

use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use fanlight_protocol::{Intent, LayoutParams, Size, StartResult, WindowType};
use rustix::event::PollFlags;
use wayland_client::Connection;

use crate::activity::{Activity, ActivityOptions, StartOptions};
use crate::content::{Content, Offer};
use crate::error::Error;
use crate::event::{Display, Event};
use crate::handles::{FocusObserver, Token};
use crate::ids::TransactionId;
use crate::layer::{Image, Layer};
use crate::link::Link;
use crate::organizer::Organizer;
use crate::params::text;
use crate::transaction::Transaction;
use crate::wait::{now, wait_on};
use crate::window::{AddOptions, Window};
use crate::wire::Wire;
use crate::{activity, exchange};

/// An app's connection to the window manager.
///
/// Calls that get an answer wait for it, which takes one exchange with the compositor.
pub struct Session {
    wire: Rc<Wire>,
    link: Rc<Link>,
}

impl Session {
    /// Connects to the compositor that `WAYLAND_DISPLAY` names.
    pub fn connect() -> Result<Self, Error> {
        Self::open(Connection::connect_to_env().map_err(|_| Error::NoCompositor)?)
    }

    /// Uses a socket that is connected to the compositor already.
    pub fn from_stream(stream: UnixStream) -> Result<Self, Error> {
        Self::open(Connection::from_socket(stream).map_err(|_| Error::NoCompositor)?)
    }

    fn open(connection: Connection) -> Result<Self, Error> {
        let link = Link::new(Wire::new(connection)?);
        link.wire.roundtrip()?;

        // The displays that are there from the start are no news.
        link.state().events.clear();
        Ok(Self { wire: link.wire.clone(), link: Rc::new(link) })
    }

    /// The displays that this app may put windows on.
    pub fn displays(&self) -> Vec<Display> {
        self.link.state().displays.values().cloned().collect()
    }

    /// Makes an activity in a task of its own, and brings it to the front. It gets no lifecycle events.
    pub fn create_activity(&self, app_id: &str) -> Result<Activity, Error> {
        self.create_activity_with(app_id, &ActivityOptions::default())
    }

    pub fn create_activity_with(&self, app_id: &str, options: &ActivityOptions) -> Result<Activity, Error> {
        Activity::create(&self.wire, app_id, options)
    }

    /// Offers to run an app's activities. Each that is started comes as an [`Event::Launch`], and is then
    /// taken through its lifecycle. Returns how many were waiting; with none, the process was started by hand.
    pub fn attach(&self, app_id: &str) -> Result<u32, Error> {
        let app_id = text("the app id", app_id)?;
        Ok(self.wire.ask(|events, answer| self.wire.activities.attach(app_id, events, answer))?.0)
    }

    /// Starts an activity in a task of its affinity. [`Activity::start`] starts one in the caller's.
    pub fn start_activity(&self, intent: &Intent) -> Result<StartResult, Error> {
        self.start_activity_with(intent, &StartOptions::default())
    }

    pub fn start_activity_with(&self, intent: &Intent, options: &StartOptions<'_>) -> Result<StartResult, Error> {
        activity::start(&self.wire, intent, options)
    }

    /// A token that lets another process come to the front once, within 10 s.
    pub fn activation_token(&self) -> Result<String, Error> {
        Ok(self.wire.ask(|events, answer| self.wire.activities.get_activation_token(events, answer))?.1)
    }

    /// Registers a token, as wallpapers, toasts and input methods need. Takes `manage-tokens`.
    pub fn register_token(&self, window_type: WindowType, display: u32) -> Result<Token, Error> {
        Token::register(&self.wire, window_type, display)
    }

    /// Adds a window and lays it out. It shows once it has answered its first [`Event::Redraw`].
    ///
    /// ```no_run
    /// # use fanlight_client::*;
    /// # let session = Session::connect()?;
    /// let badge = LayoutParams::new(WindowType::APPLICATION_OVERLAY).size(96, 96);
    /// match session.add_window(badge.place(Gravity::TOP | Gravity::RIGHT, 16, 16)) {
    ///     Ok(window) => println!("placed at {:?}", window.frames().frame),
    ///     Err(error) if error.code() == Some(ResultCode::PermissionDenied) => println!("{error}"),
    ///     Err(error) => return Err(error),
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    pub fn add_window(&self, params: LayoutParams) -> Result<Window, Error> {
        self.add_window_on(AddOptions::default().display, params)
    }

    /// Adds a window to a display other than the default, and lays it out. A token's own display overrides that.
    pub fn add_window_on(&self, display: u32, params: LayoutParams) -> Result<Window, Error> {
        let options = AddOptions { display, ..AddOptions::default() };
        let window = self.add_window_with(params, &options)?;
        window.set_visibility(options.visibility)?;
        Ok(window)
    }

    /// Only adds a window. It has no frame, and shows nothing, until [`Window::relayout`].
    pub fn add_window_with(&self, params: LayoutParams, options: &AddOptions) -> Result<Window, Error> {
        Window::add(&self.link, params, options)
    }

    /// A layer that is on no display until it is given a parent. [`Window::create_layer`] makes one in a window.
    pub fn create_layer(&self) -> Result<Layer, Error> {
        Layer::create(&self.wire, |events, answer| self.wire.windows.create_surface_control(events, answer))
    }

    /// Likewise, and another process's layer becomes its child. The handle is from [`Layer::export`].
    pub fn import_layer(&self, handle: &str) -> Result<Layer, Error> {
        let handle = text("the handle", handle)?;
        Layer::create(&self.wire, |events, answer| self.wire.windows.import_surface_control(handle, events, answer))
    }

    /// It starts out transparent.
    pub fn create_image(&self, size: Size) -> Result<Image, Error> {
        Image::new(&self.wire, size)
    }

    /// Returns at once. [`Event::Transaction`] says what becomes of it.
    pub fn apply(&self, transaction: Transaction<'_>) -> Result<TransactionId, Error> {
        transaction.send(&self.wire, None)
    }

    /// Puts something on the clipboard, for as long as the app runs and reads its events. Returns whether that was
    /// allowed, which takes focus or `clipboard`.
    pub fn copy(&self, content: Content) -> Result<bool, Error> {
        exchange::copy(&self.wire, content)
    }

    /// What is on the clipboard. Only the app with focus is told.
    pub fn paste(&self) -> Result<Option<Offer>, Error> {
        self.wire.data_device()?;
        self.wire.roundtrip()?;

        let proxy = self.link.state().exchange.clipboard.clone();
        Ok(proxy.map(|proxy| Offer { wire: self.wire.clone(), proxy, was_dropped: false }))
    }

    /// What the user wants the durations of the app's own animations multiplied by.
    pub fn animator_scale(&self) -> f32 {
        self.link.state().animator_scale
    }

    /// Follows the focus of any process's window, given its [`Window::focus_handle`].
    pub fn observe_focus(&self, handle: &str) -> Result<FocusObserver, Error> {
        FocusObserver::watch(&self.wire, handle)
    }

    /// Watches and arranges tasks, and hears of apps that stop responding. Takes `manage-tasks`.
    pub fn organize(&self) -> Result<Organizer, Error> {
        Organizer::bind(&self.link)
    }

    /// Waits until the compositor has handled all that was sent to it.
    pub fn sync(&self) -> Result<(), Error> {
        self.wire.roundtrip()
    }

    /// Waits for the next event.
    pub fn next_event(&self) -> Result<Event, Error> {
        loop {
            if let Some(event) = self.next_event_within(Duration::MAX)? {
                return Ok(event);
            }
        }
    }

    /// Waits for the next event, but for no longer than `timeout`.
    pub fn next_event_within(&self, timeout: Duration) -> Result<Option<Event>, Error> {
        let deadline = now().saturating_add(timeout);
        loop {
            let event = self.try_next_event()?;
            if event.is_some() || !wait_on(self, PollFlags::IN, Some(deadline.saturating_sub(now())))? {
                return Ok(event);
            }
        }
    }

    /// The next event, if there is one now. Whenever the session's descriptor is readable, call
    /// this until it gives nothing.
    ///
    /// ```no_run
    /// use calloop::generic::Generic;
    /// use calloop::{EventLoop, Interest, Mode, PostAction};
    ///
    /// let session = fanlight_client::Session::connect()?;
    /// let mut event_loop = EventLoop::<()>::try_new()?;
    ///
    /// let source = Generic::new(session, Interest::READ, Mode::Level);
    /// event_loop.handle().insert_source(source, |_, session, ()| {
    ///     while let Some(event) = session.try_next_event().map_err(std::io::Error::other)? {
    ///         println!("{event:?}");
    ///     }
    ///     Ok(PostAction::Continue)
    /// })?;
    /// event_loop.run(None, &mut (), |()| {})?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_next_event(&self) -> Result<Option<Event>, Error> {
        if self.link.state().events.is_empty() {
            self.gather()?;
            self.wire.flush()?;
        }

        Ok(self.link.state().events.pop_front())
    }

    /// Input comes first, then animation, then drawing, so that a frame shows all that the user has done.
    fn gather(&self) -> Result<(), Error> {
        let wire = &self.wire;
        wire.read()?;

        let readable = wire.readable_channels()?;
        let now = now();
        let state = &mut *self.link.state();

        for (id, window) in &mut state.windows {
            window.catch_up(wire);
            state.events.extend(window.take_input(wire, readable.contains(id), now).into_iter().map(Event::Input));
        }

        if state.events.is_empty() {
            state.events.extend(
                state.windows.iter_mut().filter_map(|(id, window)| Some(Event::Animate(*id, window.take_vsync()?))),
            );
        }

        if state.events.is_empty() {
            let due = state.windows.iter_mut().filter_map(|(id, window)| window.take_redraw().then_some(*id));
            state.events.extend(due.map(Event::Redraw));
        }

        let held_input = state.windows.values().filter_map(|window| window.input_deadline()).min();
        let delay = if state.events.is_empty() {
            held_input.map(|time| time.saturating_sub(now))
        } else {
            Some(Duration::ZERO)
        };

        wire.wake_after(delay);
        Ok(())
    }
}

impl AsFd for Session {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.wire.as_fd()
    }
}
