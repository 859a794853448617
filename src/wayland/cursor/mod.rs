//! The mouse cursor: a layer above all windows, holding the hovered client's image or the theme's.

mod shape;
mod theme;

use rustc_hash::FxHashMap;
use smithay::input::pointer::CursorIcon;
use wayland_server::DisplayHandle;

use self::theme::Drawing;
use super::Frontend;
use super::seat::CursorImage;
use crate::config;
use crate::geometry::Placement;
use crate::id::LayerId;
use crate::input::DeviceEvent;
use crate::scene::{Buffer, Change, Content, Scene, Transaction};

/// A theme's picture, in a layer.
#[derive(Clone, Copy)]
struct Sprite {
    layer: LayerId,
    hotspot: (u32, u32),
    /// A whole number, so that it stays sharp.
    magnification: f64,
}

pub(super) struct Cursor {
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
    pub fn new(handle: &DisplayHandle, scene: &mut Scene, holder: LayerId, settings: &config::Cursor) -> Self {
        shape::offer(handle);

        let mut transaction = Transaction::default();
        transaction.create(holder, None).set(holder, Change::Z(i32::MAX)).set(holder, Change::Cursor);
        scene.apply(transaction);

        let (theme, size) = (settings.theme(), settings.size());
        Self { holder, image: None, is_wanted: false, theme, size, sprites: FxHashMap::default() }
    }

    /// Takes note of what kind of device the user last reached for.
    pub fn observe(&mut self, event: &DeviceEvent) {
        match event {
            DeviceEvent::MouseBy(_) | DeviceEvent::MouseTo(_) => self.is_wanted = true,
            DeviceEvent::Stylus(state) => self.is_wanted = state.moves_cursor,
            DeviceEvent::TouchDown { .. } | DeviceEvent::Reset => self.is_wanted = false,
            _ => {}
        }
    }
}

impl Frontend {
    pub fn set_cursor_theme(&mut self, settings: &config::Cursor) {
        (self.cursor.theme, self.cursor.size) = (settings.theme(), settings.size());

        let mut transaction = Transaction::default();
        self.cursor.sprites.drain().filter_map(|(_, sprite)| sprite).for_each(|old| _ = transaction.remove(old.layer));
        self.model.scene.apply(transaction);
    }

    pub(super) fn place_cursor(&mut self) {
        let place = self.model.cursor().filter(|_| self.cursor.is_wanted).and_then(|cursor| {
            let scale = self.model.wm.display(cursor.display)?.info.scale();
            Some((self.model.wm.display_layer(cursor.display)?, cursor.at.pixel(), scale))
        });
        let holder = self.cursor.holder;
        let Some((display, (x, y), scale)) = place else { return self.change_layer(holder, [Change::Parent(None)]) };
        self.change_layer(holder, [Change::Parent(Some(display)), Change::Placement(Placement::at(x, y))]);

        let within = |(x, y): (f64, f64), scale: f64| {
            Placement::at((-x * scale).round(), (-y * scale).round()).scaled(scale, scale)
        };
        let shown = match self.seat.cursor_image() {
            CursorImage::Hidden => None,
            CursorImage::Surface { layer, hotspot: (x, y) } => Some((layer, within((x.into(), y.into()), scale))),
            CursorImage::Themed(icon) => {
                self.sprite(icon, scale).map(|Sprite { layer, hotspot: (x, y), magnification }| {
                    (layer, within((x.into(), y.into()), magnification))
                })
            }
        };

        let image = shown.map(|(layer, _)| layer);
        if let Some(old) = std::mem::replace(&mut self.cursor.image, image).filter(|old| Some(*old) != image) {
            self.change_layer(old, [Change::Parent(None)]);
        }
        if let Some((image, placement)) = shown {
            self.change_layer(image, [Change::Parent(Some(holder)), Change::Placement(placement)]);
        }
    }

    fn sprite(&mut self, icon: CursorIcon, scale: f64) -> Option<Sprite> {
        let size = (f64::from(self.cursor.size) * scale).round() as u32;
        if let Some(known) = self.cursor.sprites.get(&(icon, size)) {
            return *known;
        }

        let sprite = theme::draw(&self.cursor.theme, icon, size).map(|Drawing { pixels, hotspot, nominal }| {
            let (layer, buffer) = (self.surfaces.issue_layer_id(), self.buffers.attach_own(pixels));
            let content = Content::Buffer(Buffer::plain(buffer.id, buffer.size, true));
            self.change_layer(layer, [Change::Create, Change::Content(content, Vec::new())]);
            Sprite { layer, hotspot, magnification: (f64::from(size) / f64::from(nominal)).round().max(1.0) }
        });
        *self.cursor.sprites.entry((icon, size)).or_insert(sprite)
    }
}
