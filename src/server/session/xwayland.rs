//! Holding an X11 display, and starting Xwayland when an app first knocks on it.

use std::fs::{self, File};
use std::io::Write;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction, channel};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType, bind, listen, socket_with};
use rustix::process::{Pid, test_kill_process};

use super::launcher::{Role, close_all_on_exec};
use crate::catalog::is_installed;
use crate::permission::XWAYLAND;
use crate::server::Server;
use crate::xwm;
use crate::xwm::News;

const PROGRAM: &str = XWAYLAND;
const FOLDER: &str = "/tmp/.X11-unix";

/// A file that goes when this does.
struct Owned(PathBuf);

impl Drop for Owned {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

pub(in crate::server) struct XDisplay {
    pub name: String,
    listener: UnixListener,
    /// Apps try this name first. Any user could reach it, so it is held but never listened on.
    _abstract_name: OwnedFd,
    _files: [Owned; 2],
}

impl XDisplay {
    fn claim(number: u32) -> Option<Self> {
        let path = format!("{FOLDER}/X{number}");
        let socket = || socket_with(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None).ok();
        let abstract_name = socket()?;
        bind(&abstract_name, &SocketAddrUnix::new_abstract_name(path.as_bytes()).ok()?).ok()?;

        let lock = take_lock(format!("/tmp/.X{number}-lock").into())?;
        UnixStream::connect(&path).err()?;
        _ = fs::remove_file(&path);

        let listener = socket()?;
        bind(&listener, &SocketAddrUnix::new(&path).ok()?).ok()?;
        let files = [Owned(path.into()), lock];
        fs::set_permissions(&files[0].0, PermissionsExt::from_mode(0o700)).ok()?;
        listen(&listener, 128).ok()?;

        let listener = UnixListener::from(listener);
        listener.set_nonblocking(true).ok()?;
        Some(Self { name: format!(":{number}"), listener, _abstract_name: abstract_name, _files: files })
    }
}

/// One whose process has died is taken over.
fn take_lock(path: PathBuf) -> Option<Owned> {
    let holder = fs::read_to_string(&path).ok().and_then(|text| Pid::from_raw(text.trim().parse::<i32>().ok()?.max(0)));
    if holder.is_some_and(|pid| test_kill_process(pid) == Err(rustix::io::Errno::SRCH)) {
        _ = fs::remove_file(&path);
    }

    let mut file = File::create_new(&path).ok()?;
    let lock = Owned(path);
    writeln!(file, "{:>10}", std::process::id()).ok().map(|()| lock)
}

impl Server {
    /// Does nothing where Xwayland is not installed.
    pub(in crate::server) fn offer_x11(&mut self) -> Result<()> {
        if !is_installed(PROGRAM) {
            return Ok(());
        }
        if fs::create_dir(FOLDER).is_ok() {
            fs::set_permissions(FOLDER, PermissionsExt::from_mode(0o1777))?;
        }

        let display = (1..=256).find_map(XDisplay::claim).with_context(|| format!("no display is free in {FOLDER}"))?;
        let name = &display.name;
        tracing::info!("X11 apps can use DISPLAY={name}");
        self.session.x_display = Some(display);
        self.await_x11_app()
    }

    fn await_x11_app(&mut self) -> Result<()> {
        let listener = self.session.x_display.as_ref().context("there is no display")?.listener.try_clone()?;
        let on_knock = |_, _: &mut _, server: &mut Self| match server.start_xwayland() {
            Ok(()) => Ok(PostAction::Remove),
            Err(error) => {
                tracing::warn!("{error:#}");
                server.turn_x11_apps_away();
                Ok(PostAction::Continue)
            }
        };

        self.handle
            .insert_source(Generic::new(listener, Interest::READ, Mode::Level), on_knock)
            .map_err(|error| error.error)?;
        Ok(())
    }

    /// Left waiting, they would start a failing Xwayland again and again.
    fn turn_x11_apps_away(&self) {
        if let Some(display) = &self.session.x_display {
            display.listener.incoming().map_while(Result::ok).for_each(drop);
        }
    }

    fn start_xwayland(&mut self) -> Result<()> {
        let display = self.session.x_display.as_ref().context("there is no display")?;
        let (ours, theirs) = UnixStream::pair()?;
        let inherited = [display.listener.as_raw_fd(), theirs.as_raw_fd()];
        let [listener, manager] = inherited.map(|descriptor| descriptor.to_string());

        let mut process = Command::new(PROGRAM);
        process.args([&display.name, "-rootless", "-listenfd", &listener, "-wm", &manager]);

        let keep_open = move || {
            close_all_on_exec();
            for descriptor in inherited {
                // SAFETY: both descriptors are open, and the call only clears their close-on-exec flags.
                _ = unsafe { libc::fcntl(descriptor, libc::F_SETFD, 0) };
            }
            Ok(())
        };

        // SAFETY: between fork and exec, the closure makes system calls and nothing else.
        unsafe { process.pre_exec(keep_open) };
        let pid = self.spawn(process, PROGRAM.into(), Role::Plain)?;

        let (sender, inbox) = channel::channel();
        self.frontend.expect_xwayland(pid.as_raw_pid(), xwm::start(ours, move |news| _ = sender.send(news))?);
        let on_news = |event, (): &mut (), server: &mut Self| {
            if let channel::Event::Msg(news) = event {
                server.follow_xwayland(news);
            }
        };

        Ok(self.handle.insert_source(inbox, on_news).map(drop).map_err(|error| error.error)?)
    }

    fn follow_xwayland(&mut self, news: News) {
        let has_ended = matches!(news, News::Ended);
        self.frontend.follow_x11(news);

        if has_ended {
            self.turn_x11_apps_away();
            self.await_x11_app().unwrap_or_else(|error| tracing::warn!("X11 apps can start no more: {error:#}"));
        }
    }
}
