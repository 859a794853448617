//! The activity manager, in ActivityManagerService's role: which activity goes in which task, which
//! process runs it, and what state it is in.
//!
//! Commands only rearrange the window manager's tasks. [`ActivityManager::reconcile`] then compares
//! what is visible with each activity's state, and takes the steps between the two, in Android's order.

mod adoption;
mod commands;
mod foreground;
mod kiosk;
mod launch_modes;
mod lifecycle;
mod manifest;
mod placement;
mod processes;
mod record;
mod report;
mod revival;
mod start;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

pub use adoption::Newcomer;
pub use commands::Command;
use fanlight_protocol::{Bundle, Intent, Lifecycle};
pub use kiosk::KioskApp;
pub use manifest::{ActivityInfo, AppInfo, LaunchMode};
pub use placement::Placement;
pub use record::{Host, Record, State};
pub use revival::Revenant;
use rustc_hash::FxHashMap;
pub use start::{StartRequest, Started};

use self::kiosk::Kiosk;
use self::record::TaskRecord;
use crate::id::{SessionId, TaskId, TokenId};
use crate::time::Time;
use crate::wm::WindowManager;

#[derive(Clone, Debug)]
pub enum Effect {
    /// Starts an app's process for an activity. It is given `activation` as its token.
    Spawn {
        activity: TokenId,
        app: Arc<AppInfo>,
        data: String,
        activation: String,
    },
    /// A process is to make an instance of an activity.
    Launch {
        activity: TokenId,
        session: SessionId,
        intent: Intent,
        saved_state: Option<Bundle>,
    },
    Step {
        activity: TokenId,
        step: Lifecycle,
        serial: u32,
    },
    NewIntent {
        activity: TokenId,
        intent: Intent,
    },
    Result {
        activity: TokenId,
        request_code: i32,
        result_code: i32,
        data: Bundle,
    },
    Back(TokenId),
    /// Asks an activity that has no lifecycle to close its windows.
    Close(TokenId),
    /// An activity that was started is on screen, this long afterwards.
    Shown {
        activity: TokenId,
        after: Duration,
    },
    /// An app has let us down. If that ends a launch, this names its activity.
    Fault {
        launch: Option<TokenId>,
        message: String,
    },
    Removed(TokenId),
}

pub struct ActivityManager {
    /// How long a launch may take, from the start to the first frame.
    launch_timeout: Duration,
    records: BTreeMap<TokenId, Record>,
    /// Those that may need a step taken, so that stopped ones cost nothing.
    active: BTreeSet<TokenId>,
    tasks: FxHashMap<TaskId, TaskRecord>,
    /// The client that runs each app's activities.
    attached: BTreeMap<Arc<str>, SessionId>,
    /// Activation tokens, and when each goes stale.
    activations: BTreeMap<String, Time>,
    locked: Option<TaskId>,
    kiosk: Kiosk,
    placements: Vec<Placement>,
    last_serial: u32,
    /// The window manager's generation when last reconciled, unless there has been a command since.
    reconciled: Option<u64>,
    /// Counts the times that `reconcile` has had work.
    generation: u64,
    effects: Vec<Effect>,
}

impl ActivityManager {
    pub fn new(launch_timeout: Duration) -> Self {
        Self {
            launch_timeout,
            records: BTreeMap::new(),
            active: BTreeSet::new(),
            tasks: FxHashMap::default(),
            attached: BTreeMap::new(),
            activations: BTreeMap::new(),
            locked: None,
            kiosk: Kiosk::default(),
            placements: Vec::new(),
            last_serial: 0,
            reconciled: None,
            generation: 0,
            effects: Vec::new(),
        }
    }

    pub fn set_launch_timeout(&mut self, timeout: Duration) {
        self.launch_timeout = timeout;
    }

    pub fn record(&self, activity: TokenId) -> Option<&Record> {
        self.records.get(&activity)
    }

    pub fn locked_task(&self) -> Option<TaskId> {
        self.locked
    }

    /// Changes whenever any task or activity may have.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.active_records().filter_map(|(_, record)| record.next_deadline()).min()
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// The record, which the next `reconcile` will look at.
    fn stir(&mut self, activity: TokenId) -> Option<&mut Record> {
        self.reconciled = None;
        let record = self.records.get_mut(&activity)?;
        self.active.insert(activity);
        Some(record)
    }

    fn active_records(&self) -> impl Iterator<Item = (TokenId, &Record)> {
        self.active.iter().filter_map(|activity| Some((*activity, self.records.get(activity)?)))
    }

    /// A task's activities that are not finishing, from the bottom to the top.
    pub fn running_in(&self, wm: &WindowManager, task: TaskId) -> Vec<TokenId> {
        let mut activities = wm.activities_in(task);
        activities.retain(|activity| self.records.get(activity).is_some_and(|record| !record.is_finishing));
        activities
    }
}
