//! `ext_foreign_toplevel_list_v1`: each task, by name. A handle is how a capture names one.

use std::collections::BTreeMap;

use fanlight_protocol::TaskInfo;
use wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1;
use wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_list_v1::{
    ExtForeignToplevelListV1, Request,
};
use wayland_server::backend::ClientId;
use wayland_server::{DisplayHandle, Resource};

use crate::id::{SessionId, TaskId};
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, shortened};
use crate::wayland::{Frontend, object};
use crate::wm::WindowManager;

struct List {
    resource: ExtForeignToplevelListV1,
    session: SessionId,
    /// Each with the app id and the title that it was last told.
    handles: BTreeMap<u32, (ExtForeignToplevelHandleV1, Option<[String; 2]>)>,
}

pub(super) struct ToplevelLists {
    lists: Vec<List>,
    handle: DisplayHandle,
}

impl ToplevelLists {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ExtForeignToplevelListV1>(handle, 1, Some(Permission::Inspect));
        Self { lists: Vec::new(), handle: handle.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    pub fn publish(&mut self, tasks: &[TaskInfo], wm: &WindowManager) {
        for list in self.lists.iter_mut().filter(|list| wm.may(list.session, Permission::Inspect)) {
            list.handles.retain(|id, (handle, _)| {
                let is_there = tasks.iter().any(|task| task.id == *id);
                if !is_there {
                    handle.closed();
                }
                is_there
            });

            for task in tasks.iter().rev() {
                list.describe(task, &self.handle);
            }
        }
    }
}

impl Object<ExtForeignToplevelHandleV1> for TaskId {}

impl Object<ExtForeignToplevelListV1> for () {
    fn bound(&self, frontend: &mut Frontend, resource: ExtForeignToplevelListV1, session: SessionId) {
        frontend.tasks.toplevel_lists.lists.push(List { resource, session, handles: BTreeMap::new() });
        frontend.publish_tasks_anew();
    }

    fn request(&self, frontend: &mut Frontend, call: Call<ExtForeignToplevelListV1>, request: Request) -> Handled {
        if let Request::Stop = request {
            let lists = &mut frontend.tasks.toplevel_lists.lists;
            for list in lists.extract_if(.., |list| list.resource == *call.resource) {
                list.resource.finished();
            }
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ExtForeignToplevelListV1, _: ClientId) {
        frontend.tasks.toplevel_lists.lists.retain(|list| list.resource != *resource);
    }
}

impl List {
    fn describe(&mut self, task: &TaskInfo, display: &DisplayHandle) -> Option<()> {
        if !self.handles.contains_key(&task.id) {
            let handle: ExtForeignToplevelHandleV1 =
                self.resource.client()?.create_resource::<_, _, Frontend>(display, 1, TaskId(task.id.into())).ok()?;
            self.resource.toplevel(&handle);
            handle.identifier(format!("task-{}", task.id));
            self.handles.insert(task.id, (handle, None));
        }

        let (handle, told) = self.handles.get_mut(&task.id)?;
        let names = [&task.app_id, &task.title].map(|name| shortened(name));

        if told.replace(names.clone()).as_ref() != Some(&names) {
            let [app_id, title] = names;
            handle.app_id(app_id);
            handle.title(title);
            handle.done();
        }
        Some(())
    }
}
