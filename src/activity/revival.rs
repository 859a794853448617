//! Putting back the tasks of a compositor that has crashed.

use fanlight_protocol::{Bundle, Intent, Refusal};

use super::{ActivityInfo, ActivityManager, Record, State};
use crate::id::TaskId;
use crate::time::Time;
use crate::wm::{Position, TaskRequest, WindowManager};

pub struct Revenant {
    pub info: ActivityInfo,
    pub intent: Intent,
    pub has_lifecycle: bool,
    pub saved_state: Option<Bundle>,
}

impl ActivityManager {
    /// Makes a task in front, of one or more activities from the bottom up. One with a lifecycle gets its process once it
    /// is in sight, as after any death. Others have no state to come back to, so their programs are run at once.
    pub fn revive(
        &mut self,
        wm: &mut WindowManager,
        request: TaskRequest,
        activities: Vec<Revenant>,
        now: Time,
    ) -> Result<TaskId, Refusal> {
        self.check_room(wm, None)?;
        let task = wm.create_task(request)?;

        for Revenant { info, intent, has_lifecycle, saved_state } in activities {
            let state = if has_lifecycle { State::Destroyed } else { State::Initializing };
            let activity =
                self.insert(wm, Record { state, saved_state, ..Record::new(info, intent, task) }, Position::OnTop);

            if !has_lifecycle && request.user == wm.current_user() {
                self.find_host(wm, activity, now);
                if let Some(launch) = self.stir(activity).and_then(|record| record.launch.as_mut()) {
                    launch.is_unasked = true;
                }
            }
        }

        wm.bring_to_front(task);
        Ok(task)
    }
}
