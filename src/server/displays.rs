//! What `fanlight wm` does to displays: overriding the config for one, and adding virtual ones.

use anyhow::{Context, Result, ensure};

use super::Server;
use crate::backend::headless::MemoryScreen;
use crate::backend::{Host, Mode, ScreenInfo};
use crate::control::DisplaySetting;
use crate::geometry::Size;
use crate::id::{DisplayId, ScreenId};
use crate::scene::Pacing;
use crate::wm::DisplayInfo;

const DENSITIES: std::ops::RangeInclusive<u32> = 80..=1280;
const SIDES: std::ops::RangeInclusive<i32> = 16..=8192;
const MAX_VIRTUAL_DISPLAYS: usize = 16;

/// These are kept by a screen's name, so they outlast its being unplugged.
#[derive(Clone, Debug, Default)]
pub(super) struct Overrides {
    density: Option<u32>,
    size: Option<Size>,
    rotation: u8,
    is_rotation_fixed: bool,
    pub is_virtual: bool,
    mirror_of: Option<DisplayId>,
}

impl Overrides {
    pub fn apply(&self, info: DisplayInfo) -> DisplayInfo {
        DisplayInfo {
            density: self.density.unwrap_or(info.density),
            forced_size: self.size,
            user_rotation: self.rotation,
            is_rotation_fixed: info.is_rotation_fixed || self.is_rotation_fixed,
            is_virtual: self.is_virtual,
            mirror_of: self.mirror_of,
            ..info
        }
    }
}

fn check_size(size: Size) -> Result<()> {
    ensure!(SIDES.contains(&size.width) && SIDES.contains(&size.height), "a display's sides must be from 16 to 8192");
    Ok(())
}

impl Server {
    pub(super) fn change_display(&mut self, display: DisplayId, setting: DisplaySetting) -> Result<()> {
        let (screen, name) = self.screen_of(display)?;
        let overrides = self.screens.overrides.entry(name).or_default();

        match setting {
            DisplaySetting::Density(density) => {
                ensure!(
                    density.is_none_or(|density| DENSITIES.contains(&density)),
                    "a density must be from 80 to 1280, where 160 is a scale of 1"
                );
                overrides.density = density;
            }
            DisplaySetting::Size(size) => {
                overrides.size = size.map(|size| check_size(size).map(|()| size)).transpose()?
            }
            DisplaySetting::Rotation { quarter_turns, is_fixed } => {
                (overrides.rotation, overrides.is_rotation_fixed) = (quarter_turns % 4, is_fixed)
            }
        }
        self.describe_display_on(screen);
        Ok(())
    }

    pub(super) fn add_virtual_display(
        &mut self,
        mode: Mode,
        name: Option<String>,
        mirror_of: Option<DisplayId>,
    ) -> Result<DisplayId> {
        let wm = &self.frontend.model.wm;
        let is_free = |name: &String| {
            !name.eq_ignore_ascii_case(super::screens::VACANT)
                && wm.displays().all(|(_, display)| !display.info.name.eq_ignore_ascii_case(name))
        };
        let is_plain = |name: &str| {
            (1..=32).contains(&name.len())
                && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '-')
        };

        let name = name.or_else(|| (1..).map(|number| format!("VIRTUAL-{number}")).find(is_free)).unwrap_or_default();
        ensure!(
            is_plain(&name) && is_free(&name),
            "the name {name:?} is taken, or is not up to 32 letters, digits and dashes"
        );
        ensure!(
            wm.displays().filter(|(_, display)| display.info.is_virtual).count() < MAX_VIRTUAL_DISPLAYS,
            "there can be {MAX_VIRTUAL_DISPLAYS} virtual displays"
        );
        ensure!((1000..=1_000_000).contains(&mode.refresh_mhz), "a display's rate must be from 1 to 1000 Hz");
        check_size(mode.size)?;

        if let Some(source) = mirror_of {
            let source = wm
                .existing_display(source)
                .map_err(|refusal| anyhow::anyhow!("there is nothing to mirror, as {}", refusal.reason))?;
            ensure!(source.info.private_to.is_none(), "a private display cannot be mirrored");
        }

        self.screens.overrides.insert(name.clone(), Overrides { is_virtual: true, mirror_of, ..Overrides::default() });
        let screen =
            self.add_screen(ScreenInfo { name, mode, pacing: Pacing::Timer }, Box::new(MemoryScreen::default()))?;
        self.display_on(screen).context("the display has gone already")
    }

    pub(super) fn remove_virtual_display(&mut self, display: DisplayId) -> Result<()> {
        let (screen, name) = self.screen_of(display)?;
        ensure!(self.screens.is_virtual(&name), "display {display} is not a virtual one");

        self.remove_screen(screen);
        self.screens.overrides.remove(&name);
        Ok(())
    }

    fn screen_of(&self, display: DisplayId) -> Result<(ScreenId, String)> {
        let name = self.frontend.model.wm.display(display).map(|display| display.info.name.clone());
        self.screens
            .showing(display)
            .zip(name)
            .with_context(|| format!("there is no display {display}; `fanlight dump displays` lists them"))
    }
}
