//! Starting apps, reaping them, and keeping a kiosk's app alive.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use calloop::LoopHandle;
use calloop::channel::{self, Sender};
use rustix::process::{
    Pid, Resource, Rlimit, Signal, getrlimit, kill_process, kill_process_group, setrlimit, test_kill_process_group,
};

use super::Server;
use super::back_off::BackOff;
use crate::id::TokenId;
use crate::time::Time;

/// The kernel gives no notice of a process group becoming empty.
const GROUP_POLL: Duration = Duration::from_millis(50);

/// These lead to the desktop that we are nested in, or to the service manager that watches us.
const OUR_OWN_VARIABLES: [&str; 5] = ["WAYLAND_SOCKET", "DISPLAY", "NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC"];

struct Kiosk {
    command: Vec<OsString>,
    pid: u32,
    back_off: BackOff,
}

struct Child {
    app: Arc<str>,
    activity: Option<TokenId>,
}

pub(super) struct Launcher {
    exits: Sender<(u32, ExitStatus)>,
    running: BTreeMap<u32, Child>,
    /// The limit on descriptors that we were started with, which is what apps expect.
    descriptor_limit: Rlimit,
    kiosk: Option<Kiosk>,
}

/// What a launched program is known as: its file's name.
pub(super) fn app_name(command: &[OsString]) -> Option<Arc<str>> {
    let program = command.first()?;
    Some(Path::new(program).file_name().unwrap_or(program).to_string_lossy().into())
}

impl Launcher {
    pub fn new(handle: &LoopHandle<'static, Server>) -> Result<Self> {
        let (exits, inbox) = channel::channel();
        let on_exit = |event, (): &mut (), server: &mut Server| {
            if let channel::Event::Msg((pid, status)) = event {
                server.app_exited(pid, status);
            }
        };
        handle.insert_source(inbox, on_exit).map_err(|error| error.error)?;

        // Every client costs two descriptors, and every native window one.
        let descriptor_limit = getrlimit(Resource::Nofile);
        _ = setrlimit(Resource::Nofile, Rlimit { current: descriptor_limit.maximum, ..descriptor_limit });
        Ok(Self { exits, running: BTreeMap::new(), descriptor_limit, kiosk: None })
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.kiosk.as_ref()?.back_off.restart_at
    }
}

impl Server {
    pub(super) fn launch_first_app(&mut self, command: &[OsString], is_kiosk: bool) -> Result<()> {
        if !command.is_empty() {
            let (pid, mut back_off) = (self.launch(command)?, BackOff::default());
            back_off.started(self.frontend.clock.now());
            self.launcher.kiosk = is_kiosk.then(|| Kiosk { command: command.to_vec(), pid, back_off });
        }
        Ok(())
    }

    /// Starts a program that has no desktop entry. Returns its process id.
    pub(super) fn launch(&mut self, command: &[OsString]) -> Result<u32> {
        let app = app_name(command).context("there is no program to start")?;
        let mut process = Command::new(&command[0]);
        process.args(&command[1..]);
        self.spawn(process, app, None)
    }

    /// Starts a program, with no shell, on its app's own socket. One that is started for an activity gets a
    /// process group, and counts as running for as long as its launch could still be answered by any of that.
    pub(super) fn spawn(&mut self, mut process: Command, app: Arc<str>, activity: Option<TokenId>) -> Result<u32> {
        process.env("WAYLAND_DISPLAY", self.socket_for(app.clone())?).env("XDG_RUNTIME_DIR", &self.sockets.folder);
        process.env("XDG_SESSION_TYPE", "wayland").envs(self.config.cursor.environment()).stdin(Stdio::null());
        OUR_OWN_VARIABLES.iter().for_each(|name| _ = process.env_remove(name));
        process.envs(self.x_display.as_ref().map(|display| ("DISPLAY", &display.name)));
        if activity.is_some() {
            process.process_group(0);
        }

        let descriptor_limit = self.launcher.descriptor_limit;
        let undo_our_settings = move || {
            // SAFETY: all zeroes is the empty set of signals, and the call only reads it.
            unsafe { libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), std::ptr::null_mut()) };
            Ok(setrlimit(Resource::Nofile, descriptor_limit)?)
        };
        // SAFETY: between fork and exec, the closure makes two system calls and nothing else.
        unsafe { process.pre_exec(undo_our_settings) };

        let mut child = process.spawn().map_err(|error| {
            anyhow!("cannot start {:?} ({error}); check that it is installed and on PATH", process.get_program())
        })?;
        let (pid, exits) = (Pid::from_child(&child), self.launcher.exits.clone());
        let patience = activity.map(|_| self.config.launch.timeout()).unwrap_or_default();
        self.launcher.running.insert(child.id(), Child { app, activity });

        let id = child.id();
        let reap = move || {
            let (started, status) = (Instant::now(), child.wait());
            while started.elapsed() < patience && test_kill_process_group(pid).is_ok() {
                std::thread::sleep(GROUP_POLL);
            }
            _ = exits.send((id, status.unwrap_or_default()));
        };
        std::thread::Builder::new().name("reaper".into()).stack_size(64 << 10).spawn(reap)?;
        Ok(id)
    }

    /// Kills the programs that were started as this app, and their groups. Returns whether there were any.
    pub(super) fn kill_children(&self, app: &str) -> bool {
        let children = || self.launcher.running.iter().filter(|(_, child)| *child.app == *app);

        for (pid, child) in children().filter_map(|(pid, child)| Some((Pid::from_raw(*pid as i32)?, child))) {
            _ = if child.activity.is_some() {
                kill_process_group(pid, Signal::KILL)
            } else {
                kill_process(pid, Signal::KILL)
            };
        }
        children().next().is_some()
    }

    pub(super) fn restart_kiosk_app(&mut self) {
        let now = self.frontend.clock.now();
        let Some(mut kiosk) = self.launcher.kiosk.take_if(|kiosk| kiosk.back_off.is_due(now)) else {
            return;
        };
        kiosk.back_off.started(now);

        match self.launch(&kiosk.command) {
            Ok(pid) => kiosk.pid = pid,
            Err(error) => {
                tracing::warn!("{error:#}");
                kiosk.back_off.ended(now);
            }
        }
        self.launcher.kiosk = Some(kiosk);
    }

    fn app_exited(&mut self, pid: u32, status: ExitStatus) {
        let Some(Child { app, activity }) = self.launcher.running.remove(&pid) else { return };
        tracing::info!("{app:?} has ended ({status})");

        if let Some(activity) = activity {
            self.launch_ended(
                activity,
                (!status.success()).then(|| format!("exited before it opened a window ({status})")),
            );
        }
        if let Some(kiosk) = self.launcher.kiosk.as_mut().filter(|kiosk| kiosk.pid == pid) {
            kiosk.back_off.ended(self.frontend.clock.now());
        }
    }
}
