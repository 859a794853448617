//! Starting activities, their lifecycle, and tasks as an organizer sees them.

use std::collections::BTreeMap;

use crate::{Rect, WindowingMode};

/// Named texts: an intent's extras, a result, or saved state.
pub type Bundle = BTreeMap<String, String>;

/// The most entries in a [`Bundle`], and the most bytes in a key or a value.
pub const BUNDLE_LIMITS: (usize, usize) = (256, 1024);

/// What an activity is started with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Intent {
    /// The id of a desktop entry.
    pub app_id: String,
    /// Empty for the app's main activity.
    pub activity: String,
    /// A file or URL to open, or nothing.
    pub data: String,
    pub flags: IntentFlags,
    pub extras: Bundle,
}

impl Intent {
    /// Starts an app's main activity.
    pub fn new(app_id: impl Into<String>) -> Self {
        Self { app_id: app_id.into(), ..Self::default() }
    }

    pub fn activity(self, activity: impl Into<String>) -> Self {
        Self { activity: activity.into(), ..self }
    }

    pub fn data(self, data: impl Into<String>) -> Self {
        Self { data: data.into(), ..self }
    }

    /// Adds to the flags.
    pub fn flags(self, flags: IntentFlags) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    pub fn extra(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.extras.insert(key.into(), value.into());
        self
    }
}

named_flags! {
    pub struct IntentFlags {
        /// With `NEW_TASK`: opens beside the caller's task, in split screen.
        const LAUNCH_ADJACENT = 0x1000;
        /// Leaving the new task by going back leads home.
        const TASK_ON_HOME = 0x4000;
        /// With `NEW_TASK`: finishes all that is in the task.
        const CLEAR_TASK = 0x8000;
        /// Shows no starting window and no transition.
        const NO_ANIMATION = 0x1_0000;
        /// Moves an existing instance to the top of its task.
        const REORDER_TO_FRONT = 0x2_0000;
        /// A task for each `data`.
        const NEW_DOCUMENT = 0x8_0000;
        const EXCLUDE_FROM_RECENTS = 0x80_0000;
        /// Finishes all that is above an existing instance.
        const CLEAR_TOP = 0x400_0000;
        /// With `NEW_TASK` or `NEW_DOCUMENT`: always makes a task.
        const MULTIPLE_TASK = 0x800_0000;
        /// Goes to the task of the activity's affinity, not the caller's.
        const NEW_TASK = 0x1000_0000;
        /// An instance that is on top gets the intent instead.
        const SINGLE_TOP = 0x2000_0000;
        /// Finishes once the user leaves it.
        const NO_HISTORY = 0x4000_0000;
        /// Opens beside the caller, within its task. Android has no such flag.
        const SIDE_BY_SIDE = 0x8000_0000;
    }
}

named_enum! {
    pub enum StartResult {
        Success = (0, "success"),
        /// An existing task was raised.
        TaskToFront = (2, "task_to_front"),
        /// An existing instance got the intent, where it was.
        DeliveredToTop = (3, "delivered_to_top"),
    }
}

named_enum! {
    /// A step in an activity's life.
    pub enum Lifecycle {
        Create = (0, "create"),
        /// It is about to be seen.
        Start = (1, "start"),
        /// It is in front.
        Resume = (2, "resume"),
        Pause = (3, "pause"),
        /// It is out of sight, and its process may be killed. Save its state.
        Stop = (4, "stop"),
        Destroy = (5, "destroy"),
    }
}

named_flags! {
    pub struct TaskFlags {
        const VISIBLE = 1;
        const FOCUSED = 2;
        const MINIMIZED = 4;
        const MAXIMIZED = 8;
        const LOCKED = 16;
        const IN_RECENTS = 32;
        /// It floats, and its app draws no title bar of its own.
        const WANTS_TITLE_BAR = 64;
        /// Its top activity is being launched, and has yet to draw.
        const WANTS_STARTING_WINDOW = 128;
        /// There is a picture of it to be had.
        const HAS_PICTURE = 256;
    }
}

/// One task, as an organizer sees it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct TaskInfo {
    pub id: u32,
    pub display: u32,
    /// Counts up from the bottom of its display.
    pub position: u32,
    /// These five are those of its top activity.
    pub app_id: String,
    pub label: String,
    /// That of the main window.
    pub title: String,
    /// An icon's name or path, as in the desktop entry.
    pub icon: String,
    pub token: String,
    pub windowing_mode: WindowingMode,
    pub flags: TaskFlags,
    pub bounds: Rect,
}

/// The height of a freeform task's title bar, which lies above its bounds, in density-independent pixels.
pub const TITLE_BAR_HEIGHT: i32 = 32;
