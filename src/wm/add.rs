//! Adding a window: its state, and its place in the tree.

use fanlight_protocol::{InsetsTypes, Refusal, WindowType};

use super::admission::{AddRequest, Home};
use super::handle::Named;
use super::hidden::Hidden;
use super::token::TokenKind;
use super::tree::Container;
use super::window::{DrawState, Layout, WindowKind, WindowState};
use super::{KeyWish, WindowManager};
use crate::geometry::Size;
use crate::id::WindowId;
use crate::time::Time;

impl WindowManager {
    /// Adds a window, which has no surface and no frame until its first relayout.
    pub fn add_window(&mut self, request: AddRequest, now: Time) -> Result<WindowId, Refusal> {
        let home = self.check_add(&request)?;
        let kind = request.kind;
        let id = self.insert_window(request, home, now);

        match kind {
            WindowKind::Native => self.place_for_reply(id, now),
            WindowKind::Ordinary => self.stir(id),
        }
        Ok(id)
    }

    fn insert_window(&mut self, request: AddRequest, home: Home, now: Time) -> WindowId {
        let mut params = request.params;
        if request.anchoring.is_none() {
            self.policy.force_values(&mut params);
        }

        let session = &self.sessions[request.session];
        let app = session.app.clone();
        let pid = session.pid;
        let user = request.user.unwrap_or(session.user);
        let layer =
            request.anchoring.map_or_else(|| self.policy.layer(&params, session.permissions), |own| own.layer());
        let key = params.token.take().map(|key| (app.clone(), key));

        let (token, parent) = match home {
            Home::Parent(parent) => (self.windows[parent].token, Some(parent)),
            Home::Token(token) => (token, None),
            Home::NewImplicitToken(display) => {
                let kind = TokenKind::Implicit { window_type: params.window_type, key };
                (self.insert_token(kind, layer, None, display), None)
            }
        };

        let hide_at = self.policy.hide_timeout(&params).map(|timeout| now + timeout);
        let token_handle = self.handles.mint();
        let id_handle = self.handles.mint();

        let id = self.windows.insert(WindowState {
            kind: request.kind,
            session: request.session,
            app,
            pid,
            user,
            app_id: None,
            token,
            parent,
            layer,
            token_handle,
            id_handle,
            params,
            anchoring: request.anchoring,
            requested_size: Size::new(-1, -1),
            visibility: request.visibility,
            requested_visible: InsetsTypes::DEFAULT_VISIBLE,
            touchable_region: None,
            text_field_focused: false,
            wallpaper_position: (0.0, 0.5),
            last_seq: None,
            content: request.content,
            surface: None,
            draw_state: DrawState::NoSurface,
            surface_shown: false,
            leash: None,
            kept_geometry: None,
            is_laggard: false,
            exiting: false,
            removed: false,
            hide_at,
            has_been_ime_target: false,
            layout: Layout::default(),
            hidden: Some(Hidden::NoSurface),
            reported: Layout::default(),
            reported_visible: true,
            reported_wallpaper_position: None,
            awaits_reply: false,
        });

        self.handles.bind(token_handle, Named::Window(id));
        self.handles.bind(id_handle, Named::WindowId(id));
        self.sessions[request.session].windows.insert(id);

        if request.anchoring.is_some_and(|own| own.keys != KeyWish::Never) {
            self.display_mut(request.display).chosen = Some(id);
            self.raise_display(request.display);
        }

        let container = parent.map_or(Container::Token(token), Container::Window);
        let index = self.tree.child_windows(container).take_while(|sibling| self.goes_above(id, *sibling)).count();
        self.tree.insert(Container::Window(id), container, index);
        id
    }

    /// Among equals the newer is further from the parent: above, or for media behind.
    fn goes_above(&self, new: WindowId, sibling: WindowId) -> bool {
        let rank = |id: WindowId| match &self.windows[id] {
            window if window.params.window_type.is_application() => {
                self.policy.rank_in_activity(window.params.window_type)
            }
            window => window.layer,
        };

        let lies_lowest = rank(new) < 0 || self.windows[new].params.window_type == WindowType::BASE_APPLICATION;
        if lies_lowest { rank(new) > rank(sibling) } else { rank(new) >= rank(sibling) }
    }
}
