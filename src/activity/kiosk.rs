//! Lock-task mode for whole apps: only their tasks show, each app's on its own display.

use std::collections::BTreeMap;
use std::sync::Arc;

use fanlight_protocol::WindowingMode;

use super::ActivityManager;
use crate::id::{DisplayId, TaskId};
use crate::permission::XWAYLAND;
use crate::wm::{TaskRequest, WindowManager};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KioskApp {
    pub identity: Arc<str>,
    pub display: DisplayId,
}

#[derive(Default)]
pub(super) struct Kiosk {
    apps: Vec<KioskApp>,
    /// The identity of the app that each task is of.
    tasks: BTreeMap<TaskId, Arc<str>>,
    /// It is lifted for maintenance, while the apps go on.
    pub is_enforced: bool,
}

impl KioskApp {
    pub(super) fn fit(&self, task: TaskRequest) -> TaskRequest {
        TaskRequest { display: self.display, mode: Some(WindowingMode::Fullscreen), bounds: None, ..task }
    }
}

impl ActivityManager {
    /// Enforcing it puts all other tasks away, and brings the apps' own back.
    pub fn set_kiosk(&mut self, wm: &mut WindowManager, apps: Vec<KioskApp>, is_enforced: bool) {
        if (&apps, is_enforced) == (&self.kiosk.apps, self.kiosk.is_enforced) {
            return;
        }

        self.kiosk.apps = apps;
        self.kiosk.is_enforced = is_enforced;
        self.reconciled = None;

        if !is_enforced {
            return;
        }

        self.locked = None;
        for task in wm.all_tasks().collect::<Vec<_>>().into_iter().rev() {
            match self.kiosk_app_of(task).map(|app| app.display) {
                Some(display) => {
                    _ = wm.set_task_mode(task, WindowingMode::Fullscreen, None);
                    wm.move_task(task, display);
                }
                None => wm.put_away(task),
            }
        }
    }

    pub fn is_locked(&self, task: TaskId) -> bool {
        self.locked == Some(task) || (self.kiosk.is_enforced && self.kiosk_app_of(task).is_some())
    }

    pub fn kiosk_tasks_of(&self, identity: &str) -> impl Iterator<Item = TaskId> {
        let own = self.kiosk.tasks.iter().filter(move |(_, app)| ***app == *identity);
        own.map(|(task, _)| *task).filter(|task| self.tasks.contains_key(task))
    }

    /// X11 apps all come as one client, so a window of theirs is taken to be that of the app that lacks one.
    pub(super) fn kiosk_app_called(&self, identity: &str) -> Option<&KioskApp> {
        let mut apps = self.kiosk.apps.iter();
        if identity == XWAYLAND && self.kiosk.is_enforced {
            return apps.min_by_key(|app| self.kiosk_tasks_of(&app.identity).next().is_some());
        }
        apps.find(|app| *app.identity == *identity)
    }

    pub(super) fn enrol_in_kiosk(&mut self, task: TaskId, app: Option<KioskApp>) {
        self.kiosk.tasks.retain(|task, _| self.tasks.contains_key(task));
        self.kiosk.tasks.extend(app.map(|app| (task, app.identity)));
    }

    fn kiosk_app_of(&self, task: TaskId) -> Option<&KioskApp> {
        let identity = self.kiosk.tasks.get(&task)?;
        self.kiosk.apps.iter().find(|app| app.identity == *identity)
    }
}
