//! A native window's input channel: events out, acknowledgements in.

use std::io;
use std::os::fd::OwnedFd;

use fanlight_protocol::InputEvent;
use fanlight_protocol::packet::{self, Finished};
use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, SocketFlags, SocketType, sockopt};

use super::Native;
use crate::id::WindowId;
use crate::input::{Delivery, Key, Message, Written};
use crate::wayland::Frontend;
use crate::wayland::connection::poller::{Origin, Poller};
use crate::wayland::seat::next_serial;

/// Small, so that a slow app's events wait where moves can still be merged.
const SOCKET_BYTES: usize = 32 << 10;

/// How many acknowledgements are read before other sockets get a turn.
const READ_BUDGET: usize = 256;

pub(super) fn pair() -> io::Result<(OwnedFd, OwnedFd)> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let (ours, theirs) = net::socketpair(AddressFamily::UNIX, SocketType::SEQPACKET, flags, None)?;
    sockopt::set_socket_send_buffer_size(&ours, SOCKET_BYTES)?;
    Ok((ours, theirs))
}

impl Native {
    pub fn write(&mut self, window: WindowId, delivery: &Delivery, poller: &Poller) -> Written {
        let Some(channel) = self.channels.get_mut(&window) else { return Written::Broken("the window is gone".into()) };

        let seq = delivery.seq as u32;
        let bytes = match delivery.message.clone() {
            Message::Key(Key { mut event, .. }) => {
                event.serial = next_serial();
                packet::encode_event(seq, &InputEvent::Key(event))
            }
            Message::Motion { mut event, .. } => {
                event.serial = next_serial();
                packet::encode_event(seq, &InputEvent::Motion(event))
            }
            Message::Focus(focused) => packet::encode_event(seq, &InputEvent::Focus(focused)),
            Message::Ping => packet::encode_ping(seq),
            Message::Touchpad { .. } => return Written::Broken("a channel carries no touchpad gestures".into()),
        };

        let sent = net::send(&*channel, &bytes, SendFlags::DONTWAIT | SendFlags::NOSIGNAL);
        poller.set_full(channel, sent == Err(Errno::AGAIN));
        match sent {
            Ok(_) => Written::Done,
            Err(Errno::AGAIN) => Written::Full,
            Err(error) => Written::Broken(format!("it cannot be written to: {error}")),
        }
    }
}

impl Frontend {
    pub(super) fn watch_channel(&mut self, window: WindowId, socket: OwnedFd) {
        match self.clients.poller.watch(socket, Origin::Channel(window)) {
            Ok(channel) => {
                self.native.channels.insert(window, channel);
            }
            Err(error) => {
                self.model.input.break_channel(window, format!("it cannot be watched: {error}"), self.clock.now());
            }
        }
    }

    pub(in crate::wayland) fn close_channel(&mut self, window: WindowId) {
        if let Some(channel) = self.native.channels.remove(&window) {
            self.clients.poller.unwatch(channel);
        }
    }

    pub(in crate::wayland) fn read_channel(&mut self, window: WindowId) {
        let Some(channel) = self.native.channels.get_mut(&window) else { return };
        let now = self.clock.now();
        let mut bytes = [0; packet::MAX_SIZE];

        if let Some(window) = self.model.wm.window(window) {
            self.frames.excuse(window.session);
        }

        // The next write finds out whether there is room now.
        self.clients.poller.set_full(channel, false);

        for _ in 0..READ_BUDGET {
            let answer = match net::recv(&*channel, &mut bytes, RecvFlags::DONTWAIT) {
                Err(Errno::AGAIN | Errno::INTR) => return,
                Ok((0, _)) | Err(_) => Err("its client closed it".to_owned()),
                Ok((length, _)) => Finished::decode(&bytes[..length]).map_err(|fault| fault.to_string()),
            };

            match answer {
                Ok(Finished { seq, handled }) => self.model.input.finish(window, seq, handled, now),
                Err(reason) => return self.model.input.break_channel(window, reason, now),
            }
        }
    }
}
