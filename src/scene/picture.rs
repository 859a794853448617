//! What a renderer is given: an immutable list of things to draw, with the hidden parts cut away.

use crate::geometry::{Insets, Orientation, Rect, RectF, Region, Size};
use crate::id::{BufferId, LayerId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// `0xRRGGBB`.
    Color(u32),
    /// `crop` is in pixels of the upright picture, and `size` is as stored.
    Buffer { id: BufferId, size: Size, orientation: Orientation, has_alpha: bool, crop: RectF },
}

impl Source {
    /// Whether each pixel of `dest` is exactly one pixel of the source.
    pub fn is_unscaled(&self, dest: Rect) -> bool {
        match self {
            Self::Color(_) => true,
            Self::Buffer { crop, .. } => RectF::from(crop.round()) == *crop && crop.round().size() == dest.size(),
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

/// One layer's content. Rectangles and regions are in display pixels.
#[derive(Clone, Debug)]
pub struct Item {
    pub layer: LayerId,
    pub source: Source,
    /// What the source is stretched over.
    pub dest: Rect,
    /// The part of `dest` that its crops and the display leave.
    pub bounds: Rect,
    pub alpha: u8,
    /// Where it replaces what is behind, instead of blending with it.
    pub opaque: Region,
    /// The part of `bounds` that nothing opaque is known to cover.
    pub visible: Region,
    pub secure: bool,
    pub cursor: bool,
}

impl Item {
    pub(super) fn black_out(&mut self) {
        self.source = Source::Color(0);
        self.alpha = u8::MAX;
        self.opaque = self.bounds.into();
    }
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub size: Size,
    /// Back to front. All have something visible.
    pub items: Vec<Item>,
    /// Where nothing opaque is drawn, so that black must be drawn first.
    pub background: Region,
}

impl Picture {
    pub fn new(size: Size, mut items: Vec<Item>) -> Self {
        let mut uncovered = Region::from(Rect::from(size));

        for item in items.iter_mut().rev() {
            item.visible = uncovered.clipped(item.bounds);

            // Once the region is complicated, overdrawing is cheaper than cutting further.
            if !item.visible.is_empty() && uncovered.rects().len() <= Region::SIMPLE {
                uncovered = uncovered.without(&item.opaque);
            }
        }

        items.retain(|item| !item.visible.is_empty());
        Self { size, items, background: uncovered }
    }

    pub fn buffers(&self) -> impl Iterator<Item = BufferId> {
        self.items.iter().filter_map(|item| match item.source {
            Source::Buffer { id, .. } => Some(id),
            Source::Color(_) => None,
        })
    }
}
