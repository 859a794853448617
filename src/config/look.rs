//! `[theme]` and `[system_ui]`. A system UI is handed both as JSON.

use std::path::PathBuf;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::values::{CommandLine, any_case};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Theme {
    #[serde(deserialize_with = "any_case")]
    pub scheme: Scheme,
    pub accent: Color,
    pub wallpaper: Option<PathBuf>,
    pub font: Option<String>,
    pub icons: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    Dark,
    Light,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SystemUi {
    pub enabled: bool,
    /// A program to run in place of ours.
    pub run: Option<CommandLine>,
    pub status_bar: bool,
    pub navigation_bar: bool,
    pub edge_gestures: bool,
    /// As for strftime(3).
    pub clock_format: String,
}

/// `0xRRGGBB`, written `#rrggbb` or `#rgb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub u32);

impl Default for Theme {
    fn default() -> Self {
        Self { scheme: Scheme::Dark, accent: Color(0xff_b454), wallpaper: None, font: None, icons: "Adwaita".into() }
    }
}

impl Default for SystemUi {
    fn default() -> Self {
        Self {
            enabled: true,
            run: None,
            status_bar: true,
            navigation_bar: true,
            edge_gestures: true,
            clock_format: "%H:%M".into(),
        }
    }
}

impl Serialize for Color {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("#{:06x}", self.0))
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let digits: Option<Vec<u32>> = text.trim().trim_start_matches('#').chars().map(|c| c.to_digit(16)).collect();

        match digits.unwrap_or_default() {
            short if short.len() == 3 => Ok(Self(short.iter().fold(0, |color, digit| (color << 8) | (digit * 0x11)))),
            long if long.len() == 6 => Ok(Self(long.iter().fold(0, |color, digit| (color << 4) | digit))),
            _ => Err(D::Error::custom("a colour is written \"#rrggbb\"")),
        }
    }
}
