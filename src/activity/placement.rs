//! Where the config wants an app's new tasks.

use fanlight_protocol::{ActivityType, WindowingMode};

use super::ActivityManager;
use crate::geometry::Rect;
use crate::wm::{TaskRequest, WindowManager};

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub app: String,
    /// A display's name. While there is no such display, it has no effect.
    pub display: Option<String>,
    pub mode: Option<WindowingMode>,
    pub bounds: Option<Rect>,
}

impl ActivityManager {
    pub fn set_placements(&mut self, placements: Vec<Placement>) {
        self.placements = placements;
    }

    /// Applies the rules for an app that goes by any of these names. Later ones win.
    pub(super) fn placed(&self, wm: &WindowManager, names: &[&str], mut task: TaskRequest) -> TaskRequest {
        let is_for_it = |rule: &&Placement| names.iter().any(|name| name.eq_ignore_ascii_case(&rule.app));
        let is_standard = task.activity_type == ActivityType::Standard;

        for rule in self.placements.iter().filter(is_for_it).filter(|_| is_standard) {
            task.display = rule.display.as_deref().and_then(|name| wm.display_named(name)).unwrap_or(task.display);
            if rule.mode.is_some() {
                task.mode = rule.mode;
                task.bounds = rule.bounds;
            }
        }
        task
    }
}
