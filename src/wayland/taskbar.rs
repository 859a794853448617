//! `zwlr_foreign_toplevel_manager_v1`: what a taskbar sees of each task, and may do to it.

use std::collections::BTreeMap;

use fanlight_protocol::{TaskFlags, TaskInfo};
use smithay::reexports::wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_handle_v1::{
    self as handle, Request, State, ZwlrForeignToplevelHandleV1,
};
use smithay::reexports::wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_manager_v1::{
    self as manager, ZwlrForeignToplevelManagerV1,
};
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::object::{self, Call, Handled, Object, ensure, shortened};
use crate::activity::Command;
use crate::id::{DisplayId, SessionId, TaskId};
use crate::permission::Permission;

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
    /// That of the tasks, when all were last up to date.
    version: Option<(u64, u64)>,
}

impl Taskbars {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrForeignToplevelManagerV1>(handle, 3, Some(Permission::ManageTasks));
        Self { all: Vec::new(), version: None }
    }
}

impl Frontend {
    pub(super) fn publish_to_taskbars(&mut self) {
        let version = Some(self.tasks_version());
        if self.taskbars.all.is_empty() || self.taskbars.version == version {
            return;
        }

        let entries: BTreeMap<_, _> =
            self.tasks().iter().map(|task| (TaskId(task.id.into()), self.entry_for(task))).collect();
        let mut all = std::mem::take(&mut self.taskbars.all);
        all.retain(|taskbar| taskbar.manager.is_alive());

        for taskbar in all.iter_mut().filter(|taskbar| self.may(taskbar.session, Permission::ManageTasks)) {
            taskbar
                .handles
                .iter()
                .filter(|(task, _)| !entries.contains_key(task))
                .for_each(|(_, (handle, _))| handle.closed());
            taskbar.handles.retain(|task, _| entries.contains_key(task));
            entries.iter().for_each(|(task, entry)| _ = self.tell_taskbar(taskbar, *task, entry));
        }
        self.taskbars = Taskbars { all, version };
    }

    fn entry_for(&self, task: &TaskInfo) -> Entry {
        let candidates = [
            (State::Maximized, task.flags.contains(TaskFlags::MAXIMIZED)),
            (State::Minimized, task.flags.contains(TaskFlags::MINIMIZED)),
            (State::Activated, task.flags.contains(TaskFlags::FOCUSED)),
            (
                State::Fullscreen,
                self.toplevel_of(TaskId(task.id.into())).is_some_and(|(_, is_fullscreen)| is_fullscreen),
            ),
        ];
        let states = candidates.into_iter().filter(|(_, holds)| *holds).map(|(state, _)| state).collect();
        Entry {
            app_id: shortened(&task.app_id),
            title: shortened(&task.title),
            states,
            display: DisplayId(task.display.into()),
        }
    }

    fn tell_taskbar(&self, Taskbar { manager, handles, .. }: &mut Taskbar, task: TaskId, entry: &Entry) -> Option<()> {
        let client = manager.client()?;
        if let std::collections::btree_map::Entry::Vacant(slot) = handles.entry(task) {
            let handle = client.create_resource::<_, _, Self>(&self.handle, manager.version(), task).ok()?;
            manager.toplevel(&slot.insert((handle, None)).0);
        }

        let (handle, told) = handles.get_mut(&task).filter(|(_, told)| told.as_ref() != Some(entry))?;
        let left = told.replace(entry.clone()).map(|before| before.display);
        if left != Some(entry.display) {
            let outputs =
                |display| self.outputs.get(display).into_iter().flat_map(|output| output.client_outputs(&client));
            left.into_iter().flat_map(outputs).for_each(|output| handle.output_leave(&output));
            outputs(entry.display).for_each(|output| handle.output_enter(&output));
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
        frontend.taskbars.all.push(Taskbar { manager, session, handles: BTreeMap::new() });
        frontend.taskbars.version = None;
        frontend.settle();
    }

    fn request(
        &self,
        _: &mut Frontend,
        call: Call<'_, '_, ZwlrForeignToplevelManagerV1>,
        _: manager::Request,
    ) -> Handled {
        call.resource.finished();
        Ok(())
    }
}

impl Object<ZwlrForeignToplevelHandleV1> for TaskId {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ZwlrForeignToplevelHandleV1>,
        request: Request,
    ) -> Handled {
        if let Request::SetRectangle { width, height, .. } = request {
            const INVALID_RECTANGLE: u32 = 0;
            ensure(width >= 0 && height >= 0, INVALID_RECTANGLE, "a size cannot be negative")?;
        }
        if !frontend.may(call.session, Permission::ManageTasks) {
            return Ok(());
        }

        let (task, toplevel) = (*self, frontend.toplevel_of(*self).map(|(layer, _)| layer));
        match (request, toplevel) {
            (Request::Activate { .. } | Request::UnsetMinimized, _) => _ = frontend.command_tasks(Command::Focus(task)),
            (Request::SetMinimized, _) => _ = frontend.command_tasks(Command::Minimize(task)),
            (Request::SetMaximized, Some(toplevel)) => {
                _ = frontend.command_tasks(Command::Focus(task));
                frontend.settle();
                frontend.set_maximized(toplevel, true);
            }
            (Request::UnsetMaximized, Some(toplevel)) => frontend.set_maximized(toplevel, false),
            (Request::SetMaximized, _) => _ = frontend.command_tasks(Command::Maximize(task, true)),
            (Request::UnsetMaximized, _) => _ = frontend.command_tasks(Command::Maximize(task, false)),
            (Request::Close, Some(toplevel)) => frontend.shell.request_close(toplevel),
            (Request::Close, None) => _ = frontend.command_tasks(Command::Close(task)),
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
