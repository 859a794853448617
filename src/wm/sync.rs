//! Synchronised changes. When windows on screen are given new sizes, all that the window manager writes to
//! the scene is held back until each has redrawn, so that the whole change appears in one frame.

use std::collections::BTreeSet;
use std::time::Duration;

use super::tree::Container;
use super::{Effect, WindowManager};
use crate::geometry::Rect;
use crate::id::{DisplayId, SessionId, TaskId, WindowId};
use crate::time::Time;

pub const SYNC_TIMEOUT: Duration = Duration::from_millis(200);

/// A step of a drag.
#[derive(Clone, Copy, Debug)]
pub(super) enum Resize {
    Split(DisplayId, f32),
    Task(TaskId, Rect),
}

#[derive(Debug, Default)]
pub(super) struct Sync {
    pub deadline: Option<Time>,
    members: BTreeSet<WindowId>,
    awaited: BTreeSet<WindowId>,
    /// A drag's step is being waited for. Taking the next meanwhile would keep apps always one behind.
    is_resizing: bool,
    next_resize: Option<Resize>,
    /// A screen has come or gone, and must not be given a frame of its old size.
    is_void: bool,
}

impl Sync {
    /// Returns whether the step can be taken now. If not, it is taken next, unless a later one replaces it.
    pub fn admit(&mut self, resize: Resize) -> bool {
        let must_wait = self.is_resizing && self.deadline.is_some();
        self.is_resizing = true;
        self.next_resize = must_wait.then_some(resize);
        !must_wait
    }

    pub fn cut_short(&mut self) {
        self.is_void = true;
    }
}

impl WindowManager {
    pub fn is_syncing(&self) -> bool {
        self.sync.deadline.is_some()
    }

    pub fn is_in_sync(&self, window: WindowId) -> bool {
        self.sync.members.contains(&window)
    }

    pub fn has_window_in_sync(&self, session: SessionId) -> bool {
        self.sync.members.iter().any(|id| self.windows.get(*id).is_some_and(|window| window.session == session))
    }

    /// The window's content suits the layout that it was last told of.
    pub fn caught_up(&mut self, id: WindowId) {
        self.sync.awaited.remove(&id);
        let Some(window) = self.windows.get_mut(id) else { return };

        window.is_laggard = false;
        if window.kept_geometry.take().is_some() {
            self.stir(id);
        }
    }

    /// Ends the wait if it is over. Returns whether the transaction so far may reach the scene.
    pub fn finish_sync(&mut self, now: Time) -> bool {
        self.sync
            .awaited
            .retain(|id| self.windows.get(*id).is_some_and(|window| window.wants_to_show() && window.is_app_visible()));
        let is_overdue = self.sync.deadline.is_some_and(|deadline| deadline <= now);
        if !self.sync.awaited.is_empty() && !is_overdue && !self.sync.is_void {
            return false;
        }

        let ended = std::mem::take(&mut self.sync);
        let laggards: Vec<WindowId> = ended.awaited.into_iter().filter(|_| is_overdue).collect();
        for id in &laggards {
            self.windows[*id].is_laggard = true;
        }

        self.effects.extend(ended.deadline.map(|_| Effect::Synced { laggards }));

        self.sync.next_resize = ended.next_resize;
        self.start_spins(now);
        true
    }

    /// Call this once the finished change has been taken.
    pub fn resume_resize(&mut self) {
        match self.sync.next_resize.take() {
            Some(Resize::Split(display, ratio)) => {
                _ = self.set_split_ratio(display, ratio);
            }
            Some(Resize::Task(task, bounds)) => self.drag_task_to(task, bounds),
            None => {}
        }
    }

    /// A window that missed the last deadline is not waited for again until it has drawn.
    pub(super) fn join_sync(&mut self, id: WindowId, now: Time) {
        // A transition would be half over by the time it was seen.
        self.cancel_transition(self.tree.display_of(Container::Window(id)));

        self.sync.deadline.get_or_insert(now + SYNC_TIMEOUT);
        self.sync.members.insert(id);
        if !self.windows[id].is_laggard {
            self.sync.awaited.insert(id);
        }
    }
}
