//! The mouse cursor: a layer above all windows, holding the hovered client's image or our arrow.

use anyhow::anyhow;

use super::Frontend;
use super::buffers::Buffers;
use super::seat::CursorImage;
use super::surface::Surfaces;
use crate::geometry::{Placement, Size};
use crate::id::LayerId;
use crate::input::DeviceEvent;
use crate::render::Pixels;
use crate::scene::{Buffer, Change, Content, Scene, Transaction};

/// `#` is the outline and `.` the filling. The hotspot is the top left corner.
const ARROW: [&str; 18] = [
    "#",
    "##",
    "#.#",
    "#..#",
    "#...#",
    "#....#",
    "#.....#",
    "#......#",
    "#.......#",
    "#........#",
    "#.........#",
    "#..........#",
    "#.....######",
    "#....#",
    "#...#",
    "#..#",
    "#.#",
    "##",
];
const ARROW_SIZE: Size = Size::new(12, ARROW.len() as i32);

pub(super) struct Cursor {
    holder: LayerId,
    arrow: LayerId,
    /// The layer that is in the holder.
    image: Option<LayerId>,
    /// A device that is only ever touched, or driven by scripts, shows no cursor.
    is_wanted: bool,
}

impl Cursor {
    pub fn new(scene: &mut Scene, surfaces: &mut Surfaces, buffers: &mut Buffers) -> anyhow::Result<Self> {
        let pixels = Pixels::owned(&arrow_pixels(), ARROW_SIZE).map_err(|fault| anyhow!(fault))?;
        let buffer = Buffer::plain(buffers.attach_own(pixels).id, ARROW_SIZE, true);

        let (holder, arrow) = (surfaces.issue_layer_id(), surfaces.issue_layer_id());
        let mut transaction = Transaction::default();
        transaction.create(holder, None).set(holder, Change::Z(i32::MAX)).set(holder, Change::Cursor);
        transaction.create(arrow, None).set(arrow, Change::Content(Content::Buffer(buffer), Vec::new()));
        scene.apply(transaction);
        Ok(Self { holder, arrow, image: None, is_wanted: false })
    }

    /// Takes note of what kind of device the user last reached for.
    pub fn observe(&mut self, event: &DeviceEvent) {
        match event {
            DeviceEvent::MouseBy(_) | DeviceEvent::MouseTo(_) => self.is_wanted = true,
            DeviceEvent::TouchDown { .. } | DeviceEvent::Reset => self.is_wanted = false,
            _ => {}
        }
    }
}

impl Frontend {
    pub(super) fn place_cursor(&mut self) {
        let place = self.model.cursor().filter(|_| self.cursor.is_wanted).and_then(|cursor| {
            let (scale, (x, y)) = (self.model.wm.display(cursor.display)?.info.scale(), cursor.at.pixel());
            Some((self.model.wm.display_layer(cursor.display)?, Placement::at(x, y).scaled(scale, scale)))
        });
        let holder = self.cursor.holder;
        let Some((display, placement)) = place else { return self.change_layer(holder, [Change::Parent(None)]) };
        self.change_layer(holder, [Change::Parent(Some(display)), Change::Placement(placement)]);

        let (image, (x, y)) = match self.seat.cursor_image() {
            CursorImage::Default => (Some(self.cursor.arrow), (0, 0)),
            CursorImage::Hidden => (None, (0, 0)),
            CursorImage::Surface { layer, hotspot } => (Some(layer), hotspot),
        };
        if let Some(old) = std::mem::replace(&mut self.cursor.image, image).filter(|old| Some(*old) != image) {
            self.change_layer(old, [Change::Parent(None)]);
        }
        if let Some(image) = image {
            let placement = Placement::at(-f64::from(x), -f64::from(y));
            self.change_layer(image, [Change::Parent(Some(holder)), Change::Placement(placement)]);
        }
    }
}

fn arrow_pixels() -> Vec<u32> {
    let color = |symbol: u8| match symbol {
        b'#' => 0xff00_0000,
        b'.' => 0xffff_ffff,
        _ => 0,
    };
    let padded = |row: &'static str| row.bytes().chain(std::iter::repeat(b' ')).take(ARROW_SIZE.width as usize);
    ARROW.into_iter().flat_map(padded).map(color).collect()
}
