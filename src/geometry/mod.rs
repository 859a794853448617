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
