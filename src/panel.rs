//! What a screen is, as opposed to what it shows, and which screen a touchscreen lies on.

use std::sync::Arc;

use smithay::backend::allocator::format::FormatSet;

use crate::devices::DeviceInfo;
use crate::geometry::{Mode, ModeWish, Orientation, Size};
use crate::id::{DisplayId, ScreenId};

#[derive(Clone, Debug, Default)]
pub struct Panel {
    pub name: String,
    pub make: String,
    pub model: String,
    pub size_mm: Option<Size>,
    /// The preferred one is first. A screen with none can have any.
    pub modes: Vec<Mode>,
    /// How it is mounted.
    pub orientation: Orientation,
    pub is_built_in: bool,
    /// The device that drives it, and the formats that it can show without their being drawn.
    pub scanout: Option<(libc::dev_t, FormatSet)>,
}

/// A screen, and what it is doing now.
#[derive(Clone, Debug)]
pub struct Head {
    pub screen: ScreenId,
    pub panel: Arc<Panel>,
    pub mode: Mode,
    /// One that is disabled shows none.
    pub display: Option<DisplayId>,
    /// Under a closed lid, it stays dark.
    pub is_covered: bool,
}

/// What a tool wants changed about a screen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeadChange {
    pub is_enabled: Option<bool>,
    pub mode: Option<ModeWish>,
    pub position: Option<(i32, i32)>,
    pub scale: Option<f64>,
    pub orientation: Option<Orientation>,
}

impl Panel {
    pub fn named(name: impl Into<String>) -> Self {
        let name = name.into();
        Self { make: "Fanlight".into(), model: name.clone(), name, ..Self::default() }
    }

    /// Within a twentieth, either way up.
    fn is_as_large_as(&self, device: &DeviceInfo) -> bool {
        let sides = |size: Size| [size.width.min(size.height), size.width.max(size.height)];
        let is_near = |(own, other): (i32, i32)| own.abs_diff(other) * 20 <= own.unsigned_abs();
        self.size_mm
            .zip(device.size_mm)
            .is_some_and(|(own, other)| sides(own).into_iter().zip(sides(other)).all(is_near))
    }
}

/// Which of the panels a touchscreen or a pen lies on: the one that it is told to, else the likeliest. That is one of
/// its own size, then one that is built in or external as the device is, then the earliest.
pub fn panel_under(device: &DeviceInfo, panels: &[&Panel]) -> Option<usize> {
    if let Some(name) = &device.screen {
        return panels.iter().position(|panel| panel.name.eq_ignore_ascii_case(name));
    }

    let doubt = |panel: &Panel| (!panel.is_as_large_as(device), panel.is_built_in == device.is_external);
    (0..panels.len()).min_by_key(|index| doubt(panels[*index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_touchscreen_lies_where_it_is_told_or_on_a_panel_of_its_size_or_of_its_kind() {
        let panel = |name, width, is_built_in| Panel {
            size_mm: Some(Size::new(width, 150)),
            is_built_in,
            ..Panel::named(name)
        };

        let panels = [&panel("HDMI-A-1", 500, false), &panel("DSI-1", 250, true), &panel("DP-1", 400, false)];
        let find = |screen: Option<&str>, height, is_external| {
            let size_mm = Some(Size::new(152, height));
            panel_under(
                &DeviceInfo { screen: screen.map(Into::into), size_mm, is_external, ..DeviceInfo::default() },
                &panels,
            )
        };

        assert_eq!([find(Some("dp-1"), 250, false), find(Some("DP-2"), 250, false)], [Some(2), None]);
        assert_eq!([find(None, 395, false), find(None, 255, true)], [Some(2), Some(1)]);
        assert_eq!([find(None, 99, false), find(None, 99, true)], [Some(1), Some(0)]);
    }
}
