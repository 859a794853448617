//! Windows as the dispatcher sees them.

use std::sync::Arc;

use crate::geometry::{Placement, Point, Rect, Shape};
use crate::id::{LayerId, TokenId, WindowId};
use crate::permission::App;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct InputFlags: u32 {
        const NOT_TOUCHABLE = 1 << 0;
        const NOT_FOCUSABLE = 1 << 1;
        const PREVENT_SPLITTING = 1 << 2;
        const SLIPPERY = 1 << 3;
        const WATCH_OUTSIDE_TOUCH = 1 << 4;
        const DUPLICATE_TOUCH_TO_WALLPAPER = 1 << 5;
        const IS_WALLPAPER = 1 << 6;
        const TRUSTED_OVERLAY = 1 << 7;
        const SPY = 1 << 8;
        const INTERCEPTS_STYLUS = 1 << 9;
        const DROP_INPUT_IF_OBSCURED = 1 << 10;
        /// Each of its surfaces takes input for itself, as `wl_seat` needs.
        const PER_SURFACE = 1 << 11;
    }
}

/// What a window does to touches that pass through it to another app.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occlusion {
    Block,
    /// Blocks them only if its app's windows are too opaque together.
    UseOpacity,
}

/// What the window manager says about a window's input. It rides on the window's layer.
#[derive(Clone, Debug, PartialEq)]
pub struct InputInfo {
    pub window: WindowId,
    pub app: App,
    pub activity: Option<TokenId>,
    pub flags: InputFlags,
    pub occlusion: Occlusion,
    /// Both are in the layer's own space.
    pub frame: Rect,
    pub touchable: Shape,
}

/// A window as it was drawn, or one surface of a window whose client is sent surfaces' input.
#[derive(Clone, Debug)]
pub struct InputWindow {
    pub layer: LayerId,
    pub info: Arc<InputInfo>,
    /// Surfaces take input for their window, but only the window itself obscures others.
    pub is_surface: bool,
    /// In the layer's own space.
    pub touchable: Shape,
    /// From the layer's space to the display's.
    pub placement: Placement,
    /// Both are in display pixels.
    pub frame: Rect,
    pub clip: Rect,
    pub alpha: f32,
}

impl InputWindow {
    pub fn id(&self) -> WindowId {
        self.info.window
    }

    pub(super) fn has(&self, flags: InputFlags) -> bool {
        self.info.flags.intersects(flags)
    }

    pub(super) fn is_touchable_at(&self, point: Point, by_stylus: bool) -> bool {
        if self.has(InputFlags::NOT_TOUCHABLE) && !(by_stylus && self.has(InputFlags::INTERCEPTS_STYLUS)) {
            return false;
        }

        let (x, y) = point.pixel();
        let (local_x, local_y) = self.placement.to_inner(point).pixel();
        self.clip.contains(x, y) && self.touchable.contains(local_x, local_y)
    }

    /// Whether this window, lying above `target`, counts as hiding it from the user.
    pub(super) fn can_obscure(&self, target: &Self) -> bool {
        let is_ghost = self.has(InputFlags::NOT_TOUCHABLE) && self.alpha == 0.0;
        !self.is_surface && !is_ghost && !self.has(InputFlags::TRUSTED_OVERLAY) && self.info.app != target.info.app
    }
}
