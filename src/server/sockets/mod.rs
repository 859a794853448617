//! Taking new clients: on the public socket, on sandboxes' sockets, and on one for each app that we launch, which is how its
//! children share its identity.

mod listener;

use std::collections::BTreeMap;
use std::io;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};

use self::listener::Files;
pub use self::listener::Listener;
use super::Server;
use crate::time::Time;
use crate::wayland::Sandbox;

const MAX_APP_SOCKETS: usize = 256;

/// How many clients are taken from one socket before the rest of the loop gets a turn.
const BATCH: usize = 8;

/// How long clients are left waiting when there are no descriptors for them.
const RETRY: Duration = Duration::from_millis(100);

#[derive(Clone)]
enum Visitors {
    /// Each with the app that they are.
    Wayland(Option<Arc<str>>),
    Control(Option<Arc<str>>),
    Sandboxed(Arc<str>),
}

struct Door {
    socket: UnixListener,
    visitors: Visitors,
    /// When to see to those who are still waiting. The socket itself tells only of newcomers, so that nothing spins.
    retry_at: Option<Time>,
    is_failing: bool,
}

pub(super) struct Sockets {
    pub folder: PathBuf,
    handle: LoopHandle<'static, Server>,
    files: Vec<Files>,
    doors: BTreeMap<u64, Door>,
    next_door: u64,
    names_by_app: BTreeMap<Arc<str>, String>,
}

impl Sockets {
    pub fn new(folder: PathBuf, handle: LoopHandle<'static, Server>) -> Self {
        Self { folder, handle, files: Vec::new(), doors: BTreeMap::new(), next_door: 0, names_by_app: BTreeMap::new() }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.doors.values().filter_map(|door| door.retry_at).min()
    }

    /// Returns the socket's name.
    pub fn listen_publicly(&mut self, name: Option<&str>) -> Result<String> {
        let (listener, files) = Listener::public(&self.folder, name)?;
        self.files.push(files);
        self.listen(listener, None)
    }

    /// The name of the socket whose clients are this app.
    pub fn name_for(&mut self, app: Arc<str>) -> Result<String> {
        if let Some(name) = self.names_by_app.get(&app) {
            return Ok(name.clone());
        }

        ensure!(self.names_by_app.len() < MAX_APP_SOCKETS, "{MAX_APP_SOCKETS} apps have sockets already");

        let names = (self.names_by_app.len() + 1..).map(|number| format!("fanlight-app-{number}"));
        let (listener, files) = Listener::first_free(&self.folder, names)?.context("every socket name is taken")?;
        self.files.push(files);

        let name = self.listen(listener, Some(app.clone()))?;
        self.names_by_app.insert(app, name.clone());
        Ok(name)
    }

    /// Listens until the sandbox's lifeline hangs up.
    pub fn listen_for_sandbox(&mut self, Sandbox { listener, lifeline, app }: Sandbox) -> Result<()> {
        let (door, knocks) = self.open_door(listener, Visitors::Sandboxed(app))?;
        let close = move |sockets: &mut Self| {
            sockets.handle.remove(knocks);
            sockets.doors.remove(&door);
        };

        let on_hang_up = move |_, _: &mut _, server: &mut Server| {
            close(&mut server.sockets);
            Ok(PostAction::Remove)
        };

        let watched = self.handle.insert_source(Generic::new(lifeline, Interest::READ, Mode::Level), on_hang_up);
        Ok(watched.map(drop).map_err(|error| error.error).inspect_err(|_| close(self))?)
    }

    /// Returns its name.
    pub fn listen(&mut self, listener: Listener, app: Option<Arc<str>>) -> Result<String> {
        self.open_door(listener.wayland, Visitors::Wayland(app.clone()))?;
        self.open_door(listener.control, Visitors::Control(app))?;
        Ok(listener.name)
    }

    fn open_door(&mut self, socket: UnixListener, visitors: Visitors) -> Result<(u64, RegistrationToken)> {
        socket.set_nonblocking(true)?;
        let id = self.next_door;
        let source = Generic::new(socket.try_clone()?, Interest::READ, Mode::Edge);

        let on_knock = move |_, _: &mut _, server: &mut Server| {
            server.answer_door(id);
            Ok(PostAction::Continue)
        };

        let token = self.handle.insert_source(source, on_knock).map_err(|error| error.error)?;

        self.doors.insert(id, Door { socket, visitors, retry_at: None, is_failing: false });
        self.next_door += 1;
        Ok((id, token))
    }
}

impl Server {
    pub(super) fn retry_doors(&mut self) {
        let now = self.frontend.clock.now();
        let due = self.sockets.doors.iter().filter(|(_, door)| door.retry_at.is_some_and(|time| time <= now));
        for door in Vec::from_iter(due.map(|(id, _)| *id)) {
            self.answer_door(door);
        }
    }

    fn answer_door(&mut self, id: u64) {
        let outcome = (0..BATCH).try_for_each(|_| self.take_one(id));
        let now = self.frontend.clock.now();
        let Some(door) = self.sockets.doors.get_mut(&id) else { return };

        (door.retry_at, door.is_failing) = match outcome {
            Ok(()) => (Some(now), door.is_failing),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => (None, false),
            Err(error) => {
                if !door.is_failing {
                    tracing::warn!("new clients must wait: {error}");
                }
                (Some(now + RETRY), true)
            }
        };
    }

    fn take_one(&mut self, id: u64) -> io::Result<()> {
        let door = self.sockets.doors.get(&id).ok_or(io::ErrorKind::WouldBlock)?;

        // A client takes two descriptors, and must not be accepted only to be dropped for want of the second.
        let (stream, _) = door.socket.try_clone().and_then(|spare| spare.accept())?;
        match door.visitors.clone() {
            Visitors::Wayland(app) => self.frontend.connect(stream, app).map(drop),
            Visitors::Sandboxed(app) => self.frontend.connect_sandboxed(stream, app).map(drop),
            Visitors::Control(app) => self.add_caller(stream, app),
        }
    }
}
