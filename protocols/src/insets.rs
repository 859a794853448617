//! The parts of a window that bars, cutouts and the keyboard cover.

use crate::{Insets, Rect, WindowType};

named_flags! {
    pub struct InsetsTypes {
        const STATUS_BARS = 1;
        const NAVIGATION_BARS = 2;
        const CAPTION_BAR = 4;
        const IME = 8;
        const SYSTEM_GESTURES = 16;
        const MANDATORY_SYSTEM_GESTURES = 32;
        const TAPPABLE_ELEMENT = 64;
        const DISPLAY_CUTOUT = 128;
        const SYSTEM_OVERLAYS = 256;
        /// Status, navigation and caption bars, and system overlays.
        const SYSTEM_BARS = 1 | 2 | 4 | 256;
    }
}

impl InsetsTypes {
    /// What a window wants visible until it says otherwise.
    pub const DEFAULT_VISIBLE: Self = Self::all().difference(Self::IME);
}

named_flags! {
    pub struct Sides {
        const LEFT = 1;
        const TOP = 2;
        const RIGHT = 4;
        const BOTTOM = 8;
    }
}

/// Insets that a window causes for the windows below it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct ProvidedInsets {
    /// One source is made for each type.
    pub types: InsetsTypes,
    /// How far they reach from the display edge that the window lies along. Unset is the whole frame.
    #[cfg_attr(feature = "serde", serde(default))]
    pub depth: Option<i32>,
    /// Other depths, for windows of the given types.
    #[cfg_attr(feature = "serde", serde(default))]
    pub overrides: Vec<(WindowType, i32)>,
}

impl ProvidedInsets {
    pub fn new(types: InsetsTypes) -> Self {
        Self { types, ..Self::default() }
    }
}

/// One bar, cutout or keyboard, as one window sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct InsetsSource {
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    pub insets_type: InsetsTypes,
    pub visible: bool,
    /// In display pixels.
    pub frame: Rect,
    /// How much of the window's frame it covers when it is visible.
    pub insets: Insets,
}

impl InsetsSource {
    pub fn new(insets_type: InsetsTypes, visible: bool, frame: Rect, insets: Insets) -> Self {
        Self { insets_type, visible, frame, insets }
    }
}

/// All that a window knows about insets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct WindowInsets {
    pub sources: Vec<InsetsSource>,
    /// The types that show and hide as this window requests.
    pub controls: InsetsTypes,
    pub requested_visible: InsetsTypes,
}

impl WindowInsets {
    /// How much of the window the visible sources of these types cover.
    pub fn of(&self, types: InsetsTypes) -> Insets {
        self.deepest(|source| source.visible && types.intersects(source.insets_type))
    }

    /// How much they would cover if all were visible.
    pub fn ignoring_visibility(&self, types: InsetsTypes) -> Insets {
        self.deepest(|source| types.intersects(source.insets_type))
    }

    pub fn is_visible(&self, types: InsetsTypes) -> bool {
        self.sources.iter().any(|source| source.visible && types.intersects(source.insets_type))
    }

    fn deepest(&self, counts: impl Fn(&InsetsSource) -> bool) -> Insets {
        self.sources.iter().filter(|source| counts(source)).map(|source| source.insets).fold(Insets::NONE, Insets::max)
    }
}
