//! Which screen shows which display, in what mode. The default display always has one, if only in memory.

use std::collections::BTreeMap;

use super::Server;
use super::duties::{self, Candidate, Duty};
use super::overrides::Overrides;
use super::pipeline::Pipeline;
use crate::backend::headless::MemoryScreen;
use crate::backend::{Host, ScreenInfo};
use crate::config::{Config, ScreenWishes};
use crate::devices::Report;
use crate::geometry::Mode;
use crate::id::{DeviceId, DisplayId, ScreenId};
use crate::panel::{Head, Panel, panel_under};
use crate::scene::Pacing;
use crate::wm::DisplayInfo;

/// The name of the default display while it has no real screen.
pub(super) const VACANT: &str = "NONE";

pub(super) fn vacant_screen(mode: Mode) -> ScreenInfo {
    ScreenInfo::new(Panel::named(VACANT), mode, Pacing::Timer)
}

/// What a screen says of itself, as the config amends it.
pub(super) fn configured(config: &Config, info: &ScreenInfo) -> ScreenWishes {
    config.screen_wishes(DisplayInfo {
        name: info.panel.name.clone(),
        size: info.mode.size,
        refresh_mhz: info.mode.refresh_mhz,
        density: DisplayInfo::density_for(info.scale),
        transform: info.panel.orientation,
        ..DisplayInfo::default()
    })
}

impl Server {
    /// Call this after anything that bears on the outcome has changed.
    pub(super) fn arrange_screens(&mut self) {
        let candidates = self.candidates();
        let duties = duties::assign(&candidates, self.frontend.devices.is_lid_closed);

        let before: BTreeMap<_, _> =
            self.screens.pipelines.iter().map(|(screen, pipeline)| (*screen, pipeline.display)).collect();
        duties.iter().for_each(|(screen, duty)| self.give_duty(*screen, *duty));
        self.set_vacant(!duties.values().any(|duty| *duty == Duty::DefaultDisplay));

        for Candidate { screen, wishes: ScreenWishes { mut display, .. }, .. } in candidates {
            if let Duty::Mirror(source) = duties[&screen] {
                display.mirror_of = self.display_on(source);
            }
            self.describe_display_on(screen, display, before[&screen]);
        }

        let heads = self.heads();
        self.frontend.set_heads(heads);
        self.bind_devices();
        self.is_session_stale = true;
    }

    /// Gives each touchscreen and pen the display that it lies on.
    pub(super) fn bind_devices(&mut self) {
        let is_real = |pipeline: &&Pipeline| pipeline.name() != VACANT && !self.screens.is_virtual(pipeline.name());
        let pipelines: Vec<&Pipeline> = self.screens.pipelines.values().filter(is_real).collect();
        let panels: Vec<&Panel> = pipelines.iter().map(|pipeline| &*pipeline.info.panel).collect();
        let mut moved = Vec::<DeviceId>::new();

        for (id, device) in self.frontend.devices.plugged.iter_mut().filter(|(_, device)| device.lies_on_a_screen()) {
            let under = panel_under(device, &panels).map(|index| pipelines[index]);
            let display = under.filter(|pipeline| !pipeline.is_covered).and_then(|pipeline| pipeline.display);
            if std::mem::replace(&mut device.display, display).is_some_and(|before| Some(before) != display) {
                moved.push(*id);
            }
        }
        moved.into_iter().for_each(|device| self.frontend.report_virtual(device, Report::Reset));
    }

    /// Settles each screen's mode, too.
    fn candidates(&mut self) -> Vec<Candidate> {
        let mut candidates = Vec::new();

        for (&screen, pipeline) in self.screens.pipelines.iter_mut().filter(|(_, pipeline)| pipeline.name() != VACANT) {
            let mut wishes = configured(&self.config, &pipeline.info);
            self.screens.overrides.get(pipeline.name()).unwrap_or(&Overrides::default()).apply(&mut wishes);

            match pipeline.modes.choose(&pipeline.info, wishes.mode) {
                Some(mode) => pipeline.set_mode(mode),
                None if pipeline.display.is_some() => {
                    tracing::warn!("{} stays off, as it has refused every mode", pipeline.name());
                    wishes.is_enabled = false;
                }
                None => wishes.is_enabled = false,
            }
            (wishes.display.size, wishes.display.refresh_mhz) = (pipeline.mode().size, pipeline.mode().refresh_mhz);

            let is_built_in = pipeline.info.panel.is_built_in;
            let has_default_display = pipeline.display == Some(DisplayId::DEFAULT);
            pipeline.is_covered = is_built_in && self.frontend.devices.is_lid_closed;
            candidates.push(Candidate { screen, wishes, is_built_in, has_default_display });
        }
        candidates
    }

    fn give_duty(&mut self, screen: ScreenId, duty: Duty) {
        let (wm, screens) = (&mut self.frontend.model.wm, &mut self.screens);
        let is_virtual = screens.pipelines.get(&screen).is_some_and(|pipeline| screens.is_virtual(pipeline.name()));
        let Some(pipeline) = screens.pipelines.get_mut(&screen) else { return };

        // A display's tasks must leave before it can be a mirror, so one that changes its kind is made anew.
        let is_mirror = |id: DisplayId| wm.display(id).is_some_and(|display| display.info.mirror_of.is_some());
        let own = pipeline.display.filter(|id| *id != DisplayId::DEFAULT);
        let kept = own.filter(|id| is_virtual || is_mirror(*id) == matches!(duty, Duty::Mirror(_)));

        pipeline.display = match duty {
            Duty::Dormant => None,
            Duty::DefaultDisplay => Some(DisplayId::DEFAULT),
            Duty::OwnDisplay | Duty::Mirror(_) => Some(kept.unwrap_or_else(|| screens.display_ids.issue())),
        };
        own.filter(|own| pipeline.display != Some(*own)).into_iter().for_each(|own| wm.remove_display(own));
    }

    fn describe_display_on(&mut self, screen: ScreenId, info: DisplayInfo, shown_before: Option<DisplayId>) {
        let Some(pipeline) = self.screens.pipelines.get(&screen) else { return };
        let Some(number) = pipeline.display else { return };

        let running = |info: &DisplayInfo| (info.size, info.refresh_mhz);
        let before = self.frontend.model.wm.display(number).map(|before| running(&before.base));
        let is_new = shown_before != Some(number) || before != Some(running(&info));
        if shown_before != Some(number) || (is_new && pipeline.info.pacing == Pacing::Vblank) {
            tracing::info!("display {number} is on {}, {}", pipeline.name(), pipeline.mode());
        }

        let mode = self.config.windowing_of(&info.name);
        self.frontend.model.wm.set_display(number, info);
        if shown_before != Some(number) && mode != Default::default() {
            _ = self.frontend.model.wm.set_default_mode(number, mode);
        }
        if is_new {
            pipeline.repaint(&mut self.frontend);
        }
    }

    /// Adds or removes the screen in memory that stands in for a real one.
    fn set_vacant(&mut self, is_vacant: bool) {
        match (self.screens.named(VACANT), is_vacant) {
            (Some(screen), false) => drop(self.drop_screen(screen)),
            (None, true) => self.add_vacant_screen().unwrap_or_else(|error| self.quit(Err(error))),
            _ => {}
        }
    }

    /// The display keeps its shape, so that apps need not redraw while a monitor is unplugged.
    fn add_vacant_screen(&mut self) -> anyhow::Result<()> {
        let last = self.frontend.model.wm.display(DisplayId::DEFAULT).map(|display| display.base.clone());
        let info = DisplayInfo { name: VACANT.into(), ..last.unwrap_or_default() };
        let mode = Mode { size: info.size, refresh_mhz: info.refresh_mhz };

        let screen = self.start_screen(vacant_screen(mode), Box::new(MemoryScreen::default()))?;
        self.screens.pipelines.entry(screen).and_modify(|pipeline| pipeline.display = Some(DisplayId::DEFAULT));
        self.describe_display_on(screen, info, None);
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
        self.screens.pipelines.iter().filter(|(_, pipeline)| pipeline.name() != VACANT).map(head).collect()
    }
}
