//! Starting programs, and reaping them.

use std::collections::HashMap;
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
    Pid, Resource, Rlimit, Signal, getrlimit, kill_process, kill_process_group, set_parent_process_death_signal,
    setrlimit, test_kill_process_group,
};

use crate::id::TokenId;
use crate::permission::XWAYLAND;
use crate::server::{Server, supervision};

/// The kernel gives no notice of a process group becoming empty.
const GROUP_POLL: Duration = Duration::from_millis(50);

/// These lead to the desktop that we are nested in, or to the service manager that watches us.
const OUR_OWN_VARIABLES: [&str; 6] =
    [supervision::VARIABLE, "WAYLAND_SOCKET", "DISPLAY", "NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC"];

/// What a program is started for. All but a plain one get a process group.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::server) enum Role {
    Plain,
    Host(TokenId),
    Kept,
}

struct Child {
    app: Arc<str>,
    role: Role,
    /// For a plain one, if its words are all text.
    command: Option<Vec<String>>,
}

pub(in crate::server) struct Launcher {
    exits: Sender<(Pid, ExitStatus)>,
    running: HashMap<Pid, Child>,
    /// The limit on descriptors that we were started with, which is what apps expect.
    descriptor_limit: Rlimit,
}

/// What a launched program is known as: its file's name.
pub(in crate::server) fn app_name(command: &[OsString]) -> Option<Arc<str>> {
    let program = command.first()?;
    Some(Path::new(program).file_name().unwrap_or(program).to_string_lossy().into())
}

/// Our own descriptors all close by themselves, but not those that we were started with, or that a library has opened.
pub(in crate::server) fn close_all_on_exec() {
    // SAFETY: it only sets a flag on each descriptor. Before Linux 5.11 it fails, and does nothing.
    unsafe { libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC) };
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
        Ok(Self { exits, running: HashMap::new(), descriptor_limit })
    }

    /// The typed command that a client came from, and its process: the client itself, or else one of the same app.
    pub fn command_behind(&self, app: &str, client: i32) -> Option<(i32, &[String])> {
        let of_app = self.running.iter().filter(|(_, child)| *child.app == *app && app != XWAYLAND);
        let typed = of_app.filter_map(|(pid, child)| Some((pid.as_raw_pid(), child.command.as_deref()?)));
        typed.min_by_key(|(pid, _)| (*pid != client, *pid))
    }

    /// Kills the programs that were started as this app, and their groups. Returns whether there were any.
    pub fn kill(&self, app: &str) -> bool {
        let children = || self.running.iter().filter(|(_, child)| *child.app == *app);

        for (&pid, child) in children() {
            let kill = if child.role == Role::Plain { kill_process } else { kill_process_group };
            _ = kill(pid, Signal::KILL);
        }

        children().next().is_some()
    }
}

impl Server {
    /// Starts a program that has no desktop entry.
    pub(in crate::server) fn launch(&mut self, command: &[OsString]) -> Result<()> {
        let app = app_name(command).context("there is no program to start")?;
        let mut process = Command::new(&command[0]);
        process.args(&command[1..]);
        self.spawn(process, app, Role::Plain).map(drop)
    }

    /// Starts a program, with no shell, on its app's own socket. An activity's host counts as running for as long as
    /// its launch could still be answered by any of its process group.
    pub(in crate::server) fn spawn(&mut self, mut process: Command, app: Arc<str>, role: Role) -> Result<Pid> {
        process
            .env("WAYLAND_DISPLAY", self.sockets.name_for(app.clone())?)
            .env("XDG_RUNTIME_DIR", &self.sockets.folder);
        process.env("XDG_SESSION_TYPE", "wayland").envs(self.config.cursor.environment()).stdin(Stdio::null());
        for name in &OUR_OWN_VARIABLES {
            process.env_remove(name);
        }

        process.envs(self.session.x11_display().map(|name| ("DISPLAY", name)));
        if role != Role::Plain {
            process.process_group(0);
        }

        let descriptor_limit = self.session.launcher.descriptor_limit;
        let inherits = *app == *XWAYLAND;

        let undo_our_settings = move || {
            if !inherits {
                close_all_on_exec();
            }

            // SAFETY: all zeroes is the empty set of signals, and the call only reads it.
            unsafe { libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), std::ptr::null_mut()) };

            // If we crash, our successor starts another.
            set_parent_process_death_signal((role == Role::Kept).then_some(Signal::TERM))?;
            Ok(setrlimit(Resource::Nofile, descriptor_limit)?)
        };

        // SAFETY: between fork and exec, the closure makes system calls and nothing else.
        unsafe { process.pre_exec(undo_our_settings) };

        let mut child = process.spawn().map_err(|error| {
            anyhow!("cannot start {:?} ({error}); check that it is installed and on PATH", process.get_program())
        })?;

        let pid = Pid::from_child(&child);
        let exits = self.session.launcher.exits.clone();
        let patience = if matches!(role, Role::Host(_)) { self.config.launch.timeout() } else { Duration::ZERO };
        let words = [process.get_program()].into_iter().chain(process.get_args());
        let command =
            (role == Role::Plain).then(|| words.map(|word| word.to_str().map(String::from)).collect()).flatten();
        self.session.launcher.running.insert(pid, Child { app, role, command });

        let reap = move || {
            let started = Instant::now();
            let status = child.wait();
            while started.elapsed() < patience && test_kill_process_group(pid).is_ok() {
                std::thread::sleep(GROUP_POLL);
            }

            _ = exits.send((pid, status.unwrap_or_default()));
        };

        std::thread::Builder::new().name("reaper".into()).stack_size(64 << 10).spawn(reap)?;
        Ok(pid)
    }

    fn app_exited(&mut self, pid: Pid, status: ExitStatus) {
        let Some(Child { app, role, .. }) = self.session.launcher.running.remove(&pid) else { return };
        tracing::info!("{app:?} has ended ({status})");

        let fault = || format!("exited before it opened a window ({status})");
        match role {
            Role::Host(activity) => self.launch_ended(activity, (!status.success()).then(fault)),
            Role::Kept => self.session.programs.exited(pid, status, self.frontend.clock.now()),
            Role::Plain => {}
        }
    }
}
