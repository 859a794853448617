//! The screens that backends bring, and all else that a backend tells the server.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use calloop::LoopHandle;
use calloop::ping::{Ping, make_ping};
use smithay::backend::drm::DrmDeviceFd;

use super::Server;
use super::overrides::Overrides;
use super::pipeline::{Capture, Pipeline, Sequel};
use super::worker::{Answer, Panicked, Worker};
use crate::backend::{Host, Screen, ScreenInfo};
use crate::devices::{DeviceInfo, Report, Switch};
use crate::id::{Counter, DeviceId, DisplayId, ScreenId};
use crate::render::{Choice, Gpu, Pixels};
use crate::time::{Time, earliest};
use crate::wayland::Subject;

pub(super) struct Screens {
    pub pipelines: BTreeMap<ScreenId, Pipeline>,
    screen_ids: Counter,
    pub display_ids: Counter,
    /// Makes the event loop take a turn.
    pub bell: Ping,
    pub is_active: bool,
    renderer: Choice,
    gpu: Option<Gpu>,
    pub overrides: BTreeMap<String, Overrides>,
}

impl Screens {
    pub fn new(handle: &LoopHandle<'static, Server>, renderer: Choice) -> Result<Self> {
        let (bell, ringing) = make_ping()?;
        handle.insert_source(ringing, |(), (), _| {}).map_err(|error| error.error)?;

        Ok(Self {
            pipelines: BTreeMap::new(),
            screen_ids: Counter::default(),
            display_ids: Counter::default(),
            bell,
            is_active: true,
            renderer,
            gpu: None,
            overrides: BTreeMap::new(),
        })
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest(self.pipelines.values().map(Pipeline::next_deadline))
    }

    /// When the screen's thread that has been silent longest was last heard from, of those that have work.
    pub fn busy_since(&self) -> Option<Time> {
        self.pipelines.values().filter_map(|pipeline| pipeline.busy_since).min()
    }

    pub fn is_virtual(&self, name: &str) -> bool {
        self.overrides.get(name).is_some_and(|overrides| overrides.is_virtual)
    }

    pub fn showing(&self, display: DisplayId) -> Option<ScreenId> {
        self.pipelines.iter().find(|(_, pipeline)| pipeline.display == Some(display)).map(|(screen, _)| *screen)
    }

    pub fn named(&self, name: &str) -> Option<ScreenId> {
        self.pipelines
            .iter()
            .find(|(_, pipeline)| pipeline.name().eq_ignore_ascii_case(name))
            .map(|(screen, _)| *screen)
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
        self.take_answers() || has_acted
    }

    /// Returns whether the screens' threads had any.
    pub(super) fn take_answers(&mut self) -> bool {
        let next = |server: &mut Self| {
            let mut pipelines = server.screens.pipelines.iter_mut();
            pipelines.find_map(|(screen, pipeline)| Some((*screen, pipeline.take_answer(&server.frontend)?)))
        };

        let mut found = false;
        while let Some((screen, answer)) = next(self) {
            self.job_done(screen, answer);
            found = true;
        }
        found
    }

    pub(super) fn queue_capture(&mut self, subject: Subject, capture: Capture) {
        let display = self.frontend.display_for(subject);
        match self.screens.pipelines.values_mut().find(|pipeline| pipeline.display == Some(display)) {
            Some(pipeline) => pipeline.captures.push(capture),
            None => self.finish_capture(capture, Err(anyhow!("the display has no screen"))),
        }
    }

    pub(super) fn is_going_dark(&self) -> bool {
        self.screens.is_active && self.screens.pipelines.values().any(|pipeline| pipeline.is_going_dark(&self.frontend))
    }

    fn reconsider_modes(&mut self) {
        self.screens.pipelines.values_mut().for_each(|pipeline| pipeline.modes.forget_refusals());
        self.arrange_screens();
    }

    fn job_done(&mut self, screen: ScreenId, answer: Answer) {
        if answer.outcome.as_ref().is_err_and(|error| error.is::<Panicked>()) {
            self.quit(Err(Panicked.into()));
        }

        let Some(pipeline) = self.screens.pipelines.get_mut(&screen) else { return };
        match pipeline.job_done(&mut self.frontend, answer) {
            Sequel::Nothing => {}
            Sequel::Deliver(capture, outcome) => self.finish_capture(capture, outcome),
            Sequel::ChooseAnotherMode => self.arrange_screens(),
        }
    }

    fn finish_capture(&mut self, capture: Capture, outcome: Result<Pixels>) {
        match capture {
            Capture::Client(capture) if outcome.is_ok() => capture.succeed(self.frontend.clock.now()),
            Capture::Client(_) => {}
            Capture::Command { caller, .. } => self.send_screenshot(caller, outcome),
        }
    }

    /// It shows nothing until the screens are arranged.
    pub(super) fn start_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId> {
        let id = self.screens.screen_ids.issue();
        let worker = Worker::spawn(
            id,
            screen,
            self.screens.gpu.clone(),
            self.frontend.clock.clone(),
            self.screens.bell.clone(),
        )?;
        self.screens.pipelines.insert(id, Pipeline::new(worker, info, self.now()));
        Ok(id)
    }

    /// Returns the display that the screen showed.
    pub(super) fn drop_screen(&mut self, screen: ScreenId) -> Option<DisplayId> {
        let pipeline = self.screens.pipelines.remove(&screen)?;
        let display = pipeline.display;

        for capture in pipeline.into_captures() {
            self.finish_capture(capture, Err(anyhow!("the screen was removed")));
        }
        display
    }
}

impl Host for Server {
    fn choose_renderer(&mut self, card: Option<&DrmDeviceFd>) -> Result<()> {
        self.screens.gpu = self.screens.renderer.open(card)?;
        self.screens.gpu.iter().for_each(|gpu| self.frontend.accept_device_buffers(gpu.clone(), card));
        Ok(())
    }

    fn add_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId> {
        let id = self.start_screen(info, screen)?;
        self.arrange_screens();
        Ok(id)
    }

    fn change_screen(&mut self, screen: ScreenId, info: ScreenInfo) {
        if let Some(pipeline) = self.screens.pipelines.get_mut(&screen) {
            pipeline.info = info;
            pipeline.modes.forget_refusals();
            self.arrange_screens();
        }
    }

    fn repaint(&mut self, screen: ScreenId) {
        self.screens.pipelines.entry(screen).and_modify(|pipeline| pipeline.resume(&mut self.frontend));
    }

    fn remove_screen(&mut self, screen: ScreenId) {
        self.drop_screen(screen).into_iter().for_each(|display| self.frontend.model.wm.remove_display(display));
        self.reconsider_modes();
    }

    fn display_on(&self, screen: ScreenId) -> Option<DisplayId> {
        self.screens.pipelines.get(&screen)?.display
    }

    fn flipped(&mut self, screen: ScreenId, time: Time) {
        self.screens.pipelines.entry(screen).and_modify(|pipeline| pipeline.flipped(&mut self.frontend, time));
    }

    fn set_active(&mut self, is_active: bool) {
        self.screens.is_active = is_active;
        for pipeline in self.screens.pipelines.values_mut() {
            if is_active { pipeline.resume(&mut self.frontend) } else { pipeline.suspend() }
        }

        if is_active {
            self.frontend.model.power.wake(self.frontend.clock.now());
        }
        if is_active && !self.screens.pipelines.is_empty() {
            self.reconsider_modes();
        }
    }

    fn add_device(&mut self, info: DeviceInfo) -> DeviceId {
        let id = self.frontend.devices.add();
        self.frontend.devices.plugged.insert(id, info);
        self.bind_devices();
        id
    }

    fn display_under(&self, device: DeviceId) -> Option<DisplayId> {
        self.frontend.devices.plugged.get(&device)?.display
    }

    fn switched(&mut self, switch: Switch, is_on: bool) {
        let (devices, actions) = (&mut self.frontend.devices, &self.config.switches);
        let (state, on, off) = match switch {
            Switch::Lid => (&mut devices.is_lid_closed, &actions.lid_closed, &actions.lid_opened),
            Switch::TabletMode => (&mut devices.is_in_tablet_mode, &actions.tablet_mode_on, &actions.tablet_mode_off),
        };
        if std::mem::replace(state, is_on) == is_on {
            return;
        }

        let action = if is_on { on } else { off }.clone();
        if !self.frontend.devices.is_lid_closed {
            self.frontend.model.power.wake(self.frontend.clock.now());
        }
        self.arrange_screens();
        self.perform(action);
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
