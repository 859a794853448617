//! Which task a start goes to, and what launch modes and flags make of what is there.

use fanlight_protocol::{Intent, IntentFlags};

use super::record::TaskRecord;
use super::{ActivityInfo, ActivityManager, Host, LaunchMode, StartRequest};
use crate::id::{TaskId, TokenId};
use crate::wm::WindowManager;

/// What a start does in a task that exists.
pub(super) enum Plan {
    /// Finishes these, and adds an instance.
    Add(Vec<TokenId>),
    /// Finishes these, and gives the intent to that one.
    Reuse(Vec<TokenId>, TokenId),
    OnlyRaise(TokenId),
}

impl ActivityManager {
    pub(super) fn complete_flags(&self, request: &StartRequest) -> IntentFlags {
        let is_from_loner =
            request.caller.is_none_or(|caller| self.records[&caller].info.launch_mode == LaunchMode::SingleInstance);
        let mut flags = request.intent.flags;
        if is_from_loner || request.info.launch_mode.is_single() || flags.contains(IntentFlags::NEW_DOCUMENT) {
            flags |= IntentFlags::NEW_TASK;
        }
        flags
    }

    pub(super) fn find_task(
        &self,
        wm: &WindowManager,
        StartRequest { info, intent, .. }: &StartRequest,
    ) -> Option<TaskId> {
        let is_unique = matches!(info.launch_mode, LaunchMode::SingleTask | LaunchMode::SingleInstance);
        if intent.flags.contains(IntentFlags::MULTIPLE_TASK) && !is_unique {
            return None;
        }

        let is_open = |task: &TaskId| {
            wm.task(*task).is_some_and(|task| task.user == wm.current_user()) && !self.running_in(wm, *task).is_empty()
        };

        let tasks: Vec<(TaskId, &TaskRecord)> =
            wm.all_tasks().filter(is_open).filter_map(|task| Some((task, self.tasks.get(&task)?))).collect();
        let first = |test: &dyn Fn(TaskId, &TaskRecord) -> bool| {
            tasks.iter().find(|(task, record)| test(*task, record)).map(|(task, _)| *task)
        };

        let is_document = |intent: &Intent| intent.flags.contains(IntentFlags::NEW_DOCUMENT);

        let with_instance = || first(&|task, _| self.instance_in(wm, task, info).is_some());
        let rooted =
            || first(&|_, task| info.is_same(&task.root) && (!is_document(intent) || task.intent.data == intent.data));
        let akin = || {
            let takes_others =
                |task: &TaskRecord| task.root.launch_mode != LaunchMode::SingleInstance && !is_document(&task.intent);
            first(&|_, task| takes_others(task) && !info.affinity.is_empty() && task.root.affinity == info.affinity)
        };

        match info.launch_mode {
            LaunchMode::SingleInstance => with_instance(),
            LaunchMode::SingleTask => with_instance().or_else(akin),
            LaunchMode::SingleInstancePerTask => rooted(),
            _ if is_document(intent) => rooted(),
            _ => rooted().or_else(akin),
        }
    }

    pub(super) fn plan(
        &self,
        wm: &WindowManager,
        StartRequest { info, intent, .. }: &StartRequest,
        task: TaskId,
    ) -> Plan {
        let running = self.running_in(wm, task);
        let has = |flags| intent.flags.contains(flags);
        let Some(&top) = running.last().filter(|_| !has(IntentFlags::NEW_TASK | IntentFlags::CLEAR_TASK)) else {
            return Plan::Add(running);
        };

        let instance = self.instance_in(wm, task, info);
        let is_single_top = has(IntentFlags::SINGLE_TOP) || info.launch_mode == LaunchMode::SingleTop;
        let keeps_instance = info.launch_mode.is_single() || has(IntentFlags::NEW_DOCUMENT);
        let above = |instance: TokenId| running.iter().copied().skip_while(move |other| *other != instance).skip(1);

        // An app with no lifecycle can be given a file only by being run again.
        let instance = instance
            .filter(|instance| intent.data.is_empty() || !matches!(self.records[instance].host, Host::Passive(_)));
        let is_root_again =
            self.tasks.get(&task).is_some_and(|task| info.is_same(&task.root) && task.intent.data == intent.data);

        match instance {
            Some(instance) if keeps_instance || (has(IntentFlags::CLEAR_TOP) && is_single_top) => {
                Plan::Reuse(above(instance).collect(), instance)
            }
            Some(instance) if has(IntentFlags::CLEAR_TOP) => Plan::Add(above(instance).chain([instance]).collect()),
            Some(instance) if has(IntentFlags::REORDER_TO_FRONT) || (instance == top && is_single_top) => {
                Plan::Reuse(Vec::new(), instance)
            }
            _ if has(IntentFlags::NEW_TASK) && is_root_again => Plan::OnlyRaise(top),
            _ => Plan::Add(Vec::new()),
        }
    }

    /// The topmost running instance of an activity.
    fn instance_in(&self, wm: &WindowManager, task: TaskId, info: &ActivityInfo) -> Option<TokenId> {
        self.running_in(wm, task).into_iter().rfind(|activity| info.is_same(&self.records[activity].info))
    }
}
