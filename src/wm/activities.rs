//! Activities as containers of windows. Their lifecycle is the activity manager's business.

use fanlight_protocol::{OrientationRequest, Refusal, ResultCode};

use super::WindowManager;
use super::activity_record::ActivityRecord;
use super::fragments::Position;
use super::handle::{Handle, Named};
use super::policy::Policy;
use super::token::{TokenKind, WindowToken};
use super::tree::Container;
use super::window::{WindowKind, WindowState};
use crate::id::{DisplayId, LayerId, TaskId, TokenId, WindowId};

#[derive(Clone, Debug)]
pub struct ActivityRequest {
    pub app_id: String,
    pub translucent: bool,
    pub orientation: OrientationRequest,
    pub position: Position,
}

impl WindowManager {
    /// The task must exist.
    pub fn add_activity(&mut self, task: TaskId, request: ActivityRequest) -> TokenId {
        let activity = ActivityRecord {
            app_id: request.app_id,
            task,
            translucent: request.translucent,
            orientation: request.orientation,
            finishing: false,
            retired: false,
            visible_requested: false,
            is_in_front: false,
            visible: false,
            all_drawn: false,
            expects_starting_window: true,
            leash: None,
        };

        let holder = self.holder_for(task, request.position);
        let token = WindowToken {
            kind: TokenKind::Activity(activity),
            layer: Policy::APPLICATION_LAYER,
            owner: None,
            handle: None,
        };

        let id = self.tokens.insert(token);
        self.tree.push(Container::Token(id), holder);
        self.publish_token(id);
        self.raise_fragment_of(id);
        self.resolve_task(task);
        id
    }

    pub fn activity_record(&self, token: TokenId) -> Option<&ActivityRecord> {
        self.tokens.get(token)?.activity()
    }

    pub fn activity_of(&self, window: WindowId) -> Option<&ActivityRecord> {
        self.tokens[self.windows.get(window)?.token].activity()
    }

    pub fn handle_of(&self, token: TokenId) -> Option<Handle> {
        self.tokens.get(token)?.handle
    }

    /// The activity that a handle names, if it can still be given windows.
    pub fn resolve_activity(&self, handle: &str) -> Result<TokenId, Refusal> {
        match self.handles.resolve(handle) {
            Some(Named::Token(token)) => self.running_activity(token).map(|_| token),
            _ => Err(Refusal::new(ResultCode::BadAppToken, "the activity's token is unknown")),
        }
    }

    /// A task's activities, from the bottom to the top.
    pub fn activities_in(&self, task: TaskId) -> Vec<TokenId> {
        let of_child = |child: &Container| match child {
            Container::Token(token) => vec![*token],
            fragment => self.tree.child_tokens(*fragment).collect(),
        };

        self.tree.children(Container::Task(task)).iter().flat_map(of_child).collect()
    }

    /// The activities that should be visible, on all displays.
    pub fn requested_activities(&self) -> impl Iterator<Item = TokenId> {
        self.displays.values().flat_map(|display| display.requested_activities.iter().copied())
    }

    /// An activity's own windows, from the bottom to the top, that their clients can still command.
    pub fn windows_in_activity(&self, token: TokenId) -> Vec<WindowId> {
        let mut windows = self.tree.windows_in(Container::Token(token), &self.windows, None);
        windows.retain(|id| !self.windows[*id].removed && !self.windows[*id].is_starting());
        windows
    }

    pub fn has_ordinary_window(&self, token: TokenId) -> bool {
        self.windows_in_activity(token).iter().any(|id| self.windows[*id].kind == WindowKind::Ordinary)
    }

    /// The layers that make up an activity's picture, from the bottom to the top, whether or not it is on screen.
    pub fn drawn_surfaces(&self, token: TokenId) -> Vec<LayerId> {
        let windows = self.windows_in_activity(token).into_iter().map(|id| &self.windows[id]);
        windows
            .filter(|window| window.is_drawn() && window.wants_to_show())
            .filter_map(|window| window.surface)
            .collect()
    }

    /// Likewise for a task, from its topmost activity that hides all others.
    pub fn task_surfaces(&self, task: TaskId) -> Vec<LayerId> {
        let mut activities = self.activities_in(task);
        activities.retain(|token| !self.activity(*token).finishing);

        let is_cover = |token: &TokenId| {
            !self.activity(*token).translucent
                && self.tree.parent(Container::Token(*token)) == Some(Container::Task(task))
        };

        let lowest = activities.iter().rposition(is_cover).unwrap_or(0);
        activities[lowest..].iter().flat_map(|token| self.drawn_surfaces(*token)).collect()
    }

    pub fn mark_finishing(&mut self, token: TokenId) {
        if let Some(activity) = self.tokens.get_mut(token).and_then(WindowToken::activity_mut) {
            activity.finishing = true;
            let task = activity.task;
            self.stir_task(task);
        }
    }

    /// For an activity that is getting a new process, and so has nothing to show until that has drawn.
    pub fn expect_relaunch(&mut self, token: TokenId) {
        if let Some(activity) = self.tokens.get_mut(token).and_then(WindowToken::activity_mut) {
            activity.expects_starting_window = true;
            activity.all_drawn = false;
            self.dirty = true;
        }
    }

    /// Moves an activity to the top of its task, or of its fragment.
    pub fn raise_activity(&mut self, token: TokenId) {
        self.raise(Container::Token(token));
        self.raise_fragment_of(token);
        if let Some(task) = self.activity_record(token).map(|activity| activity.task) {
            self.stir_task(task);
        }
    }

    /// The activities that have gone since the last call, for whatever cause.
    pub fn take_removed_activities(&mut self) -> Vec<TokenId> {
        std::mem::take(&mut self.removed_activities)
    }

    /// Drops every mention of an activity that has been deleted, and the containers that this leaves empty.
    pub(super) fn forget_activity(&mut self, activity: TokenId, task: TaskId, display: DisplayId) {
        let content = self.display_mut(display);
        content.requested_activities.retain(|other| *other != activity);
        content.shown_activities.retain(|other| *other != activity);
        content.focused_app.take_if(|focused| *focused == activity);
        self.removed_activities.push(activity);

        if self.fragments_in(task).any(|fragment| self.tree.children(Container::Fragment(fragment)).is_empty()) {
            self.dissolve_fragments(task);
        }

        self.resolve_task(task);
        if self.tree.children(Container::Task(task)).is_empty() {
            self.remove_task(task, display);
        }
    }

    pub(super) fn running_activity(&self, token: TokenId) -> Result<&ActivityRecord, Refusal> {
        match self.tokens[token].activity() {
            None => Err(Refusal::new(ResultCode::NotAppToken, "the token is not an activity's")),
            Some(activity) if activity.finishing => {
                Err(Refusal::new(ResultCode::AppExiting, "the activity is finishing"))
            }
            Some(activity) => Ok(activity),
        }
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
