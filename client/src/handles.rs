//! Things that last for as long as the app holds them.

use std::rc::Rc;

use fanlight_protocol::client::fanlight_token_v1::FanlightTokenV1;
use fanlight_protocol::client::fanlight_window_id_v1::FanlightWindowIdV1;
use fanlight_protocol::{LayoutParams, WindowType};

use crate::error::Error;
use crate::ids::ObserverId;
use crate::inbox::Granted;
use crate::params::text;
use crate::wire::Wire;

/// Destroys a protocol object when it is dropped.
pub(crate) struct Owned<P> {
    pub wire: Rc<Wire>,
    pub proxy: P,
    destroy: fn(&P),
}

impl<P> Owned<P> {
    pub fn new(wire: &Rc<Wire>, proxy: P, destroy: fn(&P)) -> Self {
        Self { wire: wire.clone(), proxy, destroy }
    }

    fn await_token(&self, granted: &Granted) -> Result<String, Error> {
        Ok(self.wire.wait_for(|| granted.get().cloned())??)
    }
}

impl<P> Drop for Owned<P> {
    fn drop(&mut self) {
        (self.destroy)(&self.proxy);
        self.wire.flush_quietly();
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
    pub(crate) fn register(wire: &Rc<Wire>, window_type: WindowType, display: u32) -> Result<Self, Error> {
        let granted = Granted::default();
        let proxy = wire.windows.add_window_token(window_type.0, display, &wire.events, granted.clone());

        let object = Owned::new(wire, proxy, FanlightTokenV1::destroy);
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
    pub(crate) fn watch(wire: &Rc<Wire>, handle: &str) -> Result<Self, Error> {
        let id = ObserverId(wire.issue_id());
        let proxy = wire.windows.watch_window_id(text("the handle", handle)?, &wire.events, id);
        wire.flush()?;
        Ok(Self { _object: Owned::new(wire, proxy, FanlightWindowIdV1::destroy), id })
    }

    pub fn id(&self) -> ObserverId {
        self.id
    }
}
