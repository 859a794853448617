//! Which activities should be visible, and when the screen follows.

use std::time::Duration;

use fanlight_protocol::{ActivityType, WindowType, WindowingMode};

use super::WindowManager;
use super::task::ActivityRecord;
use super::tree::Container;
use super::window::{DrawState, WindowState};
use crate::geometry::Region;
use crate::id::{DisplayId, TaskId, TokenId};
use crate::time::Time;

/// How long what is on screen waits for the activities that replace it to draw.
const TRANSITION_TIMEOUT: Duration = Duration::from_secs(5);

impl WindowManager {
    pub(super) fn update_requested_visibility(&mut self, display: DisplayId) {
        let requested = self.visible_activities(display);
        let before = std::mem::replace(&mut self.display_mut(display).requested_activities, requested.clone());

        for token in before.into_iter().filter(|token| !requested.contains(token)) {
            self.request_visibility(token, false);
        }

        // Those of a task that has just come from another display may think that they are visible.
        for task in self.displays[&display].stirred_tasks.clone() {
            for token in self.tree.child_tokens(Container::Task(task)).collect::<Vec<_>>() {
                self.request_visibility(token, requested.contains(&token));
            }
        }
        for token in requested {
            self.request_visibility(token, true);
        }
    }

    /// From the top, down to where opaque activities cover the display.
    fn visible_activities(&self, display: DisplayId) -> Vec<TokenId> {
        let content = &self.displays[&display];
        let mut uncovered = Region::from(content.bounds());
        let mut visible = Vec::new();

        for task in self.tree.child_tasks(content.task_area()).rev() {
            if !self.is_for_current_user(task) {
                continue;
            }

            let configuration = self.tree.configuration(Container::Task(task));
            let running =
                self.tree.child_tokens(Container::Task(task)).rev().filter(|token| !self.activity(*token).finishing);
            let mut is_opaque = false;
            for token in running {
                visible.push(token);
                is_opaque = !self.activity(token).translucent || configuration.activity_type == ActivityType::Home;
                if is_opaque {
                    break;
                }
            }

            let can_cover = match configuration.windowing_mode {
                WindowingMode::Pinned => false,
                WindowingMode::Freeform => configuration.bounds.encloses(content.bounds()),
                _ => true,
            };
            if is_opaque && can_cover {
                uncovered.subtract(configuration.bounds);
            }
            if uncovered.is_empty() {
                break;
            }
        }
        visible
    }

    fn is_for_current_user(&self, task: TaskId) -> bool {
        let mut windows = self.tree.child_tokens(Container::Task(task)).flat_map(|token| self.windows_of(token));
        self.tasks[task].user == self.current_user
            || windows.any(|window| self.policy.shows_for_all_users(&window.params))
    }

    fn request_visibility(&mut self, token: TokenId, visible: bool) {
        let activity = self.activity_mut(token);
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
        for token in before {
            let activity = self.activity(token);
            let lingers = (is_waiting || activity.finishing) && self.is_for_current_user(activity.task);
            if lingers && !shown.contains(&token) {
                shown.push(token);
            }
        }
        self.display_mut(display).shown_activities = shown;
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

    /// A token's windows and their sub-windows.
    pub(super) fn windows_of(&self, token: TokenId) -> impl Iterator<Item = &WindowState> {
        let family = |parent| self.tree.child_windows(Container::Window(parent)).chain([parent]);
        self.tree.child_windows(Container::Token(token)).flat_map(family).map(|window| &self.windows[window])
    }

    pub(super) fn activity(&self, token: TokenId) -> &ActivityRecord {
        self.tokens[token].activity().expect("a task holds only activities")
    }

    pub(super) fn activity_mut(&mut self, token: TokenId) -> &mut ActivityRecord {
        self.tokens[token].activity_mut().expect("a task holds only activities")
    }
}
