//! What a system UI needs: the tasks, and the means to arrange them.

use std::rc::Rc;

use fanlight_protocol::client::fanlight_organizer_v1::FanlightOrganizerV1;
use fanlight_protocol::client::fanlight_reply_v1::FanlightReplyV1;
use fanlight_protocol::{Rect, Refusal, ResultCode, Size, TaskInfo, WindowingMode, to_millionths};
use wayland_client::QueueHandle;

use crate::buffers::Buffer;
use crate::error::Error;
use crate::handles::Owned;
use crate::inbox::{Answer, Inbox};
use crate::link::Link;
use crate::state::Tasks;
use crate::wire::bind;

/// Causes [`Event::TasksChanged`], [`Event::NotResponding`] and [`Event::Responding`].
#[must_use = "dropping an organizer stops its events"]
pub struct Organizer {
    object: Owned<FanlightOrganizerV1>,
    link: Rc<Link>,
}

impl Organizer {
    pub(crate) fn bind(link: &Rc<Link>) -> Result<Self, Error> {
        let denied = |_| Refusal::new(ResultCode::PermissionDenied, "an organizer needs the `manage-tasks` permission");
        link.wire.roundtrip()?;
        link.state().tasks = Tasks::default();

        let object = Owned::new(
            &link.wire,
            bind(&link.wire.globals, &link.wire.events).map_err(denied)?,
            FanlightOrganizerV1::destroy,
        );
        link.wire.roundtrip()?;
        Ok(Self { object, link: link.clone() })
    }

    /// Display by display, the frontmost first.
    pub fn tasks(&self) -> Vec<TaskInfo> {
        self.link.state().tasks.all()
    }

    /// The gap between the halves of a display that is split.
    pub fn divider(&self, display: u32) -> Option<Rect> {
        self.link.state().tasks.divider(display)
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
        let mut buffer = Buffer::new(&self.object.wire, size)?;
        self.ask(|proxy, events, answer| proxy.capture_task(task, &buffer.proxy, events, answer))?;
        buffer.make_opaque();
        Ok(buffer.canvas(Rect::EMPTY).pixels().to_vec())
    }

    fn ask(
        &self,
        request: impl FnOnce(&FanlightOrganizerV1, &QueueHandle<Inbox>, Answer) -> FanlightReplyV1,
    ) -> Result<(), Error> {
        self.object.wire.ask(|events, answer| request(&self.object.proxy, events, answer)).map(drop)
    }
}
