//! The reasons why a window can be off screen.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Hidden {
    ByClient,
    NoSurface,
    NotDrawn,
    ActivityHidden,
    ActivityNotDrawn,
    ParentHidden,
    OtherUser,
    PermissionWithdrawn,
    OverlaysSuppressed,
    TimedOut,
    TokenRetired,
    NoWallpaperTarget,
    InsetsHidden,
    Locked,
}

impl fmt::Display for Hidden {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ByClient => "its client made it invisible",
            Self::NoSurface => "it has no surface until a relayout",
            Self::NotDrawn => "it has not drawn yet",
            Self::ActivityHidden => "its activity is covered",
            Self::ActivityNotDrawn => "another window of its activity has not drawn yet",
            Self::ParentHidden => "its parent is hidden",
            Self::OtherUser => "it belongs to another user",
            Self::PermissionWithdrawn => "its app has lost a permission that it needs",
            Self::OverlaysSuppressed => "a window on screen hides apps' overlays",
            Self::TimedOut => "its hide timeout has passed",
            Self::TokenRetired => "its token was retired",
            Self::NoWallpaperTarget => "no window asks for the wallpaper",
            Self::Locked => "the screen is locked",
            Self::InsetsHidden => "the window in control does not want this bar or keyboard",
        })
    }
}
