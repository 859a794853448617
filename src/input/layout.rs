//! Where the displays lie, and so which of them a position is on.

use crate::geometry::{Placement, Point, Projection, Rect};
use crate::id::DisplayId;

/// Positions stay this far inside the right and bottom edges, which belong to the next pixel.
const EDGE: f64 = 1.0 / 256.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Pixel(DisplayId, Point),
    /// In pixels of the panel that shows a display, however that is turned or scaled.
    OnPanel(DisplayId, Point),
    /// The same, from 0 to 1.
    AcrossPanel(DisplayId, Point),
    /// From 0 to 1 across one display.
    Fraction(DisplayId, Point),
    /// From 0 to 1 across all displays.
    Anywhere(Point),
}

/// A point of a display, in its pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub display: DisplayId,
    pub at: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub display: DisplayId,
    /// Among the other displays, in units of its scale.
    pub area: Rect,
    pub projection: Projection,
    pub mirror_of: Option<DisplayId>,
    /// Whether moving the mouse can lead there.
    pub is_reachable: bool,
}

impl Place {
    fn placement(&self) -> Placement {
        Placement::fitting(self.projection.size.into(), self.area.into())
    }

    fn nearest_to(&self, at: Point) -> Spot {
        let within = |value: f64, length: i32| value.min(f64::from(length) - EDGE).max(0.0);
        let size = self.projection.size;
        Spot { display: self.display, at: Point::new(within(at.x, size.width), within(at.y, size.height)) }
    }
}

#[derive(Default)]
pub(super) struct Layout(pub Vec<Place>);

impl Layout {
    pub fn projection(&self, display: DisplayId) -> Option<Projection> {
        self.place(display).map(|place| place.projection)
    }

    pub fn locate(&self, position: Position) -> Spot {
        let across = |area: Rect, fraction: Point| {
            Placement::at(area.left, area.top).scaled(area.width().into(), area.height().into()).to_outer(fraction)
        };

        match position {
            Position::Pixel(display, at) => Spot { display, at },
            Position::OnPanel(display, at) => self.behind_panel(display, at),
            Position::Fraction(display, fraction) => {
                let size = self.projection(display).unwrap_or_default().size;
                self.keep_inside(Spot { display, at: across(size.into(), fraction) })
            }
            Position::AcrossPanel(display, fraction) => {
                let panel = self.projection(display).unwrap_or_default().panel;
                self.keep_inside(self.behind_panel(display, across(panel.into(), fraction)))
            }
            Position::Anywhere(fraction) => {
                let whole = self.reachable().map(|place| place.area).fold(Rect::EMPTY, Rect::union);
                self.nearest(across(whole, fraction), DisplayId::DEFAULT)
            }
        }
    }

    /// Where a mouse ends up that is put at a spot, which may be beyond its display, and then moved.
    pub fn travel(&self, from: Spot, delta: Point) -> Spot {
        match self.place(from.display) {
            Some(place) if delta == Point::default() && (!place.is_reachable || place.nearest_to(from.at) == from) => {
                place.nearest_to(from.at)
            }
            Some(place) => {
                let start = place.placement().to_outer(from.at);
                self.nearest(Point::new(start.x + delta.x, start.y + delta.y), from.display)
            }
            None => self.keep_inside(Spot { display: DisplayId::DEFAULT, ..from }),
        }
    }

    /// The spot of one display that is nearest to a spot of another.
    pub fn hold_on(&self, display: DisplayId, spot: Spot) -> Spot {
        let Some((own, other)) = self.place(display).zip(self.place(spot.display)) else { return spot };
        own.nearest_to(own.placement().to_inner(other.placement().to_outer(spot.at)))
    }

    /// A touch on a mirror is one on what it shows.
    fn behind_panel(&self, display: DisplayId, on_panel: Point) -> Spot {
        let Some(place) = self.place(display) else { return Spot { display, at: on_panel } };

        match place.mirror_of.and_then(|source| self.place(source)) {
            Some(source) => {
                let through_mirror = Projection { size: source.projection.size, ..place.projection };
                Spot { display: source.display, at: through_mirror.to_display(on_panel) }
            }
            None => Spot { display, at: place.projection.to_display(on_panel) },
        }
    }

    fn keep_inside(&self, spot: Spot) -> Spot {
        self.place(spot.display).map_or(spot, |place| place.nearest_to(spot.at))
    }

    /// Where displays overlap, `preferred` wins.
    fn nearest(&self, point: Point, preferred: DisplayId) -> Spot {
        let candidates = self.reachable().map(|place| {
            let spot = place.nearest_to(place.placement().to_inner(point));
            let reached = place.placement().to_outer(spot.at);
            ((reached.x - point.x).hypot(reached.y - point.y), spot.display != preferred, spot)
        });

        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.map_or(Spot { display: DisplayId::DEFAULT, at: Point::default() }, |(.., spot)| spot)
    }

    fn place(&self, display: DisplayId) -> Option<&Place> {
        self.0.iter().find(|place| place.display == display)
    }

    fn reachable(&self) -> impl Iterator<Item = &Place> {
        self.0.iter().filter(|place| place.is_reachable)
    }
}
