//! What a renderer is given: an immutable list of things to draw, with the hidden parts cut away.

use super::overdraw::Overdraw;
use crate::geometry::{Insets, Orientation, Point, Rect, RectF, Region, Size};
use crate::id::{BufferId, LayerId};

/// Only the frontmost blurs are drawn, as each needs all that is behind it drawn once more.
const MAX_BLURS: usize = 4;

/// How dark a shadow is where nothing of it has faded.
pub const SHADOW_ALPHA: f32 = 0.45;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounded {
    pub rect: Rect,
    pub radius: f32,
}

impl Rounded {
    pub(super) fn new(rect: Rect, radius: f64) -> Self {
        Self { rect, radius: radius.min(f64::from(rect.width().min(rect.height())) / 2.0).max(0.0) as f32 }
    }

    /// The outline on which its shadow is half faded, and how far to each side of that it fades. The light
    /// is from above, so the shadow reaches its full length only below.
    pub fn shadow(self, length: i32) -> (Self, f32) {
        (Self { rect: self.rect.offset(0, length / 4), ..self }, (length - length / 4) as f32)
    }

    /// The squares in which it is not a plain rectangle.
    pub fn corners(&self) -> [Rect; 4] {
        let Rect { left, top, right, bottom } = self.rect;
        let side = self.radius.ceil() as i32;
        let (right, bottom) = (right.saturating_sub(side), bottom.saturating_sub(side));
        [(left, top), (right, top), (left, bottom), (right, bottom)].map(|(x, y)| Rect::at(x, y, Size::new(side, side)))
    }
}

/// A blur is three box filters, over cells that are each the mean of a square of pixels.
#[derive(Clone, Copy, Debug)]
pub struct BlurPlan {
    pub cell: i32,
    pub box_radius: i32,
}

impl BlurPlan {
    /// How far away a pixel can be, and still count.
    pub fn reach(self) -> i32 {
        (3 * self.box_radius + 3) * self.cell
    }

    pub(super) fn margins(self) -> Insets {
        Insets::new(self.reach(), self.reach(), self.reach(), self.reach())
    }
}

pub fn blur_plan(radius: i32) -> BlurPlan {
    let cell = (radius / 4).clamp(1, 16);
    BlurPlan { cell, box_radius: (radius / cell / 2).max(1) }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// `0xRRGGBB`.
    Color(u32),
    /// `crop` is in pixels of the upright picture, and `size` is as stored.
    Buffer {
        id: BufferId,
        size: Size,
        orientation: Orientation,
        has_alpha: bool,
        crop: RectF,
    },
    Shadow {
        caster: Rounded,
        length: i32,
    },
    /// The items behind it.
    Blur {
        radius: i32,
    },
}

impl Source {
    /// Whether each pixel of `dest` is exactly one pixel of the source.
    pub fn is_unscaled(&self, dest: Rect) -> bool {
        match self {
            Self::Buffer { crop, .. } => RectF::from(crop.round()) == *crop && crop.round().size() == dest.size(),
            _ => true,
        }
    }

    /// How far one source pixel's colour spreads beyond its own place in `dest`.
    pub(super) fn filter_reach(&self, dest: Rect) -> Insets {
        match self {
            Self::Buffer { crop, .. } if !self.is_unscaled(dest) => {
                let reach = |length: i32, source: f64| (f64::from(length) / source + 1.0).ceil() as i32;
                let (x, y) = (reach(dest.width(), crop.width()), reach(dest.height(), crop.height()));
                Insets::new(x, y, x, y)
            }
            _ => Insets::NONE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Content,
    Shadow,
    Blur,
    Still(u32),
}

/// What an item is known by from one picture to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemKey {
    pub layer: LayerId,
    pub(super) mirror: Option<LayerId>,
    pub(super) part: Part,
}

/// One thing that a layer draws. Rectangles and regions are in display pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub key: ItemKey,
    pub source: Source,
    /// What the source is stretched over.
    pub dest: Rect,
    /// The part of `dest` that its crops and the display leave.
    pub bounds: Rect,
    /// A further clip, at the corners.
    pub rounded: Option<Rounded>,
    pub alpha: u8,
    /// Where it replaces what is behind, instead of blending with it.
    pub opaque: Region,
    /// The part of `bounds` that nothing opaque is known to cover.
    pub visible: Region,
    pub secure: bool,
    pub cursor: bool,
    /// It is the same for all of one app's windows.
    pub owner: u64,
}

impl Item {
    pub fn buffer_id(&self) -> Option<BufferId> {
        if let Source::Buffer { id, .. } = self.source { Some(id) } else { None }
    }

    pub(super) fn black_out_if_secure(&mut self) {
        if self.secure && !matches!(self.source, Source::Shadow { .. }) {
            self.source = Source::Color(0);
            self.alpha = u8::MAX;
            self.rounded = None;
            self.opaque = self.bounds.into();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// Upright, as the items are.
    pub size: Size,
    /// How the panel stores it.
    pub orientation: Orientation,
    /// How far it has yet to swing after a rotation, in radians counter-clockwise.
    pub angle: f64,
    /// Back to front. All have something visible.
    pub items: Vec<Item>,
    /// Where nothing opaque is drawn, so that black must be drawn first.
    pub background: Region,
}

impl Picture {
    pub fn new(size: Size, mut items: Vec<Item>) -> Self {
        let mut uncovered = Region::from(Rect::from(size));
        let mut blurs = 0;
        let mut overdraw = Overdraw::new(uncovered.area());

        for item in items.iter_mut().rev() {
            item.visible = uncovered.clipped(item.bounds);
            if !overdraw.admits(item.owner, item.visible.area(), matches!(item.source, Source::Shadow { .. })) {
                item.visible = Region::default();
            }

            match item.source {
                _ if item.visible.is_empty() => {}
                Source::Blur { .. } if blurs == MAX_BLURS => item.visible = Region::default(),
                // What a blur takes in must be drawn, whatever covers it.
                Source::Blur { radius } => {
                    uncovered.add(item.visible.bounds().grow(blur_plan(radius).margins()).intersection(size.into()));
                    blurs += 1;
                }
                // Once the region is complicated, overdrawing is cheaper than cutting further.
                _ if uncovered.rects().len() <= Region::SIMPLE => uncovered = uncovered.without(&item.opaque),
                _ => {}
            }
        }

        items.retain(|item| !item.visible.is_empty());
        Self { size, items, background: uncovered, ..Self::default() }
    }

    pub fn stored_size(&self) -> Size {
        self.orientation.turn_size(self.size)
    }

    pub fn blacked_out(&self) -> Self {
        Self { orientation: self.orientation, ..Self::new(self.size, Vec::new()) }
    }

    /// Where a point appears while the picture is at its angle, and shrunk to fit.
    pub fn swing(&self, point: Point) -> Point {
        self.about_middle(point, -self.angle, self.shrinking().recip())
    }

    pub fn unswing(&self, point: Point) -> Point {
        self.about_middle(point, self.angle, self.shrinking())
    }

    fn shrinking(&self) -> f64 {
        let aspect = f64::from(self.size.width) / f64::from(self.size.height);
        self.angle.cos().abs() + self.angle.sin().abs() * aspect.max(aspect.recip())
    }

    fn about_middle(&self, point: Point, angle: f64, scale: f64) -> Point {
        let middle = Point::new(f64::from(self.size.width) / 2.0, f64::from(self.size.height) / 2.0);
        let x = (point.x - middle.x) * scale;
        let y = (point.y - middle.y) * scale;
        let (sin, cos) = angle.sin_cos();
        Point::new(x * cos - y * sin + middle.x, x * sin + y * cos + middle.y)
    }

    pub fn buffers(&self) -> impl Iterator<Item = BufferId> {
        self.items.iter().filter_map(Item::buffer_id)
    }
}
