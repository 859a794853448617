//! `[[device]]`: the settings of input devices.

use serde::{Deserialize, Deserializer, Serialize};

use super::values::{checked, some_in_any_case};

/// Applies to the devices that match both `name` and `kind`, where those are given.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeviceRule {
    name: Option<String>,
    #[serde(deserialize_with = "some_in_any_case")]
    kind: Option<DeviceKind>,

    pub enabled: Option<bool>,
    /// The name of the screen that it lies on.
    pub display: Option<String>,
    #[serde(deserialize_with = "calibration")]
    pub calibration: Option<[f32; 6]>,
    #[serde(deserialize_with = "speed")]
    pub speed: Option<f64>,
    #[serde(deserialize_with = "some_in_any_case")]
    pub acceleration: Option<Acceleration>,
    pub natural_scroll: Option<bool>,
    #[serde(deserialize_with = "some_in_any_case")]
    pub scroll_method: Option<ScrollMethod>,
    #[serde(deserialize_with = "some_in_any_case")]
    pub click_method: Option<ClickMethod>,
    pub tap_to_click: Option<bool>,
    pub left_handed: Option<bool>,
    pub middle_emulation: Option<bool>,
    pub disable_while_typing: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DeviceKind {
    Keyboard,
    Mouse,
    Touchpad,
    Touchscreen,
    Tablet,
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Acceleration {
    Adaptive,
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ScrollMethod {
    None,
    TwoFinger,
    Edge,
    Button,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClickMethod {
    ButtonAreas,
    Clickfinger,
}

impl DeviceRule {
    /// All that the rules say of one device. Later ones win.
    pub fn merged(rules: &[Self], name: &str, kinds: &[DeviceKind]) -> Self {
        let is_for_it = |rule: &&Self| {
            rule.name.as_ref().is_none_or(|own| own.trim().to_lowercase() == name.trim().to_lowercase())
                && rule.kind.is_none_or(|kind| kinds.contains(&kind))
        };

        rules.iter().filter(is_for_it).fold(Self::default(), |earlier, rule| Self {
            name: None,
            kind: None,
            enabled: rule.enabled.or(earlier.enabled),
            display: rule.display.clone().or(earlier.display),
            calibration: rule.calibration.or(earlier.calibration),
            speed: rule.speed.or(earlier.speed),
            acceleration: rule.acceleration.or(earlier.acceleration),
            natural_scroll: rule.natural_scroll.or(earlier.natural_scroll),
            scroll_method: rule.scroll_method.or(earlier.scroll_method),
            click_method: rule.click_method.or(earlier.click_method),
            tap_to_click: rule.tap_to_click.or(earlier.tap_to_click),
            left_handed: rule.left_handed.or(earlier.left_handed),
            middle_emulation: rule.middle_emulation.or(earlier.middle_emulation),
            disable_while_typing: rule.disable_while_typing.or(earlier.disable_while_typing),
        })
    }
}

fn calibration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[f32; 6]>, D::Error> {
    let is_valid = |matrix: &Vec<f32>| matrix.len() == 6 && matrix.iter().all(|value| value.abs() <= 100.0);
    Ok(checked(deserializer, is_valid, "a calibration is six numbers, such as [1, 0, 0, 0, 1, 0]")?.try_into().ok())
}

fn speed<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    checked(deserializer, |speed: &f64| speed.abs() <= 1.0, "a speed must be from -1 to 1").map(Some)
}
