//! Which activities should be visible, and when the screen follows.

use std::time::Duration;

use fanlight_protocol::{ActivityType, WindowType, WindowingMode};

use super::WindowManager;
use super::tree::Container;
use super::window::{DrawState, WindowState};
use crate::geometry::{Rect, Region};
use crate::id::{DisplayId, TaskId, TokenId};
use crate::time::Time;

/// How long what is on screen waits for the activities that replace it to draw.
const TRANSITION_TIMEOUT: Duration = Duration::from_secs(5);

/// How far the eye has got, looking down through a display's tasks.
struct Sight {
    uncovered: Region,
    /// The areas of the translucent activities so far. What lies under one is visible, but not in front.
    veils: Vec<Rect>,
    found: Vec<(TokenId, bool)>,
}

impl WindowManager {
    pub(super) fn update_requested_visibility(&mut self, display: DisplayId) {
        let found = self.visible_activities(display);
        let requested: Vec<TokenId> = found.iter().map(|(token, _)| *token).collect();
        let before = std::mem::replace(&mut self.display_mut(display).requested_activities, requested.clone());

        // Those of a task that has just come from another display may think that they are visible.
        let stirred: Vec<TokenId> =
            self.displays[&display].stirred_tasks.iter().flat_map(|task| self.activities_in(*task)).collect();
        for token in before.into_iter().chain(stirred).filter(|token| !requested.contains(token)) {
            self.request_visibility(token, false, false);
        }

        for (token, is_in_front) in found {
            self.request_visibility(token, true, is_in_front);
        }
    }

    /// From the top, down to where opaque activities cover the display. Each says whether it is in front.
    fn visible_activities(&self, display: DisplayId) -> Vec<(TokenId, bool)> {
        let content = &self.displays[&display];
        let mut sight = Sight { uncovered: content.bounds().into(), veils: Vec::new(), found: Vec::new() };

        for task in self.tasks_on(display).rev() {
            if self.tasks[task].is_minimized || !self.is_for_current_user(task) {
                continue;
            }

            // A floating task hides nothing beyond itself, so its activities are judged on their own.
            let mode = self.tasks[task].mode;
            let bounds = self.tree.configuration(Container::Task(task)).bounds;
            let floats = mode == WindowingMode::Pinned
                || (mode == WindowingMode::Freeform && !bounds.encloses(content.bounds()));

            if floats {
                let mut own =
                    Sight { uncovered: sight.uncovered.clone(), veils: sight.veils.clone(), found: Vec::new() };
                self.look_through(task, &mut own);
                sight.found.extend(
                    own.found
                        .into_iter()
                        .map(|(token, is_in_front)| (token, is_in_front && mode != WindowingMode::Pinned)),
                );
            } else {
                self.look_through(task, &mut sight);
            }

            if content.split.is_some_and(|split| split.tasks.contains(&task)) {
                sight.uncovered.subtract(content.divider().unwrap_or_default());
            }
            if sight.uncovered.is_empty() {
                break;
            }
        }
        sight.found
    }

    fn look_through(&self, task: TaskId, sight: &mut Sight) {
        let is_home = self.tasks[task].activity_type == ActivityType::Home;

        for token in self.activities_in(task).into_iter().rev().filter(|token| !self.activity(*token).finishing) {
            // A letterboxed activity still covers all of its holder.
            let area =
                self.tree.configuration(self.tree.parent(Container::Token(token)).unwrap_or(Container::Root)).bounds;
            if sight.uncovered.within(area).next().is_none() {
                continue;
            }

            sight.found.push((token, sight.veils.iter().all(|veil| !veil.encloses(area))));
            if self.activity(token).translucent && !is_home {
                sight.veils.push(area);
            } else {
                sight.uncovered.subtract(area);
            }
        }
    }

    fn is_for_current_user(&self, task: TaskId) -> bool {
        let windows = || self.activities_in(task).into_iter().flat_map(|token| self.windows_of(token));
        self.tasks[task].user == self.current_user
            || windows().any(|window| self.policy.shows_for_all_users(&window.params))
    }

    fn request_visibility(&mut self, token: TokenId, visible: bool, is_in_front: bool) {
        let activity = self.activity_mut(token);
        activity.is_in_front = is_in_front;

        if activity.visible_requested != visible {
            activity.visible_requested = visible;
            activity.all_drawn &= !visible;

            let task = activity.task;
            self.stir_task(task);
        }
    }

    /// Shows each requested activity once it has drawn, and hides the others once all have.
    pub(super) fn commit_visibility(&mut self, display: DisplayId, now: Time) {
        let content = &self.displays[&display];
        let requested = content.requested_activities.clone();
        let timed_out = content.transition_deadline.is_some_and(|deadline| deadline <= now);

        let mut shown = Vec::new();
        for &token in &requested {
            let all_drawn = timed_out || self.has_all_drawn(token);
            self.activity_mut(token).all_drawn |= all_drawn;

            let is_placeholder = |window: &WindowState| window.is_starting() && window.is_drawn();
            if self.activity(token).all_drawn || self.windows_of(token).any(is_placeholder) {
                shown.push(token);
            }
        }

        let is_waiting = shown.len() < requested.len() || !self.is_wallpaper_ready(display, now);
        let is_timed = requested.iter().any(|token| !self.activity(*token).all_drawn);
        let content = self.display_mut(display);
        let deadline = is_timed.then(|| content.transition_deadline.unwrap_or(now + TRANSITION_TIMEOUT));

        content.transition_deadline = deadline;
        let before = std::mem::take(&mut content.shown_activities);
        self.alarms.extend(deadline);

        // Another user's activities go at once, whatever there is to replace them.
        for &token in &before {
            let activity = self.activity(token);
            let lingers = (is_waiting || activity.retired) && self.is_for_current_user(activity.task);
            if lingers && !shown.contains(&token) {
                shown.push(token);
            }
        }

        self.display_mut(display).shown_activities = shown;
        self.start_transition(display, &before, now);
    }

    fn has_all_drawn(&self, token: TokenId) -> bool {
        let is_awaited = |window: &&WindowState| {
            let must_come =
                matches!(window.params.window_type, WindowType::BASE_APPLICATION | WindowType::DRAWN_APPLICATION);
            window.wants_to_show() && !window.is_starting() && (must_come || window.draw_state != DrawState::NoSurface)
        };

        let mut awaited = self.windows_of(token).filter(is_awaited).peekable();
        awaited.peek().is_some() && awaited.all(WindowState::is_drawn)
    }
}
