//! Reading and writing the properties of X11 windows.

use anyhow::Result;
use x11rb::protocol::xproto::{Atom, AtomEnum, ConnectionExt as _, PropMode};
use x11rb::wrapper::ConnectionExt as _;

use super::{Manager, XWindow};

/// The most that is read of a property, in words.
const MAX_WORDS: u32 = 256;

impl Manager {
    pub(super) fn text(&self, id: XWindow, property: Atom) -> Result<String> {
        let reply = self.connection.get_property(false, id, property, AtomEnum::ANY, 0, MAX_WORDS)?.reply()?;
        let is_latin = reply.type_ == u32::from(AtomEnum::STRING);
        Ok(if is_latin {
            reply.value.into_iter().map(char::from).collect()
        } else {
            String::from_utf8_lossy(&reply.value).into()
        })
    }

    pub(super) fn words(&self, id: XWindow, property: Atom) -> Result<Vec<u32>> {
        let reply = self.connection.get_property(false, id, property, AtomEnum::ANY, 0, MAX_WORDS)?.reply()?;
        Ok(reply.value32().into_iter().flatten().collect())
    }

    pub(super) fn set_words(&self, id: XWindow, property: Atom, kind: impl Into<Atom>, words: &[u32]) -> Result<()> {
        self.connection.change_property32(PropMode::REPLACE, id, property, kind, words)?;
        Ok(())
    }
}
