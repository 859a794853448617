//! What a system UI needs: the tasks, and the means to arrange them.

use std::collections::BTreeMap;
use std::rc::Rc;

use fanlight_protocol::client::fanlight_organizer_v1::{Event as Message, FanlightOrganizerV1};
use fanlight_protocol::client::fanlight_reply_v1::FanlightReplyV1;
use fanlight_protocol::{Rect, Refusal, ResultCode, Size, TaskFlags, TaskInfo, WindowingMode, to_millionths};
use wayland_client::QueueHandle;

use crate::buffers::Buffer;
use crate::handles::Owned;
use crate::link::{Link, bind};
use crate::state::{Answer, State, on_event};
use crate::{Error, Event, NotResponding};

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

/// Causes [`Event::TasksChanged`], [`Event::NotResponding`] and [`Event::Responding`].
#[must_use = "dropping an organizer stops its events"]
pub struct Organizer(Owned<FanlightOrganizerV1>);

impl Organizer {
    pub(crate) fn bind(link: &Rc<Link>) -> Result<Self, Error> {
        let denied = |_| Refusal::new(ResultCode::PermissionDenied, "an organizer needs the `manage-tasks` permission");
        link.roundtrip()?;
        link.state().tasks = Tasks::default();

        let object = Owned::new(link, bind(&link.globals, &link.events).map_err(denied)?, FanlightOrganizerV1::destroy);
        link.roundtrip()?;
        Ok(Self(object))
    }

    /// Display by display, the frontmost first.
    pub fn tasks(&self) -> Vec<TaskInfo> {
        let mut tasks: Vec<TaskInfo> = self.0.link.state().tasks.current.tasks.values().cloned().collect();
        tasks.sort_by_key(|task| (task.display, std::cmp::Reverse(task.position)));
        tasks
    }

    /// The gap between the halves of a display that is split.
    pub fn divider(&self, display: u32) -> Option<Rect> {
        self.0.link.state().tasks.current.dividers.get(&display).copied().filter(|gap| !gap.is_empty())
    }

    pub fn go_home(&self) -> Result<(), Error> {
        self.ask(FanlightOrganizerV1::go_home)
    }

    pub fn go_back(&self) -> Result<(), Error> {
        self.ask(FanlightOrganizerV1::go_back)
    }

    pub fn focus(&self, task: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.focus_task(task, events, answer))
    }

    /// Activities that have no lifecycle are only asked to close.
    pub fn close(&self, task: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.close_task(task, events, answer))
    }

    pub fn minimize(&self, task: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.minimize_task(task, events, answer))
    }

    pub fn set_maximized(&self, task: u32, is_maximized: bool) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.maximize_task(task, is_maximized.into(), events, answer))
    }

    /// Without bounds, a floating task gets those that suit its mode.
    pub fn set_mode(&self, task: u32, mode: WindowingMode, bounds: Option<Rect>) -> Result<(), Error> {
        let Rect { left, top, right, bottom } = bounds.unwrap_or_default();
        self.ask(|proxy, events, answer| {
            proxy.set_task_mode(task, mode as u32, left, top, right, bottom, events, answer)
        })
    }

    /// The first goes left, or on top.
    pub fn split(&self, first: u32, second: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.split(first, second, events, answer))
    }

    /// `ratio` is the first task's share.
    pub fn set_split_ratio(&self, display: u32, ratio: f32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.set_split_ratio(display, to_millionths(ratio), events, answer))
    }

    pub fn move_task(&self, task: u32, display: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.move_task(task, display, events, answer))
    }

    /// Makes a display's tasks, present and future, fullscreen or freeform.
    pub fn set_display_mode(&self, display: u32, mode: WindowingMode) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.set_display_mode(display, mode as u32, events, answer))
    }

    /// Keeps a task in front until it ends or is unlocked.
    pub fn lock(&self, task: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.lock_task(task, events, answer))
    }

    pub fn unlock(&self) -> Result<(), Error> {
        self.ask(FanlightOrganizerV1::unlock)
    }

    /// Ends the process of a window that is [not responding](Event::NotResponding).
    pub fn kill_client(&self, window: u32) -> Result<(), Error> {
        self.ask(|proxy, events, answer| proxy.kill_client(window, events, answer))
    }

    /// What a task shows or last showed, scaled to `size`, row after row. Takes `capture`.
    pub fn capture(&self, task: u32, size: Size) -> Result<Vec<u32>, Error> {
        let mut buffer = Buffer::new(&self.0.link, size)?;
        self.ask(|proxy, events, answer| proxy.capture_task(task, &buffer.proxy, events, answer))?;
        buffer.make_opaque();
        Ok(buffer.canvas(Rect::EMPTY).pixels().to_vec())
    }

    fn ask(
        &self,
        request: impl FnOnce(&FanlightOrganizerV1, &QueueHandle<State>, Answer) -> FanlightReplyV1,
    ) -> Result<(), Error> {
        self.0.link.ask(|events, answer| request(&self.0.proxy, events, answer)).map(drop)
    }
}

impl Tasks {
    fn handle(&mut self, message: Message) -> Option<Event> {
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
                (info.id, info.display, info.position, info.bounds) =
                    (task, display, position, Rect::new(left, top, right, bottom));
                (info.app_id, info.label, info.title, info.icon, info.token) = (app_id, label, title, icon, token);
                info.windowing_mode = WindowingMode::from_wire(windowing_mode).unwrap_or_default();
                info.flags = TaskFlags::from_bits_truncate(flags);
            }
            Message::TaskRemoved { task } => _ = self.incoming.tasks.remove(&task),
            Message::Divider { display, left, top, right, bottom } => {
                _ = self.incoming.dividers.insert(display, Rect::new(left, top, right, bottom))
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

on_event!(FanlightOrganizerV1, (), |state, message, _| state.events.extend(state.tasks.handle(message)));
