//! What the config can say.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::action::{Action, Binding};
use super::app::{AppRule, Autostart};
use super::device::DeviceRule;
use super::display::DisplayRule;
use super::kiosk::Kiosk;
use super::look::{SystemUi, Theme};
use super::parse::Line;
use super::values::{Bounded, checked, rules};
use crate::input;
use crate::keyboard::{LayoutNames, parse_keysym};
use crate::wm::AnimationScales;

const VERSION: u32 = 1;

const DEFAULT_FALLBACKS: [(&str, &str); 1] = [("Escape", "XF86Back")];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "version", deserialize_with = "version")]
    _version: (),
    input: Input,
    keyboard: Keyboard,
    pub(super) shortcuts: BTreeMap<Binding, Action>,
    pub security: Security,
    pub launch: Launch,
    animation: Animation,
    pub power: Power,
    pub switches: Switches,
    pub cursor: Cursor,
    pub x11: X11,
    pub(super) display: Vec<DisplayRule>,
    pub device: Vec<DeviceRule>,
    #[serde(deserialize_with = "rules")]
    pub app: Vec<AppRule>,
    #[serde(deserialize_with = "rules")]
    pub autostart: Vec<Autostart>,
    pub theme: Theme,
    pub system_ui: SystemUi,
    pub kiosk: Kiosk,
    pub supervisor: Supervisor,

    /// The file that it was read from.
    #[serde(skip)]
    pub path: Option<PathBuf>,
    #[serde(skip)]
    pub text: Arc<str>,
    #[serde(skip)]
    pub(super) layout_line: Option<Line>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Input {
    not_responding_ms: Bounded<100, 3_600_000>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keyboard {
    layout: String,
    variant: String,
    model: String,
    options: String,
    repeat_delay_ms: Bounded<1, 10_000>,
    repeat_interval_ms: Bounded<0, 1000>,
    fallback: BTreeMap<Keysym, Keysym>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Launch {
    /// The id of the app that going home starts.
    pub home: Option<String>,
    timeout_ms: Bounded<100, 3_600_000>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Animation {
    #[serde(deserialize_with = "animation_scale")]
    window_scale: Option<f32>,
    #[serde(deserialize_with = "animation_scale")]
    transition_scale: Option<f32>,
    #[serde(deserialize_with = "animation_scale")]
    animator_scale: Option<f32>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Security {
    pub public_socket: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Power {
    screen_off_ms: Bounded<0, 86_400_000>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Switches {
    pub lid_closed: Action,
    pub lid_opened: Action,
    pub tablet_mode_on: Action,
    pub tablet_mode_off: Action,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cursor {
    theme: Option<String>,
    size: Option<Bounded<8, 256>>,
}

impl Config {
    pub fn layout_names(&self) -> LayoutNames {
        let Keyboard { model, layout, variant, options, .. } = self.keyboard.clone();
        LayoutNames { model, layout, variant, options }
    }

    pub fn input_settings(&self) -> input::Settings {
        let parse = |(from, to)| parse_keysym(from).ok().zip(parse_keysym(to).ok());
        let mut fallbacks: BTreeMap<u32, u32> = DEFAULT_FALLBACKS.into_iter().filter_map(parse).collect();
        fallbacks.extend(self.keyboard.fallback.iter().map(|(from, to)| (from.0, to.0)));
        fallbacks.retain(|_, to| *to != 0);

        input::Settings {
            dispatch_timeout: self.input.not_responding_ms.millis(),
            repeat_delay: self.keyboard.repeat_delay_ms.millis(),
            repeat_interval: self.keyboard.repeat_interval_ms.unless_zero(),
            fallbacks,
        }
    }

    pub fn animation_scales(&self) -> AnimationScales {
        let Animation { window_scale, transition_scale, animator_scale } = self.animation;
        let [window, transition, animator] =
            [window_scale, transition_scale, animator_scale].map(|scale| scale.unwrap_or(1.0));
        AnimationScales { window, transition, animator }
    }
}

impl Default for Input {
    fn default() -> Self {
        Self { not_responding_ms: Bounded(5000) }
    }
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            layout: String::new(),
            variant: String::new(),
            model: String::new(),
            options: String::new(),
            repeat_delay_ms: Bounded(400),
            repeat_interval_ms: Bounded(50),
            fallback: BTreeMap::new(),
        }
    }
}

impl Launch {
    pub fn timeout(&self) -> Duration {
        self.timeout_ms.millis()
    }
}

impl Power {
    pub fn timeout(&self) -> Option<Duration> {
        self.screen_off_ms.unless_zero()
    }
}

impl Cursor {
    pub fn theme(&self) -> String {
        let named = self.theme.clone().or_else(|| std::env::var("XCURSOR_THEME").ok());
        named.filter(|name| !name.is_empty()).unwrap_or_else(|| "default".into())
    }

    /// At a scale of 1.
    pub fn size(&self) -> u32 {
        let inherited = || std::env::var("XCURSOR_SIZE").ok()?.parse().ok().filter(|size| (8..=256).contains(size));
        self.size.map(|size| size.0 as u32).or_else(inherited).unwrap_or(24)
    }

    /// What makes apps that draw their own cursors use the same ones.
    pub fn environment(&self) -> impl Iterator<Item = (&str, String)> {
        let theme = self.theme.clone().map(|theme| ("XCURSOR_THEME", theme));
        theme.into_iter().chain(self.size.map(|size| ("XCURSOR_SIZE", size.0.to_string())))
    }
}

impl Default for Launch {
    fn default() -> Self {
        Self { home: None, timeout_ms: Bounded(10_000) }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct X11 {
    pub enabled: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Supervisor {
    /// Unset is what suits the machine.
    pub stuck_ms: Option<Bounded<0, 3_600_000>>,
}

impl Default for X11 {
    fn default() -> Self {
        Self { enabled: true }
    }
}

impl Default for Security {
    fn default() -> Self {
        Self { public_socket: true }
    }
}

/// A key's name, or "none" for zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Keysym(u32);

impl<'de> Deserialize<'de> for Keysym {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)? {
            name if name.eq_ignore_ascii_case("none") => Ok(Self(0)),
            name => parse_keysym(&name).map(Self).map_err(D::Error::custom),
        }
    }
}

fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    let rule = format!("this Fanlight reads config version {VERSION}; a later one needs a newer Fanlight");
    checked(deserializer, |version: &u32| *version == VERSION, &rule).map(drop)
}

fn animation_scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
    checked(deserializer, |scale| AnimationScales::RANGE.contains(scale), "an animation scale must be from 0 to 20")
        .map(Some)
}
