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
mod ids;
mod inbox;
mod layer;
mod lifecycle;
mod link;
mod organizer;
mod params;
mod session;
mod state;
mod text_input;
mod transaction;
mod wait;
mod window;
mod wire;

pub use activity::{Activity, ActivityOptions, StartOptions};
pub use buffers::Canvas;
pub use channel::Input;
pub use content::{Content, Offer, TEXT_TYPES};
pub use error::Error;
pub use event::{Display, Event, NotResponding, Vsync};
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
pub use ids::{ActivityId, ObserverId, TransactionId, WindowId};
pub use layer::{Image, Layer};
pub use lifecycle::{ActivityResult, Launch, RESULT_CANCELED, RESULT_OK, Step};
pub use organizer::Organizer;
pub use session::Session;
pub use text_input::{TextEdit, TextField, TextPurpose};
pub use transaction::{LayerEdit, Progress, Transaction};
pub use window::{AddOptions, Window};
