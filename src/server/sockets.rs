//! Listening: on the public socket, and on one for each app that we launch, which is how its
//! children share its identity. Each has a control socket beside it.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use wayland_server::{BindError, ListeningSocket};

use super::Server;
use crate::control::control_path;
use crate::wayland::Sandbox;

const MAX_APP_SOCKETS: usize = 256;

/// Both sockets under one name. The Wayland socket's lock stands for both.
struct Listener {
    wayland: ListeningSocket,
    control: UnixListener,
    control_path: PathBuf,
}

impl Listener {
    /// Gives nothing if the name is taken.
    fn bind(path: &Path) -> Result<Option<Self>> {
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
        let wayland = match ListeningSocket::bind_absolute(path.to_owned()) {
            Ok(socket) => socket,
            Err(BindError::AlreadyInUse) => return Ok(None),
            Err(BindError::Io(error)) => return Err(failure(&error)),
            Err(_) => return Err(failure(&"its folder is missing or read-only")),
        };

        let control_path = control_path(path);
        _ = std::fs::remove_file(&control_path);
        let control = UnixListener::bind(&control_path).map_err(|error| failure(&error))?;
        control.set_nonblocking(true)?;
        Ok(Some(Self { wayland, control, control_path }))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.control_path);
    }
}

pub(super) struct Sockets {
    pub folder: PathBuf,
    /// Each with the app that its clients are.
    listeners: Vec<(Listener, Option<Arc<str>>)>,
    names_by_app: BTreeMap<Arc<str>, String>,
}

impl Sockets {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, listeners: Vec::new(), names_by_app: BTreeMap::new() }
    }
}

impl Server {
    /// Returns the socket's name.
    pub(super) fn listen_publicly(&mut self, name: Option<&str>) -> Result<String> {
        match name {
            Some(name) => self.listen([name.to_owned()], None)?.with_context(|| {
                format!("the socket name {name:?} is taken; choose another with --socket, or leave that out to get a free one")
            }),
            // Many programs try `wayland-0` unasked, and would end up here instead of on the user's desktop.
            None => self.listen((1..=64).map(|number| format!("wayland-{number}")), None)?.context("every wayland-N is taken; choose a name with --socket"),
        }
    }

    /// The name of the socket whose clients are this app.
    pub(super) fn socket_for(&mut self, app: Arc<str>) -> Result<String> {
        if let Some(name) = self.sockets.names_by_app.get(&app) {
            return Ok(name.clone());
        }
        ensure!(self.sockets.names_by_app.len() < MAX_APP_SOCKETS, "{MAX_APP_SOCKETS} apps have sockets already");

        let names = (self.sockets.listeners.len()..).map(|number| format!("fanlight-app-{number}"));
        let name = self.listen(names, Some(app.clone()))?.context("every socket name is taken")?;
        self.sockets.names_by_app.insert(app, name.clone());
        Ok(name)
    }

    /// Listens until the sandbox's lifeline hangs up.
    pub(super) fn listen_for_sandbox(&mut self, Sandbox { listener, lifeline, app }: Sandbox) -> Result<()> {
        listener.set_nonblocking(true)?;
        let on_knock = move |_, listener: &mut calloop::generic::NoIoDrop<UnixListener>, server: &mut Self| {
            for stream in listener.incoming().map_while(Result::ok) {
                let connected = server.frontend.connect_sandboxed(stream, app.clone());
                connected.map_or_else(|error| tracing::warn!("cannot take a new client: {error}"), drop);
            }
            Ok(PostAction::Continue)
        };
        let knocks = self.handle.insert_source(Generic::new(listener, Interest::READ, Mode::Edge), on_knock);
        let knocks = knocks.map_err(|error| error.error)?;

        let on_hang_up = move |_, _: &mut _, server: &mut Self| {
            server.handle.remove(knocks);
            Ok(PostAction::Remove)
        };
        let watched = self.handle.insert_source(Generic::new(lifeline, Interest::READ, Mode::Level), on_hang_up);
        Ok(watched.map(drop).map_err(|error| error.error).inspect_err(|_| self.handle.remove(knocks))?)
    }

    /// Listens under the first of `names` that is free.
    fn listen(&mut self, names: impl IntoIterator<Item = String>, app: Option<Arc<str>>) -> Result<Option<String>> {
        for name in names {
            let Some(listener) = Listener::bind(&self.sockets.folder.join(&name))? else { continue };
            let index = self.sockets.listeners.len();

            for socket in [listener.wayland.as_fd(), listener.control.as_fd()] {
                // Edge-triggered, so that running out of descriptors does not make the loop spin.
                let source = Generic::new(socket.try_clone_to_owned()?, Interest::READ, Mode::Edge);
                let on_knock = move |_, _: &mut _, server: &mut Self| {
                    server.accept(index).unwrap_or_else(|error| tracing::warn!("cannot take a new client: {error}"));
                    Ok(PostAction::Continue)
                };
                self.handle.insert_source(source, on_knock).map_err(|error| error.error)?;
            }

            self.sockets.listeners.push((listener, app));
            return Ok(Some(name));
        }
        Ok(None)
    }

    fn accept(&mut self, index: usize) -> io::Result<()> {
        let app = self.sockets.listeners[index].1.clone();

        while let Some(stream) = self.sockets.listeners[index].0.wayland.accept()? {
            self.frontend.connect(stream, app.clone())?;
        }
        loop {
            match self.sockets.listeners[index].0.control.accept() {
                Ok((stream, _)) => self.add_caller(stream, app.clone())?,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(()),
                Err(error) => return Err(error),
            }
        }
    }
}
