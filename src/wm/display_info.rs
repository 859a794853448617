//! How a display is described.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::geometry::{Insets, Orientation, Size};
use crate::id::DisplayId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DisplayInfo {
    pub name: String,
    /// The panel's, or in [`DisplayContent::info`], that which windows are laid out in.
    pub size: Size,
    /// In thousandths of a hertz.
    pub refresh_mhz: u32,
    /// Dots per inch; 160 is a scale of 1.
    pub density: u32,
    /// How far in from each edge a notch or a rounded panel makes content unsafe.
    pub cutout: Insets,
    /// The name of the one app that may use the display, besides those with `system-windows`.
    pub private_to: Option<Arc<str>>,
    /// How the panel is mounted. Undoing this gives the display's natural orientation.
    pub transform: Orientation,
    /// In the natural orientation. It is scaled to fit the panel.
    pub forced_size: Option<Size>,
    /// In quarter turns.
    pub user_rotation: u8,
    /// Whether the user's rotation also overrules what apps ask for.
    pub is_rotation_fixed: bool,
    /// A mirror has no windows of its own.
    pub mirror_of: Option<DisplayId>,
    /// Among the other displays, in units of their scales. Without one, it goes to their right.
    pub position: Option<(i32, i32)>,
    /// It has no panel, so the mouse keeps off it.
    pub is_virtual: bool,
}

impl DisplayInfo {
    pub const SCALES: RangeInclusive<f64> = 0.5..=8.0;

    pub fn density_for(scale: f64) -> u32 {
        (scale * 160.0).round() as u32
    }

    pub fn natural_size(&self) -> Size {
        self.forced_size.unwrap_or(self.transform.turn_size(self.size))
    }

    pub fn scale(&self) -> f64 {
        f64::from(self.density) / 160.0
    }
}
