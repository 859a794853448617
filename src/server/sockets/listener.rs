//! A Wayland socket, and the control socket beside it.

use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use wayland_server::{BindError, ListeningSocket};

use crate::control::control_path;

#[derive(Debug)]
pub struct Listener {
    pub name: String,
    pub wayland: UnixListener,
    pub control: UnixListener,
}

/// Its files, which go when this does. The Wayland socket's lock stands for both.
pub struct Files {
    _wayland: ListeningSocket,
    control: PathBuf,
}

impl Drop for Files {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.control);
    }
}

impl Listener {
    /// Without a name, it takes the first free `wayland-N`.
    pub fn public(folder: &Path, name: Option<&str>) -> Result<(Self, Files)> {
        match name {
            Some(name) => Self::first_free(folder, [name.to_owned()])?.with_context(|| {
                format!("the socket name {name:?} is taken; choose another with --socket, or leave that out to get a free one")
            }),
            // Many programs try `wayland-0` unasked, and would end up here instead of on the user's desktop.
            None => {
                let free = Self::first_free(folder, (1..=64).map(|number| format!("wayland-{number}")))?;
                free.context("every wayland-N is taken; choose a name with --socket")
            }
        }
    }

    pub(super) fn first_free(folder: &Path, names: impl IntoIterator<Item = String>) -> Result<Option<(Self, Files)>> {
        names.into_iter().find_map(|name| Self::bind(&folder.join(&name), name).transpose()).transpose()
    }

    /// Gives nothing if the name is taken.
    fn bind(path: &Path, name: String) -> Result<Option<(Self, Files)>> {
        // Binding removes what is there, which is right only for a dead compositor's socket.
        let is_stale = |kind: std::fs::FileType| kind.is_socket() && UnixStream::connect(path).is_err();
        if path.symlink_metadata().is_ok_and(|metadata| !is_stale(metadata.file_type())) {
            return Ok(None);
        }

        let failure = |cause: &dyn std::fmt::Display| {
            anyhow!(
                "cannot make the socket {} ({cause}); set XDG_RUNTIME_DIR to a short path that you can write to",
                path.display()
            )
        };

        let locked = match ListeningSocket::bind_absolute(path.to_owned()) {
            Ok(socket) => socket,
            Err(BindError::AlreadyInUse) => return Ok(None),
            Err(BindError::Io(error)) => return Err(failure(&error)),
            Err(_) => return Err(failure(&"its folder is missing or read-only")),
        };

        let wayland = locked.as_fd().try_clone_to_owned()?.into();
        let files = Files { _wayland: locked, control: control_path(path) };
        _ = std::fs::remove_file(&files.control);
        let control = UnixListener::bind(&files.control).map_err(|error| failure(&error))?;
        Ok(Some((Self { name, wayland, control }, files)))
    }
}
