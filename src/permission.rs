//! Who a client is, and what it may do. Every check goes through [`Permissions::require`].

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use fanlight_protocol::{Refusal, ResultCode};

use crate::spelling::likeliest;

/// The identity of the compositor's own client, which draws starting windows, title bars and dividers.
pub const DECORATOR: &str = "fanlight-decorator";

/// The identity that all X11 apps share.
pub const XWAYLAND: &str = "Xwayland";

/// What Android calls a uid: all the clients that are one app.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct App {
    /// The id that it was launched as, or else the path of its executable.
    pub name: Arc<str>,
    pub uid: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    SystemWindows,
    StatusBar,
    Overlays,
    HideOverlays,
    ManageTokens,
    ManageTasks,
    Users,
    Capture,
    InjectInput,
    MonitorInput,
    DisplaySettings,
    Inspect,
    ManagePermissions,
    StartApps,
    InputMethod,
    Clipboard,
    LockScreen,
}

impl Permission {
    const NAMES: [(Self, &str); 17] = [
        (Self::SystemWindows, "system-windows"),
        (Self::StatusBar, "status-bar"),
        (Self::Overlays, "overlays"),
        (Self::HideOverlays, "hide-overlays"),
        (Self::ManageTokens, "manage-tokens"),
        (Self::ManageTasks, "manage-tasks"),
        (Self::Users, "users"),
        (Self::Capture, "capture"),
        (Self::InjectInput, "inject-input"),
        (Self::MonitorInput, "monitor-input"),
        (Self::DisplaySettings, "display-settings"),
        (Self::Inspect, "inspect"),
        (Self::ManagePermissions, "manage-permissions"),
        (Self::StartApps, "start-apps"),
        (Self::InputMethod, "input-method"),
        (Self::Clipboard, "clipboard"),
        (Self::LockScreen, "lock-screen"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Permission {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wanted = text.trim().to_lowercase().replace('_', "-");
        let found = Self::NAMES.iter().find(|(_, name)| *name == wanted);

        found.map(|(permission, _)| *permission).ok_or_else(|| {
            let names = Self::NAMES.map(|(_, name)| name);
            match likeliest(&wanted, names) {
                Some(meant) => format!("{text:?} is not a permission; did you mean `{meant}`?"),
                None => format!("{text:?} is not a permission; choose from {}", names.join(", ")),
            }
        })
    }
}

impl serde::Serialize for Permission {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> serde::Deserialize<'de> for Permission {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// A set of permissions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions(pub(crate) u32);

impl Permissions {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << Permission::NAMES.len()) - 1);

    pub fn has(self, permission: Permission) -> bool {
        self.0 & 1 << permission as u32 != 0
    }

    pub fn with(self, permission: Permission, held: bool) -> Self {
        let bit = 1 << permission as u32;
        Self(if held { self.0 | bit } else { self.0 & !bit })
    }

    /// Refuses `action`, a phrase such as "adding a status bar", unless the permission is held.
    pub fn require(self, permission: Permission, action: impl fmt::Display) -> Result<(), Refusal> {
        if self.has(permission) {
            return Ok(());
        }
        Err(Refusal::new(ResultCode::PermissionDenied, format!("{action} needs the `{permission}` permission")))
    }

    pub fn iter(self) -> impl Iterator<Item = Permission> {
        Permission::NAMES.into_iter().map(|(permission, _)| permission).filter(move |permission| self.has(*permission))
    }
}

impl FromIterator<Permission> for Permissions {
    fn from_iter<I: IntoIterator<Item = Permission>>(permissions: I) -> Self {
        permissions.into_iter().fold(Self::NONE, |set, permission| set.with(permission, true))
    }
}
