//! `wp_security_context_manager_v1`: a sandbox brings a socket of its own, whose clients start with no permissions.

use std::os::fd::OwnedFd;
use std::os::unix::net::UnixListener;
use std::sync::{Arc, Mutex};

use rustix::net::sockopt::socket_acceptconn;
use wayland_protocols::wp::security_context::v1::server::wp_security_context_manager_v1::{
    self as manager, WpSecurityContextManagerV1,
};
use wayland_protocols::wp::security_context::v1::server::wp_security_context_v1::{
    Error, Request, WpSecurityContextV1,
};
use wayland_server::DisplayHandle;

use super::object::{Call, Handled, Object, Violation, ensure, shortened};
use super::{Frontend, Notice, object};
use crate::mutex::Unpoisoned;
use crate::permission::Permission;

/// It can give a client any app's name, which is why it takes this permission.
pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<WpSecurityContextManagerV1>(handle, 1, Some(Permission::ManagePermissions));
}

#[derive(Debug)]
pub struct Sandbox {
    pub listener: UnixListener,
    /// It hangs up when no more clients are to be taken.
    pub lifeline: OwnedFd,
    pub app: Arc<str>,
}

struct Context {
    sandbox: Sandbox,
    engine: Option<String>,
    app_id: Option<String>,
    instance: Option<String>,
}

/// It is empty once committed.
struct Draft(Mutex<Option<Context>>);

impl Object<WpSecurityContextManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<WpSecurityContextManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::CreateListener { id, listen_fd, close_fd } = request else { return Ok(()) };
        let is_sandboxed = frontend.clients.is_sandboxed(call.session);
        ensure(!is_sandboxed, manager::Error::Nested, "a sandbox cannot make another")?;

        ensure(
            socket_acceptconn(&listen_fd) == Ok(true),
            manager::Error::InvalidListenFd,
            "the socket is not listening",
        )?;

        let sandbox = Sandbox { listener: listen_fd.into(), lifeline: close_fd, app: "sandboxed".into() };
        let context = Context { sandbox, engine: None, app_id: None, instance: None };
        call.init.init(id, Draft(Mutex::new(Some(context))));
        Ok(())
    }
}

impl Object<WpSecurityContextV1> for Draft {
    fn request(&self, frontend: &mut Frontend, call: Call<WpSecurityContextV1>, request: Request) -> Handled {
        let mut draft = self.0.locked();
        let spent = || Violation::new(Error::AlreadyUsed, "the context was committed already");

        let earlier = match request {
            Request::SetSandboxEngine { name } => draft.as_mut().ok_or_else(spent)?.engine.replace(name),
            Request::SetAppId { app_id } => draft.as_mut().ok_or_else(spent)?.app_id.replace(app_id),
            Request::SetInstanceId { instance_id } => draft.as_mut().ok_or_else(spent)?.instance.replace(instance_id),
            Request::Commit => {
                let Context { mut sandbox, app_id, .. } = draft.take().ok_or_else(spent)?;
                if let Some(app_id) = app_id {
                    sandbox.app = shortened(&app_id).into();
                }
                if frontend.model.wm.may(call.session, Permission::ManagePermissions) {
                    frontend.notices.push(Notice::Sandbox(sandbox));
                }
                None
            }
            _ => None,
        };

        ensure(earlier.is_none(), Error::AlreadySet, "that was set already")
    }
}
