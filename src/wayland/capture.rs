//! What can be captured, whoever asks, and the last pictures of tasks whose processes have died.

use rustc_hash::FxHashMap;

use super::{Frontend, Loan};
use crate::geometry::Rect;
use crate::id::{DisplayId, LayerId, TaskId};
use crate::render::{Pixels, Sources};
use crate::scene::Picture;
use crate::time::Time;
use crate::wm::Container;

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Display {
        id: DisplayId,
        area: Rect,
        with_cursor: bool,
    },
    /// What it shows, or last showed, with nothing else over it.
    Task(TaskId),
}

/// All that it takes to draw a subject.
#[derive(Clone)]
pub struct View {
    pub picture: Picture,
    pub sources: Sources,
    /// The part of the picture that is wanted.
    pub area: Rect,
    /// The picture is just what the user sees.
    pub is_on_screen: bool,
}

/// A copy that a client is waiting for. Dropping it tells the client that it failed.
pub struct ClientCapture {
    pub subject: Subject,
    pub target: Pixels,
    answer: Option<Box<dyn FnOnce(Option<Time>)>>,
}

impl ClientCapture {
    /// `answer` is given the time of the copy, or nothing if there is none.
    pub(super) fn new(subject: Subject, target: Pixels, answer: impl FnOnce(Option<Time>) + 'static) -> Self {
        Self { subject, target, answer: Some(Box::new(answer)) }
    }

    pub fn succeed(mut self, time: Time) {
        self.answer.take().into_iter().for_each(|answer| answer(Some(time)));
    }
}

impl Drop for ClientCapture {
    fn drop(&mut self) {
        self.answer.take().into_iter().for_each(|answer| answer(None));
    }
}

#[derive(Default)]
pub(super) struct Captures {
    pub due: Vec<ClientCapture>,
    /// These keep a dead client's memory mapped, so nothing is drawn or copied until someone asks.
    last_pictures: FxHashMap<TaskId, View>,
}

impl Captures {
    pub fn has_last_picture(&self, task: TaskId) -> bool {
        self.last_pictures.contains_key(&task)
    }
}

impl Frontend {
    /// The copies that have nothing more to wait for.
    pub fn take_captures(&mut self) -> Vec<ClientCapture> {
        let mut due = self.take_due_copies();
        due.append(&mut self.captures.due);
        due
    }

    /// The display whose thread draws a subject.
    pub fn display_for(&self, subject: Subject) -> DisplayId {
        match subject {
            Subject::Display { id, .. } => id,
            Subject::Task(task) => self.model.wm.display_of(Container::Task(task)),
        }
    }

    /// Gives nothing for a subject that is gone. Keep the loan until the drawing is done.
    pub fn view(&self, subject: Subject) -> Option<(View, Loan)> {
        let wm = &self.model.wm;

        match subject {
            Subject::Display { id, area, with_cursor } => {
                let (picture, differs) = self.model.scene.capture(id, with_cursor, self.clock.now())?;
                let (sources, loan) = self.lend(&picture);
                Some((View { picture, sources, area, is_on_screen: !differs }, loan))
            }
            Subject::Task(task) => match self.captures.last_pictures.get(&task) {
                Some(view) => Some((view.clone(), Loan::default())),
                None => self.view_of_task(task, &wm.task_surfaces(task)),
            },
        }
    }

    pub(super) fn keep_last_picture(&mut self, task: TaskId, surfaces: &[LayerId]) {
        let view = self.view_of_task(task, surfaces).filter(|(view, _)| !view.picture.items.is_empty());
        self.captures.last_pictures.extend(view.map(|(view, _)| (task, view)));
    }

    /// A picture is good only while its task's top activity waits for a new process.
    pub(super) fn forget_stale_pictures(&mut self) {
        let (wm, activities) = (&self.model.wm, &self.model.activities);
        self.captures.last_pictures.retain(|task, _| {
            let top = activities.top_activity(wm, *task).and_then(|top| wm.activity_record(top));
            top.is_some_and(|top| top.expects_starting_window)
        });
    }

    fn view_of_task(&self, task: TaskId, surfaces: &[LayerId]) -> Option<(View, Loan)> {
        self.model.wm.task(task)?;
        let area = self.model.wm.configuration(Container::Task(task)).bounds;
        let picture = self.model.scene.picture_of(surfaces, area, self.clock.now());

        let (sources, loan) = self.lend(&picture);
        Some((View { area: picture.size.into(), picture, sources, is_on_screen: false }, loan))
    }
}
