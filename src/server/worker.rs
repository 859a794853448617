//! A screen's own thread, where all of its pixels are pushed.

use std::io;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

use anyhow::{Result, ensure};
use calloop::channel::Sender;

use crate::backend::Screen;
use crate::geometry::Region;
use crate::id::ScreenId;
use crate::render::{self, Canvas, Pixels, Sources};
use crate::scene::Picture;
use crate::wayland::View;

pub(super) enum Job {
    Draw { picture: Picture, sources: Sources, damage: Region },
    Capture { view: View, target: Pixels },
    Reset,
}

/// Every job is answered, in order.
pub(super) type Answer = (ScreenId, Result<()>);

pub(super) struct Worker {
    jobs: Option<mpsc::Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn spawn(id: ScreenId, mut screen: Box<dyn Screen>, answers: Sender<Answer>) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let work = move || queue.into_iter().for_each(|job| _ = answers.send((id, perform(job, &mut *screen))));

        let thread = thread::Builder::new().name(format!("screen {id}")).spawn(work)?;
        Ok(Self { jobs: Some(jobs), thread: Some(thread) })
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
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn perform(job: Job, screen: &mut dyn Screen) -> Result<()> {
    match job {
        Job::Draw { picture, sources, damage } => screen
            .show(picture.stored_size(), &damage, &|canvas, stale| render::draw(&picture, &sources, stale, canvas)),
        Job::Capture { view: View { picture, sources, is_on_screen, area }, target } => {
            let (stride, rows) = (picture.stored_size().width as usize, picture.stored_size().height as usize);
            let is_copied = match screen.pixels().filter(|_| is_on_screen) {
                Some(pixels) => target.fit_from(pixels, stride, area),
                None => {
                    let mut pixels = vec![0; stride * rows];
                    render::draw(
                        &picture,
                        &sources,
                        &area.into(),
                        &mut Canvas { pixels: &mut pixels, stride, is_write_only: false },
                    );
                    target.fit_from(&pixels, stride, area)
                }
            };

            ensure!(is_copied, "the buffer cannot be written to");
            Ok(())
        }
        Job::Reset => {
            screen.reset();
            Ok(())
        }
    }
}
