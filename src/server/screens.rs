//! Which screen shows which display. The default display always has one, if only in memory.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use calloop::LoopHandle;
use calloop::channel::{self, Sender};

use super::Server;
use super::displays::Overrides;
use super::pipeline::{Capture, Pipeline};
use super::worker::{Answer, Worker};
use crate::backend::headless::MemoryScreen;
use crate::backend::{Host, Mode, Screen, ScreenInfo};
use crate::config::Config;
use crate::devices::Report;
use crate::geometry::Size;
use crate::id::{Counter, DeviceId, DisplayId, ScreenId};
use crate::render::Pixels;
use crate::scene::Pacing;
use crate::time::{Time, earliest};
use crate::wayland::Subject;
use crate::wm::DisplayInfo;

/// The name of the default display while it has no real screen.
pub(super) const VACANT: &str = "NONE";

pub(super) struct Screens {
    pipelines: BTreeMap<ScreenId, Pipeline>,
    screen_ids: Counter,
    display_ids: Counter,
    answers: Sender<Answer>,
    is_active: bool,
    pub overrides: BTreeMap<String, Overrides>,
}

pub(super) fn vacant_display(config: &Config, mode: Mode) -> DisplayInfo {
    config.display_info(VACANT, mode.size, mode.refresh_mhz)
}

impl Screens {
    pub fn new(handle: &LoopHandle<'static, Server>) -> Result<Self> {
        let (answers, inbox) = channel::channel();
        let on_answer = |event, (): &mut (), server: &mut Server| {
            if let channel::Event::Msg((screen, outcome)) = event {
                server.job_done(screen, outcome);
            }
        };
        handle.insert_source(inbox, on_answer).map_err(|error| error.error)?;

        Ok(Self {
            pipelines: BTreeMap::new(),
            screen_ids: Counter::default(),
            display_ids: Counter::default(),
            answers,
            is_active: true,
            overrides: BTreeMap::new(),
        })
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest(self.pipelines.values().map(|pipeline| pipeline.clock.next_deadline()))
    }

    pub fn is_virtual(&self, name: &str) -> bool {
        self.overrides.get(name).is_some_and(|overrides| overrides.is_virtual)
    }

    pub fn showing(&self, display: DisplayId) -> Option<ScreenId> {
        self.pipelines.iter().find(|(_, pipeline)| pipeline.display == display).map(|(screen, _)| *screen)
    }
}

impl Server {
    /// Whether any screen's thread has work.
    pub fn is_drawing(&self) -> bool {
        self.screens.pipelines.values().any(Pipeline::is_busy)
    }

    /// Returns whether anything happened that clients should hear of.
    pub(super) fn run_frames(&mut self) -> bool {
        for capture in self.frontend.take_captures() {
            self.queue_capture(capture.subject, Capture::Client(capture));
        }

        let Screens { pipelines, is_active, .. } = &mut self.screens;
        let has_acted =
            pipelines.values_mut().fold(false, |any, pipeline| pipeline.advance(&mut self.frontend, *is_active) | any);

        let lost: Vec<Capture> = pipelines.values_mut().flat_map(|pipeline| pipeline.lost_captures.drain(..)).collect();
        lost.into_iter().for_each(|capture| self.finish_capture(capture, Err(anyhow!("it shows nothing, or is gone"))));
        has_acted
    }

    pub(super) fn queue_capture(&mut self, subject: Subject, capture: Capture) {
        let display = self.frontend.display_for(subject);
        match self.screens.pipelines.values_mut().find(|pipeline| pipeline.display == display) {
            Some(pipeline) => pipeline.captures.push(capture),
            None => self.finish_capture(capture, Err(anyhow!("the display has no screen"))),
        }
    }

    /// Gives the default display a screen if it has none: another display's, or else one in memory.
    pub(super) fn fill_default_display(&mut self) -> Result<()> {
        if self.screens.showing(DisplayId::DEFAULT).is_some() {
            return Ok(());
        }

        let wm = &mut self.frontend.model.wm;
        let is_public = |pipeline: &Pipeline| {
            wm.display(pipeline.display)
                .is_some_and(|display| display.info.private_to.is_none() && !display.info.is_virtual)
        };
        if let Some((&screen, pipeline)) = self.screens.pipelines.iter_mut().find(|(_, pipeline)| is_public(pipeline)) {
            wm.remove_display(std::mem::replace(&mut pipeline.display, DisplayId::DEFAULT));
            self.describe_display_on(screen);
            return Ok(());
        }

        // The size stays, so that apps need not resize while a monitor is unplugged.
        let size = wm.display(DisplayId::DEFAULT).map_or(Mode::default().size, |display| display.info.size);
        let info = ScreenInfo { name: VACANT.into(), mode: Mode { size, ..Mode::default() }, pacing: Pacing::Timer };
        self.add_screen(info, Box::new(MemoryScreen::default())).map(drop)
    }

    pub(super) fn describe_display_on(&mut self, screen: ScreenId) {
        let Some(Pipeline { display, info, .. }) = self.screens.pipelines.get(&screen) else { return };
        let mut description = self.config.display_info(&info.name, info.mode.size, info.mode.refresh_mhz);
        description = self.screens.overrides.get(&info.name).cloned().unwrap_or_default().apply(description);

        // The default display is where every app can go.
        description.private_to.take_if(|_| *display == DisplayId::DEFAULT);
        self.frontend.model.wm.set_display(*display, description);
        self.frontend.model.scene.invalidate(*display);
    }

    fn job_done(&mut self, screen: ScreenId, outcome: Result<()>) {
        let Some(pipeline) = self.screens.pipelines.get_mut(&screen) else { return };
        if let Some((capture, pixels)) = pipeline.job_done(&mut self.frontend, &outcome) {
            self.finish_capture(capture, outcome.map(|()| pixels));
        }
    }

    fn finish_capture(&mut self, capture: Capture, outcome: Result<Pixels>) {
        match capture {
            Capture::Client(capture) if outcome.is_ok() => capture.succeed(self.frontend.clock.now()),
            Capture::Client(_) => {}
            Capture::Command { caller, .. } => self.send_screenshot(caller, outcome),
        }
    }

    /// Returns the display that the screen showed.
    fn drop_screen(&mut self, screen: ScreenId) -> Option<DisplayId> {
        let pipeline = self.screens.pipelines.remove(&screen)?;
        let display = pipeline.display;

        pipeline
            .into_captures()
            .into_iter()
            .for_each(|capture| self.finish_capture(capture, Err(anyhow!("the screen was removed"))));
        Some(display)
    }
}

impl Host for Server {
    fn add_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId> {
        let id = self.screens.screen_ids.issue();
        let worker = Worker::spawn(id, screen, self.screens.answers.clone())?;
        let Mode { size, refresh_mhz } = info.mode;

        let is_private =
            info.name != VACANT && self.config.display_info(&info.name, size, refresh_mhz).private_to.is_some();
        let current = self.screens.showing(DisplayId::DEFAULT);
        let is_default = !is_private
            && !self.screens.is_virtual(&info.name)
            && current.is_none_or(|current| self.screens.pipelines[&current].info.name == VACANT);
        current.filter(|_| is_default).and_then(|vacant| self.drop_screen(vacant));

        let number = if is_default { DisplayId::DEFAULT } else { self.screens.display_ids.issue() };
        tracing::info!(
            "display {number} is on {}, {}x{} at {} Hz",
            info.name,
            size.width,
            size.height,
            f64::from(refresh_mhz) / 1000.0
        );
        self.screens.pipelines.insert(id, Pipeline::new(worker, number, info, self.now()));
        self.describe_display_on(id);
        Ok(id)
    }

    fn resize_screen(&mut self, screen: ScreenId, size: Size) {
        self.screens.pipelines.entry(screen).and_modify(|pipeline| pipeline.info.mode.size = size);
        self.describe_display_on(screen);
    }

    fn remove_screen(&mut self, screen: ScreenId) {
        self.drop_screen(screen).into_iter().for_each(|display| self.frontend.model.wm.remove_display(display));
        self.fill_default_display().unwrap_or_else(|error| self.quit(Err(error)));
    }

    fn display_on(&self, screen: ScreenId) -> Option<DisplayId> {
        self.screens.pipelines.get(&screen).map(|pipeline| pipeline.display)
    }

    fn flipped(&mut self, screen: ScreenId, time: Time) {
        self.screens.pipelines.entry(screen).and_modify(|pipeline| pipeline.flipped(&mut self.frontend, time));
    }

    fn set_active(&mut self, is_active: bool) {
        self.screens.is_active = is_active;
        for pipeline in self.screens.pipelines.values_mut() {
            if is_active { pipeline.resume(&mut self.frontend) } else { pipeline.suspend() }
        }
    }

    fn add_device(&mut self) -> DeviceId {
        self.frontend.devices.add()
    }

    fn report(&mut self, device: DeviceId, report: Report, time: Time) {
        self.frontend.report_physical(device, report, time);
    }

    fn now(&self) -> Time {
        self.frontend.clock.now()
    }

    fn quit(&mut self, outcome: Result<()>) {
        self.outcome.get_or_insert(outcome);
    }
}
