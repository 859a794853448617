//! Points, regions and transforms, on top of the protocol's rectangles.

mod mode;
mod projection;
mod region;
mod shape;
mod transform;

pub use fanlight_protocol::{Insets, Rect, Size};
pub use mode::{MAX_SIDE, Mode, ModeWish};
pub use projection::Projection;
pub use region::Region;
pub use shape::Shape;
pub use transform::{Orientation, Placement, Point, RectF};

/// A size in pixels, in the units of a scale. No side is less than 1.
pub fn size_in_units(pixels: Size, scale: f64) -> Size {
    let in_units = |length: i32| ((f64::from(length) / scale).round() as i32).max(1);
    Size::new(in_units(pixels.width), in_units(pixels.height))
}
