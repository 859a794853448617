//! The mouse cursor: a layer above all windows, holding the hovered client's image or the theme's.

mod shape;
mod theme;

use rustc_hash::FxHashMap;
use smithay::input::pointer::CursorIcon;
use wayland_server::DisplayHandle;

use self::theme::Drawing;
use super::buffer::Buffers;
use super::seat::CursorImage;
use super::surface::Surfaces;
use crate::config;
use crate::geometry::Placement;
use crate::id::LayerId;
use crate::input::DeviceEvent;
use crate::model::Model;
use crate::scene::{Buffer, Change, Content, Scene, Transaction};

/// A theme's picture, in a layer.
#[derive(Clone, Copy)]
struct Sprite {
    layer: LayerId,
    hotspot: (u32, u32),
    /// A whole number, so that it stays sharp.
    magnification: f64,
}

pub struct Cursor {
    holder: LayerId,
    /// The layer that is in the holder.
    image: Option<LayerId>,
    /// A device that is only ever touched, or driven by scripts, shows no cursor.
    is_wanted: bool,
    theme: String,
    size: u32,
    /// By icon and size in pixels. Each is read when it is first shown.
    sprites: FxHashMap<(CursorIcon, u32), Option<Sprite>>,
}

impl Cursor {
    pub(super) fn new(handle: &DisplayHandle, scene: &mut Scene, holder: LayerId, settings: &config::Cursor) -> Self {
        shape::offer(handle);

        let mut transaction = Transaction::default();
        transaction.create(holder, None).set(holder, Change::Z(i32::MAX)).set(holder, Change::Cursor);
        scene.apply(transaction);

        let theme = settings.theme();
        let size = settings.size();
        Self { holder, image: None, is_wanted: false, theme, size, sprites: FxHashMap::default() }
    }

    /// Takes note of what kind of device the user last reached for.
    pub(super) fn observe(&mut self, event: &DeviceEvent) {
        match event {
            DeviceEvent::MouseBy(_) | DeviceEvent::MouseTo(_) => self.is_wanted = true,
            DeviceEvent::Stylus(state) => self.is_wanted = state.moves_cursor,
            DeviceEvent::TouchDown { .. } | DeviceEvent::Reset => self.is_wanted = false,
            _ => {}
        }
    }

    pub fn set_theme(&mut self, settings: &config::Cursor, scene: &mut Scene) {
        self.theme = settings.theme();
        self.size = settings.size();

        let mut transaction = Transaction::default();
        for old in self.sprites.drain().filter_map(|(_, sprite)| sprite) {
            transaction.remove(old.layer);
        }

        scene.apply(transaction);
    }

    pub(super) fn place(
        &mut self,
        image: CursorImage,
        model: &mut Model,
        surfaces: &mut Surfaces,
        buffers: &mut Buffers,
    ) {
        let place = model.cursor().filter(|_| self.is_wanted).and_then(|cursor| {
            let scale = model.wm.display(cursor.display)?.info.scale();
            Some((model.wm.display_layer(cursor.display)?, cursor.at.pixel(), scale))
        });

        let Some((display, (x, y), scale)) = place else {
            return surfaces.change(model, self.holder, [Change::Parent(None)]);
        };

        surfaces.change(model, self.holder, [Change::Parent(Some(display)), Change::Placement(Placement::at(x, y))]);

        let shown = match image {
            CursorImage::Hidden => None,
            CursorImage::Surface { layer, hotspot } => Some((layer, around(hotspot, scale))),
            CursorImage::Themed(icon) => {
                let sprite = self.sprite(icon, scale, &mut model.scene, surfaces, buffers);
                sprite.map(|sprite| (sprite.layer, around(sprite.hotspot, sprite.magnification)))
            }
        };

        let image = shown.map(|(layer, _)| layer);
        if let Some(old) = std::mem::replace(&mut self.image, image).filter(|old| Some(*old) != image) {
            surfaces.change(model, old, [Change::Parent(None)]);
        }
        if let Some((image, placement)) = shown {
            surfaces.change(model, image, [Change::Parent(Some(self.holder)), Change::Placement(placement)]);
        }
    }

    fn sprite(
        &mut self,
        icon: CursorIcon,
        scale: f64,
        scene: &mut Scene,
        surfaces: &mut Surfaces,
        buffers: &mut Buffers,
    ) -> Option<Sprite> {
        let size = (f64::from(self.size) * scale).round() as u32;

        *self.sprites.entry((icon, size)).or_insert_with(|| {
            let Drawing { pixels, hotspot, nominal } = theme::draw(&self.theme, icon, size)?;
            let layer = surfaces.issue_layer_id();
            let buffer = buffers.attach_own(pixels);
            let content = Content::Buffer(Buffer::plain(buffer.id, buffer.size, true));

            let mut transaction = Transaction::default();
            transaction.set(layer, Change::Create).set(layer, Change::Content(content, Vec::new()));
            scene.apply(transaction);

            let magnification = (f64::from(size) / f64::from(nominal)).round().max(1.0);
            Some(Sprite { layer, hotspot, magnification })
        })
    }
}

/// Puts an image's hotspot at the holder's origin.
fn around<N: Into<f64>>((x, y): (N, N), scale: f64) -> Placement {
    Placement::at((-x.into() * scale).round(), (-y.into() * scale).round()).scaled(scale, scale)
}
