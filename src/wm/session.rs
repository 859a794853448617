//! A client, with all that it has made, and the users that clients belong to.

use std::collections::BTreeSet;

use fanlight_protocol::{Refusal, ResultCode};

use super::WindowManager;
use crate::id::{SessionId, TokenId, WindowId};
use crate::permission::{App, Permission, Permissions};
use crate::time::Time;

/// The most windows, and the most tokens, that one client may have.
pub(super) const MAX_OBJECTS: usize = 4096;

/// One of the people who share a device. It has nothing to do with Unix accounts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct UserId(pub u32);

#[derive(Debug)]
pub struct Session {
    pub app: App,
    pub pid: i32,
    pub permissions: Permissions,
    /// Whoever was current when the client connected.
    pub user: UserId,
    /// Oldest first, as ids count upwards.
    pub windows: BTreeSet<WindowId>,
    /// The tokens that it registered.
    pub tokens: BTreeSet<TokenId>,
}

impl Session {
    pub(super) fn is_or_outranks(&self, app: &str) -> bool {
        *self.app.name == *app || self.permissions.has(Permission::SystemWindows)
    }
}

pub(super) fn check_limit(count: usize, limit: usize, what: &str) -> Result<(), Refusal> {
    if count < limit {
        return Ok(());
    }
    Err(Refusal::new(ResultCode::LimitReached, format!("a client can have {limit} {what}")))
}

impl WindowManager {
    pub fn open_session(&mut self, app: App, pid: i32, permissions: Permissions) -> SessionId {
        let user = self.current_user;
        self.sessions.insert(Session { app, pid, permissions, user, windows: BTreeSet::new(), tokens: BTreeSet::new() })
    }

    /// Removes all that a client has made, newest first.
    pub fn close_session(&mut self, id: SessionId, now: Time) {
        let Some(session) = self.sessions.get(id) else { return };
        let windows = session.windows.clone();
        let tokens = session.tokens.clone();

        for window in windows.into_iter().rev() {
            self.remove_window(window, "its client disconnected", now);
        }

        for token in tokens.into_iter().rev() {
            self.retire_token(token, now);
        }

        self.sessions.remove(id);
    }

    pub fn session(&self, id: SessionId) -> Option<&Session> {
        self.sessions.get(id)
    }

    pub fn sessions(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        self.sessions.iter()
    }

    /// A client that is gone has none.
    pub fn permissions(&self, id: SessionId) -> Permissions {
        self.sessions.get(id).map_or(Permissions::NONE, |session| session.permissions)
    }

    /// Ask at each use, as a client may have bound a global before it lost the permission for it.
    pub fn may(&self, id: SessionId, permission: Permission) -> bool {
        self.permissions(id).has(permission)
    }

    pub fn set_permissions(&mut self, id: SessionId, permissions: Permissions) {
        if let Some(session) = self.sessions.get_mut(id) {
            session.permissions = permissions;
            self.dirty = true;
        }
    }

    pub fn current_user(&self) -> UserId {
        self.current_user
    }

    pub fn switch_user(&mut self, user: UserId) {
        self.current_user = user;
        self.dirty = true;
    }

    pub(super) fn live_session(&self, id: SessionId) -> Result<&Session, Refusal> {
        self.sessions.get(id).ok_or_else(|| Refusal::new(ResultCode::AppExiting, "the client has disconnected"))
    }
}
