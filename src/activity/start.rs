//! Starting an activity: finding its task, and what launch modes and flags make of what is there.

use fanlight_protocol::{ActivityType, Bundle, Intent, IntentFlags, Refusal, ResultCode, StartResult, WindowingMode};

use super::lifecycle::RESULT_CANCELED;
use super::record::{Delivery, Launch, TaskRecord};
use super::{ActivityInfo, ActivityManager, Host, LaunchMode, Record};
use crate::id::{DisplayId, TaskId, TokenId};
use crate::time::Time;
use crate::wm::{ActivityRequest, Container, Position, TaskRequest, WindowManager};

/// The most activities in all, and in one task.
const MAX_ACTIVITIES: (usize, usize) = (8192, 256);

#[derive(Clone, Debug, Default)]
pub struct StartRequest {
    pub info: ActivityInfo,
    pub intent: Intent,
    pub caller: Option<TokenId>,
    /// Asks that the caller be sent a result.
    pub request_code: Option<i32>,
    /// Without these, an existing task stays as it is, and a new one is as usual on the caller's display.
    pub display: Option<DisplayId>,
    pub mode: Option<WindowingMode>,
    pub is_home: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Started {
    pub result: StartResult,
    /// The one that is now on top: new, or reused.
    pub activity: TokenId,
}

/// What a start does in a task that exists.
enum Plan {
    /// Finishes these, and adds an instance.
    Add(Vec<TokenId>),
    /// Finishes these, and gives the intent to that one.
    Reuse(Vec<TokenId>, TokenId),
    OnlyRaise(TokenId),
}

impl ActivityManager {
    pub fn start(&mut self, wm: &mut WindowManager, mut request: StartRequest, now: Time) -> Result<Started, Refusal> {
        request.caller =
            request.caller.filter(|caller| self.records.get(caller).is_some_and(|record| !record.is_finishing));
        let flags = self.complete_flags(&request);
        request.intent.flags = flags;

        let callers_task = request.caller.map(|caller| self.records[&caller].task);
        let existing = if flags.contains(IntentFlags::NEW_TASK) { self.find_task(wm, &request) } else { callers_task };
        let in_kiosk = self.kiosk_app_called(&request.info.app.id).filter(|_| existing.is_none()).cloned();
        if in_kiosk.is_none() {
            self.check_unlocked(existing)?;
        }
        self.check_room(wm, existing)?;
        request.display.map(|display| wm.existing_display(display)).transpose()?;

        let was_in_front = existing.is_some()
            && wm.focus().activity.and_then(|front| self.records.get(&front)).map(|front| front.task) == existing;
        let task = existing.map_or_else(|| self.create_task(wm, &request, callers_task), Ok)?;
        self.enrol_in_kiosk(task, in_kiosk);
        request.display.take_if(|_| self.kiosk.is_enforced);
        if let Some(mode) = request.mode.filter(|_| existing.is_some() && !self.is_locked(task)) {
            wm.set_task_mode(task, mode, None)?;
        }

        // A result cannot come back from another task.
        let mut result_to = request.caller.zip(request.request_code);
        if let Some((caller, request_code)) = result_to.take_if(|_| flags.contains(IntentFlags::NEW_TASK)) {
            self.deliver(caller, Delivery::Result { request_code, result_code: RESULT_CANCELED, data: Bundle::new() });
        }

        let raised = if was_in_front { StartResult::DeliveredToTop } else { StartResult::TaskToFront };
        let (result, activity, finished) = match self.plan(wm, &request, task) {
            Plan::OnlyRaise(top) => (StartResult::TaskToFront, top, Vec::new()),
            Plan::Add(finished) => (StartResult::Success, self.add(wm, &request, task, result_to.take()), finished),
            Plan::Reuse(finished, instance) => {
                wm.raise_activity(instance);
                self.deliver(instance, Delivery::Intent(request.intent.clone()));
                (raised, instance, finished)
            }
        };
        finished.into_iter().for_each(|other| self.finish(wm, other, RESULT_CANCELED, Bundle::new()));

        wm.move_task(task, request.display.unwrap_or(wm.display_of(Container::Task(task))));
        if let Some(beside) =
            callers_task.filter(|_| flags.contains(IntentFlags::NEW_TASK | IntentFlags::LAUNCH_ADJACENT))
        {
            place_adjacent(wm, task, beside);
        }

        wm.prepare_transition(!flags.contains(IntentFlags::NO_ANIMATION));
        let deadline = now + self.launch_timeout;
        self.stir(activity).map(|record| {
            record.launch.get_or_insert(Launch { since: now, deadline, has_exited: false, is_unasked: false })
        });
        Ok(Started { result, activity })
    }

    pub(super) fn check_room(&self, wm: &WindowManager, task: Option<TaskId>) -> Result<(), Refusal> {
        let (in_all, in_task) = MAX_ACTIVITIES;
        if self.records.len() < in_all && task.is_none_or(|task| wm.activities_in(task).len() < in_task) {
            return Ok(());
        }
        Err(Refusal::new(
            ResultCode::LimitReached,
            format!("there can be {in_all} activities, and {in_task} in one task"),
        ))
    }

    /// Puts a new activity in a task. The first one, or one that clears the task, is its root.
    pub(super) fn insert(&mut self, wm: &mut WindowManager, record: Record, position: Position) -> TokenId {
        let ActivityInfo { translucent, orientation, .. } = record.info;
        let activity = wm.add_activity(
            record.task,
            ActivityRequest { app_id: record.info.app.id.to_string(), translucent, orientation, position },
        );

        if !self.tasks.contains_key(&record.task)
            || record.intent.flags.contains(IntentFlags::NEW_TASK | IntentFlags::CLEAR_TASK)
        {
            self.tasks.insert(record.task, TaskRecord { root: record.info.clone(), intent: record.intent.clone() });
        }
        self.records.insert(activity, record);
        self.stir(activity);
        activity
    }

    fn complete_flags(&self, request: &StartRequest) -> IntentFlags {
        let is_from_loner =
            request.caller.is_none_or(|caller| self.records[&caller].info.launch_mode == LaunchMode::SingleInstance);
        let mut flags = request.intent.flags;
        if is_from_loner || request.info.launch_mode.is_single() || flags.contains(IntentFlags::NEW_DOCUMENT) {
            flags |= IntentFlags::NEW_TASK;
        }
        flags
    }

    fn find_task(&self, wm: &WindowManager, StartRequest { info, intent, .. }: &StartRequest) -> Option<TaskId> {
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

    fn create_task(
        &self,
        wm: &mut WindowManager,
        request: &StartRequest,
        callers_task: Option<TaskId>,
    ) -> Result<TaskId, Refusal> {
        // Nobody's task ends up on a private display unless it was sent there.
        let is_public =
            |display: &DisplayId| wm.display(*display).is_some_and(|display| display.info.private_to.is_none());
        let nearby = callers_task.map_or(wm.focused_display(), |task| wm.display_of(Container::Task(task)));
        let display = Some(nearby).filter(is_public).unwrap_or(DisplayId::DEFAULT);

        let activity_type = if request.is_home { ActivityType::Home } else { ActivityType::Standard };
        let usual = TaskRequest { activity_type, ..TaskRequest::new(display, wm.current_user()) };
        let mut task = self.placed(wm, &[&request.info.app.id], usual);

        task.display = request.display.unwrap_or(task.display);
        if request.mode.is_some() && !request.is_home {
            (task.mode, task.bounds) = (request.mode, None);
        }
        wm.create_task(self.kiosk_app_called(&request.info.app.id).map_or(task, |app| app.fit(task)))
    }

    fn plan(&self, wm: &WindowManager, StartRequest { info, intent, .. }: &StartRequest, task: TaskId) -> Plan {
        let (running, has) = (self.running_in(wm, task), |flags| intent.flags.contains(flags));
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

    fn add(
        &mut self,
        wm: &mut WindowManager,
        request: &StartRequest,
        task: TaskId,
        result_to: Option<(TokenId, i32)>,
    ) -> TokenId {
        let position = match request.caller {
            Some(caller) if request.intent.flags.contains(IntentFlags::SIDE_BY_SIDE) => Position::Beside(caller),
            Some(caller) => Position::With(caller),
            None => Position::OnTop,
        };
        self.insert(
            wm,
            Record { result_to, ..Record::new(request.info.clone(), request.intent.clone(), task) },
            position,
        )
    }

    /// The topmost running instance of an activity.
    fn instance_in(&self, wm: &WindowManager, task: TaskId, info: &ActivityInfo) -> Option<TokenId> {
        self.running_in(wm, task).into_iter().rfind(|activity| info.is_same(&self.records[activity].info))
    }
}

/// The caller keeps its side of any split that it is in. Where no split can be, the task just opens in front.
fn place_adjacent(wm: &mut WindowManager, task: TaskId, caller: TaskId) {
    let split = wm.display(wm.display_of(Container::Task(caller))).and_then(|display| display.split);
    let is_second = split.is_some_and(|split| split.tasks[1] == caller);

    if wm.split(if is_second { [task, caller] } else { [caller, task] }).is_ok() {
        wm.bring_to_front(task);
    }
}
