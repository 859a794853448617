//! What a subject looks like, whoever asks.

use rustc_hash::FxHashMap;

use super::{Subject, View};
use crate::clock::Clock;
use crate::geometry::{Orientation, Rect, Region, Size};
use crate::id::{DisplayId, LayerId, SessionId, TaskId};
use crate::model::Model;
use crate::permission::Permission;
use crate::scene::DamageTracker;
use crate::wayland::Loan;
use crate::wayland::buffer::Buffers;
use crate::wm::Container;

/// The longest side of a task's or a layer's picture.
const MAX_SIDE: i32 = 8192;

/// What one watcher has seen of a subject.
#[derive(Default)]
pub(super) struct Watch {
    tracker: DamageTracker,
    generation: Option<u64>,
}

pub struct Camera<'a> {
    pub(super) model: &'a Model,
    pub(super) buffers: &'a Buffers,
    pub(super) last_pictures: &'a FxHashMap<TaskId, View>,
    pub(super) clock: &'a Clock,
}

impl Camera<'_> {
    /// The display whose thread draws a subject.
    pub fn display_for(&self, subject: Subject) -> DisplayId {
        match subject {
            Subject::Display { id, .. } => id,
            Subject::Task(task) => self.model.wm.display_of(Container::Task(task)),
            Subject::Layer { id, .. } => self.model.scene.pacing_display(id),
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
                if is_upright {
                    picture.orientation = Orientation::default();
                }

                let whole = Rect::from(picture.stored_size());
                let area = Some(area.unwrap_or(whole)).filter(|area| whole.encloses(*area))?;
                let (sources, loan) = self.buffers.lend(&picture);
                Some((View { picture, sources, area, is_on_screen }, loan))
            }
            Subject::Layer { id, area } => self.view_of(&[id], area.or_else(|| self.extent_of(id))?),
            Subject::Task(task) => match self.last_pictures.get(&task) {
                Some(view) => Some((view.clone(), Loan::default())),
                None => self.view_of_task(task, &wm.task_surfaces(task)),
            },
        }
    }

    pub(super) fn may_capture(&self, session: SessionId, subject: Subject) -> bool {
        self.model.wm.may(session, Permission::Capture)
            && self.model.wm.check_viewer(self.display_for(subject), session).is_ok()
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
        if watch.generation.replace(generation) == Some(generation) {
            return None;
        }

        let (view, _loan) = self.view(subject)?;
        let damage = self.model.scene.damage(&mut watch.tracker, &view.picture).clipped(view.area);
        (!damage.is_empty()).then_some(damage)
    }

    fn task_area(&self, task: TaskId) -> Option<Rect> {
        let bounds = self.model.wm.task(task).map(|_| self.model.wm.configuration(Container::Task(task)).bounds)?;
        Some(bounds.intersection(Rect::at(bounds.left, bounds.top, Size::new(MAX_SIDE, MAX_SIDE))))
    }

    /// As far as a display's worth of its parent's space goes.
    fn extent_of(&self, layer: LayerId) -> Option<Rect> {
        let reach = self.model.scene.projection(self.model.scene.pacing_display(layer))?.size.into();
        self.model
            .scene
            .picture_of(&[layer], reach, self.clock.now())
            .items
            .iter()
            .map(|item| item.bounds)
            .reduce(Rect::union)
    }

    pub(super) fn view_of_task(&self, task: TaskId, surfaces: &[LayerId]) -> Option<(View, Loan)> {
        self.view_of(surfaces, self.task_area(task)?)
    }

    fn view_of(&self, layers: &[LayerId], area: Rect) -> Option<(View, Loan)> {
        if area.is_empty() || area.width().max(area.height()) > MAX_SIDE {
            return None;
        }

        let picture = self.model.scene.picture_of(layers, area, self.clock.now());
        let (sources, loan) = self.buffers.lend(&picture);
        Some((View { area: picture.size.into(), picture, sources, is_on_screen: false }, loan))
    }
}
