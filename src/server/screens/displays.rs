//! What `fanlight wm` does to displays: overriding the config for one, and adding virtual ones.

use anyhow::{Context, Result, anyhow, ensure};

use super::Screens;
use super::arrangement::VACANT;
use super::overrides::{Overrides, check_mode, check_size};
use crate::backend::ScreenInfo;
use crate::backend::headless::MemoryScreen;
use crate::config::Config;
use crate::control::DisplaySetting;
use crate::geometry::Mode;
use crate::id::{DisplayId, ScreenId};
use crate::panel::Panel;
use crate::scene::Pacing;
use crate::wayland::Frontend;
use crate::wm::WindowManager;

const DENSITIES: std::ops::RangeInclusive<u32> = 80..=1280;
const MAX_VIRTUAL_DISPLAYS: usize = 16;

/// Each of these takes effect when the screens are next arranged.
impl Screens {
    pub fn change_display(&mut self, wm: &WindowManager, display: DisplayId, setting: DisplaySetting) -> Result<()> {
        let (_, name) = self.screen_of(wm, display)?;
        ensure!(name != VACANT, "display {display} has no screen to change");
        let overrides = self.overrides.entry(name).or_default();

        match setting {
            DisplaySetting::Density(density) => {
                ensure!(
                    density.is_none_or(|density| DENSITIES.contains(&density)),
                    "a density must be from 80 to 1280, where 160 is a scale of 1"
                );
                overrides.density = density;
            }
            DisplaySetting::Size(size) => {
                overrides.size = size.map(|size| check_size(size).map(|()| size)).transpose()?;
            }
            DisplaySetting::Rotation { quarter_turns, is_fixed } => {
                overrides.rotation = Some(quarter_turns % 4);
                overrides.is_rotation_fixed = is_fixed;
            }
        }

        Ok(())
    }

    pub fn add_virtual_display(
        &mut self,
        mode: Mode,
        name: Option<String>,
        mirror_of: Option<DisplayId>,
        frontend: &Frontend,
    ) -> Result<ScreenId> {
        let wm = &frontend.model.wm;
        let is_free = |name: &String| !name.eq_ignore_ascii_case(VACANT) && self.named(name).is_none();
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
            self.overrides.values().filter(|overrides| overrides.is_virtual).count() < MAX_VIRTUAL_DISPLAYS,
            "there can be {MAX_VIRTUAL_DISPLAYS} virtual displays"
        );
        check_mode(mode)?;

        if let Some(source) = mirror_of {
            let source = wm
                .existing_display(source)
                .map_err(|refusal| anyhow!("there is nothing to mirror, as {}", refusal.reason))?;
            ensure!(source.info.private_to.is_none(), "a private display cannot be mirrored");
        }

        let overrides = Overrides { is_enabled: Some(true), is_virtual: true, mirror_of, ..Overrides::default() };
        self.overrides.insert(name.clone(), overrides);

        let info = ScreenInfo::new(Panel::named(name), mode, Pacing::Timer);
        self.start(info, Box::new(MemoryScreen::default()), &frontend.clock)
    }

    /// Gives the screen, which is then to be removed.
    pub fn give_up_virtual_display(&mut self, wm: &WindowManager, display: DisplayId) -> Result<ScreenId> {
        let (screen, name) = self.screen_of(wm, display)?;
        ensure!(self.is_virtual(&name), "display {display} is not a virtual one");

        self.overrides.remove(&name);
        Ok(screen)
    }

    /// What `fanlight wm` has set stands, until the config speaks anew of the same screen.
    pub fn follow_config(&mut self, old: &Config, new: &Config) {
        self.overrides.retain(|name, overrides| overrides.is_virtual || new.agrees_on_screen(old, name));
    }

    fn screen_of(&self, wm: &WindowManager, display: DisplayId) -> Result<(ScreenId, String)> {
        let name = wm.display(display).map(|display| display.info.name.clone());
        self.showing(display)
            .zip(name)
            .with_context(|| format!("there is no display {display}; `fanlight dump displays` lists them"))
    }
}
