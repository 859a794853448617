//! Tokens, which group windows and give the right to add them.

use fanlight_protocol::{LayoutParams, Refusal, ResultCode, WindowType};

use super::WindowManager;
use super::activity_record::ActivityRecord;
use super::handle::{Handle, Named};
use super::session::{MAX_OBJECTS, check_limit};
use super::tree::Container;
use crate::id::{DisplayId, SessionId, TokenId, WindowId};
use crate::permission::{App, Permission};
use crate::time::Time;

#[derive(Debug)]
pub enum TokenKind {
    Activity(ActivityRecord),
    /// Lasts without windows, until it is retired.
    Registered {
        window_type: WindowType,
        retired: bool,
    },
    /// Made for a window that needed none. An app's windows that name the same key share it.
    Implicit {
        window_type: WindowType,
        key: Option<(App, String)>,
    },
}

#[derive(Debug)]
pub struct WindowToken {
    pub kind: TokenKind,
    pub layer: i32,
    /// The client that registered it, and whose death retires it.
    pub owner: Option<SessionId>,
    /// An implicit token has none.
    pub(super) handle: Option<Handle>,
}

impl WindowToken {
    pub fn activity(&self) -> Option<&ActivityRecord> {
        if let TokenKind::Activity(activity) = &self.kind { Some(activity) } else { None }
    }

    pub(super) fn activity_mut(&mut self) -> Option<&mut ActivityRecord> {
        if let TokenKind::Activity(activity) = &mut self.kind { Some(activity) } else { None }
    }

    fn goes_when_empty(&self) -> bool {
        match &self.kind {
            TokenKind::Activity(activity) => activity.retired,
            TokenKind::Registered { retired, .. } => *retired,
            TokenKind::Implicit { .. } => true,
        }
    }
}

impl WindowManager {
    pub fn register_token(
        &mut self,
        owner: SessionId,
        window_type: WindowType,
        display: DisplayId,
    ) -> Result<(TokenId, Handle), Refusal> {
        let session = self.live_session(owner)?;
        session.permissions.require(Permission::ManageTokens, "registering a window token")?;
        if !window_type.is_system() || self.policy.is_retired(window_type) {
            return Err(Refusal::new(ResultCode::InvalidType, format!("{window_type} is not a system window type")));
        }

        // A token lends its layer to any window that joins it, so it is as privileged as its type.
        let params = LayoutParams::new(window_type);
        self.policy.check_type(&params, session.permissions)?;
        self.check_display(display, owner)?;
        check_limit(session.tokens.len(), MAX_OBJECTS, "tokens")?;

        let layer = self.policy.layer(&params, session.permissions);
        let token =
            self.insert_token(TokenKind::Registered { window_type, retired: false }, layer, Some(owner), display);
        self.sessions[owner].tokens.insert(token);
        Ok((token, self.publish_token(token)))
    }

    /// Removes an activity, or withdraws a registered token and hides its windows.
    pub fn retire_token(&mut self, id: TokenId, now: Time) {
        let Some(token) = self.tokens.get_mut(id) else { return };
        self.dirty = true;

        match &mut token.kind {
            TokenKind::Activity(activity) => {
                activity.finishing = true;
                activity.retired = true;
                for window in self.tree.child_windows(Container::Token(id)).rev().collect::<Vec<_>>() {
                    self.remove_window(window, "its activity finished", now);
                }
            }
            TokenKind::Registered { retired, .. } => {
                *retired = true;
                if let Some(handle) = token.handle.take() {
                    self.handles.revoke(handle);
                }
            }
            TokenKind::Implicit { .. } => {}
        }
        self.collect_token(id);
    }

    /// The window that a handle lets its holder watch.
    pub fn resolve_window_id(&self, handle: &str) -> Option<WindowId> {
        if let Named::WindowId(window) = self.handles.resolve(handle)? { Some(window) } else { None }
    }

    /// The window whose token this is.
    pub fn resolve_window_token(&self, handle: &str) -> Option<WindowId> {
        if let Named::Window(window) = self.handles.resolve(handle)? { Some(window) } else { None }
    }

    /// Puts a token that is not an activity on top of those of its layer.
    pub(super) fn insert_token(
        &mut self,
        kind: TokenKind,
        layer: i32,
        owner: Option<SessionId>,
        display: DisplayId,
    ) -> TokenId {
        let area = self.displays[&display].area_for(layer);
        let index = self.tree.child_tokens(area).take_while(|sibling| self.tokens[*sibling].layer <= layer).count();

        let id = self.tokens.insert(WindowToken { kind, layer, owner, handle: None });
        self.tree.insert(Container::Token(id), area, index);
        id
    }

    pub(super) fn publish_token(&mut self, id: TokenId) -> Handle {
        let handle = self.handles.mint();
        self.handles.bind(handle, Named::Token(id));
        self.tokens[id].handle = Some(handle);
        handle
    }

    /// Removes a token and its windows at once, with no animation.
    pub(super) fn destroy_token(&mut self, id: TokenId, reason: &'static str) {
        for window in self.tree.child_windows(Container::Token(id)).rev().collect::<Vec<_>>() {
            self.destroy_window(window, reason);
        }
        self.delete_token(id);
    }

    /// Removes a token if it is empty and has no reason to stay.
    pub(super) fn collect_token(&mut self, id: TokenId) {
        let is_empty = self.tree.children(Container::Token(id)).is_empty();
        if is_empty && self.tokens.get(id).is_some_and(WindowToken::goes_when_empty) {
            self.delete_token(id);
        }
    }

    fn delete_token(&mut self, id: TokenId) {
        let display = self.tree.display_of(Container::Token(id));
        if self.displays[&display].shown_activities.contains(&id) {
            let departure = self.departure_of(id);
            self.display_mut(display).transitions.deleted.push(departure);
        }

        let Some(token) = self.tokens.remove(id) else { return };
        self.tree.remove(Container::Token(id));

        if let Some(handle) = token.handle {
            self.handles.revoke(handle);
        }
        if let Some(session) = token.owner.and_then(|owner| self.sessions.get_mut(owner)) {
            session.tokens.remove(&id);
        }
        if let TokenKind::Activity(activity) = token.kind {
            self.forget_activity(id, activity.task, display);
        }
    }
}
