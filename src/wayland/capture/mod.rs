//! Captures: what can be asked for, the copies that clients wait for, and the last pictures of tasks whose processes have died.

mod camera;
mod image_copy;
mod screencopy;

use rustc_hash::FxHashMap;
use wayland_server::DisplayHandle;

use self::camera::Camera;
use self::image_copy::ImageCopy;
use self::screencopy::Screencopy;
use super::Frontend;
use crate::geometry::Rect;
use crate::id::{DisplayId, LayerId, TaskId};
use crate::model::Model;
use crate::render::{Pixels, Sources};
use crate::scene::Picture;
use crate::time::Time;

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
        if let Some(answer) = self.answer.take() {
            answer(Some(time));
        }
    }
}

impl Drop for ClientCapture {
    fn drop(&mut self) {
        if let Some(answer) = self.answer.take() {
            answer(None);
        }
    }
}

pub(super) struct Captures {
    screencopy: Screencopy,
    image_copy: ImageCopy,
    /// Those that were asked for through our own protocol.
    pub due: Vec<ClientCapture>,
    /// These keep a dead client's memory mapped, so nothing is drawn or copied until someone asks.
    last_pictures: FxHashMap<TaskId, View>,
}

impl Captures {
    pub fn new(handle: &DisplayHandle) -> Self {
        Self {
            screencopy: Screencopy::new(handle),
            image_copy: ImageCopy::new(handle),
            due: Vec::new(),
            last_pictures: FxHashMap::default(),
        }
    }

    pub fn has_last_picture(&self, task: TaskId) -> bool {
        self.last_pictures.contains_key(&task)
    }

    /// A picture is good only while its task's top activity waits for a new process.
    pub fn forget_stale_pictures(&mut self, Model { wm, activities, .. }: &Model) {
        self.last_pictures.retain(|task, _| {
            let top = activities.top_activity(wm, *task).and_then(|top| wm.activity_record(top));
            top.is_some_and(|top| top.expects_starting_window)
        });
    }
}

impl Frontend {
    pub fn camera(&self) -> Camera<'_> {
        Camera {
            model: &self.model,
            buffers: &self.buffers,
            last_pictures: &self.captures.last_pictures,
            clock: &self.clock,
        }
    }

    /// The copies that have nothing more to wait for.
    pub fn take_captures(&mut self) -> Vec<ClientCapture> {
        let Captures { screencopy, image_copy, due, last_pictures } = &mut self.captures;
        let camera = Camera { model: &self.model, buffers: &self.buffers, last_pictures, clock: &self.clock };

        let mut captures = screencopy.take_due(&camera);
        captures.append(&mut image_copy.take_due(&camera));
        captures.append(due);
        captures
    }

    pub(super) fn keep_last_picture(&mut self, task: TaskId, surfaces: &[LayerId]) {
        if let Some((view, _)) = self.camera().view_of_task(task, surfaces)
            && !view.picture.items.is_empty()
        {
            self.captures.last_pictures.insert(task, view);
        }
    }
}
