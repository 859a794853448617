//! Which screen shows which display, in what mode. The default display always has one, if only in memory.

use std::collections::BTreeMap;

use anyhow::Result;

use super::duties::{Candidate, Duty};
use super::overrides::Overrides;
use super::pipeline::Pipeline;
use super::{Screens, duties};
use crate::backend::ScreenInfo;
use crate::backend::headless::MemoryScreen;
use crate::config::{Config, ScreenWishes};
use crate::devices::Report;
use crate::geometry::Mode;
use crate::id::{DeviceId, DisplayId, ScreenId};
use crate::panel::{Head, Panel, panel_under};
use crate::scene::Pacing;
use crate::wayland::Frontend;
use crate::wm::{DisplayInfo, WindowManager};

/// The name of the default display while it has no real screen.
pub(in crate::server) const VACANT: &str = "NONE";

fn vacant_screen(mode: Mode) -> ScreenInfo {
    ScreenInfo::new(Panel::named(VACANT), mode, Pacing::Timer)
}

/// The default display, before there is any screen.
pub(in crate::server) fn first_display(config: &Config) -> DisplayInfo {
    DisplayInfo { private_to: None, ..configured(config, &vacant_screen(Mode::default())).display }
}

/// What a screen says of itself, as the config amends it.
pub(in crate::server) fn configured(config: &Config, info: &ScreenInfo) -> ScreenWishes {
    config.screen_wishes(DisplayInfo {
        name: info.panel.name.clone(),
        size: info.mode.size,
        refresh_mhz: info.mode.refresh_mhz,
        density: DisplayInfo::density_for(info.scale),
        transform: info.panel.orientation,
        ..DisplayInfo::default()
    })
}

impl Screens {
    pub fn arrange(&mut self, frontend: &mut Frontend, config: &Config) -> Result<()> {
        let candidates = self.candidates(config, frontend.devices.is_lid_closed);
        let duties = duties::assign(&candidates, frontend.devices.is_lid_closed);

        let before: BTreeMap<_, _> =
            self.pipelines.iter().map(|(screen, pipeline)| (*screen, pipeline.display)).collect();
        for (screen, duty) in &duties {
            self.give_duty(*screen, *duty, &mut frontend.model.wm);
        }

        self.set_vacant(!duties.values().any(|duty| *duty == Duty::DefaultDisplay), frontend, config)?;

        for Candidate { screen, wishes: ScreenWishes { mut display, .. }, .. } in candidates {
            if let Duty::Mirror(source) = duties[&screen] {
                display.mirror_of = self.display_on(source);
            }
            self.describe_display_on(screen, display, before[&screen], frontend, config);
        }

        frontend.outputs.heads.set(self.heads());
        self.bind_devices(frontend);
        Ok(())
    }

    /// Gives each touchscreen and pen the display that it lies on.
    pub fn bind_devices(&self, frontend: &mut Frontend) {
        let is_real = |pipeline: &&Pipeline| pipeline.name() != VACANT && !self.is_virtual(pipeline.name());
        let pipelines: Vec<&Pipeline> = self.pipelines.values().filter(is_real).collect();
        let panels: Vec<&Panel> = pipelines.iter().map(|pipeline| &*pipeline.info.panel).collect();
        let mut moved = Vec::<DeviceId>::new();

        for (id, device) in frontend.devices.plugged.iter_mut().filter(|(_, device)| device.lies_on_a_screen()) {
            let under = panel_under(device, &panels).map(|index| pipelines[index]);
            let display = under.filter(|pipeline| !pipeline.is_covered).and_then(|pipeline| pipeline.display);
            if std::mem::replace(&mut device.display, display).is_some_and(|before| Some(before) != display) {
                moved.push(*id);
            }
        }

        for device in moved {
            frontend.report_virtual(device, Report::Reset);
        }
    }

    /// Settles each screen's mode, too.
    fn candidates(&mut self, config: &Config, is_lid_closed: bool) -> Vec<Candidate> {
        let mut candidates = Vec::new();

        for (&screen, pipeline) in self.pipelines.iter_mut().filter(|(_, pipeline)| pipeline.name() != VACANT) {
            let mut wishes = configured(config, &pipeline.info);
            self.overrides.get(pipeline.name()).unwrap_or(&Overrides::default()).apply(&mut wishes);

            match pipeline.modes.choose(&pipeline.info, wishes.mode) {
                Some(mode) => pipeline.set_mode(mode),
                None if pipeline.display.is_some() => {
                    tracing::warn!("{} stays off, as it has refused every mode", pipeline.name());
                    wishes.is_enabled = false;
                }
                None => wishes.is_enabled = false,
            }

            wishes.display.size = pipeline.mode().size;
            wishes.display.refresh_mhz = pipeline.mode().refresh_mhz;

            let is_built_in = pipeline.info.panel.is_built_in;
            let has_default_display = pipeline.display == Some(DisplayId::DEFAULT);
            pipeline.is_covered = is_built_in && is_lid_closed;
            candidates.push(Candidate { screen, wishes, is_built_in, has_default_display });
        }
        candidates
    }

    fn give_duty(&mut self, screen: ScreenId, duty: Duty, wm: &mut WindowManager) {
        let is_virtual = self.pipelines.get(&screen).is_some_and(|pipeline| self.is_virtual(pipeline.name()));
        let Some(pipeline) = self.pipelines.get_mut(&screen) else { return };

        // A display's tasks must leave before it can be a mirror, so one that changes its kind is made anew.
        let is_mirror = |id: DisplayId| wm.display(id).is_some_and(|display| display.info.mirror_of.is_some());
        let own = pipeline.display.filter(|id| *id != DisplayId::DEFAULT);
        let kept = own.filter(|id| is_virtual || is_mirror(*id) == matches!(duty, Duty::Mirror(_)));

        pipeline.display = match duty {
            Duty::Dormant => None,
            Duty::DefaultDisplay => Some(DisplayId::DEFAULT),
            Duty::OwnDisplay | Duty::Mirror(_) => Some(kept.unwrap_or_else(|| self.display_ids.issue())),
        };

        if let Some(own) = own.filter(|own| pipeline.display != Some(*own)) {
            wm.remove_display(own);
        }
    }

    fn describe_display_on(
        &mut self,
        screen: ScreenId,
        info: DisplayInfo,
        shown_before: Option<DisplayId>,
        frontend: &mut Frontend,
        config: &Config,
    ) {
        let Some(pipeline) = self.pipelines.get(&screen) else { return };
        let Some(number) = pipeline.display else { return };

        let running = |info: &DisplayInfo| (info.size, info.refresh_mhz);
        let before = frontend.model.wm.display(number).map(|before| running(&before.base));
        let is_new = shown_before != Some(number) || before != Some(running(&info));

        if shown_before != Some(number) || (is_new && pipeline.info.pacing == Pacing::Vblank) {
            tracing::info!("display {number} is on {}, {}", pipeline.name(), pipeline.mode());
        }

        let mode = config.windowing_of(&info.name);
        frontend.model.wm.set_display(number, info);
        if shown_before != Some(number) && mode != Default::default() {
            _ = frontend.model.wm.set_default_mode(number, mode);
        }

        if is_new {
            pipeline.repaint(frontend);
        }
    }

    /// Adds or removes the screen in memory that stands in for a real one.
    fn set_vacant(&mut self, is_vacant: bool, frontend: &mut Frontend, config: &Config) -> Result<()> {
        match (self.named(VACANT), is_vacant) {
            (Some(screen), false) => {
                self.remove(screen, frontend.clock.now());
            }
            (None, true) => self.add_vacant_screen(frontend, config)?,
            _ => {}
        }
        Ok(())
    }

    /// The display keeps its shape, so that apps need not redraw while a monitor is unplugged.
    fn add_vacant_screen(&mut self, frontend: &mut Frontend, config: &Config) -> Result<()> {
        let last = frontend.model.wm.display(DisplayId::DEFAULT).map(|display| display.base.clone());
        let info = DisplayInfo { name: VACANT.into(), ..last.unwrap_or_default() };
        let mode = Mode { size: info.size, refresh_mhz: info.refresh_mhz };

        let screen = self.start(vacant_screen(mode), Box::new(MemoryScreen::default()), &frontend.clock)?;
        if let Some(pipeline) = self.pipelines.get_mut(&screen) {
            pipeline.display = Some(DisplayId::DEFAULT);
        }

        self.describe_display_on(screen, info, None, frontend, config);
        Ok(())
    }

    fn heads(&self) -> Vec<Head> {
        let head = |(screen, pipeline): (&ScreenId, &Pipeline)| Head {
            screen: *screen,
            panel: pipeline.info.panel.clone(),
            mode: pipeline.mode(),
            display: pipeline.display,
            is_covered: pipeline.is_covered,
        };

        self.pipelines.iter().filter(|(_, pipeline)| pipeline.name() != VACANT).map(head).collect()
    }
}
