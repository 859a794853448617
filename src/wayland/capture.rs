//! What can be captured, whoever asks, and the last pictures of tasks whose processes have died.

use rustc_hash::FxHashMap;

use super::{Frontend, Loan};
use crate::geometry::{Orientation, Rect, Region, Size};
use crate::id::{DisplayId, LayerId, SessionId, TaskId};
use crate::permission::Permission;
use crate::render::{Pixels, Sources};
use crate::scene::{DamageTracker, Picture};
use crate::time::Time;
use crate::wm::Container;

/// The longest side of a task's or a layer's picture.
const MAX_SIDE: i32 = 8192;

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// Unless it is upright, it and the area are turned as the panel is.
    Display { id: DisplayId, area: Option<Rect>, with_cursor: bool, is_upright: bool },
    /// What it shows, or last showed, with nothing else over it.
    Task(TaskId),
    /// With its children. The area is in its parent's space, and without one it is all that they cover.
    Layer { id: LayerId, area: Option<Rect> },
}

impl Subject {
    pub(super) fn panel(id: DisplayId) -> Self {
        Self::Display { id, area: None, with_cursor: false, is_upright: false }
    }
}

/// What one watcher has seen of a subject.
#[derive(Default)]
pub(super) struct Watch {
    tracker: DamageTracker,
    generation: Option<u64>,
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
        due.append(&mut self.take_due_frames());
        due.append(&mut self.captures.due);
        due
    }

    /// The display whose thread draws a subject.
    pub fn display_for(&self, subject: Subject) -> DisplayId {
        match subject {
            Subject::Display { id, .. } => id,
            Subject::Task(task) => self.model.wm.display_of(Container::Task(task)),
            Subject::Layer { id, .. } => self.pacing_display(id),
        }
    }

    /// Gives nothing for a subject that is gone. Keep the loan until the drawing is done.
    pub fn view(&self, subject: Subject) -> Option<(View, Loan)> {
        let (mut view, loan) = self.unguarded_view(subject)?;

        // A display shows the lock screen, but tasks and layers are still there behind it.
        if self.model.wm.is_locked() && !matches!(subject, Subject::Display { .. }) {
            view.picture = view.picture.blacked_out();
        }
        Some((view, loan))
    }

    fn unguarded_view(&self, subject: Subject) -> Option<(View, Loan)> {
        let wm = &self.model.wm;

        match subject {
            Subject::Display { id, area, with_cursor, is_upright } => {
                let (mut picture, differs) = self.model.scene.capture(id, with_cursor, self.clock.now())?;
                let is_on_screen = !differs && (!is_upright || picture.orientation.is_upright());
                picture.orientation = if is_upright { Orientation::default() } else { picture.orientation };

                let whole = Rect::from(picture.stored_size());
                let (area, (sources, loan)) =
                    (Some(area.unwrap_or(whole)).filter(|area| whole.encloses(*area))?, self.lend(&picture));
                Some((View { picture, sources, area, is_on_screen }, loan))
            }
            Subject::Layer { id, area } => self.view_of(&[id], area.or_else(|| self.extent_of(id))?),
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

    pub(super) fn may_capture(&self, session: SessionId, subject: Subject) -> bool {
        self.may(session, Permission::Capture) && self.model.wm.check_viewer(self.display_for(subject), session).is_ok()
    }

    /// The size and the orientation of a whole display's or a task's picture.
    pub(super) fn shape_of(&self, subject: Subject) -> Option<(Size, Orientation)> {
        match subject {
            Subject::Display { id, .. } => {
                self.model.scene.projection(id).map(|projection| (projection.mode().size(), projection.orientation))
            }
            Subject::Task(task) => Some((self.task_area(task)?.size(), Orientation::default())),
            Subject::Layer { .. } => None,
        }
    }

    /// What has changed in a subject since this was last asked, if anything. The first time, it is all of it.
    pub(super) fn fresh_damage(&self, subject: Subject, watch: &mut Watch) -> Option<Region> {
        let generation = self.model.scene.generation();
        let (view, _loan) =
            (watch.generation.replace(generation) != Some(generation)).then(|| self.view(subject))??;

        Some(self.model.scene.damage(&mut watch.tracker, &view.picture).clipped(view.area))
            .filter(|damage| !damage.is_empty())
    }

    fn task_area(&self, task: TaskId) -> Option<Rect> {
        let bounds = self.model.wm.task(task).map(|_| self.model.wm.configuration(Container::Task(task)).bounds)?;
        Some(bounds.intersection(Rect::at(bounds.left, bounds.top, Size::new(MAX_SIDE, MAX_SIDE))))
    }

    /// As far as a display's worth of its parent's space goes.
    fn extent_of(&self, layer: LayerId) -> Option<Rect> {
        let reach = self.model.scene.projection(self.pacing_display(layer))?.size.into();
        self.model
            .scene
            .picture_of(&[layer], reach, self.clock.now())
            .items
            .iter()
            .map(|item| item.bounds)
            .reduce(Rect::union)
    }

    fn view_of_task(&self, task: TaskId, surfaces: &[LayerId]) -> Option<(View, Loan)> {
        self.view_of(surfaces, self.task_area(task)?)
    }

    fn view_of(&self, layers: &[LayerId], area: Rect) -> Option<(View, Loan)> {
        if area.is_empty() || area.width().max(area.height()) > MAX_SIDE {
            return None;
        }

        let picture = self.model.scene.picture_of(layers, area, self.clock.now());
        let (sources, loan) = self.lend(&picture);
        Some((View { area: picture.size.into(), picture, sources, is_on_screen: false }, loan))
    }
}
