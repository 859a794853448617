//! `ext_foreign_toplevel_list_v1`: each task, by name. A handle is how a capture names one.

use std::collections::BTreeMap;

use fanlight_protocol::TaskInfo;
use smithay::reexports::wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1;
use smithay::reexports::wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_list_v1::{
    ExtForeignToplevelListV1, Request,
};
use wayland_server::backend::ClientId;
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::object::{self, Call, Handled, Object, shortened};
use crate::id::{SessionId, TaskId};
use crate::permission::Permission;

struct List {
    resource: ExtForeignToplevelListV1,
    session: SessionId,
    /// Each with the app id and the title that it was last told.
    handles: BTreeMap<u32, (ExtForeignToplevelHandleV1, Option<[String; 2]>)>,
}

pub(super) struct ToplevelLists {
    lists: Vec<List>,
    /// That of the tasks, when all were last up to date.
    version: Option<(u64, u64)>,
}

impl ToplevelLists {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ExtForeignToplevelListV1>(handle, 1, Some(Permission::Inspect));
        Self { lists: Vec::new(), version: None }
    }
}

impl Object<ExtForeignToplevelHandleV1> for TaskId {}

impl Object<ExtForeignToplevelListV1> for () {
    fn bound(&self, frontend: &mut Frontend, resource: ExtForeignToplevelListV1, session: SessionId) {
        frontend.toplevel_lists.lists.push(List { resource, session, handles: BTreeMap::new() });
        frontend.toplevel_lists.version = None;
        frontend.settle();
    }

    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ExtForeignToplevelListV1>,
        request: Request,
    ) -> Handled {
        if let Request::Stop = request {
            frontend
                .toplevel_lists
                .lists
                .extract_if(.., |list| list.resource == *call.resource)
                .for_each(|list| list.resource.finished());
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ExtForeignToplevelListV1, _: ClientId) {
        frontend.toplevel_lists.lists.retain(|list| list.resource != *resource);
    }
}

impl Frontend {
    pub(super) fn publish_toplevels(&mut self) {
        let version = Some(self.tasks_version());
        if self.toplevel_lists.lists.is_empty() || self.toplevel_lists.version == version {
            return;
        }

        let (tasks, mut lists) = (self.tasks(), std::mem::take(&mut self.toplevel_lists.lists));
        for list in lists.iter_mut().filter(|list| self.may(list.session, Permission::Inspect)) {
            list.handles.retain(|id, (handle, _)| {
                tasks.iter().any(|task| task.id == *id) || {
                    handle.closed();
                    false
                }
            });
            tasks.iter().rev().for_each(|task| _ = list.describe(task, &self.handle));
        }
        self.toplevel_lists = ToplevelLists { lists, version };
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

        let ((handle, told), names) =
            (self.handles.get_mut(&task.id)?, [&task.app_id, &task.title].map(|name| shortened(name)));
        if told.replace(names.clone()).as_ref() != Some(&names) {
            let [app_id, title] = names;
            handle.app_id(app_id);
            handle.title(title);
            handle.done();
        }
        Some(())
    }
}
