//! What a window asks of the window manager, and the frames that it gets in return.

use crate::{Insets, InsetsTypes, ProvidedInsets, Rect, Sides, Size, WindowType};

/// A width or height that fills the parent frame.
pub const MATCH_PARENT: i32 = -1;

/// A width or height that follows the size requested on relayout.
pub const WRAP_CONTENT: i32 = -2;

/// Android's `WindowManager.LayoutParams`. Lengths are in display pixels.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct LayoutParams {
    /// Cannot change once the window is added.
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    pub window_type: WindowType,
    /// An activity's token, a registered token, or for a sub-window its parent's. Read only on add.
    pub token: Option<String>,
    /// Pixels, [`MATCH_PARENT`] or [`WRAP_CONTENT`].
    pub width: i32,
    pub height: i32,
    /// The anchor in the parent frame. With none, the window is centred.
    pub gravity: Gravity,
    /// The offset from the anchor.
    pub x: i32,
    pub y: i32,
    /// A further offset, as a fraction of the parent frame.
    pub horizontal_margin: f32,
    pub vertical_margin: f32,
    pub flags: WindowFlags,
    pub private_flags: PrivateFlags,
    pub input_features: InputFeatures,
    /// The insets that the frame keeps clear of.
    pub fit_insets_types: InsetsTypes,
    pub fit_insets_sides: Sides,
    pub fit_insets_ignoring_visibility: bool,
    pub cutout_mode: CutoutMode,
    pub alpha: f32,
    /// The strength of [`WindowFlags::DIM_BEHIND`].
    pub dim_amount: f32,
    pub format: Format,
    /// A margin of the buffer around the frame, for shadows.
    pub surface_insets: Insets,
    /// The insets that this window causes. Their number and types cannot change.
    pub provided_insets: Vec<ProvidedInsets>,
    pub soft_input_state: SoftInputState,
    pub soft_input_adjust: SoftInputAdjust,
    pub bars_behavior: BarsBehavior,
    /// Hides the window this long after it is added. Zero is never.
    pub hide_timeout_ms: u32,
    pub animation: Animation,
    /// The window's name in dumps.
    pub title: String,
}

impl Default for LayoutParams {
    fn default() -> Self {
        Self {
            window_type: WindowType::APPLICATION,
            token: None,
            width: MATCH_PARENT,
            height: MATCH_PARENT,
            gravity: Gravity::empty(),
            x: 0,
            y: 0,
            horizontal_margin: 0.0,
            vertical_margin: 0.0,
            flags: WindowFlags::empty(),
            private_flags: PrivateFlags::empty(),
            input_features: InputFeatures::empty(),
            fit_insets_types: InsetsTypes::SYSTEM_BARS,
            fit_insets_sides: Sides::all(),
            fit_insets_ignoring_visibility: false,
            cutout_mode: CutoutMode::Default,
            alpha: 1.0,
            dim_amount: 1.0,
            format: Format::Opaque,
            surface_insets: Insets::NONE,
            provided_insets: Vec::new(),
            soft_input_state: SoftInputState::Unspecified,
            soft_input_adjust: SoftInputAdjust::Unspecified,
            bars_behavior: BarsBehavior::ShowOnSwipe,
            hide_timeout_ms: 0,
            animation: Animation::None,
            title: String::new(),
        }
    }
}

impl LayoutParams {
    /// A window of this type that fills whatever the system bars leave.
    pub fn new(window_type: WindowType) -> Self {
        Self { window_type, ..Self::default() }
    }

    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    pub fn size(self, width: i32, height: i32) -> Self {
        Self { width, height, ..self }
    }

    /// Anchors the window by `gravity`, at an offset from the anchor.
    pub fn place(self, gravity: Gravity, x: i32, y: i32) -> Self {
        Self { gravity, x, y, ..self }
    }

    /// Adds to the flags.
    pub fn flags(self, flags: WindowFlags) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    /// Lays the window out under the bars and cutouts, which it then sees as insets.
    pub fn edge_to_edge(self) -> Self {
        Self { fit_insets_types: InsetsTypes::empty(), cutout_mode: CutoutMode::Always, ..self }
    }

    /// Lets the buffer's alpha channel show what is behind.
    pub fn translucent(self) -> Self {
        Self { format: Format::Translucent, ..self }
    }

    /// Darkens what is behind the window, from 0 to 1.
    pub fn dim_behind(self, dim_amount: f32) -> Self {
        Self { dim_amount, ..self }.flags(WindowFlags::DIM_BEHIND)
    }

    pub fn animation(self, animation: Animation) -> Self {
        Self { animation, ..self }
    }
}

/// Where a window was placed, in display pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Frames {
    pub frame: Rect,
    /// What gravity was applied to.
    pub parent_frame: Rect,
    /// What the frame was kept within.
    pub display_frame: Rect,
    /// The size to draw at, surface insets included.
    pub buffer_size: Size,
}

named_flags! {
    /// Where a window sits in its parent frame.
    pub struct Gravity {
        const FILL = 0x77;
        const FILL_HORIZONTAL = 0x07;
        const FILL_VERTICAL = 0x70;
        /// Acts as `LEFT`.
        const START = 0x80_0003;
        /// Acts as `RIGHT`.
        const END = 0x80_0005;
        const LEFT = 0x03;
        const RIGHT = 0x05;
        const TOP = 0x30;
        const BOTTOM = 0x50;
        const CENTER = 0x11;
        const CENTER_HORIZONTAL = 0x01;
        const CENTER_VERTICAL = 0x10;
        /// Cuts off what leaves the parent frame.
        const CLIP_HORIZONTAL = 0x08;
        const CLIP_VERTICAL = 0x80;
        /// Cuts off what leaves the display frame, instead of moving the window back.
        const DISPLAY_CLIP_HORIZONTAL = 0x0100_0000;
        const DISPLAY_CLIP_VERTICAL = 0x1000_0000;
    }
}

named_flags! {
    pub struct WindowFlags {
        const DIM_BEHIND = 0x2;
        /// Never gets keys. Implies `NOT_TOUCH_MODAL`.
        const NOT_FOCUSABLE = 0x8;
        const NOT_TOUCHABLE = 0x10;
        /// Touches outside the frame go to what is below.
        const NOT_TOUCH_MODAL = 0x20;
        /// The screens do not go off for idleness while the window is visible.
        const KEEP_SCREEN_ON = 0x80;
        /// A sub-window is placed against the display frame instead of its parent.
        const LAYOUT_IN_SCREEN = 0x100;
        /// May lie off screen.
        const LAYOUT_NO_LIMITS = 0x200;
        /// Black in captures.
        const SECURE = 0x2000;
        /// The buffer has the requested size, and is stretched to the frame.
        const SCALED = 0x4000;
        /// With `LAYOUT_IN_SCREEN`: may enter a cutout that a bar covers.
        const LAYOUT_INSET_DECOR = 0x1_0000;
        /// Inverts whether the input method is stacked above this window.
        const ALT_FOCUSABLE_IM = 0x2_0000;
        /// Gets one event when a touch starts on a window below.
        const WATCH_OUTSIDE_TOUCH = 0x4_0000;
        const SHOW_WALLPAPER = 0x10_0000;
        /// A finger that slides out goes to the window that it enters.
        const SLIPPERY = 0x2000_0000;
    }
}

named_flags! {
    pub struct PrivateFlags {
        /// Also gets insets from the windows below it.
        const RECEIVE_INSETS_IGNORING_Z_ORDER = 1 << 0;
        /// Exempt from `HIDE_NON_SYSTEM_OVERLAY_WINDOWS`. Needs `system-windows`.
        const SYSTEM_APPLICATION_OVERLAY = 1 << 3;
        /// Needs `system-windows`.
        const SHOW_FOR_ALL_USERS = 1 << 4;
        const LAYOUT_SIZE_EXTENDED_BY_CUTOUT = 1 << 12;
        const LAYOUT_CHILD_WINDOW_IN_PARENT_FRAME = 1 << 14;
        /// Hides apps' overlays and toasts while this window shows. Needs `hide-overlays`.
        const HIDE_NON_SYSTEM_OVERLAY_WINDOWS = 1 << 19;
        /// Above everything. Needs `system-windows`.
        const IS_ROUNDED_CORNERS_OVERLAY = 1 << 20;
        /// Never blocks or taints the touches that pass through it. Needs `system-windows`.
        const TRUSTED_OVERLAY = 1 << 29;
        const INSET_PARENT_FRAME_BY_IME = 1 << 30;
    }
}

named_flags! {
    pub struct InputFeatures {
        /// Gets no input at all. Cannot change once the window is added.
        const NO_INPUT_CHANNEL = 1;
        /// Sees pointers without taking them. Needs `monitor-input` and a trusted overlay.
        const SPY = 4;
        /// Having the first finger, gets all later ones; otherwise gets none.
        const PREVENT_SPLITTING = 16;
        /// An untouchable window is hit by a stylus all the same. Needs what `SPY` needs.
        const INTERCEPTS_STYLUS = 32;
        /// Takes no input while another app's window overlaps it.
        const DROP_INPUT_IF_OBSCURED = 64;
    }
}

named_flags! {
    /// What a relayout did.
    pub struct RelayoutFlags {
        /// The window must draw, and then report that it has.
        const FIRST_TIME = 1;
        const SURFACE_CHANGED = 2;
        const SURFACE_RESIZED = 4;
        /// The window has a surface, so what it draws can be shown.
        const HAS_SURFACE = 0x100;
    }
}

named_enum! {
    pub enum Visibility {
        Visible = (0, "visible"),
        /// Laid out, but not shown.
        Invisible = (4, "invisible"),
        /// Neither laid out nor shown.
        Gone = (8, "gone"),
    }
}

named_enum! {
    /// Whether a window may extend into the display's cutout.
    pub enum CutoutMode {
        Default = (0, "default"),
        ShortEdges = (1, "short_edges"),
        Never = (2, "never"),
        Always = (3, "always"),
    }
}

named_enum! {
    pub enum Format {
        /// The buffer's alpha channel is ignored.
        Opaque = (0, "opaque"),
        Translucent = (1, "translucent"),
    }
}

named_enum! {
    /// How a window comes and goes.
    pub enum Animation {
        None = (0, "none"),
        Fade = (1, "fade"),
/// Grows a little as it fades in.
Zoom = (2, "zoom"),
/// From the edge of the display that it lies along, or else from the bottom.
Slide = (3, "slide"),
    }
}

named_enum! {
    /// What the on-screen keyboard does when the window gets focus.
    pub enum SoftInputState {
        Unspecified = (0, "unspecified"),
        /// It stays as it is.
        Unchanged = (1, "unchanged"),
        /// It hides, the first time.
        Hidden = (2, "hidden"),
        AlwaysHidden = (3, "always_hidden"),
        /// It shows, the first time, if a text field has focus.
        Visible = (4, "visible"),
        /// It shows if a text field has focus.
        AlwaysVisible = (5, "always_visible"),
    }
}

named_enum! {
    /// How a window's content makes room for the on-screen keyboard. The frame never changes.
    pub enum SoftInputAdjust {
        /// As `Resize`.
        Unspecified = (0, "unspecified"),
        Resize = (0x10, "resize"),
        Pan = (0x20, "pan"),
        Nothing = (0x30, "nothing"),
    }
}

named_enum! {
    /// What a swipe from the edge does to bars that the window has hidden.
    pub enum BarsBehavior {
        /// They return for good.
        ShowOnSwipe = (1, "show_on_swipe"),
        /// They show over the window for a moment, and its insets stay as they are.
        TransientOnSwipe = (2, "transient_on_swipe"),
    }
}
