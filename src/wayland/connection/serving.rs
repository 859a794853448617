//! Whose requests are read, and for how long. A busy client is slowed down, and the others are not.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use wayland_server::Display;

use super::poller::{Origin, Watched};
use super::pressure::Pressure;
use super::turnstile::Turnstile;
use super::{Clients, turnstile};
use crate::clock::Clock;
use crate::id::SessionId;
use crate::time::{Time, earliest};
use crate::wayland::Frontend;

/// After a turn that is longer than this, a client rests for as long as it took.
const LONG_TURN: Duration = Duration::from_millis(1);

/// It then gets no turn this soon before a frame, unless that has kept it waiting for `LONGEST_DEFERRAL`.
const BEFORE_FRAME: Duration = Duration::from_millis(6);
const LONGEST_DEFERRAL: Duration = Duration::from_millis(50);

/// A turn can be ended only where the library's buffer of 4 KiB does. That many requests must not take longer than this.
const LONGEST_TURN: Duration = Duration::from_secs(1);

/// The sockets that have something to be read.
pub struct Ready(Vec<Origin>);

pub(in crate::wayland) struct Serving {
    turnstile: Turnstile,
    turn_began: Time,
    pub(super) pressure: Pressure,
    /// Each with the end of its rest.
    resting: BTreeMap<SessionId, Time>,
    host: Option<Watched>,
}

impl Serving {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            turnstile: Turnstile::new()?,
            turn_began: Time::ZERO,
            pressure: Pressure::new(),
            resting: BTreeMap::new(),
            host: None,
        })
    }

    /// Returns how long it is until the next one ends.
    fn end_rests(&mut self, clients: &mut Clients, clock: &Clock, next_frame: Option<Time>) -> Option<Duration> {
        if self.resting.is_empty() {
            return None;
        }

        let now = clock.now();
        let is_frame_near = next_frame.is_some_and(|frame| frame < now + BEFORE_FRAME);
        let end_of = |rest: Time| if is_frame_near { rest + LONGEST_DEFERRAL } else { rest };

        self.resting.retain(|session, rest| {
            let Some(link) = clients.links.get_mut(session) else { return false };
            if end_of(*rest) <= now {
                clients.poller.set_resting(&mut link.socket, false);
            }
            end_of(*rest) > now
        });

        self.resting.values().map(|rest| end_of(*rest) - now).min()
    }
}

impl Frontend {
    /// Becomes readable when `wait` has something to do.
    pub fn poll_fd(&self) -> BorrowedFd<'_> {
        self.clients.poller.as_fd()
    }

    /// Makes `wait` end when this is readable, too.
    pub fn watch_host(&mut self, host: BorrowedFd<'_>) -> io::Result<()> {
        self.serving.host = Some(self.clients.poller.watch(host.try_clone_to_owned()?, Origin::Host)?);
        Ok(())
    }

    pub fn wait(&mut self, timeout: Option<Duration>, next_frame: Option<Time>) -> Ready {
        let rest = self.serving.end_rests(&mut self.clients, &self.clock, next_frame);
        Ready(self.clients.poller.wait(earliest([timeout, rest])))
    }

    /// Serves the requests and acknowledgements that have come. Returns whether the host has something to do.
    pub fn serve(&mut self, display: &mut Display<Self>, Ready(ready): Ready) -> bool {
        let began = self.clock.now();

        for origin in ready.iter().copied() {
            match origin {
                Origin::Channel(window) => self.read_channel(window),
                Origin::Fence(buffer) => {
                    self.buffers.stop_waiting_for(buffer);
                    self.apply_waiting(None);
                }
                // One that is passed over is still ready next time, and by then the slow one is resting.
                Origin::Client(session) if self.clock.now() < began + 2 * LONG_TURN => self.give_turn(display, session),
                Origin::Client(_) | Origin::Host => {}
            }
        }

        ready.iter().any(|origin| matches!(origin, Origin::Host))
    }

    /// Sends the input that has just been aimed, ahead of all else that follows from it.
    pub fn hasten_input(&mut self) {
        self.deliver_input();
        self.clients.flush_input();
    }

    pub(in crate::wayland) fn note_progress(&mut self) -> Time {
        let now = self.clock.now();
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.note_progress(now);
        }
        now
    }

    /// Fails with the limit, once the client whose requests are being served has had too long.
    pub(in crate::wayland) fn check_turn(&mut self) -> Result<(), &'static str> {
        if self.note_progress() < self.serving.turn_began + LONGEST_TURN {
            return Ok(());
        }
        Err("a client's requests can take 1 s for each 4 KiB of them")
    }

    fn give_turn(&mut self, display: &mut Display<Self>, session: SessionId) {
        if self.clients.is_backed_up(session) {
            self.clients.flush_one(session);
        }

        // The library may have closed the descriptor of a client that has been ended.
        self.bury_dead_clients(display);
        let Some(link) = self.clients.links.get(&session) else { return };
        let client = link.client.id();
        let began = self.clock.now();

        self.serving.turnstile.begin(session, link.descriptor, link.socket.as_fd());
        self.serving.turn_began = began;
        self.serving.pressure.begin_turn();
        let requests = display.backend().dispatch_single_client(self, client).unwrap_or(0);
        turnstile::reopen_for(session);
        self.clients.flush_input();

        self.clients.take_census(session, requests);
        if let Some((heaviest, limit)) = self.serving.pressure.end_turn(session) {
            self.clients.expel(heaviest, &limit);
        }

        // Another client's request would take a dead one's last picture off the scene.
        self.bury_dead_clients(display);

        let ended = self.clock.now();
        if let Some(link) = self.clients.links.get_mut(&session).filter(|_| ended > began + LONG_TURN) {
            self.clients.poller.set_resting(&mut link.socket, true);
            self.serving.resting.insert(session, ended + (ended - began));
        }
    }
}
