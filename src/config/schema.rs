//! What the config can say. Values are checked as they are read, so that an error has a line.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::geometry::{Insets, Orientation, Size};
use crate::input::{self, Shortcut};
use crate::keyboard::{LayoutNames, parse_keysym, parse_shortcut};
use crate::permission::Permission;
use crate::wm::{AnimationScales, DisplayInfo};

const VERSION: u32 = 1;

const DEFAULT_SHORTCUTS: [(&str, Action); 5] = [
    ("super+q", Action::CloseWindow),
    ("super+Tab", Action::NextTask),
    ("super+Home", Action::Home),
    ("super+BackSpace", Action::Back),
    ("ctrl+alt+BackSpace", Action::Quit),
];

const DEFAULT_FALLBACKS: [(&str, &str); 1] = [("Escape", "XF86Back")];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "version", deserialize_with = "version")]
    _version: (),
    input: Input,
    keyboard: Keyboard,
    shortcuts: BTreeMap<Binding, Action>,
    pub security: Security,
    pub launch: Launch,
    animation: Animation,
    display: Vec<DisplayRule>,
    #[serde(deserialize_with = "app_rules")]
    pub app: Vec<AppRule>,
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

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct DisplayRule {
    /// Unset matches every display.
    name: Option<String>,
    #[serde(default, deserialize_with = "scale")]
    scale: Option<f64>,
    #[serde(default, deserialize_with = "cutout")]
    cutout: Option<Insets>,
    private_to: Option<String>,
    #[serde(default, deserialize_with = "transform")]
    transform: Option<Orientation>,
    fixed_rotation: Option<bool>,
}

/// Applies to the clients that match all of `id`, `executable` and `uid` that are given.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AppRule {
    pub id: Option<String>,
    pub executable: Option<PathBuf>,
    pub uid: Option<u32>,
    /// Replaces what the client would otherwise hold. `grant` and `deny` then adjust that.
    pub permissions: Option<Vec<Permission>>,
    #[serde(default)]
    pub grant: Vec<Permission>,
    #[serde(default)]
    pub deny: Vec<Permission>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    None,
    CloseWindow,
    NextTask,
    Home,
    Back,
    Quit,
    /// A program and its arguments. No shell is involved.
    Run(#[serde(deserialize_with = "command")] Vec<String>),
    #[serde(skip)]
    SwitchVt(i32),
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
            repeat_interval: Some(self.keyboard.repeat_interval_ms.millis()).filter(|interval| !interval.is_zero()),
            fallbacks,
        }
    }

    /// The user's shortcuts, then those defaults that the user has not rebound.
    pub fn shortcuts(&self) -> Vec<(Shortcut, Action)> {
        let switches = (1..=12).map(|vt| (format!("XF86Switch_VT_{vt}"), Action::SwitchVt(vt)));
        let defaults = DEFAULT_SHORTCUTS.into_iter().map(|(keys, action)| (keys.to_owned(), action)).chain(switches);
        let defaults = defaults.filter_map(|(keys, action)| Some((parse_shortcut(&keys).ok()?, action)));

        let mut all: Vec<_> = self.shortcuts.iter().map(|(binding, action)| (binding.0, action.clone())).collect();
        all.extend(defaults.filter(|(shortcut, _)| !self.shortcuts.contains_key(&Binding(*shortcut))));
        all.retain(|(_, action)| *action != Action::None);
        all
    }

    pub fn animation_scales(&self) -> AnimationScales {
        let Animation { window_scale, transition_scale, animator_scale } = self.animation;
        let [window, transition, animator] =
            [window_scale, transition_scale, animator_scale].map(|scale| scale.unwrap_or(1.0));
        AnimationScales { window, transition, animator }
    }

    /// A display as the matching rules describe it. Later rules win.
    pub fn display_info(&self, name: &str, size: Size, refresh_mhz: u32) -> DisplayInfo {
        let mut info = DisplayInfo { name: name.to_owned(), size, refresh_mhz, density: 160, ..DisplayInfo::default() };

        for rule in
            self.display.iter().filter(|rule| rule.name.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(name)))
        {
            info.density = rule.scale.map_or(info.density, |scale| (scale * 160.0).round() as u32);
            info.transform = rule.transform.unwrap_or(info.transform);
            info.is_rotation_fixed = rule.fixed_rotation.unwrap_or(info.is_rotation_fixed);
            info.cutout = rule.cutout.unwrap_or(info.cutout);
            info.private_to = rule.private_to.as_deref().map(Into::into).or(info.private_to);
        }
        info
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

impl Default for Launch {
    fn default() -> Self {
        Self { home: None, timeout_ms: Bounded(10_000) }
    }
}

impl Default for Security {
    fn default() -> Self {
        Self { public_socket: true }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bounded<const LEAST: i64, const MOST: i64>(i64);

impl<const LEAST: i64, const MOST: i64> Bounded<LEAST, MOST> {
    fn millis(self) -> Duration {
        Duration::from_millis(self.0 as u64)
    }
}

impl<'de, const LEAST: i64, const MOST: i64> Deserialize<'de> for Bounded<LEAST, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        checked(deserializer, |value| (LEAST..=MOST).contains(value), &format!("must be from {LEAST} to {MOST}"))
            .map(Self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Binding(Shortcut);

impl<'de> Deserialize<'de> for Binding {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_shortcut(&String::deserialize(deserializer)?).map(Self).map_err(D::Error::custom)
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

fn checked<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
    is_valid: impl Fn(&T) -> bool,
    rule: &str,
) -> Result<T, D::Error> {
    Some(T::deserialize(deserializer)?).filter(is_valid).ok_or_else(|| D::Error::custom(rule))
}

fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    let rule = format!("this Fanlight reads config version {VERSION}; a later one needs a newer Fanlight");
    checked(deserializer, |version: &u32| *version == VERSION, &rule).map(drop)
}

fn scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    checked(deserializer, |scale: &f64| (0.5..=8.0).contains(scale), "a scale must be from 0.5 to 8").map(Some)
}

fn animation_scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
    checked(deserializer, |scale| AnimationScales::RANGE.contains(scale), "an animation scale must be from 0 to 20")
        .map(Some)
}

/// By Wayland's name for it. A plain turn may be a number.
fn transform<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Orientation>, D::Error> {
    const NAMES: [&str; 8] = ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"];

    let name = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(name) => name.to_lowercase(),
        other => other.to_string(),
    };
    let index = NAMES.iter().position(|known| *known == name).or((name == "0").then_some(0));
    let index = index.ok_or_else(|| D::Error::custom(format!("a transform is one of {}", NAMES.join(", "))))?;
    Ok(Some(Orientation::from_wire(index as u32)))
}

fn cutout<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Insets>, D::Error> {
    let is_valid =
        |safe: &Insets| [safe.left, safe.top, safe.right, safe.bottom].iter().all(|depth| (0..=1024).contains(depth));
    checked(deserializer, is_valid, "each side of a cutout must be from 0 to 1024").map(Some)
}

fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    checked(deserializer, |words: &Vec<String>| !words.is_empty(), "`run` needs a program, as in [\"foot\"]")
}

fn app_rules<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<AppRule>, D::Error> {
    let selects = |rule: &AppRule| rule.id.is_some() || rule.executable.is_some() || rule.uid.is_some();
    let is_valid = |rule: &AppRule| selects(rule) && rule.executable.as_ref().is_none_or(|path| path.is_absolute());
    let rule = "each [[app]] needs an `id`, a `uid`, or the absolute path of an `executable`";
    checked(deserializer, |rules: &Vec<AppRule>| rules.iter().all(is_valid), rule)
}
