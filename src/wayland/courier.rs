//! Carries the dispatcher's queues to clients: by channel for native windows, by `wl_seat` for the rest.

use super::Frontend;
use super::connection::Clients;
use super::native::Native;
use super::ordinary::Ordinary;
use super::seat::{Addressee, Seat};
use super::surface::Surfaces;
use super::text::Text;
use crate::id::WindowId;
use crate::input::{Delivery, Message, Transport, Written};
use crate::keyboard::Keyboards;

struct Courier<'a> {
    clients: &'a mut Clients,
    native: &'a mut Native,
    seat: &'a mut Seat,
    ordinary: &'a Ordinary,
    text: &'a mut Text,
    surfaces: &'a Surfaces,
    keyboards: &'a Keyboards,
    /// The ordinary windows that were written to, each with the last event's number.
    written: Vec<(WindowId, u64)>,
    /// The keys that went to the input method instead.
    diverted: Vec<(WindowId, u64)>,
}

impl Transport for Courier<'_> {
    fn write(&mut self, window: WindowId, delivery: &Delivery) -> Written {
        if let Message::Key(key) = &delivery.message
            && self.text.intercept(key, self.clients)
        {
            self.diverted.push((window, delivery.seq));
            return Written::Done;
        }

        let Some(main) = self.ordinary.layer_of(window).and_then(|layer| self.surfaces.get(layer)) else {
            return self.native.write(window, delivery, &self.clients.poller);
        };

        if !self.clients.claim_room(main.session) {
            return Written::Full;
        }

        let surface = match &delivery.message {
            Message::Motion { layer, .. } => self.surfaces.get(*layer),
            Message::Key(_) | Message::Focus(_) | Message::Touchpad { .. } | Message::Ping => Some(main),
        };

        let addressee = Addressee { window, surface: surface.map(|surface| &surface.resource) };
        self.seat.emit(main.session, addressee, &delivery.message, self.keyboards);

        self.written.retain(|(other, _)| *other != window);
        self.written.push((window, delivery.seq));
        Written::Done
    }
}

impl Frontend {
    /// A client that takes its own surface from under the mouse hears of the outcome at once, not with the next frame.
    pub(super) fn aim_mouse_anew(&mut self) {
        self.settle();
        self.model.sync_input(self.clock.now());
        self.settle();
    }

    pub(super) fn deliver_input(&mut self) {
        let mut courier = Courier {
            clients: &mut self.clients,
            native: &mut self.native,
            seat: &mut self.seat,
            ordinary: &self.ordinary,
            text: &mut self.text,
            diverted: Vec::new(),
            surfaces: &self.surfaces,
            keyboards: &self.devices.keyboards,
            written: Vec::new(),
        };

        self.model.input.pump(&mut courier, self.clock.now());

        let Courier { written, diverted, .. } = courier;
        for (window, seq) in diverted {
            self.model.input.finish(window, seq as u32, true, self.clock.now());
        }

        for (window, seq) in written {
            self.ping_after(window, seq);
            if let Some(window) = self.model.wm.window(window) {
                self.frames.excuse(window.session);
            }
        }
    }
}
