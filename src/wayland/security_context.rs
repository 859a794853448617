//! `wp_security_context_manager_v1`: a sandbox brings a socket of its own, whose clients start with no permissions.

use std::os::fd::OwnedFd;
use std::os::unix::net::UnixListener;
use std::sync::{Arc, Mutex};

use rustix::net::sockopt::socket_acceptconn;
use smithay::reexports::wayland_protocols::wp::security_context::v1::server::wp_security_context_manager_v1::{
    self as manager, WpSecurityContextManagerV1,
};
use smithay::reexports::wayland_protocols::wp::security_context::v1::server::wp_security_context_v1::{
    Error, Request, WpSecurityContextV1,
};
use wayland_server::DisplayHandle;

use super::object::{self, Call, Handled, Object, Violation, ensure, shortened};
use super::{Frontend, Notice};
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

/// With the engine, the app id and the instance, as far as they have been given. It is empty once committed.
struct Draft(Mutex<Option<(Sandbox, [Option<String>; 3])>>);

impl Object<WpSecurityContextManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, WpSecurityContextManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::CreateListener { id, listen_fd, close_fd } = request else { return Ok(()) };
        let is_sandboxed = frontend.clients.links.get(&call.session).is_some_and(|link| link.identity.is_sandboxed);
        ensure(!is_sandboxed, manager::Error::Nested, "a sandbox cannot make another")?;
        ensure(
            socket_acceptconn(&listen_fd) == Ok(true),
            manager::Error::InvalidListenFd,
            "the socket is not listening",
        )?;

        let sandbox = Sandbox { listener: listen_fd.into(), lifeline: close_fd, app: "sandboxed".into() };
        call.init.init(id, Draft(Mutex::new(Some((sandbox, Default::default())))));
        Ok(())
    }
}

impl Object<WpSecurityContextV1> for Draft {
    fn request(&self, frontend: &mut Frontend, call: Call<'_, '_, WpSecurityContextV1>, request: Request) -> Handled {
        let mut draft = self.0.locked();
        let spent = || Violation::new(Error::AlreadyUsed, "the context was committed already");

        let (index, name) = match request {
            Request::SetSandboxEngine { name } => (0, name),
            Request::SetAppId { app_id } => (1, app_id),
            Request::SetInstanceId { instance_id } => (2, instance_id),
            Request::Commit => {
                let (mut sandbox, [_, app_id, _]) = draft.take().ok_or_else(spent)?;
                sandbox.app = app_id.map_or(sandbox.app, |app_id| shortened(&app_id).into());

                let is_allowed = frontend.may(call.session, Permission::ManagePermissions);
                frontend.notices.extend(is_allowed.then_some(Notice::Sandbox(sandbox)));
                return Ok(());
            }
            _ => return Ok(()),
        };
        ensure(
            draft.as_mut().ok_or_else(spent)?.1[index].replace(name).is_none(),
            Error::AlreadySet,
            "that was set already",
        )
    }
}
