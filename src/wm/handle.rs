//! The secrets that name tokens and windows across processes.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::id::{TokenId, WindowId};

/// Stands in for Binder's object identity: knowing it is the right to use it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Handle(u128);

impl fmt::Display for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

/// Keeps the secret out of logs.
impl fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Handle")
    }
}

/// What a handle stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Named {
    Token(TokenId),
    /// A window, as a parent for sub-windows.
    Window(WindowId),
    /// A window, only to be watched.
    WindowId(WindowId),
}

pub(super) struct Handles {
    mint: Box<dyn FnMut() -> u128>,
    named: FxHashMap<Handle, Named>,
}

impl Handles {
    pub fn new(mint: Box<dyn FnMut() -> u128>) -> Self {
        Self { mint, named: FxHashMap::default() }
    }

    pub fn mint(&mut self) -> Handle {
        Handle((self.mint)())
    }

    pub fn bind(&mut self, handle: Handle, named: Named) {
        self.named.insert(handle, named);
    }

    pub fn revoke(&mut self, handle: Handle) {
        self.named.remove(&handle);
    }

    pub fn resolve(&self, text: &str) -> Option<Named> {
        let number = u128::from_str_radix(text, 16).ok().filter(|_| text.len() == 32)?;
        self.named.get(&Handle(number)).copied()
    }

    #[cfg(test)]
    pub fn all(&self) -> impl Iterator<Item = Named> {
        self.named.values().copied()
    }
}
