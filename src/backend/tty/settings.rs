//! What a libinput device is, and giving it the config's settings.

use smithay::reexports::input::{self, AccelProfile, Device, DeviceCapability, SendEventsMode};

use crate::config::{Acceleration, ClickMethod, DeviceKind, DeviceRule, ScrollMethod};
use crate::devices::DeviceInfo;
use crate::geometry::Size;

/// The bit of the kernel's device properties that says it is a screen.
const INPUT_PROP_DIRECT: u32 = 1 << 1;

pub(super) fn set_up(device: &mut Device, rules: &[DeviceRule]) -> DeviceInfo {
    let name = device.name().to_owned();
    let kinds = kinds_of(device);
    let rule = DeviceRule::merged(rules, &name, &kinds);

    for setting in apply(device, &rule) {
        tracing::info!("{name:?} does not take the config's `{setting}`");
    }

    DeviceInfo {
        screen: rule.display.or_else(|| udev_property(device, "WL_OUTPUT")),
        size_mm: device.size().map(|(width, height)| Size::new(width.round() as i32, height.round() as i32)),
        is_external: matches!(udev_property(device, "ID_BUS").as_deref(), Some("usb" | "bluetooth")),
        display: None,
        name,
        kinds,
    }
}

pub(super) fn is_a_screen(device: &Device) -> bool {
    let properties = udev_property(device, "PROP").and_then(|bits| u32::from_str_radix(&bits, 16).ok());
    properties.is_some_and(|bits| bits & INPUT_PROP_DIRECT != 0)
}

fn kinds_of(device: &Device) -> Vec<DeviceKind> {
    let is_touchpad = device.config_tap_finger_count() > 0;
    let kinds = [
        (DeviceCapability::Keyboard, DeviceKind::Keyboard),
        (DeviceCapability::Pointer, if is_touchpad { DeviceKind::Touchpad } else { DeviceKind::Mouse }),
        (DeviceCapability::Touch, DeviceKind::Touchscreen),
        (DeviceCapability::TabletTool, DeviceKind::Tablet),
        (DeviceCapability::Switch, DeviceKind::Switch),
    ];
    kinds.into_iter().filter(|(capability, _)| device.has_capability(*capability)).map(|(_, kind)| kind).collect()
}

/// Of the event node, or else of the input device that it belongs to.
fn udev_property(device: &Device, name: &str) -> Option<String> {
    // SAFETY: the device belongs to a libinput context that was made with udev.
    let node = unsafe { device.udev_device() }?;
    let parent = node.parent();
    let value = node.property_value(name).or_else(|| parent.as_ref()?.property_value(name))?;
    Some(value.to_string_lossy().into())
}

/// Returns the settings that the device refused.
fn apply(device: &mut Device, rule: &DeviceRule) -> Vec<&'static str> {
    _ = device.config_tap_set_enabled(true);

    let events = |is_enabled| if is_enabled { SendEventsMode::ENABLED } else { SendEventsMode::DISABLED };
    let profile = |acceleration| match acceleration {
        Acceleration::Adaptive => AccelProfile::Adaptive,
        Acceleration::Flat => AccelProfile::Flat,
    };

    let scrolling = |method| match method {
        ScrollMethod::None => input::ScrollMethod::NoScroll,
        ScrollMethod::TwoFinger => input::ScrollMethod::TwoFinger,
        ScrollMethod::Edge => input::ScrollMethod::Edge,
        ScrollMethod::Button => input::ScrollMethod::OnButtonDown,
    };

    let clicking = |method| match method {
        ClickMethod::ButtonAreas => input::ClickMethod::ButtonAreas,
        ClickMethod::Clickfinger => input::ClickMethod::Clickfinger,
    };

    let outcomes = [
        ("enabled", rule.enabled.map(|on| device.config_send_events_set_mode(events(on)))),
        ("calibration", rule.calibration.map(|matrix| device.config_calibration_set_matrix(matrix))),
        ("speed", rule.speed.map(|speed| device.config_accel_set_speed(speed))),
        ("acceleration", rule.acceleration.map(|kind| device.config_accel_set_profile(profile(kind)))),
        ("natural_scroll", rule.natural_scroll.map(|on| device.config_scroll_set_natural_scroll_enabled(on))),
        ("scroll_method", rule.scroll_method.map(|method| device.config_scroll_set_method(scrolling(method)))),
        ("click_method", rule.click_method.map(|method| device.config_click_set_method(clicking(method)))),
        ("tap_to_click", rule.tap_to_click.map(|on| device.config_tap_set_enabled(on))),
        ("left_handed", rule.left_handed.map(|on| device.config_left_handed_set(on))),
        ("middle_emulation", rule.middle_emulation.map(|on| device.config_middle_emulation_set_enabled(on))),
        ("disable_while_typing", rule.disable_while_typing.map(|on| device.config_dwt_set_enabled(on))),
    ];
    outcomes.into_iter().filter(|(_, outcome)| matches!(outcome, Some(Err(_)))).map(|(setting, _)| setting).collect()
}
