//! A screen's own thread, where all of its pixels are pushed.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};

use anyhow::{Result, ensure};
use calloop::ping::Ping;

use crate::backend::{Painter, Screen};
use crate::clock::Clock;
use crate::geometry::{Mode, Rect, Region};
use crate::id::{BufferId, ScreenId};
use crate::render::{Artwork, Canvas, Gpu, Pixels, Renderer, Sources};
use crate::scene::{Frame, Picture};
use crate::time::Time;
use crate::wayland::View;

pub(in crate::server) enum Job {
    Draw { frame: Frame, sources: Sources, mode: Mode },
    Capture { view: View, target: Pixels },
    PowerOff(Mode),
    Reset,
}

/// Every job is answered, in order. A frame's answer lists the buffers that the screen goes on reading.
pub(in crate::server) struct Answer {
    pub outcome: Result<Vec<BufferId>>,
    pub time: Time,
}

#[derive(Debug, thiserror::Error)]
#[error("a screen's thread has panicked")]
pub(in crate::server) struct Panicked;

pub(in crate::server) struct Worker {
    jobs: Option<mpsc::Sender<Job>>,
    answers: mpsc::Receiver<Answer>,
    is_awaited: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn spawn(
        id: ScreenId,
        screen: Box<dyn Screen>,
        gpu: Option<Gpu>,
        clock: Clock,
        bell: Ping,
    ) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let (replies, answers) = mpsc::channel();
        let is_awaited = Arc::new(AtomicBool::new(false));
        let must_ring = is_awaited.clone();

        let work = move || {
            let mut studio = Studio { screen, renderer: Renderer::new(gpu.as_ref()) };
            for job in queue {
                let outcome = catch_unwind(AssertUnwindSafe(|| studio.perform(job)));
                _ = replies
                    .send(Answer { outcome: outcome.unwrap_or_else(|_| Err(Panicked.into())), time: clock.now() });
                if must_ring.swap(false, Ordering::SeqCst) {
                    bell.ping();
                }
            }
        };

        let thread = thread::Builder::new().name(format!("screen {id}")).spawn(work)?;
        Ok(Self { jobs: Some(jobs), answers, is_awaited, thread: Some(thread) })
    }

    /// If there is none yet, the next one wakes the loop only if it `is_awaited`. A wake-up costs more than a small frame.
    pub fn take_answer(&self, is_awaited: bool) -> Option<Answer> {
        self.is_awaited.swap(is_awaited, Ordering::SeqCst);
        self.answers.try_recv().ok()
    }

    pub fn give(&self, job: Job) {
        if let Some(jobs) = &self.jobs {
            jobs.send(job).expect("a screen's thread runs until its worker is dropped");
        }
    }
}

/// Waits for the jobs under way, so that the hardware is free afterwards.
impl Drop for Worker {
    fn drop(&mut self) {
        self.jobs = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// What the thread owns.
struct Studio {
    screen: Box<dyn Screen>,
    renderer: Renderer,
}

impl Studio {
    fn perform(&mut self, job: Job) -> Result<Vec<BufferId>> {
        let renderer = &mut self.renderer;
        match job {
            Job::Draw { frame: Frame { picture, damage, is_cursor_only, .. }, sources, mode } => {
                let artwork = Artwork { picture: &picture, sources: &sources };
                return self.screen.show(Painter { artwork, damage: &damage, is_cursor_only, mode, renderer });
            }
            Job::PowerOff(mode) => {
                let artwork = Artwork { picture: &Picture::new(mode.size, Vec::new()), sources: &Sources::default() };
                let damage = &Region::from(Rect::from(mode.size));
                self.screen.power_off(Painter { artwork, damage, is_cursor_only: false, mode, renderer })?;
            }
            Job::Capture { view, target } => {
                ensure!(self.copy(&view, &target), "the buffer cannot be written to");
            }
            Job::Reset => self.screen.reset(),
        }
        Ok(Vec::new())
    }

    fn copy(&mut self, View { picture, sources, is_on_screen, area }: &View, target: &Pixels) -> bool {
        let stride = picture.stored_size().width as usize;
        let rows = picture.stored_size().height as usize;
        if let Some(pixels) = self.screen.pixels().filter(|pixels| *is_on_screen && pixels.len() == stride * rows) {
            return target.fit_from(pixels, stride, *area);
        }

        let mut pixels = vec![0; stride * rows];
        let mut canvas = Canvas { pixels: &mut pixels, stride };
        self.renderer.draw(Artwork { picture, sources }, &(*area).into(), &mut canvas);
        target.fit_from(&pixels, stride, *area)
    }
}
