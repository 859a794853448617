//! Ending a client's turn.
//!
//! The Wayland library reads a client until its socket is empty, which a flooding client never lets it be, and it has no
//! hook between requests. So a timer on this thread's processor time puts an empty socket in place of the client's, and
//! the library stops at its next read. The timer stands still while the thread sleeps, and costs a turn no system call.

use std::io::{self, Write};
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};

use crate::id::SessionId;

/// The kernel rounds it up to its own tick, which is from 1 to 10 ms.
const TICK_NANOSECONDS: libc::c_long = 1_000_000;

const NONE: RawFd = -1;

/// The turn that is under way on this thread.
struct Turn {
    session: AtomicU64,
    /// The library's descriptor, a duplicate of it, and the empty socket.
    read_by_library: AtomicI32,
    duplicate: AtomicI32,
    dead_end: AtomicI32,
    is_cut: AtomicBool,
}

thread_local! {
    static TURN: Turn = const {
        Turn {
            session: AtomicU64::new(0),
            read_by_library: AtomicI32::new(NONE),
            duplicate: AtomicI32::new(NONE),
            dead_end: AtomicI32::new(NONE),
            is_cut: AtomicBool::new(false),
        }
    };
}

/// It serves the thread that made it.
pub(in crate::wayland) struct Turnstile {
    timer: libc::timer_t,
    /// The first has nothing to read and no room to write, so the library keeps what it would have sent.
    dead_end: (UnixStream, UnixStream),
}

impl Turnstile {
    pub fn new() -> io::Result<Self> {
        let dead_end = UnixStream::pair()?;
        rustix::net::sockopt::set_socket_send_buffer_size(&dead_end.0, 1)?;
        dead_end.0.set_nonblocking(true)?;
        while (&dead_end.0).write(&[0; 1024]).is_ok() {}

        Ok(Self { timer: start_timer()?, dead_end })
    }

    /// Starts a turn, in which the library reads a client from `descriptor`. Both that and its `duplicate` must stay open
    /// until [`reopen_for`].
    pub fn begin(&self, session: SessionId, descriptor: RawFd, duplicate: BorrowedFd<'_>) {
        TURN.with(|turn| {
            turn.session.store(session.0, SeqCst);
            turn.duplicate.store(duplicate.as_raw_fd(), SeqCst);
            turn.dead_end.store(self.dead_end.0.as_raw_fd(), SeqCst);
            turn.read_by_library.store(descriptor, SeqCst);
        });
    }
}

impl Drop for Turnstile {
    fn drop(&mut self) {
        // SAFETY: the timer is ours, and is not used again.
        unsafe { libc::timer_delete(self.timer) };
    }
}

/// Ends a client's turn if it is under way, and gives the library the real socket back. That must happen before the
/// library closes the descriptor, so it is also called as a client is disconnected.
pub(in crate::wayland) fn reopen_for(session: SessionId) {
    TURN.with(|turn| {
        if turn.session.load(SeqCst) == session.0 {
            let descriptor = turn.read_by_library.swap(NONE, SeqCst);
            if turn.is_cut.swap(false, SeqCst) {
                replace(descriptor, turn.duplicate.load(SeqCst));
            }
        }
    });
}

extern "C" fn on_tick(_: libc::c_int) {
    TURN.with(|turn| {
        let descriptor = turn.read_by_library.load(SeqCst);
        if descriptor != NONE && !turn.is_cut.swap(true, SeqCst) {
            replace(descriptor, turn.dead_end.load(SeqCst));
        }
    });
}

fn replace(descriptor: RawFd, with: RawFd) {
    // SAFETY: both are open until the turn ends, and the library goes on owning `descriptor`, whatever it stands for.
    // The call is safe in a signal handler, and as it cannot fail it leaves errno alone.
    unsafe { libc::dup3(with, descriptor, libc::O_CLOEXEC) };
}

fn start_timer() -> io::Result<libc::timer_t> {
    let tick = libc::timespec { tv_sec: 0, tv_nsec: TICK_NANOSECONDS };

    // SAFETY: all zeroes is valid for each of these, the handler has the signature that is called for, and every pointer
    // is to a local that outlives its call.
    unsafe {
        let (mut action, mut event, mut timer): (libc::sigaction, libc::sigevent, _) = std::mem::zeroed();
        action.sa_sigaction = on_tick as *const () as usize;
        action.sa_flags = libc::SA_RESTART;
        event.sigev_notify = libc::SIGEV_THREAD_ID;
        event.sigev_signo = libc::SIGVTALRM;
        event.sigev_notify_thread_id = libc::gettid();

        let times = libc::itimerspec { it_interval: tick, it_value: tick };
        let has_failed = libc::sigaction(libc::SIGVTALRM, &action, std::ptr::null_mut()) != 0
            || libc::timer_create(libc::CLOCK_THREAD_CPUTIME_ID, &mut event, &mut timer) != 0
            || libc::timer_settime(timer, 0, &times, std::ptr::null_mut()) != 0;
        if has_failed { Err(io::Error::last_os_error()) } else { Ok(timer) }
    }
}
