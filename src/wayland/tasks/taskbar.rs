//! `zwlr_foreign_toplevel_manager_v1`: what a taskbar sees of each task, and may do to it.

use std::collections::BTreeMap;

use fanlight_protocol::{TaskFlags, TaskInfo};
use wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_handle_v1::{
    self as handle, Request, State, ZwlrForeignToplevelHandleV1,
};
use wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_manager_v1::{
    self as manager, ZwlrForeignToplevelManagerV1,
};
use wayland_server::{DisplayHandle, Resource};

use crate::activity::Command;
use crate::id::{DisplayId, SessionId, TaskId};
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, ensure, shortened};
use crate::wayland::output::Outputs;
use crate::wayland::xdg::Shell;
use crate::wayland::{Frontend, object};
use crate::wm::WindowManager;

#[derive(Clone, PartialEq)]
struct Entry {
    app_id: String,
    title: String,
    states: Vec<State>,
    display: DisplayId,
}

struct Taskbar {
    manager: ZwlrForeignToplevelManagerV1,
    session: SessionId,
    /// Each with what it was last told.
    handles: BTreeMap<TaskId, (ZwlrForeignToplevelHandleV1, Option<Entry>)>,
}

pub(super) struct Taskbars {
    all: Vec<Taskbar>,
    handle: DisplayHandle,
}

impl Taskbars {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrForeignToplevelManagerV1>(handle, 3, Some(Permission::ManageTasks));
        Self { all: Vec::new(), handle: handle.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn publish(&mut self, tasks: &[TaskInfo], wm: &WindowManager, shell: &Shell, outputs: &Outputs) {
        self.all.retain(|taskbar| taskbar.manager.is_alive());
        if self.all.is_empty() {
            return;
        }

        let mut entries = BTreeMap::new();
        for task in tasks {
            let id = TaskId(task.id.into());
            let is_fullscreen = shell.toplevel_of(wm, id).is_some_and(|(_, is_fullscreen)| is_fullscreen);
            entries.insert(id, Entry::new(task, is_fullscreen));
        }

        for taskbar in self.all.iter_mut().filter(|taskbar| wm.may(taskbar.session, Permission::ManageTasks)) {
            taskbar.close_all_but(&entries);
            for (task, entry) in &entries {
                taskbar.tell(*task, entry, outputs, &self.handle);
            }
        }
    }
}

impl Entry {
    fn new(task: &TaskInfo, is_fullscreen: bool) -> Self {
        let candidates = [
            (State::Maximized, task.flags.contains(TaskFlags::MAXIMIZED)),
            (State::Minimized, task.flags.contains(TaskFlags::MINIMIZED)),
            (State::Activated, task.flags.contains(TaskFlags::FOCUSED)),
            (State::Fullscreen, is_fullscreen),
        ];
        let states = candidates.into_iter().filter(|(_, holds)| *holds).map(|(state, _)| state).collect();

        Self {
            app_id: shortened(&task.app_id),
            title: shortened(&task.title),
            states,
            display: DisplayId(task.display.into()),
        }
    }
}

impl Taskbar {
    fn close_all_but(&mut self, entries: &BTreeMap<TaskId, Entry>) {
        self.handles.retain(|task, (handle, _)| {
            let is_there = entries.contains_key(task);
            if !is_there {
                handle.closed();
            }
            is_there
        });
    }

    fn tell(&mut self, task: TaskId, entry: &Entry, outputs: &Outputs, display: &DisplayHandle) -> Option<()> {
        let Self { manager, handles, .. } = self;
        let client = manager.client()?;
        if let std::collections::btree_map::Entry::Vacant(slot) = handles.entry(task) {
            let handle = client.create_resource::<_, _, Frontend>(display, manager.version(), task).ok()?;
            manager.toplevel(&slot.insert((handle, None)).0);
        }

        let (handle, told) = handles.get_mut(&task).filter(|(_, told)| told.as_ref() != Some(entry))?;
        let left = told.replace(entry.clone()).map(|before| before.display);

        if left != Some(entry.display) {
            let bound = |display| outputs.get(display).into_iter().flat_map(|output| output.client_outputs(&client));
            for output in left.into_iter().flat_map(bound) {
                handle.output_leave(&output);
            }

            for output in bound(entry.display) {
                handle.output_enter(&output);
            }
        }

        let is_known =
            |state: &&State| **state != State::Fullscreen || handle.version() >= handle::REQ_SET_FULLSCREEN_SINCE;
        handle.app_id(entry.app_id.clone());
        handle.title(entry.title.clone());
        handle.state(entry.states.iter().filter(is_known).flat_map(|state| (*state as u32).to_ne_bytes()).collect());
        handle.done();
        Some(())
    }
}

impl Object<ZwlrForeignToplevelManagerV1> for () {
    fn bound(&self, frontend: &mut Frontend, manager: ZwlrForeignToplevelManagerV1, session: SessionId) {
        frontend.tasks.taskbars.all.push(Taskbar { manager, session, handles: BTreeMap::new() });
        frontend.publish_tasks_anew();
    }

    fn request(&self, _: &mut Frontend, call: Call<ZwlrForeignToplevelManagerV1>, _: manager::Request) -> Handled {
        call.resource.finished();
        Ok(())
    }
}

impl Object<ZwlrForeignToplevelHandleV1> for TaskId {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrForeignToplevelHandleV1>, request: Request) -> Handled {
        if let Request::SetRectangle { width, height, .. } = request {
            const INVALID_RECTANGLE: u32 = 0;
            ensure(width >= 0 && height >= 0, INVALID_RECTANGLE, "a size cannot be negative")?;
        }
        if !frontend.model.wm.may(call.session, Permission::ManageTasks) {
            return Ok(());
        }

        let task = *self;
        let toplevel = frontend.shell.toplevel_of(&frontend.model.wm, *self).map(|(layer, _)| layer);

        match (request, toplevel) {
            (Request::Activate { .. } | Request::UnsetMinimized, _) => {
                _ = frontend.command_tasks(Command::Focus(task));
            }
            (Request::SetMinimized, _) => {
                _ = frontend.command_tasks(Command::Minimize(task));
            }
            (Request::SetMaximized, Some(toplevel)) => {
                _ = frontend.command_tasks(Command::Focus(task));
                frontend.settle();
                frontend.set_maximized(toplevel, true);
            }
            (Request::UnsetMaximized, Some(toplevel)) => frontend.set_maximized(toplevel, false),
            (Request::SetMaximized, _) => {
                _ = frontend.command_tasks(Command::Maximize(task, true));
            }
            (Request::UnsetMaximized, _) => {
                _ = frontend.command_tasks(Command::Maximize(task, false));
            }
            (Request::Close, Some(toplevel)) => frontend.shell.request_close(toplevel),
            (Request::Close, None) => {
                _ = frontend.command_tasks(Command::Close(task));
            }
            (Request::SetFullscreen { output }, Some(toplevel)) => {
                _ = frontend.command_tasks(Command::Focus(task));
                frontend.set_fullscreen(toplevel, true, output.and_then(|output| frontend.outputs.display_of(&output)));
            }
            (Request::UnsetFullscreen, Some(toplevel)) => frontend.set_fullscreen(toplevel, false, None),
            _ => {}
        }

        frontend.settle();
        Ok(())
    }
}
