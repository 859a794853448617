//! What commands and clients have set for a screen, on top of the config.

use anyhow::{Result, ensure};

use crate::config::ScreenWishes;
use crate::geometry::{Mode, ModeWish, Orientation, Size};
use crate::id::DisplayId;

const SIDES: std::ops::RangeInclusive<i32> = 16..=8192;

/// These are kept by a screen's name, so they outlast its being unplugged.
#[derive(Clone, Debug, Default)]
pub(in crate::server) struct Overrides {
    pub is_enabled: Option<bool>,
    pub mode: Option<ModeWish>,
    pub position: Option<(i32, i32)>,
    pub transform: Option<Orientation>,
    pub density: Option<u32>,
    pub size: Option<Size>,
    pub rotation: Option<u8>,
    pub is_rotation_fixed: bool,
    pub is_virtual: bool,
    pub mirror_of: Option<DisplayId>,
}

impl Overrides {
    pub fn apply(&self, ScreenWishes { is_enabled, mode, mirror, display }: &mut ScreenWishes) {
        *is_enabled = self.is_enabled.unwrap_or(*is_enabled);
        *mode = self.mode.or(mode.filter(|_| !self.is_virtual));
        mirror.take_if(|_| self.position.is_some());

        display.position = self.position.or(display.position);
        display.transform = self.transform.unwrap_or(display.transform);
        display.density = self.density.unwrap_or(display.density);
        display.forced_size = self.size;
        display.user_rotation = self.rotation.unwrap_or(display.user_rotation);
        display.is_rotation_fixed |= self.is_rotation_fixed;
        display.is_virtual = self.is_virtual;
        display.mirror_of = self.mirror_of;
    }
}

pub(in crate::server) fn check_mode(mode: Mode) -> Result<()> {
    ensure!((1000..=1_000_000).contains(&mode.refresh_mhz), "a display's rate must be from 1 to 1000 Hz");
    check_size(mode.size)
}

pub(in crate::server) fn check_size(size: Size) -> Result<()> {
    ensure!(SIDES.contains(&size.width) && SIDES.contains(&size.height), "a display's sides must be from 16 to 8192");
    Ok(())
}
