//! `[[display]]`: what each screen should show, and how.

use fanlight_protocol::WindowingMode;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::Config;
use super::values::{Windowing, any_case, checked};
use crate::geometry::{Insets, ModeWish, Orientation};
use crate::wm::{DisplayInfo, MAX_OFFSET};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DisplayRule {
    /// Unset matches every display.
    name: Option<String>,
    enabled: Option<bool>,
    #[serde(default, deserialize_with = "mode")]
    mode: Option<ModeWish>,
    #[serde(default, deserialize_with = "position")]
    position: Option<(i32, i32)>,
    mirror: Option<String>,
    #[serde(default, deserialize_with = "scale")]
    scale: Option<f64>,
    #[serde(default, deserialize_with = "cutout")]
    cutout: Option<Insets>,
    private_to: Option<String>,
    #[serde(default, deserialize_with = "transform")]
    transform: Option<Orientation>,
    #[serde(default, deserialize_with = "rotation")]
    rotation: Option<u8>,
    fixed_rotation: Option<bool>,
    #[serde(default, deserialize_with = "windowing")]
    windowing: Option<WindowingMode>,
}

/// All that is asked of one screen.
#[derive(Clone, Debug)]
pub struct ScreenWishes {
    pub is_enabled: bool,
    pub mode: Option<ModeWish>,
    /// The name of the screen to mirror.
    pub mirror: Option<String>,
    pub display: DisplayInfo,
}

impl Config {
    /// Applies the matching rules to what a screen says of itself. Later rules win.
    pub fn screen_wishes(&self, display: DisplayInfo) -> ScreenWishes {
        let name = display.name.clone();
        let mut wishes = ScreenWishes { is_enabled: true, mode: None, mirror: None, display };
        for rule in self.rules_for(&name) {
            rule.apply(&mut wishes);
        }
        wishes
    }

    pub fn windowing_of(&self, screen: &str) -> WindowingMode {
        self.rules_for(screen).filter_map(|rule| rule.windowing).last().unwrap_or_default()
    }

    pub fn agrees_on_screen(&self, other: &Self, screen: &str) -> bool {
        self.rules_for(screen).eq(other.rules_for(screen))
    }

    fn rules_for(&self, screen: &str) -> impl Iterator<Item = &DisplayRule> {
        self.display.iter().filter(move |rule| rule.name.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(screen)))
    }
}

impl DisplayRule {
    fn apply(&self, ScreenWishes { is_enabled, mode, mirror, display }: &mut ScreenWishes) {
        *is_enabled = self.enabled.unwrap_or(*is_enabled);
        *mode = self.mode.or(*mode);
        *mirror = self.mirror.clone().or(mirror.take());

        display.position = self.position.or(display.position);
        display.density = self.scale.map_or(display.density, DisplayInfo::density_for);
        display.transform = self.transform.unwrap_or(display.transform);
        display.user_rotation = self.rotation.unwrap_or(display.user_rotation);
        display.is_rotation_fixed = self.fixed_rotation.unwrap_or(display.is_rotation_fixed);
        display.cutout = self.cutout.unwrap_or(display.cutout);
        display.private_to = self.private_to.as_deref().map(Into::into).or(display.private_to.take());
    }
}

fn mode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<ModeWish>, D::Error> {
    String::deserialize(deserializer)?.parse().map(Some).map_err(D::Error::custom)
}

fn position<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<(i32, i32)>, D::Error> {
    let is_valid =
        |both: &Vec<i32>| both.len() == 2 && both.iter().all(|value| (-MAX_OFFSET..=MAX_OFFSET).contains(value));
    let both = checked(deserializer, is_valid, &format!("a position is [x, y], each within {MAX_OFFSET} of 0"))?;
    Ok(Some((both[0], both[1])))
}

fn scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    checked(deserializer, |scale| DisplayInfo::SCALES.contains(scale), "a scale must be from 0.5 to 8").map(Some)
}

/// In quarter turns.
fn rotation<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u8>, D::Error> {
    let turned = transform(deserializer).ok().flatten().filter(|turned| !turned.flipped);
    turned.map(|turned| Some(turned.quarter_turns)).ok_or_else(|| D::Error::custom("a rotation is 0, 90, 180 or 270"))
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

fn windowing<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<WindowingMode>, D::Error> {
    match any_case(deserializer)? {
        Windowing::Pinned => Err(D::Error::custom("a display's windowing is \"fullscreen\" or \"freeform\"")),
        windowing => Ok(Some(windowing.into())),
    }
}
