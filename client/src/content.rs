//! Data that goes between apps: what this one gives, and what others offer it.

use std::fs::File;
use std::io::{PipeReader, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use rustix::event::PollFlags;
use wayland_client::protocol::wl_data_offer::WlDataOffer;

use crate::error::Error;
use crate::inbox::OfferedTypes;
use crate::params;
use crate::wait::{now, wait_on};
use crate::wire::Wire;

/// The types that plain UTF-8 text goes by, best first.
pub const TEXT_TYPES: [&str; 3] = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];

/// What is copied or dragged, in one or more MIME types.
#[derive(Clone, Debug, Default)]
pub struct Content(Vec<(String, Arc<[u8]>)>);

impl Content {
    pub fn text(text: &str) -> Self {
        let bytes: Arc<[u8]> = text.as_bytes().into();
        TEXT_TYPES.into_iter().fold(Self::default(), |content, mime_type| content.with(mime_type, bytes.clone()))
    }

    /// Adds another form of the same thing.
    #[must_use]
    pub fn with(mut self, mime_type: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        self.0.push((mime_type.into(), bytes.into()));
        self
    }

    pub(crate) fn types(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(mime_type, _)| mime_type.as_str())
    }

    /// On a thread, as the reader may be slow, or be this very app.
    pub(crate) fn send(&self, wanted: &str, to: OwnedFd) {
        if let Some((_, bytes)) = self.0.iter().find(|(mime_type, _)| mime_type == wanted).cloned() {
            _ = std::thread::Builder::new().spawn(move || File::from(to).write_all(&bytes));
        }
    }
}

/// What is on the clipboard, or was dropped. Letting go of a dropped one tells its source that the drag is over.
pub struct Offer {
    pub(crate) wire: Rc<Wire>,
    pub(crate) proxy: WlDataOffer,
    pub(crate) was_dropped: bool,
}

impl Offer {
    /// The MIME types that it can be had in.
    pub fn types(&self) -> Vec<String> {
        OfferedTypes::of(&self.proxy)
    }

    /// A pipe that the other app writes the data to, at its own pace. It is empty for a type that is not offered.
    pub fn open(&self, mime_type: &str) -> Result<PipeReader, Error> {
        let (reader, writer) = std::io::pipe()?;
        self.proxy.receive(params::text("the MIME type", mime_type)?, writer.as_fd());

        // The source may be this app, which has to hear the request before anyone waits on the pipe.
        self.wire.roundtrip()?;
        Ok(reader)
    }

    /// `None` if there is no text, or the other app has not sent all of it in time.
    pub fn read_text(&self, timeout: Duration) -> Result<Option<String>, Error> {
        let types = self.types();
        let deadline = now().saturating_add(timeout);
        let Some(mime_type) = TEXT_TYPES.into_iter().find(|text| types.iter().any(|own| own == text)) else {
            return Ok(None);
        };

        let mut pipe = self.open(mime_type)?;
        let mut bytes = Vec::new();
        let mut chunk = [0; 16_384];

        while now() < deadline && wait_on(&pipe, PollFlags::IN, Some(deadline.saturating_sub(now())))? {
            match pipe.read(&mut chunk)? {
                0 => return Ok(Some(String::from_utf8_lossy(&bytes).into())),
                length => bytes.extend(&chunk[..length]),
            }
        }
        Ok(None)
    }
}

impl std::fmt::Debug for Offer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Offer").field(&self.types()).finish()
    }
}

impl Drop for Offer {
    fn drop(&mut self) {
        if self.was_dropped {
            self.proxy.finish();
            self.proxy.destroy();
            self.wire.flush_quietly();
        }
    }
}
