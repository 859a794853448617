//! Giving content away: on the clipboard, or by a drag.

use fanlight_protocol::{Refusal, ResultCode};
use wayland_client::Proxy;
use wayland_client::protocol::wl_data_device_manager::DndAction;
use wayland_client::protocol::wl_data_source::{self, WlDataSource};
use wayland_client::protocol::wl_surface::WlSurface;

use crate::content::{Content, Offer};
use crate::error::Error;
use crate::inbox::{Message, on_event};
use crate::params::text;
use crate::wire::Wire;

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

struct Source {
    content: Content,
    is_dragged: bool,
}

fn source(wire: &Wire, content: Content, is_dragged: bool) -> Result<WlDataSource, Error> {
    let types = content.types().map(|mime_type| text("a MIME type", mime_type)).collect::<Result<Vec<_>, _>>()?;
    if types.len() > MAX_TYPES {
        return Err(
            Refusal::new(ResultCode::InvalidParams, format!("content can have {MAX_TYPES} types at most")).into()
        );
    }

    let source = wire.data_device()?.0.create_data_source(&wire.events, Source { content, is_dragged });
    for mime_type in types {
        source.offer(mime_type);
    }
    Ok(source)
}

pub(crate) fn copy(wire: &Wire, content: Content) -> Result<bool, Error> {
    let source = source(wire, content, false)?;
    wire.data_device()?.1.set_selection(Some(&source), 0);
    wire.roundtrip()?;
    Ok(source.is_alive())
}

pub(crate) fn start_drag(wire: &Wire, origin: &WlSurface, content: Content) -> Result<(), Error> {
    let source = source(wire, content, true)?;
    source.set_actions(DndAction::Copy);
    wire.data_device()?.1.start_drag(Some(&source), origin, None, 0);
    wire.flush()
}

on_event!(WlDataSource, Source, |inbox, proxy, event, source| match event {
    wl_data_source::Event::Send { mime_type, fd } => source.content.send(&mime_type, fd),
    wl_data_source::Event::Cancelled | wl_data_source::Event::DndFinished => {
        if source.is_dragged {
            let was_taken = matches!(event, wl_data_source::Event::DndFinished);
            inbox.messages.push_back(Message::DragEnded { was_taken });
        }
        proxy.destroy();
    }
    _ => {}
});
