//! Starting an activity.

use fanlight_protocol::{ActivityType, Bundle, Intent, IntentFlags, Refusal, ResultCode, StartResult, WindowingMode};

use super::launch_modes::Plan;
use super::lifecycle::RESULT_CANCELED;
use super::record::{Delivery, Launch, TaskRecord};
use super::{ActivityInfo, ActivityManager, Record};
use crate::id::{DisplayId, TaskId, TokenId};
use crate::time::Time;
use crate::wm::{ActivityRequest, Container, Position, TaskRequest, WindowManager};

const MAX_ACTIVITIES: usize = 8192;
const MAX_ACTIVITIES_IN_TASK: usize = 256;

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
        if let Some(display) = request.display {
            wm.existing_display(display)?;
        }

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

        for other in finished {
            self.finish(wm, other, RESULT_CANCELED, Bundle::new());
        }

        wm.move_task(task, request.display.unwrap_or(wm.display_of(Container::Task(task))));
        if let Some(beside) =
            callers_task.filter(|_| flags.contains(IntentFlags::NEW_TASK | IntentFlags::LAUNCH_ADJACENT))
        {
            place_adjacent(wm, task, beside);
        }

        wm.prepare_transition(!flags.contains(IntentFlags::NO_ANIMATION));
        let launch = Launch::new(now, self.launch_timeout);
        if let Some(record) = self.stir(activity) {
            record.launch.get_or_insert(launch);
        }
        Ok(Started { result, activity })
    }

    pub(super) fn check_room(&self, wm: &WindowManager, task: Option<TaskId>) -> Result<(), Refusal> {
        if self.records.len() < MAX_ACTIVITIES
            && task.is_none_or(|task| wm.activities_in(task).len() < MAX_ACTIVITIES_IN_TASK)
        {
            return Ok(());
        }

        Err(Refusal::new(
            ResultCode::LimitReached,
            format!("there can be {MAX_ACTIVITIES} activities, and {MAX_ACTIVITIES_IN_TASK} in one task"),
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
            task.mode = request.mode;
            task.bounds = None;
        }

        wm.create_task(self.kiosk_app_called(&request.info.app.id).map_or(task, |app| app.fit(task)))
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
}

/// The caller keeps its side of any split that it is in. Where no split can be, the task just opens in front.
fn place_adjacent(wm: &mut WindowManager, task: TaskId, caller: TaskId) {
    let split = wm.display(wm.display_of(Container::Task(caller))).and_then(|display| display.split);
    let is_second = split.is_some_and(|split| split.tasks[1] == caller);

    if wm.split(if is_second { [task, caller] } else { [caller, task] }).is_ok() {
        wm.bring_to_front(task);
    }
}
