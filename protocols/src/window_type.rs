use std::fmt;
use std::str::FromStr;

/// What a window is for, which decides its layer and who may add it. The numbers are Android's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WindowType(pub u32);

macro_rules! window_types {
    ($($name:ident = $value:literal,)*) => {
        impl WindowType {
            $(pub const $name: Self = Self($value);)*

            /// Every type that has a name.
            pub const NAMED: &[(&str, Self)] = &[$((stringify!($name), Self::$name)),*];
        }
    };
}

window_types! {
    BASE_APPLICATION = 1,
    APPLICATION = 2,
    APPLICATION_STARTING = 3,
    DRAWN_APPLICATION = 4,
    APPLICATION_PANEL = 1000,
    APPLICATION_MEDIA = 1001,
    APPLICATION_SUB_PANEL = 1002,
    APPLICATION_ATTACHED_DIALOG = 1003,
    APPLICATION_MEDIA_OVERLAY = 1004,
    APPLICATION_ABOVE_SUB_PANEL = 1005,
    STATUS_BAR = 2000,
    SEARCH_BAR = 2001,
    PHONE = 2002,
    SYSTEM_ALERT = 2003,
    TOAST = 2005,
    SYSTEM_OVERLAY = 2006,
    PRIORITY_PHONE = 2007,
    SYSTEM_DIALOG = 2008,
    KEYGUARD_DIALOG = 2009,
    SYSTEM_ERROR = 2010,
    INPUT_METHOD = 2011,
    INPUT_METHOD_DIALOG = 2012,
    WALLPAPER = 2013,
    SECURE_SYSTEM_OVERLAY = 2015,
    DRAG = 2016,
    STATUS_BAR_SUB_PANEL = 2017,
    POINTER = 2018,
    NAVIGATION_BAR = 2019,
    VOLUME_OVERLAY = 2020,
    BOOT_PROGRESS = 2021,
    INPUT_CONSUMER = 2022,
    NAVIGATION_BAR_PANEL = 2024,
    DISPLAY_OVERLAY = 2026,
    MAGNIFICATION_OVERLAY = 2027,
    PRIVATE_PRESENTATION = 2030,
    VOICE_INTERACTION = 2031,
    ACCESSIBILITY_OVERLAY = 2032,
    VOICE_INTERACTION_STARTING = 2033,
    DOCK_DIVIDER = 2034,
    QS_DIALOG = 2035,
    SCREENSHOT = 2036,
    PRESENTATION = 2037,
    APPLICATION_OVERLAY = 2038,
    ACCESSIBILITY_MAGNIFICATION_OVERLAY = 2039,
    NOTIFICATION_SHADE = 2040,
    STATUS_BAR_ADDITIONAL = 2041,
}

impl WindowType {
    /// Belongs to an activity, and needs its token.
    pub fn is_application(self) -> bool {
        (1..=99).contains(&self.0)
    }

    /// Attached to another window, and needs that window's token.
    pub fn is_sub_window(self) -> bool {
        (1000..=1999).contains(&self.0)
    }

    /// Stands outside any activity, on the layer of its type.
    pub fn is_system(self) -> bool {
        (2000..=2999).contains(&self.0)
    }
}

/// The lower-case name, or the number of a type that has none.
impl fmt::Display for WindowType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMED.iter().find(|(_, named)| named == self) {
            Some((name, _)) => formatter.write_str(&name.to_lowercase()),
            None => write!(formatter, "{}", self.0),
        }
    }
}

impl fmt::Debug for WindowType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for WindowType {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            Some((_, named)) => Ok(*named),
            None => text.parse().map(Self).map_err(|_| format!("{text:?} is not a window type")),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for WindowType {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for WindowType {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "a window type is a name, or a number that is not negative")]
        enum Spelling {
            Number(u32),
            Name(String),
        }

        match Spelling::deserialize(deserializer)? {
            Spelling::Number(number) => Ok(Self(number)),
            Spelling::Name(name) => name.parse().map_err(serde::de::Error::custom),
        }
    }
}
