//! Input events, as a window receives them. Times are readings of `CLOCK_MONOTONIC`.

use std::time::Duration;

/// The evdev code of the left mouse button. The right and middle ones follow it.
pub const BTN_LEFT: u32 = 0x110;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum InputEvent {
    Key(KeyEvent),
    Motion(MotionEvent),
    /// The window gained or lost the keyboard.
    Focus(bool),
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KeyEvent {
    pub action: KeyAction,
    pub time: Duration,
    pub down_time: Duration,
    pub device: u32,
    /// The evdev code, which names the key's position.
    pub code: u32,
    /// The xkb keysym, which names its meaning in the current layout.
    pub keysym: u32,
    /// What it types, after dead keys. Empty on release, for control characters and in shortcuts.
    pub text: String,
    pub modifiers: Modifiers,
    pub repeat_count: u32,
    pub flags: KeyFlags,
    /// Stands for this event in Wayland requests that take a serial.
    pub serial: u32,
}

/// One step of a gesture, or of a hover. It lists all the pointers that the window holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MotionEvent {
    pub action: MotionAction,
    /// The index in `pointers` of the one that lands or lifts.
    pub action_index: usize,
    pub time: Duration,
    /// When this window's gesture began.
    pub down_time: Duration,
    pub device: u32,
    pub display: u32,
    pub flags: MotionFlags,
    pub modifiers: Modifiers,
    /// The buttons held: bit `n` is the evdev code `BTN_LEFT + n`.
    pub buttons: u32,
    /// The evdev code of the button that is pressed or released.
    pub action_button: u32,
    pub scroll: Scroll,
    /// Stands for this event in Wayland requests that take a serial.
    pub serial: u32,
    /// Never empty.
    pub pointers: Vec<Pointer>,
}

impl MotionEvent {
    /// The most pointers in one event.
    pub const MAX_POINTERS: usize = 16;

    /// The pointer that the action is about.
    pub fn pointer(&self) -> Pointer {
        self.pointers.get(self.action_index).copied().unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Pointer {
    /// From 0 to 31, and the same from landing to lifting.
    pub id: u32,
    pub tool: Tool,
    /// From the top left corner of the window's frame.
    pub x: f32,
    pub y: f32,
    /// From the top left corner of the display.
    pub raw_x: f32,
    pub raw_y: f32,
    /// From 0 to 1.
    pub pressure: f32,
    /// A stylus's lean, in degrees.
    pub tilt_x: f32,
    pub tilt_y: f32,
}

impl Pointer {
    /// A pointer at a point of the display.
    pub fn new(id: u32, tool: Tool, x: f32, y: f32) -> Self {
        Self { id, tool, x, y, raw_x: x, raw_y: y, ..Self::default() }
    }
}

/// How far to scroll. Right and down are positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Scroll {
    pub source: ScrollSource,
    /// In density-independent pixels. From fingers, zero on both axes means that they lifted.
    pub x: f32,
    pub y: f32,
    /// In 120ths of a wheel's notch.
    pub x_120: i32,
    pub y_120: i32,
}

impl Scroll {
    /// One notch of a wheel, in the units of `x_120` and `y_120`.
    pub const NOTCH: i32 = 120;

    /// Adds a distance, and 120ths of a notch, along one axis.
    pub fn add(&mut self, is_horizontal: bool, distance: f32, steps: i32) {
        let (total, total_steps) =
            if is_horizontal { (&mut self.x, &mut self.x_120) } else { (&mut self.y, &mut self.y_120) };
        *total += distance;
        *total_steps = total_steps.saturating_add(steps);
    }
}

named_enum! {
    pub enum KeyAction {
        Down = (0, "down"),
        Up = (1, "up"),
    }
}

named_enum! {
    pub enum MotionAction {
        /// The window's first pointer lands.
        Down = (0, "down"),
        /// Its last pointer lifts.
        Up = (1, "up"),
        Move = (2, "move"),
        /// The gesture was taken away: undo what it began.
        Cancel = (3, "cancel"),
        /// A gesture began on a window below.
        Outside = (4, "outside"),
        PointerDown = (5, "pointer_down"),
        PointerUp = (6, "pointer_up"),
        HoverMove = (7, "hover_move"),
        Scroll = (8, "scroll"),
        HoverEnter = (9, "hover_enter"),
        HoverExit = (10, "hover_exit"),
        ButtonPress = (11, "button_press"),
        ButtonRelease = (12, "button_release"),
    }
}

named_enum! {
    pub enum Tool {
        Finger = (1, "finger"),
        Stylus = (2, "stylus"),
        Mouse = (3, "mouse"),
        Eraser = (4, "eraser"),
    }
}

named_enum! {
    pub enum ScrollSource {
        Wheel = (0, "wheel"),
        Finger = (1, "finger"),
        Continuous = (2, "continuous"),
    }
}

named_flags! {
    pub struct KeyFlags {
        /// The key did not really come up: do not act on it.
        const CANCELED = 0x20;
        /// The first repeat.
        const LONG_PRESS = 0x80;
        /// Sent in place of a key that the window did not handle.
        const FALLBACK = 0x400;
    }
}

named_flags! {
    pub struct MotionFlags {
        /// Another app's window covers the point.
        const WINDOW_IS_OBSCURED = 1;
        /// Another app's window covers some other part of this one.
        const WINDOW_IS_PARTIALLY_OBSCURED = 2;
        /// The pointer did not really lift.
        const CANCELED = 0x20;
    }
}

named_flags! {
    pub struct Modifiers {
        const SHIFT = 1;
        const CTRL = 2;
        const ALT = 4;
        const SUPER = 8;
        const CAPS_LOCK = 16;
        const NUM_LOCK = 32;
    }
}
