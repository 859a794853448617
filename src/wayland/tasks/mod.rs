//! The one door to the activity manager, for clients, the command line and shortcuts alike.

mod activation;
mod publishing;
mod taskbar;
mod toplevel_list;

use std::sync::Arc;
use std::time::Duration;

use fanlight_protocol::{Intent, Refusal, WindowType};
use wayland_server::DisplayHandle;

use self::taskbar::Taskbars;
use self::toplevel_list::ToplevelLists;
use super::{Frontend, Notice};
use crate::activity::{AppInfo, Command, Effect, StartRequest, Started};
use crate::catalog::Catalog;
use crate::id::{SessionId, TokenId};
use crate::model::Model;
use crate::time::Time;

pub struct Apps {
    pub catalog: Catalog,
    /// The id of the one that going home starts.
    pub home: Option<String>,
}

/// What has been said of tasks, and to whom.
pub(super) struct Tasks {
    taskbars: Taskbars,
    toplevel_lists: ToplevelLists,
    /// Counts the changes of windows' titles and responsiveness, which the window manager does not.
    pub window_changes: u64,
    /// The version that everyone has been told of.
    published: Option<(u64, u64)>,
}

impl Tasks {
    pub fn new(handle: &DisplayHandle) -> Self {
        activation::offer(handle);
        Self {
            taskbars: Taskbars::new(handle),
            toplevel_lists: ToplevelLists::new(handle),
            window_changes: 0,
            published: None,
        }
    }
}

/// The server's part in a launch.
#[derive(Debug)]
pub enum Launching {
    Spawn {
        activity: TokenId,
        app: Arc<AppInfo>,
        data: String,
        activation: String,
    },
    /// With the time to its first frame, or why it has none.
    Ended {
        activity: TokenId,
        outcome: Result<Duration, String>,
    },
}

impl Frontend {
    /// Starts what the request's intent names. The caller has checked that it may.
    pub fn start_activity(&mut self, mut request: StartRequest) -> Result<Started, Refusal> {
        request.info = self.apps.catalog.find(&request.intent.app_id, &request.intent.activity)?;
        request.intent.app_id = request.info.app.id.to_string();
        request.is_home = request.intent.activity.is_empty() && self.apps.home.as_ref() == Some(&request.intent.app_id);

        self.model.activities.start(&mut self.model.wm, request, self.clock.now())
    }

    pub fn command_tasks(&mut self, command: Command) -> Result<(), Refusal> {
        let Model { wm, activities, .. } = &mut self.model;
        let absent_home =
            self.apps.home.as_ref().filter(|_| matches!(command, Command::Home) && activities.home_task(wm).is_none());

        match absent_home {
            Some(home) => {
                self.start_activity(StartRequest { intent: Intent::new(home), ..StartRequest::default() }).map(drop)
            }
            None => activities.command(wm, command),
        }
    }

    pub(super) fn issue_activation(&mut self, session: SessionId) -> Result<String, Refusal> {
        let Model { wm, activities, .. } = &mut self.model;
        let now = self.clock.now();

        // Being new to the compositor is no right to hand on.
        activities.check_foreground(wm, session, Time::ZERO, None, now)?;
        Ok(activities.issue_activation(wm, now))
    }

    pub(super) fn forget_activities_of(&mut self, session: SessionId) {
        for (task, surfaces) in self.model.activities.client_gone(&mut self.model.wm, session, self.clock.now()) {
            self.keep_last_picture(task, &surfaces);
        }
    }

    pub(super) fn follow_activity(&mut self, effect: Effect) {
        let launching = match effect {
            Effect::Spawn { activity, app, data, activation } => Launching::Spawn { activity, app, data, activation },
            Effect::Shown { activity, after } => {
                self.captures.forget_stale_pictures(&self.model);
                Launching::Ended { activity, outcome: Ok(after) }
            }
            Effect::Fault { launch, message } => {
                tracing::warn!("{message}");
                let Some(activity) = launch else { return };
                Launching::Ended { activity, outcome: Err(message) }
            }
            Effect::Close(activity) => return self.request_close_of(activity),
            Effect::Removed(_) => {
                self.captures.forget_stale_pictures(&self.model);
                self.tell_native_activity(effect);
                return;
            }
            _ => {
                self.tell_native_activity(effect);
                return;
            }
        };

        self.notices.push(Notice::Launching(launching));
    }

    /// Asks the main windows, which take their dialogs with them.
    fn request_close_of(&self, activity: TokenId) {
        let wm = &self.model.wm;
        let windows = wm.windows_in_activity(activity);
        let is_main =
            |id: &&_| wm.window(**id).is_some_and(|window| window.params.window_type == WindowType::BASE_APPLICATION);
        let has_main = windows.iter().any(|id| is_main(&id));

        for window in windows.iter().filter(|id| !has_main || is_main(id)) {
            self.request_close(*window);
        }
    }
}
