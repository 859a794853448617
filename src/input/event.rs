//! What enters the dispatcher, and what can become of it.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use fanlight_protocol::{KeyAction, KeyEvent, Modifiers, Pointer, Scroll};

use super::touchpad::TouchpadGesture;
use crate::id::{DeviceId, DisplayId, WindowId};
use crate::permission::App;
use crate::time::Time;

/// One step of a touchscreen, mouse or stylus, in display pixels.
#[derive(Clone, Debug)]
pub struct PointerInput {
    pub device: DeviceId,
    pub display: DisplayId,
    pub time: Time,
    pub action: PointerAction,
    /// The buttons held after this step.
    pub buttons: u32,
    pub modifiers: Modifiers,
    /// Confines an injected event to the windows of the app with this name.
    pub only_app: Option<Arc<str>>,
}

impl PointerInput {
    pub(super) fn may_reach(&self, app: &App) -> bool {
        self.only_app.as_ref().is_none_or(|only| *only == app.name)
    }
}

#[derive(Clone, Debug)]
pub enum PointerAction {
    Down(Pointer),
    /// The pointers that moved.
    Move(Vec<Pointer>),
    Up(u32),
    Button {
        code: u32,
        pressed: bool,
    },
    Hover(Pointer),
    Scroll(Pointer, Scroll),
    Touchpad(TouchpadGesture),
    /// The device was reset, unplugged or taken out of range.
    Cancel,
}

impl PointerAction {
    /// The first pointer that it gives a position for.
    pub fn pointer(&self) -> Option<Pointer> {
        match self {
            Self::Down(pointer) | Self::Hover(pointer) | Self::Scroll(pointer, _) => Some(*pointer),
            Self::Move(pointers) => pointers.first().copied(),
            _ => None,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Down(_) => "down",
            Self::Move(_) => "move",
            Self::Up(_) => "up",
            Self::Button { pressed: true, .. } => "button press",
            Self::Button { pressed: false, .. } => "button release",
            Self::Hover(_) => "hover",
            Self::Scroll(..) => "scroll",
            Self::Touchpad(_) => "touchpad gesture",
            Self::Cancel => "cancel",
        }
    }
}

/// A key, already read in its keyboard's layout.
#[derive(Clone, Debug, Default)]
pub struct Key {
    pub event: KeyEvent,
    /// What the key means with no modifier held. Shortcuts are spelled with these.
    pub base_keysym: u32,
    pub repeats: bool,
    /// Unset on keys that the dispatcher makes up, which leave the modifiers alone.
    pub xkb: Option<XkbState>,
    /// Confines an injected key to the windows of the app with this name.
    pub only_app: Option<Arc<str>>,
    /// Asks for an `Effect::KeySettled`.
    pub ticket: Option<u64>,
}

impl Key {
    /// A key this old would surprise the user more than losing it.
    pub(super) const STALE_AGE: Duration = Duration::from_secs(10);

    pub fn is_down(&self) -> bool {
        self.event.action == KeyAction::Down
    }

    /// A virtual keyboard can change its modifiers with no key. Such a change has code 0.
    pub fn is_modifiers_only(&self) -> bool {
        self.event.code == 0
    }
}

/// What `wl_keyboard` needs in order to mean the same key. It travels with the key, because the
/// keyboard's state has moved on by the time a backed-up client is written to.
#[derive(Clone, Debug)]
pub struct XkbState {
    pub keymap: Keymap,
    pub before: XkbModifiers,
    pub after: XkbModifiers,
}

/// A keymap in xkb's text format.
pub type Keymap = Arc<str>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct XkbModifiers {
    pub depressed: u32,
    pub latched: u32,
    pub locked: u32,
    pub group: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Delivered(Vec<WindowId>),
    /// A shortcut took it.
    Consumed,
    /// It turned the screens on.
    Woke,
    Dropped(DropReason),
}

impl Outcome {
    pub(super) fn delivered_or(windows: Vec<WindowId>, otherwise: DropReason) -> Self {
        if windows.is_empty() { Self::Dropped(otherwise) } else { Self::Delivered(windows) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DropReason {
    NoWindow,
    NoGesture,
    NoChannel(WindowId),
    NotResponding(WindowId),
    QueueFull(WindowId),
    /// The second window, another app's, covers the first.
    Obscured(WindowId, WindowId),
    RefusesSplit(WindowId),
    StylusActive(WindowId),
    TargetMismatch(WindowId),
    TakesNoTouchpadGestures(WindowId),
    DeviceIsDown,
    TooManyPointers,
    NoFocus,
    TouchedElsewhere,
    TooManyKeys,
    Stale,
}

impl fmt::Display for DropReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoWindow => write!(formatter, "no touchable window is there"),
            Self::NoGesture => write!(formatter, "no window holds this pointer"),
            Self::NoChannel(window) => write!(formatter, "window {window} has no working input channel"),
            Self::NotResponding(window) => write!(formatter, "window {window} is not responding"),
            Self::QueueFull(window) => write!(formatter, "the queue of window {window} is full"),
            Self::Obscured(window, by) => write!(formatter, "window {window} is covered by untrusted window {by}"),
            Self::RefusesSplit(window) => write!(formatter, "window {window} takes no part of a split gesture"),
            Self::StylusActive(window) => write!(formatter, "a stylus is in use on window {window}"),
            Self::TargetMismatch(window) => write!(formatter, "window {window} is not the target app's"),
            Self::TakesNoTouchpadGestures(window) => write!(formatter, "window {window} takes no touchpad gestures"),
            Self::DeviceIsDown => write!(formatter, "the pointer is down already"),
            Self::TooManyPointers => write!(formatter, "16 pointers are down already"),
            Self::NoFocus => write!(formatter, "no window has focus"),
            Self::TouchedElsewhere => write!(formatter, "the user touched another app while the key waited"),
            Self::TooManyKeys => write!(formatter, "too many keys are waiting"),
            Self::Stale => write!(formatter, "the key is 10 s old"),
        }
    }
}
