//! The clipboard and drags, over `wl_data_device`.

use std::collections::BTreeMap;
use std::rc::Rc;

use fanlight_protocol::{Refusal, ResultCode};
use wayland_client::protocol::wl_data_device::{self, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::{DndAction, WlDataDeviceManager};
use wayland_client::protocol::wl_data_offer::WlDataOffer;
use wayland_client::protocol::wl_data_source::{self, WlDataSource};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop, event_created_child};

use crate::content::{OfferedTypes, types_of};
use crate::link::Link;
use crate::params::text;
use crate::state::{State, on_event};
use crate::{Content, Error, Event, Offer, WindowId};

/// The compositor disconnects a source that offers more.
const MAX_TYPES: usize = 128;

/// What a drag does over a window that accepts it. See [`Window::accept_drops`](crate::Window::accept_drops).
#[derive(Debug)]
#[non_exhaustive]
pub enum Drag {
    Over { x: f32, y: f32 },
    Left,
    Dropped { x: f32, y: f32, offer: Offer },
}

#[derive(Default)]
pub(crate) struct Exchange {
    /// The types that each window takes, best first.
    pub accepted: BTreeMap<WindowId, Vec<String>>,
    device: Option<(WlDataDeviceManager, WlDataDevice)>,
    clipboard: Option<WlDataOffer>,
    hover: Option<Hover>,
}

struct Hover {
    window: WindowId,
    offer: WlDataOffer,
    at: (f32, f32),
}

struct Source {
    content: Content,
    is_dragged: bool,
}

/// Made on first use, so that an app with no use for it is sent nothing.
pub(crate) fn device(link: &Link) -> Result<(WlDataDeviceManager, WlDataDevice), Error> {
    if let Some(known) = link.state().exchange.device.clone() {
        return Ok(known);
    }

    let manager: WlDataDeviceManager =
        link.globals.bind(&link.events, 3..=3, ()).map_err(|_| Error::Unsupported("wl_data_device_manager"))?;
    let device = manager.get_data_device(&link.seat()?, &link.events, ());
    Ok(link.state().exchange.device.insert((manager, device)).clone())
}

fn source(link: &Link, content: Content, is_dragged: bool) -> Result<WlDataSource, Error> {
    let types = content.types().map(|mime_type| text("a MIME type", mime_type)).collect::<Result<Vec<_>, _>>()?;
    if types.len() > MAX_TYPES {
        return Err(
            Refusal::new(ResultCode::InvalidParams, format!("content can have {MAX_TYPES} types at most")).into()
        );
    }

    let source = device(link)?.0.create_data_source(&link.events, Source { content, is_dragged });
    types.into_iter().for_each(|mime_type| source.offer(mime_type));
    Ok(source)
}

pub(crate) fn copy(link: &Link, content: Content) -> Result<bool, Error> {
    let source = source(link, content, false)?;
    device(link)?.1.set_selection(Some(&source), 0);
    link.roundtrip()?;
    Ok(source.is_alive())
}

pub(crate) fn paste(link: &Rc<Link>) -> Result<Option<Offer>, Error> {
    device(link)?;
    link.roundtrip()?;
    let proxy = link.state().exchange.clipboard.clone();
    Ok(proxy.map(|proxy| Offer { link: link.clone(), proxy, was_dropped: false }))
}

pub(crate) fn start_drag(link: &Link, origin: &WlSurface, content: Content) -> Result<(), Error> {
    let source = source(link, content, true)?;
    source.set_actions(DndAction::Copy);
    device(link)?.1.start_drag(Some(&source), origin, None, 0);
    link.flush()
}

impl State {
    fn enter_drag(&mut self, serial: u32, surface: &WlSurface, offer: WlDataOffer) {
        let (window, offered) = (surface.data::<WindowId>().copied(), types_of(&offer));
        let wanted = window.and_then(|window| self.exchange.accepted.get(&window));
        let mime_type = wanted.and_then(|wanted| wanted.iter().find(|mime_type| offered.contains(mime_type)));
        let Some((window, mime_type)) = window.zip(mime_type) else { return offer.destroy() };

        offer.accept(serial, Some(mime_type.clone()));
        offer.set_actions(DndAction::Copy | DndAction::Move, DndAction::Copy);
        self.exchange.hover = Some(Hover { window, offer, at: (0.0, 0.0) });
    }

    fn move_drag(&mut self, x: f32, y: f32) {
        if let Some(hover) = &mut self.exchange.hover {
            hover.at = (x, y);
            self.events.push_back(Event::Drag(hover.window, Drag::Over { x, y }));
        }
    }

    fn end_drag(&mut self, is_drop: bool) {
        let Some(Hover { window, offer: proxy, at: (x, y) }) = self.exchange.hover.take() else { return };
        let ending = match self.link.upgrade().filter(|_| is_drop) {
            Some(link) => Drag::Dropped { x, y, offer: Offer { link, proxy, was_dropped: true } },
            None => {
                proxy.destroy();
                Drag::Left
            }
        };
        self.events.push_back(Event::Drag(window, ending));
    }
}

impl Dispatch<WlDataDevice, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlDataDevice,
        event: wl_data_device::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            wl_data_device::Event::Selection { id } => {
                std::mem::replace(&mut state.exchange.clipboard, id).iter().for_each(WlDataOffer::destroy);
            }
            wl_data_device::Event::Enter { serial, surface, x, y, id: Some(offer) } => {
                state.enter_drag(serial, &surface, offer);
                state.move_drag(x as f32, y as f32);
            }
            wl_data_device::Event::Motion { x, y, .. } => state.move_drag(x as f32, y as f32),
            wl_data_device::Event::Leave => state.end_drag(false),
            wl_data_device::Event::Drop => state.end_drag(true),
            _ => {}
        }
    }

    event_created_child!(State, WlDataDevice, [
        wl_data_device::EVT_DATA_OFFER_OPCODE => (WlDataOffer, OfferedTypes::default())
    ]);
}

on_event!(WlDataSource, Source, |state, proxy, event, source| match event {
    wl_data_source::Event::Send { mime_type, fd } => source.content.send(&mime_type, fd),
    wl_data_source::Event::Cancelled | wl_data_source::Event::DndFinished => {
        let was_taken = matches!(event, wl_data_source::Event::DndFinished);
        state.events.extend(source.is_dragged.then_some(Event::DragEnded { was_taken }));
        proxy.destroy();
    }
    _ => {}
});

delegate_noop!(State: WlDataDeviceManager);
