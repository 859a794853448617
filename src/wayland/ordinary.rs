//! What all windows of standard protocols share: they make the same add and relayout calls as native ones.

use fanlight_protocol::{
    Gravity, InsetsTypes, LayoutParams, Refusal, ResultCode, Visibility, WRAP_CONTENT, WindowFlags, WindowType,
};
use rustc_hash::FxHashMap;

use super::Frontend;
use super::surface::Role;
use crate::activity::Newcomer;
use crate::geometry::Size;
use crate::id::{DisplayId, LayerId, SessionId, TokenId, WindowId};
use crate::model::Model;
use crate::wm::{AddRequest, Anchoring, MAX_LENGTH, MAX_OFFSET, RelayoutRequest, WindowEvent, WindowKind};

/// The main surface of each window.
#[derive(Default)]
pub(super) struct Ordinary(FxHashMap<WindowId, LayerId>);

impl Ordinary {
    pub fn layer_of(&self, window: WindowId) -> Option<LayerId> {
        self.0.get(&window).copied()
    }
}

/// The app picks its size, within what it is told, and is centred if it picks less.
pub(super) fn app_params(is_dialog: bool, is_fullscreen: bool) -> LayoutParams {
    let window_type = if is_dialog { WindowType::APPLICATION } else { WindowType::BASE_APPLICATION };
    let mut params =
        LayoutParams::new(window_type).size(WRAP_CONTENT, WRAP_CONTENT).flags(WindowFlags::NOT_TOUCH_MODAL);
    if is_fullscreen {
        params = params.edge_to_edge();
    }

    params.fit_insets_types |= InsetsTypes::IME;
    params
}

/// A menu or a tip, at an offset from its parent's corner.
pub(super) fn panel_params(window_type: WindowType, (x, y): (i32, i32), takes_keys: bool) -> LayoutParams {
    let flags = if takes_keys { WindowFlags::NOT_TOUCH_MODAL } else { WindowFlags::NOT_FOCUSABLE };
    let [x, y] = [x, y].map(|offset| offset.clamp(-MAX_OFFSET, MAX_OFFSET));

    let params = LayoutParams::new(window_type).size(WRAP_CONTENT, WRAP_CONTENT);
    params.place(Gravity::LEFT | Gravity::TOP, x, y).flags(flags | WindowFlags::LAYOUT_NO_LIMITS)
}

impl Frontend {
    pub(super) fn add_ordinary_window(
        &mut self,
        content: LayerId,
        params: LayoutParams,
        anchored: Option<(DisplayId, Anchoring)>,
    ) -> Result<WindowId, Refusal> {
        let session = self.session_of(content)?;
        let kind = WindowKind::Ordinary;
        let visibility = Visibility::Visible;
        let display = anchored.map_or(DisplayId::DEFAULT, |(id, _)| id);
        let anchoring = anchored.map(|(_, own)| own);

        let request = AddRequest { kind, session, content, params, anchoring, visibility, display, user: None };
        let window = self.model.add_window(request, self.clock.now())?;
        self.ordinary.0.insert(window, content);
        Ok(window)
    }

    pub(super) fn session_of(&self, surface: LayerId) -> Result<SessionId, Refusal> {
        let gone = || Refusal::new(ResultCode::AppExiting, "its surface was destroyed");
        Ok(self.surfaces.get(surface).ok_or_else(gone)?.session)
    }

    /// Adds a window to its parent's activity, or else to the one that the newcomer gets.
    pub(super) fn add_app_window(
        &mut self,
        layer: LayerId,
        params: LayoutParams,
        parent: Option<WindowId>,
        newcomer: Newcomer,
    ) -> Result<WindowId, Refusal> {
        let Model { wm, activities, .. } = &mut self.model;
        let of_parent = parent.and_then(|parent| Some(wm.window(parent)?.token));
        let activity = of_parent.map_or_else(|| activities.adopt(wm, newcomer, self.clock.now()), Ok)?;

        let params = params.token(wm.handle_of(activity).map(|handle| handle.to_string()).unwrap_or_default());
        self.add_ordinary_window(layer, params, None).inspect_err(|_| self.end_if_empty(activity))
    }

    pub(super) fn remove_app_window(&mut self, window: WindowId) {
        let activity = self.model.wm.window(window).map(|window| window.token);
        self.model.wm.remove_window(window, "its client unmapped it", self.clock.now());
        if let Some(activity) = activity {
            self.end_if_empty(activity);
        }
    }

    /// An ordinary app's activity lasts as long as its windows do.
    fn end_if_empty(&mut self, activity: TokenId) {
        let Model { wm, activities, .. } = &mut self.model;
        if !wm.has_ordinary_window(activity) {
            activities.remove(wm, activity, self.clock.now());
        }
    }

    pub(super) fn lay_out(&mut self, window: WindowId, params: Option<LayoutParams>, size: Size) {
        let size = Size::new(size.width.min(MAX_LENGTH), size.height.min(MAX_LENGTH));
        let request = RelayoutRequest { params, size, visibility: Visibility::Visible, seq: 0 };
        if let Err(refusal) = self.model.wm.relayout(window, request, self.clock.now()) {
            tracing::error!("the layout of ordinary window {window} was refused: {refusal}");
        }
    }

    /// Shows a surface as a sub-window of `main`, in the window that it has if that is still there. Returns its window.
    pub(super) fn show_panel(
        &mut self,
        layer: LayerId,
        window: Option<WindowId>,
        main: WindowId,
        params: LayoutParams,
        size: Size,
    ) -> Option<WindowId> {
        if let Some((id, state)) = window.and_then(|id| Some((id, self.model.wm.window(id)?))) {
            if state.parent == Some(main) {
                if (&state.params, state.requested_size) != (&params, size) {
                    self.lay_out(id, Some(params), size);
                }
                return Some(id);
            }

            self.model.wm.remove_window(id, "it has another parent now", self.clock.now());
        }

        let token = self.model.wm.window(main)?.token_handle.to_string();
        let id = self.add_ordinary_window(layer, params.token(token), None).ok()?;
        self.lay_out(id, None, size);
        Some(id)
    }

    pub(super) fn tell_ordinary_window(&mut self, window: WindowId, event: &WindowEvent) {
        let Some(layer) = self.ordinary.layer_of(window) else { return };
        let is_removed = matches!(event, WindowEvent::Removed(_));

        match event {
            WindowEvent::Removed(_) => {
                self.ordinary.0.remove(&window);
            }
            WindowEvent::Resized { .. } | WindowEvent::AppVisibility(_) => {
                self.model.wm.show_as_drawn(window, self.clock.now());
            }
            WindowEvent::Moved(_) => {}
            _ => return,
        }

        match self.surfaces.get(layer).map(|surface| &surface.role) {
            Some(Role::X11) => {
                self.x11_window_changed(window, is_removed);
            }
            Some(Role::Anchored) if is_removed => self.anchored_window_removed(layer, window),
            Some(Role::Anchored) => self.configure_anchored(layer),
            _ if is_removed => self.xdg_window_removed(layer, window),
            _ => self.xdg_window_changed(layer, window),
        }

        self.shell.follow_parent_with_popups(&self.model.wm, window);
    }
}
