//! The connection together with what is known from it, for the handles that need both.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use crate::state::State;
use crate::wire::Wire;

pub(crate) struct Link {
    pub wire: Rc<Wire>,
    state: RefCell<State>,
}

impl Link {
    pub fn new(wire: Wire) -> Self {
        Self { wire: Rc::new(wire), state: RefCell::default() }
    }

    /// It is up to date with all that has been read.
    pub fn state(&self) -> RefMut<'_, State> {
        let mut state = self.state.borrow_mut();
        while let Some(message) = self.wire.take_message() {
            state.handle(message, &self.wire);
        }
        state
    }
}
