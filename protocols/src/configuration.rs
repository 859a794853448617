//! The surroundings that a window inherits from its activity, task and display.

use crate::{Rect, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Configuration {
    /// The display's id.
    pub display: u32,
    /// The container that the window is laid out in.
    pub bounds: Rect,
    /// The most that the container could cover.
    pub max_bounds: Rect,
    pub windowing_mode: WindowingMode,
    pub activity_type: ActivityType,
    /// Dots per inch; 160 is a scale of 1.
    pub density: u32,
    /// The display's, in quarter turns.
    pub rotation: u8,
}

impl Configuration {
    /// Pixels per density-independent pixel.
    pub fn scale(&self) -> f64 {
        f64::from(self.density) / 160.0
    }

    /// The size of the bounds in density-independent pixels.
    pub fn size_dp(&self) -> Size {
        let dp = |pixels: i32| (f64::from(pixels) / self.scale() + 0.5) as i32;
        Size::new(dp(self.bounds.width()), dp(self.bounds.height()))
    }

    pub fn orientation(&self) -> Orientation {
        if self.bounds.width() <= self.bounds.height() { Orientation::Portrait } else { Orientation::Landscape }
    }
}

named_enum! {
    pub enum Orientation {
        Portrait = (1, "portrait"),
        Landscape = (2, "landscape"),
    }
}

named_enum! {
    pub enum WindowingMode {
        Fullscreen = (1, "fullscreen"),
        /// Picture in picture: above other tasks, and never focused.
        Pinned = (2, "pinned"),
        Freeform = (5, "freeform"),
        /// Split screen and the like.
        MultiWindow = (6, "multi_window"),
    }
}

named_enum! {
    pub enum ActivityType {
        Standard = (1, "standard"),
        Home = (2, "home"),
        /// A screen saver: above all other tasks.
        Dream = (5, "dream"),
    }
}

named_flags! {
    pub struct ActivityFlags {
        /// What is behind the activity stays visible.
        const TRANSLUCENT = 1;
        /// A freeform or multi-window task stays above ordinary ones.
        const ALWAYS_ON_TOP = 2;
        /// Its new task opens behind all others.
        const IN_BACKGROUND = 4;
    }
}

named_flags! {
    pub struct DisplayFlags {
        /// It is kept for one app.
        const PRIVATE = 1;
        /// It has no screen.
        const VIRTUAL = 2;
    }
}

named_enum! {
    /// Which way up an activity wants its display. The numbers are Android's.
    pub enum OrientationRequest {
        /// As the user has set it.
        User = (2, "user"),
        Landscape = (0, "landscape"),
        Portrait = (1, "portrait"),
        /// As the activity behind it asks.
        Behind = (3, "behind"),
        /// The display's own, whatever the user has set.
        Natural = (5, "natural"),
        ReverseLandscape = (8, "reverse_landscape"),
        ReversePortrait = (9, "reverse_portrait"),
        /// Either way up, and the user's if that has this shape.
        UserLandscape = (11, "user_landscape"),
        UserPortrait = (12, "user_portrait"),
        /// As it is now.
        Locked = (14, "locked"),
    }
}

impl OrientationRequest {
    pub fn shape(self) -> Option<Orientation> {
        match self {
            Self::Landscape | Self::ReverseLandscape | Self::UserLandscape => Some(Orientation::Landscape),
            Self::Portrait | Self::ReversePortrait | Self::UserPortrait => Some(Orientation::Portrait),
            _ => None,
        }
    }
}
