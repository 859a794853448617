//! A window's end of its input channel.

use std::fmt;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::Duration;

use fanlight_protocol::packet::{self, Finished};
use fanlight_protocol::{InputEvent, MotionEvent};
use rustix::event::PollFlags;
use rustix::io::Errno;
use rustix::net::{self, RecvFlags, SendFlags};

use crate::batch::{Batch, Batcher};
use crate::ids::WindowId;
use crate::wait::wait_on;

/// How long moves wait for a frame that may never come, as when the window has just been hidden.
const MAX_HOLD: Duration = Duration::from_millis(50);

/// An event for a window. The compositor waits for its answer, and reports an app that gives none
/// for five seconds. Dropping it answers that it was not handled.
pub struct Input {
    window: WindowId,
    batch: Batch,
    handled: bool,
    socket: Arc<OwnedFd>,
}

impl Input {
    pub fn window(&self) -> WindowId {
        self.window
    }

    /// For several moves in one frame, this is the latest.
    pub fn event(&self) -> &InputEvent {
        &self.batch.event
    }

    /// The earlier moves of the same frame, oldest first, for apps that draw every sample.
    pub fn history(&self) -> &[MotionEvent] {
        &self.batch.history
    }

    /// Whether the position is an estimate for the frame's time, which makes dragging look even.
    pub fn is_resampled(&self) -> bool {
        self.batch.is_resampled
    }

    /// Answers. A key that was not handled may be followed by a fallback key.
    pub fn finish(mut self, handled: bool) {
        self.handled = handled;
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        for seq in &self.batch.seqs {
            answer(&self.socket, *seq, self.handled);
        }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Input")
            .field("window", &self.window)
            .field("event", self.event())
            .finish_non_exhaustive()
    }
}

/// A channel that has been closed needs no answer, so that is no error.
fn answer(socket: &OwnedFd, seq: u32, handled: bool) {
    let bytes = Finished { seq, handled }.encode();
    while let Err(Errno::AGAIN | Errno::INTR) = net::send(socket, &bytes, SendFlags::NOSIGNAL) {
        _ = wait_on(socket, PollFlags::OUT, None);
    }
}

pub(crate) struct Channel {
    window: WindowId,
    socket: Arc<OwnedFd>,
    batcher: Batcher,
    /// Since when moves have been held.
    held_since: Option<Duration>,
}

impl Channel {
    pub fn new(window: WindowId, socket: OwnedFd) -> Self {
        Self { window, socket: Arc::new(socket), batcher: Batcher::default(), held_since: None }
    }

    /// Reads all that has come, and adds to `inputs` what need not wait. Returns whether the channel is still open.
    pub fn read(&mut self, inputs: &mut Vec<Input>, now: Duration) -> bool {
        let mut bytes = [0; packet::MAX_SIZE];

        loop {
            let length = match net::recv(&self.socket, &mut bytes, RecvFlags::DONTWAIT) {
                Err(Errno::AGAIN | Errno::INTR) => return true,
                Ok((0, _)) | Err(_) => return false,
                Ok((length, _)) => length,
            };

            match packet::decode_event(&bytes[..length]) {
                Ok((seq, Some(event))) => {
                    for seq in self.batcher.discarded_by(&event) {
                        answer(&self.socket, seq, false);
                    }

                    inputs.extend(self.batcher.push(seq, event).into_iter().map(|batch| self.input(batch)));
                    self.held_since = self.batcher.is_holding().then(|| self.held_since.unwrap_or(now));
                }
                Ok((seq, None)) => answer(&self.socket, seq, false),
                Err(_) => return false,
            }
        }
    }

    /// The moves that belong to the frame at `frame_time`, or without one, all of them.
    pub fn take_moves(&mut self, frame_time: Option<Duration>, now: Duration) -> Option<Input> {
        let batch = self.batcher.consume(frame_time)?;
        self.held_since = self.batcher.is_holding().then_some(now);
        Some(self.input(batch))
    }

    /// When the moves that are held must go, frame or no frame.
    pub fn deadline(&self) -> Option<Duration> {
        self.held_since.map(|since| since + MAX_HOLD)
    }

    fn input(&self, batch: Batch) -> Input {
        Input { window: self.window, batch, handled: false, socket: self.socket.clone() }
    }
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
