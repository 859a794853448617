//! What is kept for each activity and each task.

use std::time::Duration;

use fanlight_protocol::{Bundle, Intent};

use super::ActivityInfo;
use crate::id::{LayerId, SessionId, TaskId, TokenId};
use crate::time::{Time, earliest};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// No process has made an instance of it yet.
    Initializing,
    Started,
    Resumed,
    Pausing,
    Paused,
    Stopping,
    Stopped,
    Destroying,
    /// Its process has died, and its saved state waits for the next.
    Destroyed,
}

/// Who runs an activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    None,
    /// A process has been started for it, and has yet to show itself.
    Awaited,
    /// A client that is told each step, and answers.
    Attached(SessionId),
    /// A client that has only windows, so each step is over as it is taken.
    Passive(SessionId),
}

impl Host {
    pub fn session(self) -> Option<SessionId> {
        match self {
            Self::Attached(session) | Self::Passive(session) => Some(session),
            Self::None | Self::Awaited => None,
        }
    }
}

/// What an activity is handed just before it next resumes.
#[derive(Debug)]
pub(super) enum Delivery {
    Intent(Intent),
    Result { request_code: i32, result_code: i32, data: Bundle },
}

/// From a start until the activity is on screen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    pub since: Time,
    pub deadline: Time,
    /// The process that was started has ended without a fault, perhaps leaving the work to another.
    pub has_exited: bool,
    /// Nobody is waiting to see it.
    pub is_unasked: bool,
}

impl Launch {
    pub fn new(now: Time, timeout: Duration) -> Self {
        Self { since: now, deadline: now + timeout, has_exited: false, is_unasked: false }
    }
}

#[derive(Debug)]
pub struct Record {
    pub info: ActivityInfo,
    pub task: TaskId,
    pub state: State,
    pub host: Host,
    pub is_finishing: bool,
    pub saved_state: Option<Bundle>,
    /// Its app draws no title bar of its own.
    pub wants_title_bar: bool,
    pub intent: Intent,
    pub(super) handles_back: bool,
    /// Whom its result goes to, and under which request code.
    pub(super) result_to: Option<(TokenId, i32)>,
    pub(super) deliveries: Vec<Delivery>,
    /// The step whose answer is awaited, and until when.
    pub(super) awaited: Option<(u32, Time)>,
    pub(super) launch: Option<Launch>,
    /// The token that its process was started with.
    pub(super) activation: Option<String>,
    /// The layers that it showed when it stopped.
    pub(super) last_surfaces: Vec<LayerId>,
}

impl Record {
    pub(super) fn new(info: ActivityInfo, intent: Intent, task: TaskId) -> Self {
        Self {
            info,
            task,
            state: State::Initializing,
            host: Host::None,
            is_finishing: false,
            saved_state: None,
            wants_title_bar: true,
            intent,
            handles_back: false,
            result_to: None,
            deliveries: Vec::new(),
            awaited: None,
            launch: None,
            activation: None,
            last_surfaces: Vec::new(),
        }
    }

    pub fn is_launching(&self) -> bool {
        self.launch.is_some()
    }

    pub(super) fn has_instance(&self) -> bool {
        !matches!(self.state, State::Initializing | State::Destroyed)
    }

    pub(super) fn next_deadline(&self) -> Option<Time> {
        earliest([self.awaited.map(|(_, deadline)| deadline), self.launch.map(|launch| launch.deadline)])
    }
}

/// What a task was started with, which is how a later start finds it.
#[derive(Debug)]
pub(super) struct TaskRecord {
    pub root: ActivityInfo,
    pub intent: Intent,
}
