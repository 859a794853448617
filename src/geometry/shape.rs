use std::sync::Arc;

use super::{Rect, Region};

/// An area as a client describes it: rectangles added and cut out, in order.
///
/// Testing a point costs one pass however the steps interleave, whereas flattening them can take
/// quadratic space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Each rectangle, and whether it is added.
    steps: Arc<[(Rect, bool)]>,
}

impl Shape {
    pub fn new(steps: impl IntoIterator<Item = (Rect, bool)>) -> Self {
        Self { steps: steps.into_iter().collect() }
    }

    pub fn contains(&self, x: i32, y: i32) -> bool {
        self.steps.iter().rfind(|(rect, _)| rect.contains(x, y)).is_some_and(|(_, added)| *added)
    }

    pub fn clipped(&self, clip: Rect) -> Self {
        Self::new(self.steps.iter().map(|(rect, added)| (rect.intersection(clip), *added)))
    }

    /// The same area as a region, unless that would be a complicated one.
    pub fn to_simple_region(&self) -> Option<Region> {
        let mut region = Region::default();
        for &(rect, added) in self.steps.iter() {
            if added {
                region.add(rect);
            } else {
                region.subtract(rect);
            }

            if region.rects().len() > Region::SIMPLE {
                return None;
            }
        }
        Some(region)
    }
}

impl From<Rect> for Shape {
    fn from(rect: Rect) -> Self {
        Self::new([(rect, true)])
    }
}
