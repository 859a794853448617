//! The screens that backends bring: what each shows, and the frames and captures under way on them.

mod arrangement;
mod displays;
mod duties;
mod modes;
mod overrides;
mod pipeline;
mod trial;
mod worker;

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use calloop::LoopHandle;
use calloop::ping::{Ping, make_ping};
use smithay::backend::drm::DrmDeviceFd;

pub(super) use self::arrangement::first_display;
use self::overrides::Overrides;
use self::pipeline::{Capture, Pipeline, Sequel};
use self::trial::Trial;
use self::worker::{Panicked, Worker};
use super::Server;
use crate::backend::{Screen, ScreenInfo};
use crate::clock::Clock;
use crate::id::{Counter, DisplayId, ScreenId};
use crate::render::{Choice, Gpu, Pixels};
use crate::time::{Time, earliest};
use crate::wayland::{Frontend, Subject};

pub(super) struct Screens {
    pipelines: BTreeMap<ScreenId, Pipeline>,
    screen_ids: Counter,
    display_ids: Counter,
    /// Makes the event loop take a turn.
    pub bell: Ping,
    is_active: bool,
    renderer: Choice,
    gpu: Option<Gpu>,
    overrides: BTreeMap<String, Overrides>,
    trial: Option<Trial>,
    /// Those that are done, each for a caller on the control socket.
    screenshots: Vec<(u64, Result<Pixels>)>,
}

/// How a screen's thread has answered.
pub(super) enum Answered {
    Well,
    /// The screens must be arranged again.
    WithRefusedMode,
    Fatally(anyhow::Error),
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
            trial: None,
            screenshots: Vec::new(),
        })
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest(self.pipelines.values().map(Pipeline::next_deadline))
    }

    /// When the screen's thread that has been silent longest was last heard from, of those that have work.
    pub fn busy_since(&self) -> Option<Time> {
        self.pipelines.values().filter_map(|pipeline| pipeline.busy_since).min()
    }

    /// Whether the seat is ours, and not another VT's.
    pub fn is_active(&self) -> bool {
        self.is_active
    }

    /// Whether any screen's thread has work.
    pub fn is_drawing(&self) -> bool {
        self.pipelines.values().any(Pipeline::is_busy)
    }

    pub fn is_going_dark(&self, frontend: &Frontend) -> bool {
        self.is_active && self.pipelines.values().any(|pipeline| pipeline.is_going_dark(frontend))
    }

    pub fn is_empty(&self) -> bool {
        self.pipelines.is_empty()
    }

    pub fn display_on(&self, screen: ScreenId) -> Option<DisplayId> {
        self.pipelines.get(&screen)?.display
    }

    pub fn choose_renderer(&mut self, card: Option<&DrmDeviceFd>) -> Result<Option<Gpu>> {
        self.gpu = self.renderer.open(card)?;
        Ok(self.gpu.clone())
    }

    /// It shows nothing until the screens are arranged.
    pub fn start(&mut self, info: ScreenInfo, screen: Box<dyn Screen>, clock: &Clock) -> Result<ScreenId> {
        let id = self.screen_ids.issue();
        let worker = Worker::spawn(id, screen, self.gpu.clone(), clock.clone(), self.bell.clone())?;
        self.pipelines.insert(id, Pipeline::new(worker, info, clock.now()));
        Ok(id)
    }

    pub fn change(&mut self, screen: ScreenId, info: ScreenInfo) {
        if let Some(pipeline) = self.pipelines.get_mut(&screen) {
            pipeline.info = info;
            pipeline.modes.forget_refusals();
        }
    }

    /// Returns the display that the screen showed.
    pub fn remove(&mut self, screen: ScreenId, now: Time) -> Option<DisplayId> {
        let pipeline = self.pipelines.remove(&screen)?;
        let display = pipeline.display;

        for capture in pipeline.into_captures() {
            self.finish_capture(capture, Err(anyhow!("the screen was removed")), now);
        }
        display
    }

    pub fn forget_refusals(&mut self) {
        for pipeline in self.pipelines.values_mut() {
            pipeline.modes.forget_refusals();
        }
    }

    pub fn repaint(&mut self, screen: ScreenId, frontend: &mut Frontend) {
        if let Some(pipeline) = self.pipelines.get_mut(&screen) {
            pipeline.resume(frontend);
        }
    }

    pub fn flipped(&mut self, screen: ScreenId, time: Time, frontend: &mut Frontend) {
        if let Some(pipeline) = self.pipelines.get_mut(&screen) {
            pipeline.flipped(frontend, time);
        }
    }

    pub fn set_active(&mut self, is_active: bool, frontend: &mut Frontend) {
        self.is_active = is_active;

        for pipeline in self.pipelines.values_mut() {
            if is_active { pipeline.resume(frontend) } else { pipeline.suspend() }
        }
    }

    /// Begins the frames and captures that are due. Returns whether anything happened that clients should hear of.
    pub fn advance(&mut self, frontend: &mut Frontend) -> bool {
        for capture in frontend.take_captures() {
            self.queue_capture(capture.subject, Capture::Client(capture), frontend);
        }

        let mut has_acted = false;
        let mut lost = Vec::new();
        for pipeline in self.pipelines.values_mut() {
            has_acted |= pipeline.advance(frontend, self.is_active);
            lost.append(&mut pipeline.lost_captures);
        }

        for capture in lost {
            self.finish_capture(capture, Err(anyhow!("it shows nothing, or is gone")), frontend.clock.now());
        }
        has_acted
    }

    /// Takes one answer from the screens' threads, if there is any.
    pub fn take_answer(&mut self, frontend: &mut Frontend) -> Option<Answered> {
        let mut pipelines = self.pipelines.values_mut();
        let (answer, pipeline) = pipelines.find_map(|pipeline| Some((pipeline.take_answer(frontend)?, pipeline)))?;
        if answer.outcome.as_ref().is_err_and(|error| error.is::<Panicked>()) {
            return Some(Answered::Fatally(Panicked.into()));
        }

        match pipeline.job_done(frontend, answer) {
            Sequel::Nothing => {}
            Sequel::Deliver(capture, outcome) => self.finish_capture(capture, outcome, frontend.clock.now()),
            Sequel::ChooseAnotherMode => return Some(Answered::WithRefusedMode),
        }
        Some(Answered::Well)
    }

    pub fn order_screenshot(&mut self, caller: u64, subject: Subject, frontend: &Frontend) {
        self.queue_capture(subject, Capture::Command { caller, subject }, frontend);
    }

    pub fn take_screenshots(&mut self) -> Vec<(u64, Result<Pixels>)> {
        std::mem::take(&mut self.screenshots)
    }

    fn queue_capture(&mut self, subject: Subject, capture: Capture, frontend: &Frontend) {
        let display = frontend.camera().display_for(subject);

        match self.pipelines.values_mut().find(|pipeline| pipeline.display == Some(display)) {
            Some(pipeline) => pipeline.captures.push(capture),
            None => self.finish_capture(capture, Err(anyhow!("the display has no screen")), frontend.clock.now()),
        }
    }

    fn finish_capture(&mut self, capture: Capture, outcome: Result<Pixels>, now: Time) {
        match capture {
            Capture::Client(capture) if outcome.is_ok() => capture.succeed(now),
            Capture::Client(_) => {}
            Capture::Command { caller, .. } => self.screenshots.push((caller, outcome)),
        }
    }

    fn is_virtual(&self, name: &str) -> bool {
        self.overrides.get(name).is_some_and(|overrides| overrides.is_virtual)
    }

    fn showing(&self, display: DisplayId) -> Option<ScreenId> {
        self.pipelines.iter().find(|(_, pipeline)| pipeline.display == Some(display)).map(|(screen, _)| *screen)
    }

    fn named(&self, name: &str) -> Option<ScreenId> {
        self.pipelines
            .iter()
            .find(|(_, pipeline)| pipeline.name().eq_ignore_ascii_case(name))
            .map(|(screen, _)| *screen)
    }
}
