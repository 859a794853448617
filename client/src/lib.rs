//! Windows, buffers, insets and input for apps that speak Fanlight's protocol.
//!
//! A [`Session`] is an app's connection. It makes an [`Activity`], whose token lets it add a
//! [`Window`], and then yields [`Event`]s: draw on [`Event::Redraw`], and answer each [`Input`].
//!
//! ```no_run
//! use fanlight_client::{Event, InputEvent, Rect, Session, Size};
//!
//! fn main() -> Result<(), fanlight_client::Error> {
//!     let session = Session::connect()?;
//!     let activity = session.create_activity("org.example.Dot")?;
//!     let window = session.add_window(activity.base_window().edge_to_edge())?;
//!     let mut dot = Rect::EMPTY;
//!
//!     loop {
//!         match session.next_event()? {
//!             Event::Redraw(_) => window.draw(|canvas| {
//!                 canvas.fill(0xff20_2830);
//!                 canvas.fill_rect(canvas.content(), 0xff30_4050);
//!                 canvas.fill_rect(dot, 0xffff_c040);
//!             })?,
//!             Event::Input(input) => {
//!                 if let InputEvent::Motion(motion) = input.event() {
//!                     let pointer = motion.pointer();
//!                     dot = Rect::at(pointer.x as i32 - 8, pointer.y as i32 - 8, Size::new(16, 16));
//!                     window.invalidate();
//!                     input.finish(true);
//!                 }
//!             }
//!             Event::CloseRequested(_) => return Ok(()),
//!             _ => {}
//!         }
//!     }
//! }
//! ```
//!
//! A session is also a descriptor, so it fits any event loop: see [`Session::try_next_event`].
//!
//! Dropping a window, an activity or a token removes it. All belong to the thread that made them.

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
