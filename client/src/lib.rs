#![doc = include_str!("../README.md")]

mod activity;
mod batch;
mod buffers;
mod channel;
mod content;
mod error;
mod event;
mod exchange;
mod handles;
mod layer;
mod lifecycle;
mod link;
mod organizer;
mod params;
mod session;
mod state;
mod text_input;
mod transaction;
mod window;
mod window_state;

pub use activity::{Activity, ActivityId, ActivityOptions, StartOptions};
pub use buffers::Canvas;
pub use channel::Input;
pub use content::{Content, Offer, TEXT_TYPES};
pub use error::Error;
pub use event::{Display, Event, NotResponding, ObserverId, Vsync, WindowId};
pub use exchange::Drag;
pub use fanlight_protocol::{
    ActivityFlags, ActivityType, Animation, BTN_LEFT, BarsBehavior, Bundle, Configuration, CutoutMode, DisplayFlags,
    Format, Frames, Gravity, InputEvent, InputFeatures, Insets, InsetsSource, InsetsTypes, Intent, IntentFlags,
    KeyAction, KeyEvent, KeyFlags, LayoutParams, Lifecycle, MATCH_PARENT, Modifiers, MotionAction, MotionEvent,
    MotionFlags, Orientation, OrientationRequest, Pointer, PrivateFlags, ProvidedInsets, Rect, Refusal, RelayoutFlags,
    ResultCode, Scroll, ScrollSource, Sides, Size, SoftInputAdjust, SoftInputState, StartResult, TITLE_BAR_HEIGHT,
    TaskFlags, TaskInfo, Tool, Visibility, WRAP_CONTENT, WindowFlags, WindowInsets, WindowType, WindowingMode,
};
pub use handles::{FocusObserver, Token};
pub use layer::{Image, Layer};
pub use lifecycle::{ActivityResult, Launch, RESULT_CANCELED, RESULT_OK, Step};
pub use organizer::Organizer;
pub use session::Session;
pub use text_input::{TextEdit, TextField, TextPurpose};
pub use transaction::{LayerEdit, Progress, Transaction, TransactionId};
pub use window::{AddOptions, Window};
