//! Tasks, as organizers and dumps see them.

use fanlight_protocol::{ActivityType, IntentFlags, TaskFlags, TaskInfo, WindowingMode};

use super::ActivityManager;
use crate::id::{TaskId, TokenId};
use crate::wm::{Container, WindowManager};

impl ActivityManager {
    /// The tasks that have a running activity, the frontmost first.
    pub fn task_infos(&self, wm: &WindowManager) -> Vec<TaskInfo> {
        let mut infos: Vec<TaskInfo> = wm.all_tasks().filter_map(|task| self.task_info(wm, task)).collect();
        for display in infos.chunk_by_mut(|a, b| a.display == b.display) {
            for (info, position) in display.iter_mut().rev().zip(0..) {
                info.position = position;
            }
        }
        infos
    }

    pub fn top_activity(&self, wm: &WindowManager, task: TaskId) -> Option<TokenId> {
        self.running_in(wm, task).pop()
    }

    /// Whether anything in sight needs a starting window, a title bar or a divider.
    pub fn needs_decor(&self, wm: &WindowManager) -> bool {
        let is_bare = |activity| self.wants_starting_window(wm, activity) || self.wants_title_bar(wm, activity);
        wm.requested_activities().any(is_bare) || wm.displays().any(|(_, display)| display.split.is_some())
    }

    pub fn wants_starting_window(&self, wm: &WindowManager, activity: TokenId) -> bool {
        let Some((record, shown)) = self.records.get(&activity).zip(wm.activity_record(activity)) else { return false };
        let is_plain = !record.info.translucent && !record.intent.flags.contains(IntentFlags::NO_ANIMATION);

        record.is_launching() && is_plain && shown.expects_starting_window && shown.visible_requested
    }

    /// A pinned task always gets one, as the user has no other hold on it.
    fn wants_title_bar(&self, wm: &WindowManager, activity: TokenId) -> bool {
        let Some((record, shown)) = self.records.get(&activity).zip(wm.activity_record(activity)) else { return false };
        let is_wanted = match wm.task(record.task).map(|task| task.mode) {
            Some(WindowingMode::Freeform) => record.wants_title_bar,
            mode => mode == Some(WindowingMode::Pinned),
        };

        is_wanted && !shown.expects_starting_window
    }

    pub fn task_info(&self, wm: &WindowManager, id: TaskId) -> Option<TaskInfo> {
        let top = self.top_activity(wm, id)?;
        let task = wm.task(id)?;
        let record = self.records.get(&top)?;
        let shown = wm.activity_record(top)?;
        let configuration = wm.configuration(Container::Task(id));

        let is_excluded =
            self.tasks.get(&id).is_some_and(|task| task.intent.flags.contains(IntentFlags::EXCLUDE_FROM_RECENTS));

        let flags = [
            (TaskFlags::VISIBLE, shown.visible_requested),
            (TaskFlags::FOCUSED, wm.focus().activity == Some(top)),
            (TaskFlags::MINIMIZED, task.is_minimized),
            (TaskFlags::MAXIMIZED, task.is_maximized),
            (TaskFlags::LOCKED, self.is_locked(id)),
            (
                TaskFlags::IN_RECENTS,
                !is_excluded && (task.activity_type, task.user) == (ActivityType::Standard, wm.current_user()),
            ),
            (TaskFlags::WANTS_TITLE_BAR, self.wants_title_bar(wm, top)),
            (TaskFlags::WANTS_STARTING_WINDOW, self.wants_starting_window(wm, top)),
            (TaskFlags::HAS_PICTURE, !shown.expects_starting_window),
        ];

        let mut info = TaskInfo::default();
        info.id = id.0 as u32;
        info.display = configuration.display;
        info.app_id = record.info.app.id.to_string();
        info.label = record.info.label.clone();
        info.icon = record.info.app.icon.clone();
        info.token = wm.handle_of(top)?.to_string();
        info.windowing_mode = task.mode;
        info.bounds = configuration.bounds;

        let main_window = wm.windows_in_activity(top).first().and_then(|window| wm.window(*window));
        info.title = main_window.map(|window| window.params.title.clone()).unwrap_or_default();
        info.flags = flags.into_iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).collect();
        Some(info)
    }
}
