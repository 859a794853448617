//! One window's state.

use fanlight_protocol::{
    Configuration, Frames, InputFeatures, InsetsTypes, LayoutParams, MATCH_PARENT, Visibility, WindowFlags,
    WindowInsets, WindowType,
};

use super::handle::Handle;
use super::hidden::Hidden;
use super::session::UserId;
use super::{Anchoring, WindowManager};
use crate::geometry::{Shape, Size};
use crate::id::{LayerId, SessionId, TokenId, WindowId};
use crate::permission::{App, DECORATOR};
use crate::scene::Leash;
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WindowKind {
    /// Its client speaks our protocol, and measures in display pixels.
    Native,
    /// Translated from a standard protocol. Its client measures in units of the display's scale,
    /// and each of its surfaces takes input for itself.
    Ordinary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DrawState {
    NoSurface,
    DrawPending,
    CommitDrawPending,
    ReadyToShow,
    HasDrawn,
}

/// What layout decided for a window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub frames: Frames,
    pub configuration: Configuration,
    pub insets: WindowInsets,
}

#[derive(Debug)]
pub struct WindowState {
    pub kind: WindowKind,
    pub session: SessionId,
    pub app: App,
    pub pid: i32,
    pub user: UserId,
    /// The name that an ordinary client gives itself.
    pub app_id: Option<String>,
    pub token: TokenId,
    pub parent: Option<WindowId>,
    /// The layer of its type, or for a sub-window its sub-layer.
    pub layer: i32,
    pub token_handle: Handle,
    pub id_handle: Handle,

    pub params: LayoutParams,
    /// With one, its parameters have no say in where it is.
    pub anchoring: Option<Anchoring>,
    pub requested_size: Size,
    pub visibility: Visibility,
    pub requested_visible: InsetsTypes,
    pub(super) touchable_region: Option<Shape>,
    pub(super) text_field_focused: bool,
    pub(super) wallpaper_position: (f32, f32),
    /// Unset until the first relayout.
    pub(super) last_seq: Option<u32>,

    /// The layer with the client's pixels, which belongs to the client.
    pub content: LayerId,
    /// The window's own surface control, which holds the content in place. Relayout creates it.
    pub surface: Option<LayerId>,
    pub draw_state: DrawState,
    /// Its surface has been let on screen, where it stays through any later redraw.
    pub(super) surface_shown: bool,
    pub(super) leash: Option<Leash>,
    /// It has resized itself. This is the size that it still shows, and how long it has to draw the new one.
    pub(super) kept_geometry: Option<(Size, Time)>,
    /// It missed a synchronised change, and has not drawn since.
    pub(super) is_laggard: bool,
    /// Its surface is fading out, and is destroyed at the end.
    pub exiting: bool,
    /// Its client has let go of it, and only its exit is left.
    pub removed: bool,
    pub(super) hide_at: Option<Time>,
    /// It has been the one to type into before, so "the first time" is over.
    pub(super) has_been_ime_target: bool,

    pub layout: Layout,
    /// Why it is not on screen, as of the last pass.
    pub hidden: Option<Hidden>,
    /// What its client was last told.
    pub(super) reported: Layout,
    pub(super) reported_visible: bool,
    pub(super) reported_wallpaper_position: Option<(f32, f32)>,
    /// Its client is about to get its layout as a reply, so needs no event.
    pub(super) awaits_reply: bool,
}

impl WindowState {
    pub fn has(&self, flags: WindowFlags) -> bool {
        self.params.flags.intersects(flags)
    }

    pub fn has_input_channel(&self) -> bool {
        !self.params.input_features.contains(InputFeatures::NO_INPUT_CHANNEL)
    }

    pub fn is_visible(&self) -> bool {
        self.hidden.is_none()
    }

    /// Whether its activity, wallpaper or keyboard is wanted, as its client was last told.
    pub fn is_app_visible(&self) -> bool {
        self.reported_visible
    }

    /// A native keyboard, which is shown and hidden for it. An anchored one does that itself.
    pub(super) fn is_managed_ime(&self) -> bool {
        self.params.window_type == WindowType::INPUT_METHOD && self.anchoring.is_none()
    }

    pub(super) fn is_starting(&self) -> bool {
        self.params.window_type == WindowType::APPLICATION_STARTING
    }

    pub(super) fn is_drawn(&self) -> bool {
        self.draw_state >= DrawState::ReadyToShow || self.surface_shown
    }

    pub(super) fn wants_to_show(&self) -> bool {
        self.visibility == Visibility::Visible && !self.exiting && !self.removed
    }

    /// Whether it has a surface, or is expected to ask for one at any moment.
    pub(super) fn is_present_or_coming(&self) -> bool {
        self.wants_to_show() && (self.surface.is_some() || self.last_seq.is_none())
    }
}

pub(super) fn is_full_size(params: &LayoutParams) -> bool {
    (params.x, params.y, params.width, params.height) == (0, 0, MATCH_PARENT, MATCH_PARENT)
}

/// The commands that only store a wish, for the next pass to act on.
impl WindowManager {
    /// The name that dumps and reports know a window's app by.
    pub fn app_id_of(&self, id: WindowId) -> &str {
        let Some(window) = self.windows.get(id) else { return "" };

        // A title bar is in an app's activity, but is nothing of the app's.
        let is_decor = *window.app.name == *DECORATOR && !window.is_starting();
        let of_activity = self.activity_of(id).filter(|_| !is_decor).map(|activity| &activity.app_id);
        window.app_id.as_ref().or(of_activity).map_or(&window.app.name, String::as_str)
    }

    /// A sub-window's parent, or else the window itself.
    pub fn main_window(&self, id: WindowId) -> WindowId {
        self.windows.get(id).and_then(|window| window.parent).unwrap_or(id)
    }

    /// Renames a window without the cost of a layout.
    pub fn set_names(&mut self, id: WindowId, app_id: Option<String>, title: String) {
        if let Some(window) = self.windows.get_mut(id) {
            window.app_id = app_id;
            window.params.title = title;
        }
    }

    pub fn set_touchable_region(&mut self, id: WindowId, region: Option<Shape>) {
        if let Some(window) = self.live_window_mut(id) {
            window.touchable_region = region;
        }
    }

    pub fn set_requested_visible(&mut self, id: WindowId, types: InsetsTypes) {
        if let Some(window) = self.live_window_mut(id) {
            window.requested_visible = types;
        }
    }

    pub fn set_text_field_focus(&mut self, id: WindowId, focused: bool) {
        if let Some(window) = self.live_window_mut(id) {
            window.text_field_focused = focused;
            self.reconsider_soft_input_state(id);
        }
    }

    pub fn set_wallpaper_position(&mut self, id: WindowId, x: f32, y: f32) {
        if let Some(window) = self.live_window_mut(id) {
            window.wallpaper_position = (x.clamp(0.0, 1.0), y.clamp(0.0, 1.0));
        }
    }
}
