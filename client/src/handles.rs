//! Things that last for as long as the app holds them.

use std::rc::Rc;

use fanlight_protocol::client::fanlight_token_v1::FanlightTokenV1;
use fanlight_protocol::client::fanlight_window_id_v1::FanlightWindowIdV1;
use fanlight_protocol::{LayoutParams, WindowType};

use crate::link::Link;
use crate::params::text;
use crate::state::Granted;
use crate::{Error, ObserverId};

/// Destroys a protocol object when it is dropped.
pub(crate) struct Owned<P> {
    pub link: Rc<Link>,
    pub proxy: P,
    destroy: fn(&P),
}

impl<P> Owned<P> {
    pub fn new(link: &Rc<Link>, proxy: P, destroy: fn(&P)) -> Self {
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
