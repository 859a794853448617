//! The tasks, as an organizer has been told of them.

use std::collections::BTreeMap;

use fanlight_protocol::client::fanlight_organizer_v1::Event as Message;
use fanlight_protocol::{Rect, TaskFlags, TaskInfo, WindowingMode};

use crate::event::{Event, NotResponding};

#[derive(Clone, Default)]
struct Report {
    tasks: BTreeMap<u32, TaskInfo>,
    dividers: BTreeMap<u32, Rect>,
}

#[derive(Default)]
pub(crate) struct Tasks {
    current: Report,
    /// What is being described, until the compositor says that it is complete.
    incoming: Report,
}

impl Tasks {
    pub fn all(&self) -> Vec<TaskInfo> {
        let mut tasks: Vec<TaskInfo> = self.current.tasks.values().cloned().collect();
        tasks.sort_by_key(|task| (task.display, std::cmp::Reverse(task.position)));
        tasks
    }

    pub fn divider(&self, display: u32) -> Option<Rect> {
        self.current.dividers.get(&display).copied().filter(|gap| !gap.is_empty())
    }

    pub(super) fn handle(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::NotResponding { window, app_id, pid, reason, task } => {
                let [window, task] = [window, task].map(|id| Some(id).filter(|id| *id != 0));
                return Some(Event::NotResponding(NotResponding { window, app_id, pid, reason, task }));
            }
            Message::Responding { window } => return Some(Event::Responding(window)),
            Message::RecentsRequested { display } => return Some(Event::RecentsRequested(display)),
            Message::Task {
                task,
                display,
                position,
                app_id,
                label,
                title,
                icon,
                token,
                windowing_mode,
                flags,
                left,
                top,
                right,
                bottom,
            } => {
                let info = self.incoming.tasks.entry(task).or_default();
                info.id = task;
                info.display = display;
                info.position = position;
                info.bounds = Rect::new(left, top, right, bottom);
                info.app_id = app_id;
                info.label = label;
                info.title = title;
                info.icon = icon;
                info.token = token;
                info.windowing_mode = WindowingMode::from_wire(windowing_mode).unwrap_or_default();
                info.flags = TaskFlags::from_bits_truncate(flags);
            }
            Message::TaskRemoved { task } => {
                self.incoming.tasks.remove(&task);
            }
            Message::Divider { display, left, top, right, bottom } => {
                self.incoming.dividers.insert(display, Rect::new(left, top, right, bottom));
            }
            Message::Done => {
                self.current = self.incoming.clone();
                return Some(Event::TasksChanged);
            }
            _ => {}
        }
        None
    }
}
