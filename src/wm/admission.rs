//! Whether a window may be added, and where: Android's checks, in Android's order.

use fanlight_protocol::{LayoutParams, Refusal, ResultCode, Visibility, WindowType};

use super::handle::Named;
use super::policy::Access;
use super::session::{MAX_OBJECTS, UserId, check_limit};
use super::token::TokenKind;
use super::tree::Container;
use super::window::WindowKind;
use super::{Anchoring, WindowManager, ranges};
use crate::id::{DisplayId, LayerId, SessionId, TokenId, WindowId};
use crate::permission::Permission;

/// They can all be in sight at once, and each placement, whoever asks for it, looks at all that are.
const MAX_NATIVE_WINDOWS: usize = 512;

#[derive(Clone, Debug)]
pub struct AddRequest {
    pub kind: WindowKind,
    pub session: SessionId,
    /// The client's layer. It is also the identity of the client's window object.
    pub content: LayerId,
    pub params: LayoutParams,
    pub anchoring: Option<Anchoring>,
    pub visibility: Visibility,
    pub display: DisplayId,
    /// Unset is the session's own.
    pub user: Option<UserId>,
}

/// Where the checks found that a window belongs.
pub(super) enum Home {
    Parent(WindowId),
    Token(TokenId),
    NewImplicitToken(DisplayId),
}

impl WindowManager {
    pub(super) fn check_add(&self, request: &AddRequest) -> Result<Home, Refusal> {
        let params = &request.params;
        let window_type = request.params.window_type;
        let permissions = self.permissions(request.session);

        if let Some(anchoring) = &request.anchoring {
            permissions.require(anchoring.permission(), "a window outside any activity")?;
            self.check_display(request.display, request.session)?;
            check_limit(self.live_session(request.session)?.windows.len(), MAX_OBJECTS, "windows")?;
            return Ok(Home::NewImplicitToken(request.display));
        }

        self.policy.check_type(params, permissions)?;
        let session = self.live_session(request.session)?;

        let named = params.token.as_deref().and_then(|token| self.handles.resolve(token));
        let display_id = match named {
            Some(Named::Token(token)) => self.tree.display_of(Container::Token(token)),
            Some(Named::Window(parent)) if window_type.is_sub_window() => {
                self.tree.display_of(Container::Window(parent))
            }
            _ => request.display,
        };

        let display = self.check_display(display_id, request.session)?;

        // An ordinary surface has a role, and that has one window.
        let is_same = |other: &WindowId| self.windows[*other].content == request.content;
        if request.kind == WindowKind::Native && session.windows.iter().any(is_same) {
            return refuse(ResultCode::DuplicateAdd, "this surface is a window already");
        }

        let parent = match named {
            _ if !window_type.is_sub_window() => None,
            Some(Named::Window(parent)) if self.windows[parent].parent.is_none() => Some(parent),
            Some(Named::Window(_)) => {
                return refuse(ResultCode::BadSubwindowToken, "the parent is itself a sub-window");
            }
            _ => return refuse(ResultCode::BadSubwindowToken, "a sub-window's token names no window"),
        };

        let is_private = display.info.private_to.is_some();
        if window_type == WindowType::PRIVATE_PRESENTATION && !is_private {
            return refuse(ResultCode::PermissionDenied, "a private presentation needs a private display");
        }
        if window_type == WindowType::PRESENTATION && (is_private || display_id == DisplayId::DEFAULT) {
            return refuse(ResultCode::InvalidDisplay, "a presentation needs a public display other than the default");
        }

        if request.user.is_some_and(|user| user != session.user) && !permissions.has(Permission::Users) {
            return refuse(ResultCode::InvalidUser, "the window names a user other than its client's");
        }

        let home = match parent {
            Some(parent) => Home::Parent(parent),
            None => self.check_token(request, named, display_id)?,
        };

        let parent_trusted = parent.is_some_and(|parent| self.policy.is_trusted_overlay(&self.windows[parent].params));
        self.policy.check_privileges(params, permissions, parent_trusted)?;
        self.check_rivals(request, display_id)?;
        ranges::check_ranges(params)?;

        let limit = if request.kind == WindowKind::Native { MAX_NATIVE_WINDOWS } else { MAX_OBJECTS };
        check_limit(session.windows.len(), limit, "windows")?;
        Ok(home)
    }

    fn check_token(&self, request: &AddRequest, named: Option<Named>, display: DisplayId) -> Result<Home, Refusal> {
        let window_type = request.params.window_type;
        let needs_own_token = self.policy.access(window_type) == Access::Token;

        let Some(Named::Token(token)) = named else {
            if window_type.is_application() || needs_own_token {
                let fault = if request.params.token.is_some() { "an unknown token" } else { "no token" };
                return refuse(ResultCode::BadAppToken, format!("a window of type {window_type} has {fault}"));
            }

            return Ok(self.implicit_token(request, display).map_or(Home::NewImplicitToken(display), Home::Token));
        };

        if window_type.is_application() {
            let activity = self.running_activity(token)?;
            let has_starting_window = || self.windows_of(token).any(|window| window.is_starting() && !window.removed);
            if window_type == WindowType::APPLICATION_STARTING
                && (!activity.expects_starting_window || has_starting_window())
            {
                return refuse(ResultCode::DuplicateAdd, "the activity has a starting window, or has drawn already");
            }

            return Ok(Home::Token(token));
        }

        match self.tokens[token].kind {
            TokenKind::Registered { window_type: registered, .. } if registered == window_type => {
                Ok(Home::Token(token))
            }
            _ if needs_own_token => {
                refuse(ResultCode::BadAppToken, format!("the token was not registered for {window_type}"))
            }
            TokenKind::Activity(_) => Ok(Home::NewImplicitToken(display)),
            _ => Ok(Home::Token(token)),
        }
    }

    /// The implicit token that the app's earlier windows made under the same key.
    fn implicit_token(&self, request: &AddRequest, display: DisplayId) -> Option<TokenId> {
        let key = (self.sessions[request.session].app.clone(), request.params.token.clone()?);
        let shares_key =
            |kind: &TokenKind| matches!(kind, TokenKind::Implicit { key: Some(other), .. } if *other == key);

        let mut tokens = self.tokens.iter().filter(|(_, token)| shares_key(&token.kind)).map(|(id, _)| id);
        tokens.find(|token| self.tree.display_of(Container::Token(*token)) == display)
    }

    /// Refuses a second of what there can be only one of, and what there can be none of.
    fn check_rivals(&self, request: &AddRequest, display: DisplayId) -> Result<(), Refusal> {
        let window_type = request.params.window_type;
        let mut alike =
            self.windows.iter().filter(|(_, other)| other.params.window_type == window_type && !other.removed);

        if self.policy.is_singleton(window_type)
            && alike.any(|(id, _)| self.tree.display_of(Container::Window(id)) == display)
        {
            return refuse(ResultCode::MultipleSingleton, format!("display {display} has a {window_type} already"));
        }

        if self.policy.is_retired(window_type) {
            return refuse(ResultCode::InvalidType, format!("type {window_type} is retired"));
        }
        if window_type == WindowType::TOAST && alike.any(|(_, other)| other.app == self.sessions[request.session].app) {
            return refuse(ResultCode::DuplicateAdd, "the app has a toast already");
        }
        Ok(())
    }
}

fn refuse<T>(code: ResultCode, reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::new(code, reason))
}
