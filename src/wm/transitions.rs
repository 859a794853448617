//! How one activity gives way to another. Within a task they slide sideways, and a task rises or sinks.

use std::time::Duration;

use fanlight_protocol::ActivityType;

use super::WindowManager;
use super::tree::Container;
use crate::geometry::Rect;
use crate::id::{DisplayId, LayerId, TaskId, TokenId};
use crate::scene::{Change, Leash, Pose};
use crate::time::Time;

const DURATION: Duration = Duration::from_millis(250);

/// A change that nobody asked for is animated only after this long without one, so a burst of windows costs no frames.
const CALM: Duration = Duration::from_millis(500);

/// An activity that was on screen, and may have been deleted since.
#[derive(Clone, Copy, Debug)]
pub(super) struct Departure {
    activity: TokenId,
    task: TaskId,
    layer: LayerId,
    area: Rect,
    leash: Option<Leash>,
    /// It was finished or put away, as opposed to covered.
    is_dismissed: bool,
}

#[derive(Debug, Default)]
pub(super) struct Transitions {
    pub deleted: Vec<Departure>,
    last_change: Option<Time>,
}

impl WindowManager {
    /// Says that the next change of activities was asked for, and whether it should be animated.
    pub fn prepare_transition(&mut self, is_animated: bool) {
        self.prepared_transition = Some(is_animated);
    }

    pub(super) fn departure_of(&self, activity: TokenId) -> Departure {
        let record = self.activity(activity);
        let container = Container::Token(activity);
        let holder = self.tree.parent(container).unwrap_or(container);

        Departure {
            activity,
            task: record.task,
            layer: self.tree.layer(container),
            area: self.tree.configuration(holder).bounds,
            leash: record.leash,
            is_dismissed: record.finishing || self.tasks[record.task].is_minimized,
        }
    }

    /// `before` is what was on screen until this pass.
    pub(super) fn start_transition(&mut self, display: DisplayId, before: &[TokenId], now: Time) {
        let mut closing = std::mem::take(&mut self.display_mut(display).transitions.deleted);
        let shown = &self.displays[&display].shown_activities;
        closing.extend(before.iter().filter(|old| !shown.contains(old)).map(|old| self.departure_of(*old)));
        let opening: Vec<Departure> =
            shown.iter().filter(|new| !before.contains(new)).map(|new| self.departure_of(*new)).collect();

        if opening.is_empty() && closing.is_empty() {
            return;
        }

        let was_empty = before.is_empty() && closing.is_empty();
        let is_calm =
            self.display_mut(display).transitions.last_change.replace(now).is_some_and(|last| last + CALM <= now);
        let is_other_user =
            closing.iter().any(|old| self.tasks.get(old.task).is_some_and(|task| task.user != self.current_user));
        let is_animated = self.prepared_transition.take().unwrap_or(is_calm && !was_empty) && !is_other_user;

        let Some(timing) = is_animated.then(|| self.animator.transition_timing(DURATION, now)).flatten() else {
            return self.cancel_transition(display);
        };

        let is_home = |new: &Departure| self.tasks[new.task].activity_type == ActivityType::Home;
        let is_back =
            closing.iter().any(|old| old.is_dismissed) || (opening.iter().any(is_home) && !closing.is_empty());
        let is_within_task = opening.iter().any(|new| closing.iter().any(|old| old.task == new.task));

        // Where an activity is while it is out of the way: in front of the other, or behind it.
        let aside = |area: Rect, is_in_front: bool| match (is_within_task, is_in_front) {
            (true, true) => Pose::REST.shifted(area.width(), 0),
            (true, false) => Pose::REST.shifted(-area.width() / 4, 0),
            (false, true) => Pose::CLEAR.shifted(0, area.height() / 8),
            (false, false) => Pose::REST,
        };

        let leash = |from: Pose, to: Pose, area: Rect| Leash { from, to, area, clips: is_within_task, timing };

        for new in &opening {
            let from = self.recall_ghost(new.layer, now).unwrap_or(aside(new.area, !is_back));
            self.set_activity_leash(new.activity, Some(leash(from, Pose::REST, new.area)));
        }

        for old in closing.iter().filter(|_| is_back || !opening.is_empty()) {
            let from = old.leash.map_or(Pose::REST, |leash| leash.pose_at(now));
            let holder = self.displays[&display].task_area();

            let ghost = self.leave_ghost(
                old.layer,
                Some(old.activity),
                holder,
                leash(from, aside(old.area, is_back), old.area),
            );

            // Going forward it lies behind every task. Going back it lies just above what it uncovers.
            let anchor = opening.first().filter(|_| is_back).map(|new| new.layer);
            self.tree
                .transaction
                .set(ghost, Change::RelativeTo(anchor))
                .set(ghost, Change::Z(if is_back { i32::MAX - 1 } else { -1 }));
        }
    }

    pub(super) fn cancel_transition(&mut self, display: DisplayId) {
        self.lay_ghosts(|ghost| ghost.display == display && ghost.activity.is_some());
        for activity in self.displays[&display].shown_activities.clone() {
            self.set_activity_leash(activity, None);
        }
    }

    fn set_activity_leash(&mut self, activity: TokenId, leash: Option<Leash>) {
        if std::mem::replace(&mut self.activity_mut(activity).leash, leash) != leash {
            self.tree.set(Container::Token(activity), Change::Leash(leash));
        }
    }
}
