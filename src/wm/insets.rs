//! Insets sources, and how much of a rectangle each one takes.

use fanlight_protocol::{InsetsTypes, ProvidedInsets, Sides, WindowType};

use crate::geometry::{Insets, Rect};
use crate::id::WindowId;

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub insets_type: InsetsTypes,
    pub frame: Rect,
    pub visible: bool,
    /// The display edge that it lies along, if any.
    pub home: Sides,
    /// A cutout has none.
    pub provider: Option<WindowId>,
    /// Other frames, for windows of these types.
    pub overrides: Vec<(WindowType, Rect)>,
}

impl Source {
    pub fn new(insets_type: InsetsTypes, frame: Rect, visible: bool, display: Rect) -> Self {
        Self { insets_type, frame, visible, home: home_side(frame, display), provider: None, overrides: Vec::new() }
    }

    /// The sources that one entry of a window's provided insets stands for.
    pub fn provided(provided: &ProvidedInsets, window: Rect, display: Rect) -> impl Iterator<Item = Self> {
        let home = home_side(window, display);
        let frame = provided.depth.map_or(window, |depth| strip(window, home, depth));
        let overrides: Vec<_> =
            provided.overrides.iter().map(|(seen_by, depth)| (*seen_by, strip(window, home, *depth))).collect();

        let types = (0..u32::BITS).map(|bit| InsetsTypes::from_bits_truncate(1 << bit) & provided.types);
        types.filter(|insets_type| !insets_type.is_empty()).map(move |insets_type| Self {
            insets_type,
            frame,
            visible: true,
            home,
            provider: None,
            overrides: overrides.clone(),
        })
    }

    /// One source for each edge that has a cutout.
    pub fn cutouts(safe: Insets, display: Rect) -> impl Iterator<Item = Self> {
        let depths = [
            (Sides::LEFT, safe.left),
            (Sides::TOP, safe.top),
            (Sides::RIGHT, safe.right),
            (Sides::BOTTOM, safe.bottom),
        ];
        let strips =
            depths.into_iter().filter(|(_, depth)| *depth > 0).map(move |(side, depth)| strip(display, side, depth));
        strips.map(move |frame| Self::new(InsetsTypes::DISPLAY_CUTOUT, frame, true, display))
    }

    pub fn as_seen_by(&self, window_type: WindowType) -> Self {
        let frame =
            self.overrides.iter().find(|(seen_by, _)| *seen_by == window_type).map_or(self.frame, |(_, frame)| *frame);
        Self { frame, overrides: Vec::new(), ..*self }
    }

    /// How much of `rect` it covers when it is visible.
    pub fn insets_on(&self, rect: Rect) -> Insets {
        if self.insets_type == InsetsTypes::CAPTION_BAR {
            return on_side(Sides::TOP, self.frame);
        }

        let overlap = self.frame.intersection(rect);
        if overlap.is_empty() {
            return Insets::NONE;
        }

        let touched = touching_sides(overlap, rect);
        let side = if self.insets_type == InsetsTypes::IME {
            Sides::BOTTOM
        } else if overlap == rect {
            if self.home.is_empty() { Sides::LEFT } else { self.home }
        } else if overlap.width() == rect.width() {
            let at_display_top = if overlap.top == 0 { Sides::TOP } else { Sides::empty() };
            first_of(touched, [Sides::TOP, Sides::BOTTOM]).unwrap_or(at_display_top)
        } else if overlap.height() == rect.height() {
            first_of(touched, [Sides::LEFT, Sides::RIGHT]).unwrap_or_default()
        } else {
            self.home & touched
        };
        on_side(side, overlap)
    }
}

/// How much of `rect` the sources of these types cover together.
pub(super) fn insets_on(sources: &[Source], types: InsetsTypes, rect: Rect, ignoring_visibility: bool) -> Insets {
    let counted =
        sources.iter().filter(|source| types.contains(source.insets_type) && (source.visible || ignoring_visibility));
    counted.map(|source| source.insets_on(rect)).fold(Insets::NONE, Insets::max)
}

/// The edge that a frame lies along: the one that it touches with its longer side, by preference.
pub(super) fn home_side(frame: Rect, display: Rect) -> Sides {
    let touched = touching_sides(frame.intersection(display), display);
    let spans_width = touched.contains(Sides::LEFT | Sides::RIGHT);
    let spans_height = touched.contains(Sides::TOP | Sides::BOTTOM);

    let is_horizontal = if spans_width == spans_height { frame.width() >= frame.height() } else { spans_width };
    let preference = match is_horizontal {
        true => [Sides::TOP, Sides::BOTTOM, Sides::LEFT, Sides::RIGHT],
        false => [Sides::LEFT, Sides::RIGHT, Sides::TOP, Sides::BOTTOM],
    };

    first_of(touched, preference).unwrap_or_default()
}

fn touching_sides(inner: Rect, outer: Rect) -> Sides {
    let mut sides = Sides::empty();
    sides.set(Sides::LEFT, inner.left == outer.left);
    sides.set(Sides::TOP, inner.top == outer.top);
    sides.set(Sides::RIGHT, inner.right == outer.right);
    sides.set(Sides::BOTTOM, inner.bottom == outer.bottom);
    sides
}

fn first_of(sides: Sides, preference: impl IntoIterator<Item = Sides>) -> Option<Sides> {
    preference.into_iter().find(|side| sides.contains(*side))
}

/// Insets as deep as `extent`, on one side.
fn on_side(side: Sides, extent: Rect) -> Insets {
    only_sides(Insets::new(extent.width(), extent.height(), extent.width(), extent.height()), side)
}

pub(super) fn only_sides(insets: Insets, sides: Sides) -> Insets {
    let kept = |side, depth| if sides.contains(side) { depth } else { 0 };
    Insets {
        left: kept(Sides::LEFT, insets.left),
        top: kept(Sides::TOP, insets.top),
        right: kept(Sides::RIGHT, insets.right),
        bottom: kept(Sides::BOTTOM, insets.bottom),
    }
}

/// The part of `frame` within `depth` of one of its sides.
fn strip(frame: Rect, side: Sides, depth: i32) -> Rect {
    match side {
        Sides::LEFT => Rect { right: frame.left.saturating_add(depth), ..frame },
        Sides::RIGHT => Rect { left: frame.right.saturating_sub(depth), ..frame },
        Sides::BOTTOM => Rect { top: frame.bottom.saturating_sub(depth), ..frame },
        _ => Rect { bottom: frame.top.saturating_add(depth), ..frame },
    }
}
