//! A window's frame from its parameters: Android's `WindowLayout` and `Gravity`.
//!
//! Fractions are 32-bit and truncate toward zero, because Android's do, and apps ported from it
//! should land on the same pixel.

use fanlight_protocol::{
    CutoutMode, Frames, Gravity, InsetsTypes, LayoutParams, MATCH_PARENT, PrivateFlags, Sides, WindowFlags, WindowType,
    WindowingMode,
};

use super::insets::{Source, insets_on, only_sides};
use super::window::is_full_size;
use crate::geometry::{Insets, Rect, Size};

/// A frame that sets no limit.
const OPEN: Rect = Rect::new(-100_000, -100_000, 100_000, 100_000);

pub struct Inputs<'a> {
    pub params: &'a LayoutParams,
    /// Only those that this window sees.
    pub sources: &'a [Source],
    pub display: Rect,
    pub cutout: Insets,
    pub bounds: Rect,
    pub windowing_mode: WindowingMode,
    /// The parent's frame, for a window that is laid out against it.
    pub attached: Option<Rect>,
    pub requested_size: Size,
    pub requested_visible: InsetsTypes,
    /// Display pixels per unit of the client's sizes and offsets.
    pub scale: f32,
}

/// A frame's extent on one axis.
#[derive(Clone, Copy)]
struct Span {
    start: i32,
    end: i32,
}

/// The parameters that concern one axis.
struct Axis {
    length: i32,
    requested: i32,
    offset: i32,
    margin: f32,
    /// The axis's four gravity bits, moved to the low end.
    gravity: u32,
    clips_to_display: bool,
}

pub fn compute(inputs: &Inputs<'_>) -> Frames {
    let params = inputs.params;
    let (mut display_frame, parent_frame) = inputs.limits();

    let is_multi = inputs.windowing_mode != WindowingMode::Fullscreen;
    let no_limits = params.flags.contains(WindowFlags::LAYOUT_NO_LIMITS);
    if no_limits && !is_multi && params.window_type != WindowType::SYSTEM_ERROR {
        display_frame = OPEN;
    }

    let must_fit = !is_multi || (params.window_type != WindowType::BASE_APPLICATION && !no_limits);
    let place = |axis: Axis, parent: Span, display: Span| {
        let span = axis.place(inputs.length(&axis, parent.length(), is_multi), inputs.scale, parent);
        if must_fit { span.fit(display, axis.clips_to_display) } else { span }
    };

    let mut frame = rect_of(
        place(inputs.horizontal(), Span::horizontal(parent_frame), Span::horizontal(display_frame)),
        place(inputs.vertical(), Span::vertical(parent_frame), Span::vertical(display_frame)),
    );

    let safe = inputs.safe_area(Sides::empty());
    if params.private_flags.contains(PrivateFlags::LAYOUT_SIZE_EXTENDED_BY_CUTOUT) && !safe.encloses(frame) {
        let horizontal = Span::horizontal(frame).fit(Span::horizontal(safe), false);
        let vertical = Span::vertical(frame).fit(Span::vertical(safe), false);
        frame = frame.union(rect_of(horizontal, vertical).intersection(display_frame));
    }

    let mut frames = Frames::default();
    frames.frame = frame;
    frames.parent_frame = parent_frame;
    frames.display_frame = display_frame;
    frames.buffer_size =
        Rect::from(content_size(params, frame, inputs.requested_size)).grow(params.surface_insets).size();
    frames
}

/// The size that the client draws the frame at.
pub(super) fn content_size(params: &LayoutParams, frame: Rect, requested: Size) -> Size {
    let is_scaled = params.flags.contains(WindowFlags::SCALED);
    let length =
        |framed: i32, requested: i32| if is_scaled && requested >= 0 { requested.max(1) } else { framed.max(1) };
    Size::new(length(frame.width(), requested.width), length(frame.height(), requested.height))
}

impl Inputs<'_> {
    /// The display frame and the parent frame.
    fn limits(&self) -> (Rect, Rect) {
        let params = self.params;
        let fitted =
            insets_on(self.sources, params.fit_insets_types, self.bounds, params.fit_insets_ignoring_visibility);
        let display_frame = self.bounds.shrink(only_sides(fitted, params.fit_insets_sides));

        let in_screen = params.flags.contains(WindowFlags::LAYOUT_IN_SCREEN);
        let parent_frame = match self.attached {
            Some(attached) if !in_screen => attached,
            None if params.private_flags.contains(PrivateFlags::INSET_PARENT_FRAME_BY_IME) => {
                display_frame.shrink(insets_on(self.sources, InsetsTypes::IME, display_frame, false))
            }
            _ => display_frame,
        };

        if self.cutout == Insets::NONE || params.cutout_mode == CutoutMode::Always {
            return (display_frame, parent_frame);
        }

        let safe = self.safe_area(self.sides_open_to_cutout());
        let follows_parent = self.attached.is_some() && !in_screen;
        let is_floating = in_screen && params.window_type != WindowType::BASE_APPLICATION && !is_full_size(params);
        let parent_frame = if follows_parent || is_floating { parent_frame } else { parent_frame.intersection(safe) };
        (display_frame.intersection(safe), parent_frame)
    }

    /// The sides on which this window may extend into the cutout.
    fn sides_open_to_cutout(&self) -> Sides {
        let params = self.params;
        let mut open = Sides::empty();

        if params.cutout_mode == CutoutMode::ShortEdges {
            let is_portrait = self.display.width() < self.display.height();
            open |= if is_portrait { Sides::TOP | Sides::BOTTOM } else { Sides::LEFT | Sides::RIGHT };
        }

        let decorates = params.flags.contains(WindowFlags::LAYOUT_IN_SCREEN | WindowFlags::LAYOUT_INSET_DECOR);
        if decorates && params.cutout_mode != CutoutMode::Never {
            let bars = insets_on(self.sources, self.requested_visible & InsetsTypes::SYSTEM_BARS, self.display, true);
            let covered = [
                (Sides::LEFT, bars.left >= self.cutout.left),
                (Sides::TOP, bars.top >= self.cutout.top),
                (Sides::RIGHT, bars.right >= self.cutout.right),
                (Sides::BOTTOM, bars.bottom >= self.cutout.bottom),
            ];
            open.extend(covered.into_iter().filter(|(_, is_covered)| *is_covered).map(|(side, _)| side));
        }

        let navigation = insets_on(self.sources, InsetsTypes::NAVIGATION_BARS, self.display, true);
        if params.window_type == WindowType::INPUT_METHOD && navigation.bottom > 0 {
            open |= Sides::BOTTOM;
        }
        open
    }

    /// The display less its cutouts, with no limit on the sides that have none or are `open`.
    fn safe_area(&self, open: Sides) -> Rect {
        let cutout = only_sides(self.cutout, !open);
        let safe = self.display.shrink(cutout);
        let edge = |depth: i32, limited: i32, unlimited: i32| if depth > 0 { limited } else { unlimited };

        Rect {
            left: edge(cutout.left, safe.left, OPEN.left),
            top: edge(cutout.top, safe.top, OPEN.top),
            right: edge(cutout.right, safe.right, OPEN.right),
            bottom: edge(cutout.bottom, safe.bottom, OPEN.bottom),
        }
    }

    fn length(&self, axis: &Axis, parent: i32, is_multi: bool) -> i32 {
        let params = self.params;
        let scaled = |length: i32| (length as f32 * self.scale + 0.5) as i32;

        let ignores_request =
            axis.requested == -1 || params.private_flags.contains(PrivateFlags::LAYOUT_SIZE_EXTENDED_BY_CUTOUT);
        let requested = match ignores_request {
            true if axis.length >= 0 => axis.length,
            true => parent,
            false => axis.requested,
        };

        let length = match params.flags.contains(WindowFlags::SCALED) {
            true if axis.length < 0 => parent,
            true => scaled(axis.length),
            false if axis.length == MATCH_PARENT => parent,
            false => scaled(requested),
        };

        let may_overflow =
            !is_multi || params.private_flags.contains(PrivateFlags::LAYOUT_CHILD_WINDOW_IN_PARENT_FRAME);
        if may_overflow { length } else { length.min(parent) }
    }

    fn horizontal(&self) -> Axis {
        let params = self.params;
        Axis {
            length: params.width,
            requested: self.requested_size.width,
            offset: params.x,
            margin: params.horizontal_margin,
            gravity: params.gravity.bits() & 0xf,
            clips_to_display: params.gravity.contains(Gravity::DISPLAY_CLIP_HORIZONTAL),
        }
    }

    fn vertical(&self) -> Axis {
        let params = self.params;
        Axis {
            length: params.height,
            requested: self.requested_size.height,
            offset: params.y,
            margin: params.vertical_margin,
            gravity: params.gravity.bits() >> 4 & 0xf,
            clips_to_display: params.gravity.contains(Gravity::DISPLAY_CLIP_VERTICAL),
        }
    }
}

impl Axis {
    const PULL_TO_START: u32 = 0x2;
    const PULL_TO_END: u32 = 0x4;
    const CLIP: u32 = 0x8;

    fn place(&self, length: i32, scale: f32, parent: Span) -> Span {
        let offset = (self.offset as f32 * scale + self.margin * parent.length() as f32) as i32;
        let to_start = self.gravity & Self::PULL_TO_START != 0;
        let to_end = self.gravity & Self::PULL_TO_END != 0;

        let start = match (to_start, to_end) {
            (true, true) => return Span::new(parent.start.saturating_add(offset), parent.length()),
            (true, false) => parent.start.saturating_add(offset),
            (false, true) => parent.end.saturating_sub(offset).saturating_sub(length),
            (false, false) => {
                parent.start.saturating_add(parent.length().saturating_sub(length) / 2).saturating_add(offset)
            }
        };

        // The anchored edge is never clipped.
        let mut span = Span::new(start, length);
        if self.gravity & Self::CLIP != 0 && !to_start {
            span.start = span.start.max(parent.start);
        }
        if self.gravity & Self::CLIP != 0 && !to_end {
            span.end = span.end.min(parent.end);
        }
        span
    }
}

impl Span {
    fn new(start: i32, length: i32) -> Self {
        Self { start, end: start.saturating_add(length) }
    }

    fn horizontal(rect: Rect) -> Self {
        Self { start: rect.left, end: rect.right }
    }

    fn vertical(rect: Rect) -> Self {
        Self { start: rect.top, end: rect.bottom }
    }

    fn length(self) -> i32 {
        self.end.saturating_sub(self.start)
    }

    /// Brings it within `limit`, by cutting it or else by moving it the shortest way.
    fn fit(self, limit: Self, cut: bool) -> Self {
        if cut {
            Self { start: self.start.max(limit.start), end: self.end.min(limit.end) }
        } else if self.start >= limit.start && self.end <= limit.end {
            self
        } else if self.length() > limit.length() {
            limit
        } else if self.start < limit.start {
            Self::new(limit.start, self.length())
        } else {
            Self::new(limit.end.saturating_sub(self.length()), self.length())
        }
    }
}

fn rect_of(horizontal: Span, vertical: Span) -> Rect {
    Rect::new(horizontal.start, vertical.start, horizontal.end, vertical.end)
}
