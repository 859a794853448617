//! A small process that holds the public socket, runs the compositor, and runs it again when it crashes or hangs.

mod reprieve;

use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Duration;

use anyhow::{Context, Result};
use calloop::signals::{Signal, Signals};
use calloop::{EventLoop, LoopHandle};
use rustix::event::{EventfdFlags, eventfd};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{self, Pid, WaitOptions, kill_process, set_parent_process_death_signal, waitpid};
use rustix::time::{TimerfdClockId, TimerfdFlags, timerfd_create};

use self::reprieve::{Reprieves, is_held_up};
use super::service::{self, watch_counter};
use crate::backend::{Backend, Kind};
use crate::clock::Clock;
use crate::server::supervision::{Handover, VARIABLE};
use crate::server::{Listener, StateFiles};
use crate::time::Time;
use crate::watchdog::Alarm;

/// How long the compositor may take to start, to end once it is asked to, and to be continued once it is stopped.
const STARTING: Duration = Duration::from_secs(120);
const ENDING: Duration = Duration::from_secs(5);
const STOPPED: Duration = Duration::from_millis(400);

/// After this many short runs in a row, one of the saved tasks may be the cause. Further runs then wait their turn.
const MAX_SHORT_RUNS: u32 = 5;
const SHORT_RUN: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
#[error("the compositor has said why it failed")]
pub(super) struct AlreadyReported;

struct Supervisor {
    handle: LoopHandle<'static, Self>,
    program: PathBuf,
    runtime_dir: PathBuf,
    handover: Handover,
    /// While no compositor runs, it says when to start one.
    alarm: Alarm,
    files: StateFiles,
    child: Option<(Pid, Time)>,
    is_ready: bool,
    has_been_ready: bool,
    is_ending: bool,
    short_runs: u32,
    reprieves: Reprieves,
    outcome: Option<Result<()>>,
}

pub(super) fn run(backend: Kind, runtime_dir: &Path, socket: Option<&str>, is_public: bool) -> Result<()> {
    let signals = Signals::new(&[Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGCHLD])?;
    let backend = Backend::choose(backend)?.kind();
    let public = is_public.then(|| Listener::public(runtime_dir, socket)).transpose()?;
    let listener = public.as_ref().map(|(listener, _)| listener);

    let alarm = timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?;
    let readiness = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?;

    let handover = Handover {
        backend,
        name: listener.map_or(socket.unwrap_or("private"), |listener| &listener.name).into(),
        sockets: listener.map(|listener| [listener.wayland.as_raw_fd(), listener.control.as_raw_fd()]),
        alarm: alarm.as_raw_fd(),
        readiness: readiness.as_raw_fd(),
    };

    let mut event_loop = EventLoop::try_new()?;
    let handle = event_loop.handle();
    handle
        .insert_source(signals, |event, (), own: &mut Supervisor| own.on_signal(event.signal()))
        .map_err(|error| error.error)?;
    watch_counter(&handle, alarm.try_clone()?, Supervisor::on_alarm)?;
    watch_counter(&handle, readiness, Supervisor::on_ready)?;

    let mut own = Supervisor {
        program: std::env::current_exe().context("cannot find Fanlight's own program; use --no-supervise")?,
        runtime_dir: runtime_dir.into(),
        files: StateFiles::new(runtime_dir, &handover.name),
        alarm: Alarm(alarm),
        child: None,
        is_ready: false,
        has_been_ready: false,
        is_ending: false,
        short_runs: 0,
        reprieves: Reprieves::default(),
        outcome: None,
        handle,
        handover,
    };

    own.start();

    loop {
        match own.outcome.take() {
            Some(outcome) => return outcome.inspect(|()| own.files.remove()),
            None => event_loop.dispatch(None, &mut own)?,
        }
    }
}

impl Supervisor {
    fn start(&mut self) {
        self.set_alarm(STARTING);
        self.is_ready = false;

        // The first is the one that an upgrade has put there, and the second is ourselves, if it has been removed.
        match self.spawn(&self.program).or_else(|_| self.spawn(Path::new("/proc/self/exe"))) {
            Ok(pid) => self.child = Some((pid, Clock::Monotonic.now())),
            Err(error) if self.has_been_ready => {
                tracing::warn!("the compositor cannot be started: {error}");
                self.set_alarm(PAUSE);
            }
            Err(error) => self.outcome = Some(Err(error.context("the compositor cannot be started"))),
        }
    }

    fn spawn(&self, program: &Path) -> Result<Pid> {
        let mut command = Command::new(program);
        command.args(std::env::args_os().skip(1)).env_remove("NOTIFY_SOCKET");
        command.env(VARIABLE, serde_json::to_string(&self.handover)?).env("XDG_RUNTIME_DIR", &self.runtime_dir);

        let Handover { sockets, alarm, readiness, .. } = self.handover;
        let hand_over = move || {
            for descriptor in sockets.into_iter().flatten().chain([alarm, readiness]) {
                // SAFETY: the supervisor keeps each of them open for as long as it runs.
                fcntl_setfd(unsafe { BorrowedFd::borrow_raw(descriptor) }, FdFlags::empty())?;
            }

            Ok(set_parent_process_death_signal(Some(process::Signal::TERM))?)
        };

        // SAFETY: between fork and exec, the closure makes system calls and nothing else.
        Ok(Pid::from_child(&unsafe { command.pre_exec(hand_over) }.spawn()?))
    }

    fn on_ready(&mut self) {
        self.is_ready = true;
        if !std::mem::replace(&mut self.has_been_ready, true) {
            service::report_ready(&self.handle).unwrap_or_else(|error| tracing::warn!("{error:#}"));
        }
    }

    fn on_alarm(&mut self) {
        let Some((pid, _)) = self.child else { return self.start() };

        // This comes first, so that it cannot undo a compositor's clearing of the alarm as it gets on again.
        self.set_alarm(Reprieves::LENGTH);

        if !self.reprieves.take(Clock::Monotonic.now()) || !is_held_up(pid) {
            tracing::warn!("the compositor is stuck, so it is killed");
            _ = kill_process(pid, process::Signal::KILL);
        }
    }

    fn on_signal(&mut self, signal: Signal) {
        let Some((pid, started)) = self.child else {
            if signal != Signal::SIGCHLD {
                self.outcome.get_or_insert(Ok(()));
            }
            return;
        };

        if signal != Signal::SIGCHLD {
            self.is_ending = true;
            self.set_alarm(ENDING);
            _ = kill_process(pid, process::Signal::TERM);
            return;
        }

        match waitpid(Some(pid), WaitOptions::NOHANG | WaitOptions::UNTRACED | WaitOptions::CONTINUED) {
            Ok(Some((_, status))) if status.stopped() => self.set_alarm(STOPPED),
            Ok(Some((_, status))) if status.continued() => self.alarm.set(None),
            Ok(Some((_, status))) => {
                self.on_exit(ExitStatus::from_raw(status.as_raw()), Clock::Monotonic.now() - started);
            }
            Ok(None) | Err(_) => {}
        }
    }

    fn on_exit(&mut self, status: ExitStatus, lasted: Duration) {
        self.child = None;
        self.short_runs = if lasted < SHORT_RUN { self.short_runs + 1 } else { 0 };

        // Giving up would hand a locked session's terminal to whoever is at it.
        let is_hopeless = !self.is_ready && self.short_runs > 2 * MAX_SHORT_RUNS && self.files.read_lock().is_none();
        if status.success() || self.is_ending {
            self.outcome = Some(Ok(()));
        } else if !self.has_been_ready || is_hopeless {
            let failure = status
                .code()
                .map_or_else(|| anyhow::anyhow!("the compositor has ended ({status})"), |_| AlreadyReported.into());
            self.outcome = Some(Err(failure));
        } else if self.short_runs <= MAX_SHORT_RUNS {
            tracing::warn!("the compositor has ended ({status}), and is started again");
            self.start();
        } else {
            tracing::warn!("the compositor keeps ending ({status}), and is started again in a moment");
            self.files.set_aside("one of them may be what ends the compositor");
            self.set_alarm(PAUSE);
        }
    }

    fn set_alarm(&self, after: Duration) {
        self.alarm.set(Some(Clock::Monotonic.now() + after));
    }
}
