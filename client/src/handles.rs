//! Things that last for as long as the app holds them.

use std::rc::Rc;

use fanlight_protocol::client::fanlight_activity_v1::FanlightActivityV1;
use fanlight_protocol::client::fanlight_organizer_v1::FanlightOrganizerV1;
use fanlight_protocol::client::fanlight_token_v1::FanlightTokenV1;
use fanlight_protocol::client::fanlight_window_id_v1::FanlightWindowIdV1;
use fanlight_protocol::{
    ActivityFlags, ActivityType, LayoutParams, Rect, Refusal, ResultCode, WindowType, WindowingMode,
};

use crate::link::{Link, bind};
use crate::params::text;
use crate::state::Granted;
use crate::{Error, ObserverId};

/// Destroys a protocol object when it is dropped.
struct Owned<P> {
    link: Rc<Link>,
    proxy: P,
    destroy: fn(&P),
}

impl<P> Owned<P> {
    fn new(link: &Rc<Link>, proxy: P, destroy: fn(&P)) -> Self {
        Self { link: link.clone(), proxy, destroy }
    }

    fn await_token(&self, granted: &Granted) -> Result<String, Error> {
        Ok(self.link.wait_for(|_| granted.get().cloned())??)
    }
}

impl<P> Drop for Owned<P> {
    fn drop(&mut self) {
        (self.destroy)(&self.proxy);
        self.link.flush_quietly();
    }
}

/// Where a new activity goes. Start from the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ActivityOptions {
    /// The token of an activity whose task it joins. The fields after `flags` then do not apply.
    pub caller: Option<String>,
    pub flags: ActivityFlags,
    pub display: u32,
    /// Anything but a standard, fullscreen task takes `manage-tasks`.
    pub activity_type: ActivityType,
    pub windowing_mode: WindowingMode,
    pub bounds: Option<Rect>,
}

/// One screen of an app. Dropping it removes its windows, whichever process added them.
#[must_use = "dropping an activity finishes it"]
pub struct Activity {
    _object: Owned<FanlightActivityV1>,
    token: String,
}

impl Activity {
    pub(crate) fn create(link: &Rc<Link>, app_id: &str, options: &ActivityOptions) -> Result<Self, Error> {
        let (app_id, caller) = (
            text("the app id", app_id)?,
            options.caller.as_deref().map(|caller| text("the caller", caller)).transpose()?,
        );
        let (kind, mode, flags) = (options.activity_type as u32, options.windowing_mode as u32, options.flags.bits());
        let Rect { left, top, right, bottom } = options.bounds.unwrap_or_default();

        let granted = Granted::default();
        let (manager, display, events) = (&link.activities, options.display, &link.events);
        let proxy = manager.create_activity(
            app_id,
            caller,
            flags,
            display,
            kind,
            mode,
            left,
            top,
            right,
            bottom,
            events,
            granted.clone(),
        );

        let object = Owned::new(link, proxy, FanlightActivityV1::destroy);
        Ok(Self { token: object.await_token(&granted)?, _object: object })
    }

    /// Whoever has this can add windows to the activity. It can be handed to another process.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The parameters of its main window.
    pub fn base_window(&self) -> LayoutParams {
        LayoutParams::new(WindowType::BASE_APPLICATION).token(self.token())
    }

    /// The parameters of a centred dialog.
    pub fn dialog(&self, width: i32, height: i32) -> LayoutParams {
        LayoutParams::new(WindowType::APPLICATION).token(self.token()).size(width, height)
    }
}

/// The right to add windows of one system type. Dropping it hides them for good.
#[must_use = "dropping a token retires it"]
pub struct Token {
    _object: Owned<FanlightTokenV1>,
    token: String,
    window_type: WindowType,
}

impl Token {
    pub(crate) fn register(link: &Rc<Link>, window_type: WindowType, display: u32) -> Result<Self, Error> {
        let granted = Granted::default();
        let proxy = link.windows.add_window_token(window_type.0, display, &link.events, granted.clone());

        let object = Owned::new(link, proxy, FanlightTokenV1::destroy);
        Ok(Self { token: object.await_token(&granted)?, _object: object, window_type })
    }

    /// It can be handed to another process, which needs no permission to use it.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The parameters of a window of its type.
    pub fn window(&self) -> LayoutParams {
        LayoutParams::new(self.window_type).token(self.token())
    }
}

/// Causes an [`Event::FocusObserved`](crate::Event::FocusObserved) at once, and on every change.
#[must_use = "dropping an observer stops its events"]
pub struct FocusObserver {
    _object: Owned<FanlightWindowIdV1>,
    id: ObserverId,
}

impl FocusObserver {
    pub(crate) fn watch(link: &Rc<Link>, handle: &str) -> Result<Self, Error> {
        let id = ObserverId(link.state().issue_id());
        let proxy = link.windows.watch_window_id(text("the handle", handle)?, &link.events, id);
        link.flush()?;
        Ok(Self { _object: Owned::new(link, proxy, FanlightWindowIdV1::destroy), id })
    }

    pub fn id(&self) -> ObserverId {
        self.id
    }
}

/// Causes [`Event::NotResponding`](crate::Event::NotResponding) and [`Event::Responding`](crate::Event::Responding).
#[must_use = "dropping an organizer stops its events"]
pub struct Organizer {
    _object: Owned<FanlightOrganizerV1>,
}

impl Organizer {
    pub(crate) fn bind(link: &Rc<Link>) -> Result<Self, Error> {
        let denied = |_| Refusal::new(ResultCode::PermissionDenied, "an organizer needs the `manage-tasks` permission");
        let object = Owned::new(link, bind(&link.globals, &link.events).map_err(denied)?, FanlightOrganizerV1::destroy);
        link.roundtrip()?;
        Ok(Self { _object: object })
    }
}
