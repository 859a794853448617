//! The control socket, which the subcommands talk to: one JSON request a line, and one reply a line.
//!
//! Both ends are this program, so the format is private. What the subcommands print is the interface.

mod client;
pub mod dump;
mod feed;
pub mod inject;
mod line;
mod source;
mod status;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub use client::Client;
use fanlight_protocol::{Intent, WindowingMode};
pub use feed::{Feed, Topic};
pub use line::Line;
use serde::{Deserialize, Serialize};
pub use source::Source;
pub use status::{KioskState, Status};

use self::dump::Subject;
use self::inject::Step;
use crate::activity::Command;
use crate::geometry::Size;
use crate::id::DisplayId;
use crate::permission::Permission;
use crate::wm::AnimationScales;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Dump {
        subject: Subject,
        with_keys: bool,
    },
    /// The steps happen together. Answered with the reasons for any that reached no window.
    Point {
        steps: Vec<Step>,
        display: u64,
        target: Option<String>,
    },
    /// Each stroke is a keysym, and whether it goes down.
    Type {
        strokes: Vec<(u32, bool)>,
        target: Option<String>,
    },
    /// Answered with a size, followed by three bytes for each pixel.
    Screencap(Source),
    Start {
        intent: Intent,
        display: Option<DisplayId>,
        mode: Option<WindowingMode>,
        awaits_frame: bool,
    },
    /// Answered with every task, the frontmost first.
    Tasks,
    Arrange(Command),
    ForceStop {
        app: String,
    },
    Kill {
        app: String,
    },
    SocketFor {
        app: String,
    },
    ChangePermission {
        app: String,
        permission: Permission,
        granted: bool,
    },
    SwitchUser {
        user: u32,
    },
    /// Answered once synchronised changes and animations have ended.
    AwaitRest,
    /// Answered with the display's rotation afterwards, in degrees.
    ChangeDisplay {
        display: DisplayId,
        setting: DisplaySetting,
    },
    AddDisplay {
        size: Size,
        refresh_mhz: u32,
        name: Option<String>,
        mirror_of: Option<DisplayId>,
    },
    RemoveDisplay(DisplayId),
    SetScreensOn(bool),
    /// Answered with the value for `DISPLAY`, if there is one.
    X11Display,
    /// Without new ones, it is answered with the present ones.
    AnimationScales(Option<AnimationScales>),
    /// Answered at once, and then with a JSON object a line until one whose `event` is `end`.
    Follow(Topic),
    /// Answered only by that last line.
    StopFollowing,
    Reload,
    SetKiosk(KioskState),
}

/// `None` goes back to what the config or the screen says.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum DisplaySetting {
    Density(Option<u32>),
    Size(Option<Size>),
    Rotation { quarter_turns: u8, is_fixed: bool },
}

impl Request {
    /// The permission that it takes, and what a refusal calls it.
    pub fn needs(&self) -> Option<(Permission, &'static str)> {
        Some(match self {
            Self::AwaitRest | Self::StopFollowing | Self::X11Display | Self::AnimationScales(None) => return None,
            Self::Dump { with_keys: true, .. } => (Permission::MonitorInput, "showing what was typed"),
            Self::Follow(Topic::Trace) => (Permission::MonitorInput, "a trace, which shows where the user touches,"),
            Self::Follow(Topic::Events) => (Permission::Inspect, "following events"),
            Self::Reload => (Permission::DisplaySettings, "reloading the config"),
            Self::SetKiosk(_) => (Permission::ManageTasks, "locking or unlocking the kiosk"),
            Self::Dump { .. } => (Permission::Inspect, "a dump"),
            Self::Point { .. } | Self::Type { .. } => (Permission::InjectInput, "injecting input"),
            Self::Screencap { .. } => (Permission::Capture, "a screenshot"),
            Self::Start { .. } => (Permission::ManageTasks, "starting an app"),
            Self::Tasks | Self::Arrange(_) => (Permission::ManageTasks, "arranging tasks"),
            Self::ForceStop { .. } | Self::Kill { .. } => (Permission::ManageTasks, "stopping an app"),
            Self::SocketFor { .. } => (Permission::ManagePermissions, "running as another app"),
            Self::ChangePermission { .. } => (Permission::ManagePermissions, "changing a permission"),
            Self::SwitchUser { .. } => (Permission::Users, "switching users"),
            Self::ChangeDisplay { .. } | Self::AddDisplay { .. } | Self::RemoveDisplay(_) => {
                (Permission::DisplaySettings, "changing a display")
            }
            Self::SetScreensOn(_) => (Permission::DisplaySettings, "switching the screens"),
            Self::AnimationScales(_) => (Permission::DisplaySettings, "changing the animation scales"),
        })
    }
}

type Reply = Result<serde_json::Value, String>;

/// The control socket that goes with a Wayland socket. Its name must not pass for a display's.
pub fn control_path(wayland_socket: &Path) -> PathBuf {
    let mut name = OsString::from("control-");
    name.push(wayland_socket.file_name().unwrap_or_default());
    wayland_socket.with_file_name(name)
}
