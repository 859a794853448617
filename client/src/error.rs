//! What can go wrong.

use std::{fmt, io};

use fanlight_protocol::{Refusal, ResultCode};

/// What went wrong. Each message ends with what to do about it.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The window manager said no, and nothing changed.
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("no compositor answers: set WAYLAND_DISPLAY and XDG_RUNTIME_DIR to those of a running Fanlight")]
    NoCompositor,
    #[error("the compositor does not offer {0}: run this app under Fanlight")]
    Unsupported(&'static str),
    #[error("the window was removed, as {0}: drop it and add another")]
    Removed(String),
    #[error("the connection is lost ({0}): connect again")]
    Disconnected(String),
    #[error("{0}: check this process's limits on memory and open files")]
    System(#[from] io::Error),
}

impl Error {
    /// The result code, if this is a refusal.
    pub fn code(&self) -> Option<ResultCode> {
        if let Self::Refused(refusal) = self { Some(refusal.code) } else { None }
    }

    pub(crate) fn lost(cause: impl fmt::Display) -> Self {
        Self::Disconnected(cause.to_string())
    }
}

/// The message again, since this is what a `main` that fails prints.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl From<rustix::io::Errno> for Error {
    fn from(errno: rustix::io::Errno) -> Self {
        Self::System(errno.into())
    }
}
