//! Layers of an app's own, and the images that they can show.

use std::rc::Rc;

use fanlight_protocol::client::fanlight_surface_control_v1::FanlightSurfaceControlV1;
use fanlight_protocol::{Rect, Size};
use wayland_client::QueueHandle;

use crate::buffers::{Buffer, Canvas};
use crate::error::Error;
use crate::handles::Owned;
use crate::inbox::{Answer, Inbox};
use crate::wire::Wire;

/// Something that the compositor draws, or a group of such things. A [`Transaction`](crate::Transaction) says what and
/// how. Dropping it removes it, and takes its children off the screen.
#[must_use = "dropping a layer removes it"]
pub struct Layer {
    pub(crate) object: Owned<FanlightSurfaceControlV1>,
    number: u32,
}

impl Layer {
    pub(crate) fn create(
        wire: &Rc<Wire>,
        request: impl FnOnce(&QueueHandle<Inbox>, Answer) -> FanlightSurfaceControlV1,
    ) -> Result<Self, Error> {
        let answer = Answer::default();
        let object = Owned::new(wire, request(&wire.events, answer.clone()), FanlightSurfaceControlV1::destroy);
        Ok(Self { number: wire.wait_for(|| answer.get().cloned())??.0, object })
    }

    /// What dumps call it.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// A handle that lets another process show this layer. See [`Session::import_layer`](crate::Session::import_layer).
    pub fn export(&self) -> Result<String, Error> {
        Ok(self.object.wire.ask(|events, answer| self.object.proxy.export(events, answer))?.1)
    }

    /// Draws the layer and its children, within an area of its parent's space, scaled to fill `image`. Takes `capture`.
    pub fn capture(&self, area: Rect, image: &mut Image) -> Result<(), Error> {
        let Rect { left, top, right, bottom } = area;
        self.object.wire.ask(|events, answer| {
            self.object.proxy.capture(&image.buffer.proxy, left, top, right, bottom, events, answer)
        })?;

        image.buffer.make_opaque();
        Ok(())
    }
}

/// Pixels that a layer can show. To change them without tearing, take turns between two.
pub struct Image {
    pub(crate) buffer: Buffer,
    size: Size,
}

impl Image {
    pub(crate) fn new(wire: &Wire, size: Size) -> Result<Self, Error> {
        Ok(Self { buffer: Buffer::new(wire, size)?, size })
    }

    pub fn canvas(&mut self) -> Canvas<'_> {
        self.buffer.canvas(self.size.into())
    }

    /// Whether the compositor may still be reading it.
    pub fn is_busy(&self) -> bool {
        self.buffer.is_busy()
    }
}
