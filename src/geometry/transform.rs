//! Moving between coordinate spaces. Floats become pixels by saturating casts, so nothing overflows.

use super::{Rect, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn new(x: impl Into<f64>, y: impl Into<f64>) -> Self {
        Self { x: x.into(), y: y.into() }
    }

    /// The pixel that the point lies in.
    pub fn pixel(self) -> (i32, i32) {
        (self.x.floor() as i32, self.y.floor() as i32)
    }
}

/// A rectangle whose edges may lie between pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RectF {
    pub min: Point,
    pub max: Point,
}

impl RectF {
    /// From any two opposite corners.
    pub fn spanning(a: Point, b: Point) -> Self {
        Self { min: Point::new(a.x.min(b.x), a.y.min(b.y)), max: Point::new(a.x.max(b.x), a.y.max(b.y)) }
    }

    pub fn width(self) -> f64 {
        self.max.x - self.min.x
    }

    pub fn height(self) -> f64 {
        self.max.y - self.min.y
    }

    pub fn round(self) -> Rect {
        // Halves always go the same way, so that a rectangle keeps its size wherever it is moved.
        let nearest = |value: f64| (value + 0.5).floor();
        self.to_pixels(nearest, nearest)
    }

    pub fn round_out(self) -> Rect {
        self.to_pixels(f64::floor, f64::ceil)
    }

    pub fn round_in(self) -> Rect {
        self.to_pixels(f64::ceil, f64::floor)
    }

    fn to_pixels(self, start: fn(f64) -> f64, end: fn(f64) -> f64) -> Rect {
        Rect::new(start(self.min.x) as i32, start(self.min.y) as i32, end(self.max.x) as i32, end(self.max.y) as i32)
    }
}

impl From<Rect> for RectF {
    fn from(rect: Rect) -> Self {
        Self { min: Point::new(rect.left, rect.top), max: Point::new(rect.right, rect.bottom) }
    }
}

impl From<Size> for RectF {
    fn from(size: Size) -> Self {
        Rect::from(size).into()
    }
}

/// Where an inner space lies in an outer one: scaled, then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub origin: Point,
    pub scale_x: f64,
    pub scale_y: f64,
}

impl Default for Placement {
    fn default() -> Self {
        Self::at(0, 0)
    }
}

impl Placement {
    pub fn at(x: impl Into<f64>, y: impl Into<f64>) -> Self {
        Self { origin: Point::new(x, y), scale_x: 1.0, scale_y: 1.0 }
    }

    pub fn scaled(self, scale_x: f64, scale_y: f64) -> Self {
        Self { scale_x, scale_y, ..self }
    }

    /// The placement that lays `inner` exactly over `outer`.
    pub fn fitting(inner: RectF, outer: RectF) -> Self {
        let scale_x = outer.width() / inner.width();
        let scale_y = outer.height() / inner.height();
        Self::at(outer.min.x - inner.min.x * scale_x, outer.min.y - inner.min.y * scale_y).scaled(scale_x, scale_y)
    }

    /// The largest that `inner` can be in the middle of `outer`, in its own proportions.
    pub fn centred(inner: Size, outer: Size) -> Self {
        let inner = RectF::from(inner);
        let outer = RectF::from(outer);
        let scale = (outer.width() / inner.width()).min(outer.height() / inner.height());
        let margin = |inner: f64, outer: f64| ((outer - inner * scale) / 2.0).round();
        Self::at(margin(inner.width(), outer.width()), margin(inner.height(), outer.height())).scaled(scale, scale)
    }

    pub fn least_scale(self) -> f64 {
        self.scale_x.min(self.scale_y)
    }

    /// This placement, seen from the space that `parent` places its outer space in.
    pub fn within(self, parent: Self) -> Self {
        Self {
            origin: parent.to_outer(self.origin),
            scale_x: self.scale_x * parent.scale_x,
            scale_y: self.scale_y * parent.scale_y,
        }
    }

    pub fn to_outer(self, point: Point) -> Point {
        Point::new(self.origin.x + point.x * self.scale_x, self.origin.y + point.y * self.scale_y)
    }

    pub fn to_inner(self, point: Point) -> Point {
        Point::new((point.x - self.origin.x) / self.scale_x, (point.y - self.origin.y) / self.scale_y)
    }

    pub fn rect_to_outer(self, rect: impl Into<RectF>) -> RectF {
        let rect = rect.into();
        RectF { min: self.to_outer(rect.min), max: self.to_outer(rect.max) }
    }

    pub fn rect_to_inner(self, rect: impl Into<RectF>) -> RectF {
        let rect = rect.into();
        RectF { min: self.to_inner(rect.min), max: self.to_inner(rect.max) }
    }
}

/// How a buffer's pixels are stored relative to its upright picture: one of eight ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    /// Mirrored left to right, before turning.
    pub flipped: bool,
    /// Counter-clockwise, from 0 to 3.
    pub quarter_turns: u8,
}

impl Orientation {
    pub fn is_upright(self) -> bool {
        self == Self::default()
    }

    /// The stored size for an upright one, or the other way round.
    pub fn turn_size(self, size: Size) -> Size {
        if self.quarter_turns % 2 == 1 { Size::new(size.height, size.width) } else { size }
    }

    /// Where a point of the upright picture, which has size `upright`, is stored.
    pub fn to_stored(self, point: Point, upright: Size) -> Point {
        let (width, height) = (f64::from(upright.width), f64::from(upright.height));
        let x = if self.flipped { width - point.x } else { point.x };

        match self.quarter_turns {
            0 => Point::new(x, point.y),
            1 => Point::new(point.y, width - x),
            2 => Point::new(width - x, height - point.y),
            _ => Point::new(height - point.y, x),
        }
    }

    /// The orientation that undoes this one. A mirrored one undoes itself.
    pub fn inverse(self) -> Self {
        Self { quarter_turns: if self.flipped { self.quarter_turns } else { (4 - self.quarter_turns) % 4 }, ..self }
    }

    /// The same, for a picture that has first been turned.
    pub fn after_turning(self, quarter_turns: u8) -> Self {
        let further = if self.flipped { 4 - quarter_turns } else { quarter_turns };
        Self { quarter_turns: (self.quarter_turns + further) % 4, ..self }
    }

    pub fn rect_to_stored(self, rect: Rect, upright: Size) -> Rect {
        let corners = RectF::from(rect);
        RectF::spanning(self.to_stored(corners.min, upright), self.to_stored(corners.max, upright)).round()
    }

    /// From the number of a `wl_output.transform`.
    pub fn from_wire(transform: u32) -> Self {
        Self { flipped: transform >= 4, quarter_turns: (transform % 4) as u8 }
    }

    pub fn to_wire(self) -> u32 {
        u32::from(self.flipped) * 4 + u32::from(self.quarter_turns)
    }
}
