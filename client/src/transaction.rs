//! Changes to layers, which appear together.

use std::time::Duration;

use fanlight_protocol::client::fanlight_surface_control_v1::FanlightSurfaceControlV1;
use fanlight_protocol::client::fanlight_transaction_v1::FanlightTransactionV1;
use fanlight_protocol::{Rect, Refusal, ResultCode, split_time};
use wayland_client::Proxy;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::error::Error;
use crate::ids::TransactionId;
use crate::layer::{Image, Layer};
use crate::wire::Wire;

/// What has become of a transaction. All but `Committed` are the last that is heard of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It will be in the next frame.
    Committed,
    /// At this time of the monotonic clock.
    Presented(Duration),
    /// Its frame never reached the screen. Its changes stand.
    Discarded,
    /// Nothing of it was applied.
    Refused(Refusal),
}

type Edit<'a> = Box<dyn Fn(&FanlightTransactionV1) + 'a>;

/// Changes to any of an app's layers, in any of its windows. Where two set the same thing, the later wins.
///
/// ```no_run
/// # use fanlight_client::*;
/// # fn card(session: &Session, window: &Window) -> Result<Layer, Error> {
/// let card = window.create_layer()?;
/// let mut transaction = Transaction::new();
/// transaction.edit(&card).color(0xffffff).crop(Some(Rect::new(0, 0, 300, 200))).position(40.0, 40.0).corner_radius(16.0).shadow(24.0);
/// session.apply(transaction)?;
/// # Ok(card) }
/// ```
#[derive(Default)]
#[must_use = "a transaction does nothing until it is applied"]
pub struct Transaction<'a> {
    edits: Vec<Edit<'a>>,
    /// All that it names, to be checked as the session's own.
    layers: Vec<&'a Layer>,
    images: Vec<&'a Image>,
    present_time: Option<Duration>,
}

/// The changes to one layer. Lengths are in the layer's own space, and its position in its parent's.
pub struct LayerEdit<'t, 'a> {
    transaction: &'t mut Transaction<'a>,
    layer: &'a Layer,
}

impl<'a> Transaction<'a> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn edit<'t>(&'t mut self, layer: &'a Layer) -> LayerEdit<'t, 'a> {
        self.layers.push(layer);
        LayerEdit { transaction: self, layer }
    }

    pub fn merge(&mut self, later: Self) {
        self.edits.extend(later.edits);
        self.layers.extend(later.layers);
        self.images.extend(later.images);
        self.present_time = later.present_time.or(self.present_time);
    }

    /// Holds it, and the session's later ones, until a frame no earlier than this time of the monotonic clock.
    /// A time that is a second or more ahead is ignored.
    pub fn present_at(&mut self, time: Duration) {
        self.present_time = Some(time);
    }

    /// With a surface, it takes effect with that surface's next commit.
    pub(crate) fn send(self, wire: &Wire, surface: Option<&WlSurface>) -> Result<TransactionId, Error> {
        let backend = wire.windows.backend().upgrade();
        let is_own_image = |image: &&Image| image.buffer.proxy.backend().upgrade() == backend;
        if !self.layers.iter().all(|layer| std::ptr::eq(&*layer.object.wire, wire))
            || !self.images.iter().all(is_own_image)
        {
            return Err(Refusal::new(ResultCode::BadLayer, "it names a layer or an image of another session").into());
        }

        let id = TransactionId(wire.issue_id());
        let object = wire.windows.create_transaction(&wire.events, id);

        for edits in self.edits.chunks(64) {
            for edit in edits {
                edit(&object);
            }
            wire.flush()?;
        }

        for image in &self.images {
            image.buffer.mark_busy();
        }

        if let Some((high, low)) = self.present_time.map(split_time) {
            object.set_desired_present_time(high, low);
        }

        object.apply(surface);
        wire.flush().map(|()| id)
    }
}

impl<'a> LayerEdit<'_, 'a> {
    /// With none, it is off the screen.
    pub fn parent(self, parent: Option<&'a Layer>) -> Self {
        self.transaction.layers.extend(parent);
        self.push(move |object, layer| object.set_parent(layer, parent.map(|parent| &parent.object.proxy)))
    }

    /// Its place among its siblings. Below zero is behind its parent's own content.
    pub fn z(self, z: i32) -> Self {
        self.push(move |object, layer| object.set_z(layer, z, None))
    }

    /// Its place among the children of another layer of the same window. All else still comes from its parent.
    pub fn relative_z(self, other: &'a Layer, z: i32) -> Self {
        self.transaction.layers.push(other);
        self.push(move |object, layer| object.set_z(layer, z, Some(&other.object.proxy)))
    }

    pub fn position(self, x: f32, y: f32) -> Self {
        self.push(move |object, layer| object.set_position(layer, x.to_bits(), y.to_bits()))
    }

    pub fn scale(self, x: f32, y: f32) -> Self {
        self.push(move |object, layer| object.set_scale(layer, x.to_bits(), y.to_bits()))
    }

    /// It clips the children too.
    pub fn crop(self, crop: Option<Rect>) -> Self {
        // On the wire, all zeroes is no crop.
        let Rect { left, top, right, bottom } =
            crop.map_or(Rect::EMPTY, |crop| if crop.is_empty() { Rect::new(1, 1, 1, 1) } else { crop });
        self.push(move |object, layer| object.set_crop(layer, left, top, right, bottom))
    }

    pub fn alpha(self, alpha: f32) -> Self {
        self.push(move |object, layer| object.set_alpha(layer, alpha.to_bits()))
    }

    pub fn visible(self, visible: bool) -> Self {
        self.push(move |object, layer| object.set_visible(layer, visible.into()))
    }

    pub fn corner_radius(self, radius: f32) -> Self {
        self.push(move |object, layer| object.set_corner_radius(layer, radius.to_bits()))
    }

    pub fn shadow(self, length: f32) -> Self {
        self.push(move |object, layer| object.set_shadow(layer, length.to_bits()))
    }

    pub fn background_blur(self, radius: f32) -> Self {
        self.push(move |object, layer| object.set_background_blur(layer, radius.to_bits()))
    }

    /// It and its children are black in every capture.
    pub fn secure(self, secure: bool) -> Self {
        self.push(move |object, layer| object.set_secure(layer, secure.into()))
    }

    /// Fills its crop with `0xRRGGBB`, or without a crop, all that its parent leaves.
    pub fn color(self, color: u32) -> Self {
        self.push(move |object, layer| object.set_color(layer, color))
    }

    /// With none, it shows nothing of its own.
    pub fn image(self, image: Option<&'a Image>) -> Self {
        self.transaction.images.extend(image);
        self.push(move |object, layer| object.set_buffer(layer, image.map(|image| &image.buffer.proxy), 0))
    }

    /// Shows another layer and its children a second time, live.
    pub fn mirror(self, source: &'a Layer) -> Self {
        self.transaction.layers.push(source);
        self.push(move |object, layer| object.set_mirror(layer, &source.object.proxy))
    }

    fn push(self, edit: impl Fn(&FanlightTransactionV1, &FanlightSurfaceControlV1) + 'a) -> Self {
        let layer = self.layer;
        self.transaction.edits.push(Box::new(move |object| edit(object, &layer.object.proxy)));
        self
    }
}
