//! What other apps offer: on the clipboard, and by a drag over a window.

use std::collections::BTreeMap;
use std::rc::Rc;

use wayland_client::Proxy;
use wayland_client::protocol::wl_data_device::Event as Message;
use wayland_client::protocol::wl_data_device_manager::DndAction;
use wayland_client::protocol::wl_data_offer::WlDataOffer;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::content::Offer;
use crate::event::Event;
use crate::exchange::Drag;
use crate::ids::WindowId;
use crate::inbox::OfferedTypes;
use crate::wire::Wire;

#[derive(Default)]
pub(crate) struct Exchange {
    /// The types that each window takes, best first.
    pub accepted: BTreeMap<WindowId, Vec<String>>,
    pub clipboard: Option<WlDataOffer>,
    hover: Option<Hover>,
}

struct Hover {
    window: WindowId,
    offer: WlDataOffer,
    at: (f32, f32),
}

impl Exchange {
    pub(super) fn handle(&mut self, message: Message, wire: &Rc<Wire>) -> Option<Event> {
        match message {
            Message::Selection { id } => {
                std::mem::replace(&mut self.clipboard, id)?.destroy();
                None
            }
            Message::Enter { serial, surface, x, y, id: Some(offer) } => {
                self.enter(serial, &surface, offer);
                self.move_to(x as f32, y as f32)
            }
            Message::Motion { x, y, .. } => self.move_to(x as f32, y as f32),
            Message::Leave => {
                let Hover { window, offer, .. } = self.hover.take()?;
                offer.destroy();
                Some(Event::Drag(window, Drag::Left))
            }
            Message::Drop => {
                let Hover { window, offer: proxy, at: (x, y) } = self.hover.take()?;
                let offer = Offer { wire: wire.clone(), proxy, was_dropped: true };
                Some(Event::Drag(window, Drag::Dropped { x, y, offer }))
            }
            _ => None,
        }
    }

    fn enter(&mut self, serial: u32, surface: &WlSurface, offer: WlDataOffer) {
        let window = surface.data::<WindowId>().copied();
        let offered = OfferedTypes::of(&offer);
        let wanted = window.and_then(|window| self.accepted.get(&window));
        let mime_type = wanted.and_then(|wanted| wanted.iter().find(|mime_type| offered.contains(mime_type)));
        let Some((window, mime_type)) = window.zip(mime_type) else { return offer.destroy() };

        offer.accept(serial, Some(mime_type.clone()));
        offer.set_actions(DndAction::Copy | DndAction::Move, DndAction::Copy);
        self.hover = Some(Hover { window, offer, at: (0.0, 0.0) });
    }

    fn move_to(&mut self, x: f32, y: f32) -> Option<Event> {
        let hover = self.hover.as_mut()?;
        hover.at = (x, y);
        Some(Event::Drag(hover.window, Drag::Over { x, y }))
    }
}
