//! What an app is told.

use std::time::Duration;

use fanlight_protocol::{DisplayFlags, Intent, Size};

use crate::channel::Input;
use crate::exchange::Drag;
use crate::ids::{ActivityId, ObserverId, TransactionId, WindowId};
use crate::lifecycle::{ActivityResult, Launch, Step};
use crate::text_input::TextEdit;
use crate::transaction::Progress;

/// Something that has happened. By the time it is read, the window has its new state.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// Now is the time to call [`Window::draw`](crate::Window::draw). It comes at most once a frame.
    Redraw(WindowId),
    Input(Input),
    /// Move things to where they should be at the expected present time. It comes after the frame's input and
    /// before its redraw, once for each [`Window::request_animation_frame`](crate::Window::request_animation_frame).
    Animate(WindowId, Vsync),
    Transaction(TransactionId, Progress),
    /// The window's size, its room or its configuration changed. A redraw follows.
    Resized(WindowId),
    Moved(WindowId),
    /// A bar, a cutout or the keyboard covers more or less of the window. A redraw follows.
    InsetsChanged(WindowId),
    /// The window's activity, wallpaper or keyboard was shown or hidden.
    AppVisibility(WindowId, bool),
    /// A wallpaper was scrolled to this position, from 0 to 1 on each axis.
    WallpaperOffsets(WindowId, f32, f32),
    /// The user wants the window closed.
    CloseRequested(WindowId),
    /// The compositor removed the window, for this reason.
    Removed(WindowId, String),
    /// An activity of this app was started, or is being brought back. Add its window. See [`Session::attach`](crate::Session::attach).
    Launch(Box<Launch>),
    Lifecycle(Step),
    /// An activity that exists was started again. A resume follows.
    NewIntent(ActivityId, Intent),
    /// An activity that this one started for a result has finished. A resume follows.
    ActivityResult(ActivityId, ActivityResult),
    /// The user went back. See [`Activity::set_handles_back`](crate::Activity::set_handles_back).
    Back(ActivityId),
    /// The activity is gone, after its last step or without one. Drop it.
    ActivityRemoved(ActivityId),
    /// See [`Window::set_text_field`](crate::Window::set_text_field).
    TextEdit(WindowId, TextEdit),
    Drag(WindowId, Drag),
    /// A drag that this app started is over. See [`Window::start_drag`](crate::Window::start_drag).
    DragEnded {
        was_taken: bool,
    },
    /// A display appeared or changed.
    Display(Display),
    DisplayRemoved(u32),
    /// A watched window gained or lost focus.
    FocusObserved(ObserverId, bool),
    /// [`Organizer::tasks`](crate::Organizer::tasks) or [`Organizer::divider`](crate::Organizer::divider) has changed.
    TasksChanged,
    /// Comes only to an [`Organizer`](crate::Organizer).
    NotResponding(NotResponding),
    /// The window with this number has caught up, or is gone.
    Responding(u32),
    /// The user asked for the recent tasks, on this display. Comes only to an [`Organizer`](crate::Organizer).
    RecentsRequested(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Display {
    /// 0 is the default display.
    pub id: u32,
    pub name: String,
    pub size: Size,
    /// Dots per inch; 160 is a scale of 1.
    pub density: u32,
    pub flags: DisplayFlags,
}

/// An app has left input waiting past the deadline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotResponding {
    /// As in [`Window::number`](crate::Window::number). Unset if the app had no window to take a key.
    pub window: Option<u32>,
    pub app_id: String,
    pub pid: i32,
    /// The event and the wait, for people.
    pub reason: String,
    pub task: Option<u32>,
}

/// The frame that an app is to work on. The times are of the monotonic clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vsync {
    pub time: Duration,
    /// What is committed after this misses the frame.
    pub deadline: Duration,
    pub expected_present: Duration,
    pub period: Duration,
}
