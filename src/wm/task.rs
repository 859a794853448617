//! Tasks and activities, as containers of windows.

use fanlight_protocol::{ActivityFlags, ActivityType, Refusal, ResultCode, WindowingMode};

use super::WindowManager;
use super::policy::{Policy, invalid, within};
use super::session::{UserId, check_limit};
use super::token::{Handle, Named, TokenKind, WindowToken};
use super::tree::Container;
use crate::geometry::Rect;
use crate::id::{DisplayId, SessionId, TaskId, TokenId, WindowId};
use crate::permission::Permission;
use crate::scene::Change;

/// How far from the origin a task's edges may be.
const MAX_COORDINATE: i32 = 16_384;

/// Tasks stack in these bands, and moving to the front never leaves one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Band {
    Ordinary,
    AlwaysOnTop,
    Pinned,
    Dream,
}

/// One back stack. Its mode, type and bounds are in its configuration.
#[derive(Debug)]
pub struct Task {
    pub user: UserId,
    band: Band,
}

#[derive(Debug)]
pub struct ActivityRecord {
    pub app_id: String,
    pub task: TaskId,
    pub translucent: bool,
    /// It is only waiting for its windows to fade out.
    pub finishing: bool,
    /// It was made for an ordinary client's window, and has no life of its own.
    pub(super) ends_with_windows: bool,
    /// It should be visible, and its client has been told so.
    pub visible_requested: bool,
    /// It is on screen.
    pub visible: bool,
    /// Its windows have all drawn since it was last asked to be visible, or ran out of time.
    pub(super) all_drawn: bool,
    /// No real window of it has drawn yet.
    pub(super) expects_starting_window: bool,
}

#[derive(Clone, Debug)]
pub struct ActivityRequest {
    pub app_id: String,
    /// The token of an activity whose task it joins.
    pub caller: Option<String>,
    pub flags: ActivityFlags,
    pub ends_with_windows: bool,
    /// The rest describe a new task.
    pub display: DisplayId,
    pub activity_type: ActivityType,
    pub windowing_mode: WindowingMode,
    pub bounds: Option<Rect>,
}

impl ActivityRequest {
    /// A standard activity, in a fullscreen task of its own.
    pub fn new(app_id: impl Into<String>, display: DisplayId) -> Self {
        Self {
            app_id: app_id.into(),
            caller: None,
            flags: ActivityFlags::empty(),
            ends_with_windows: false,
            display,
            activity_type: ActivityType::Standard,
            windowing_mode: WindowingMode::Fullscreen,
            bounds: None,
        }
    }

    fn band(&self) -> Band {
        match (self.activity_type, self.windowing_mode) {
            (ActivityType::Dream, _) => Band::Dream,
            (_, WindowingMode::Pinned) => Band::Pinned,
            (_, WindowingMode::Fullscreen) => Band::Ordinary,
            _ if self.flags.contains(ActivityFlags::ALWAYS_ON_TOP) => Band::AlwaysOnTop,
            _ => Band::Ordinary,
        }
    }
}

impl WindowManager {
    /// Puts an activity on top of its task, and brings the task to the front.
    pub fn create_activity(
        &mut self,
        owner: SessionId,
        request: ActivityRequest,
    ) -> Result<(TokenId, Handle), Refusal> {
        check_limit(self.live_session(owner)?.tokens.len(), "tokens and activities")?;
        let task = match &request.caller {
            Some(caller) => self.task_of_caller(caller, owner)?,
            None => self.create_task(owner, &request)?,
        };

        let activity = ActivityRecord {
            app_id: request.app_id,
            task,
            translucent: request.flags.contains(ActivityFlags::TRANSLUCENT),
            finishing: false,
            ends_with_windows: request.ends_with_windows,
            visible_requested: false,
            visible: false,
            all_drawn: false,
            expects_starting_window: true,
        };
        let kind = TokenKind::Activity(activity);
        let id = self.tokens.insert(WindowToken { kind, layer: Policy::APPLICATION_LAYER, owner, handle: None });
        self.tree.push(Container::Token(id), Container::Task(task));

        let display = self.tree.display_of(Container::Task(task));
        self.move_task_to_front(task, display);
        self.raise_display(display);
        self.update_requested_visibility(display);
        Ok((id, self.publish_token(id)))
    }

    /// The handle of the activity that a window is in.
    pub fn activity_handle(&self, window: WindowId) -> Option<Handle> {
        self.activity_of(window)?;
        self.tokens[self.windows[window].token].handle
    }

    pub fn activity_of(&self, window: WindowId) -> Option<&ActivityRecord> {
        self.tokens[self.windows.get(window)?.token].activity()
    }

    /// A touch brings its display, and its window's task, to the front.
    pub fn touched(&mut self, display: DisplayId, window: Option<WindowId>) {
        if !self.displays.contains_key(&display) {
            return;
        }
        self.raise_display(display);

        let task = window.and_then(|window| self.activity_of(window)).filter(|activity| activity.visible_requested);
        let focused = self.displays[&display].focused_app.and_then(|token| self.tokens.get(token)?.activity());
        if let Some(task) = task.map(|activity| activity.task)
            && focused.is_none_or(|focused| focused.task != task)
        {
            self.move_task_to_front(task, self.tree.display_of(Container::Task(task)));
        }
    }

    /// Brings the hindmost task of the display with focus to the front, so that repeating it visits all.
    pub fn cycle_tasks(&mut self) {
        let display = self.focused_display();
        let is_candidate = |task: &TaskId| self.tasks[*task].user == self.current_user;
        let hindmost = self.tree.child_tasks(self.displays[&display].task_area()).find(is_candidate);

        if let Some(task) = hindmost {
            self.move_task_to_front(task, display);
        }
    }

    /// Takes a window's whole task to another display.
    pub fn move_to_display(&mut self, window: WindowId, display: DisplayId) {
        let Some(task) = self.activity_of(window).map(|activity| activity.task) else { return };
        let is_elsewhere = self.tree.display_of(Container::Task(task)) != display;

        if is_elsewhere && self.check_display(display, self.windows[window].session).is_ok() {
            self.move_task_to_front(task, display);
            self.raise_display(display);
        }
    }

    pub(super) fn move_task_to_front(&mut self, task: TaskId, display: DisplayId) {
        let container = Container::Task(task);
        let (area, band) = (self.displays[&display].task_area(), self.tasks[task].band);

        let from = self.tree.display_of(container);
        if from != display {
            self.withdraw_task(task, from);
        }

        let siblings = self.tree.children(area).len() - usize::from(self.tree.parent(container) == Some(area));
        let others = self.tree.child_tasks(area).rev().filter(|other| *other != task);
        let higher = others.take_while(|other| self.tasks[*other].band > band).count();
        self.tree.relocate(container, area, siblings - higher);
        self.stir_task(task);
    }

    /// Drops every mention of an activity that has been deleted, and its task if that is now empty.
    pub(super) fn forget_activity(&mut self, activity: TokenId, task: TaskId, display: DisplayId) {
        let content = self.display_mut(display);
        content.requested_activities.retain(|other| *other != activity);
        content.shown_activities.retain(|other| *other != activity);
        content.focused_app.take_if(|focused| *focused == activity);

        self.stir_task(task);
        if self.tree.children(Container::Task(task)).is_empty() {
            self.withdraw_task(task, display);
            self.tree.remove(Container::Task(task));
            self.tasks.remove(task);
        }
    }

    /// Drops a display's mentions of a task that is leaving it.
    fn withdraw_task(&mut self, task: TaskId, display: DisplayId) {
        let activities: Vec<TokenId> = self.tree.child_tokens(Container::Task(task)).collect();
        let content = self.display_mut(display);
        content.stirred_tasks.remove(&task);
        content.requested_activities.retain(|activity| !activities.contains(activity));
        content.shown_activities.retain(|activity| !activities.contains(activity));

        if let Some(dim) = content.dims.remove(&Some(task)) {
            self.tree.transaction.remove(dim);
        }
    }

    fn task_of_caller(&self, caller: &str, owner: SessionId) -> Result<TaskId, Refusal> {
        let Some(Named::Token(token)) = self.handles.resolve(caller) else {
            return Err(Refusal::new(ResultCode::BadAppToken, "the caller's token is unknown"));
        };

        self.check_display(self.tree.display_of(Container::Token(token)), owner)?;
        Ok(self.running_activity(token)?.task)
    }

    /// The activity that a token is, if it can still be given windows.
    pub(super) fn running_activity(&self, token: TokenId) -> Result<&ActivityRecord, Refusal> {
        match self.tokens[token].activity() {
            None => Err(Refusal::new(ResultCode::NotAppToken, "the token is not an activity's")),
            Some(activity) if activity.finishing => {
                Err(Refusal::new(ResultCode::AppExiting, "the activity is finishing"))
            }
            Some(activity) => Ok(activity),
        }
    }

    fn create_task(&mut self, owner: SessionId, request: &ActivityRequest) -> Result<TaskId, Refusal> {
        let session = self.live_session(owner)?;
        if (request.activity_type, request.windowing_mode) != (ActivityType::Standard, WindowingMode::Fullscreen) {
            session.permissions.require(Permission::ManageTasks, "a task that is not standard and fullscreen")?;
        }

        let area = self.check_display(request.display, owner)?.task_area();
        if let Some(bounds) = request.bounds {
            for edge in [bounds.left, bounds.top, bounds.right, bounds.bottom] {
                within("an edge of the task's bounds", edge, -MAX_COORDINATE, MAX_COORDINATE)?;
            }
            if bounds.is_empty() || request.windowing_mode == WindowingMode::Fullscreen {
                return Err(invalid("a task's bounds must have an area, and a fullscreen task has none"));
            }
        }

        let task = self.tasks.insert(Task { user: session.user, band: request.band() });
        self.tree.push(Container::Task(task), area);
        self.tree.set(Container::Task(task), Change::Hidden(true));
        self.tree.set(Container::Task(task), Change::Crop(request.bounds));

        let overrides = self.tree.overrides_mut(Container::Task(task));
        overrides.bounds = request.bounds;
        overrides.windowing_mode = Some(request.windowing_mode);
        overrides.activity_type = Some(request.activity_type);
        Ok(task)
    }
}
