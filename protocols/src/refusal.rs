//! Why the window manager said no.

/// A refusal's kind. Down to -11 the numbers are those of Android's `addToDisplay`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum ResultCode {
    BadAppToken = -1,
    BadSubwindowToken = -2,
    NotAppToken = -3,
    AppExiting = -4,
    DuplicateAdd = -5,
    MultipleSingleton = -7,
    PermissionDenied = -8,
    InvalidDisplay = -9,
    InvalidType = -10,
    InvalidUser = -11,
    InvalidParams = -100,
    LimitReached = -101,
    CannotLaunch = -102,
    Blocked = -103,
    UnknownTask = -104,
    BadLayer = -105,
    /// A code from a newer compositor.
    Unknown = -1000,
}

impl ResultCode {
    /// Every code that the compositor sends.
    pub const ALL: &[Self] = &[
        Self::BadAppToken,
        Self::BadSubwindowToken,
        Self::NotAppToken,
        Self::AppExiting,
        Self::DuplicateAdd,
        Self::MultipleSingleton,
        Self::PermissionDenied,
        Self::InvalidDisplay,
        Self::InvalidType,
        Self::InvalidUser,
        Self::InvalidParams,
        Self::LimitReached,
        Self::CannotLaunch,
        Self::Blocked,
        Self::UnknownTask,
        Self::BadLayer,
    ];

    pub fn from_wire(value: i32) -> Self {
        Self::ALL.iter().copied().find(|code| *code as i32 == value).unwrap_or(Self::Unknown)
    }

    /// What the app's developer can do about it.
    pub fn advice(self) -> &'static str {
        match self {
            Self::BadAppToken => "pass the token of a live activity, or one registered for this window type",
            Self::BadSubwindowToken => "pass the token of a live window that is not itself a sub-window",
            Self::NotAppToken => "create an activity and pass its token",
            Self::AppExiting => "create a new activity; this one is on its way out",
            Self::DuplicateAdd => "remove the existing window first, or relayout it instead",
            Self::MultipleSingleton => "remove the existing bar first, or use an additional bar type",
            Self::PermissionDenied => "grant the permission in an [[app]] rule of the compositor's config",
            Self::InvalidDisplay => "choose one of the session's displays that suits this window type",
            Self::InvalidType => "use one of the named window types",
            Self::InvalidUser => "leave the user unset, or get the `users` permission",
            Self::InvalidParams => "keep the value within its stated range",
            Self::LimitReached => "remove what the app no longer needs",
            Self::CannotLaunch => "check the app's desktop entry",
            Self::Blocked => "wait until the user comes to this app, or pass an activation token",
            Self::UnknownTask => "name one of the tasks that `fanlight dump activities` shows",
            Self::BadLayer => "name only live layers of this client, and keep them a shallow tree",
            Self::Unknown => "see the compositor's protocol for this newer code",
        }
    }
}

/// A request that was turned down, and changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}: {}", code.advice())]
#[non_exhaustive]
pub struct Refusal {
    pub code: ResultCode,
    /// The check that failed, in words.
    pub reason: String,
}

impl Refusal {
    pub fn new(code: ResultCode, reason: impl Into<String>) -> Self {
        Self { code, reason: reason.into() }
    }
}
