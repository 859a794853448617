//! Which window gets the keys.

use std::fmt;

use fanlight_protocol::{WindowFlags, WindowType, WindowingMode};

use super::tree::Container;
use super::{KeyWish, WindowManager};
use crate::id::{DisplayId, TokenId, WindowId};
use crate::input::FocusRequest;
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FocusReason {
    Topmost,
    NoCandidate,
    FocusedAppHasNoWindow,
}

impl fmt::Display for FocusReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Topmost => "it is the topmost window that can take keys",
            Self::NoCandidate => "no window can take keys",
            Self::FocusedAppHasNoWindow => "the activity in front has no window that can take keys",
        })
    }
}

impl WindowManager {
    /// The frontmost display that has something to give keys to.
    pub fn focused_display(&self) -> DisplayId {
        let mut displays =
            self.tree.children(Container::Root).iter().rev().map(|display| self.tree.display_of(*display));
        let takes_keys = |id: &DisplayId| self.displays[id].focus.is_some() || self.displays[id].focused_app.is_some();
        displays.find(takes_keys).unwrap_or(DisplayId::DEFAULT)
    }

    pub fn focus(&self) -> FocusRequest {
        let display = &self.displays[&self.focused_display()];
        FocusRequest { window: display.focus, activity: display.focused_app }
    }

    pub(super) fn update_focus(&mut self, display: DisplayId, stack: &[WindowId], now: Time) {
        let activities = &self.displays[&display].requested_activities;
        let focused_app = activities.iter().copied().find(|activity| !self.is_locked && self.is_focusable(*activity));
        let content = self.display_mut(display);

        if content.focused_app != focused_app && focused_app.is_some() {
            content.chosen = None;
        }

        let chosen = content.chosen;

        let is_put_away = |id: WindowId| {
            matches!(self.root_type(id), WindowType::INPUT_METHOD | WindowType::WALLPAPER) && !self.is_app_visible(id)
        };

        let candidates = || stack.iter().rev().copied().filter(|id| self.can_take_keys(*id, now) && !is_put_away(*id));

        // A window that lies under the apps can still be chosen over them.
        let of_chosen = candidates().find(|id| Some(self.main_window(*id)) == chosen);
        let topmost = candidates().next().map(|id| of_chosen.filter(|_| self.activity_of(id).is_some()).unwrap_or(id));

        // The focused app is the first that is focusable, so any other is behind it.
        let is_behind_focused_app = |id: WindowId| {
            let window = &self.windows[id];
            self.activity_of(id).is_some() && !window.is_starting() && Some(window.token) != focused_app
        };

        let (focus, reason) = match topmost {
            Some(id) if is_behind_focused_app(id) => (None, FocusReason::FocusedAppHasNoWindow),
            Some(id) => (Some(id), FocusReason::Topmost),
            None if focused_app.is_some() => (None, FocusReason::FocusedAppHasNoWindow),
            None => (None, FocusReason::NoCandidate),
        };

        let content = self.display_mut(display);
        content.focus = focus;
        content.focus_reason = reason;
        content.focused_app = focused_app;
    }

    /// It need not have drawn, so keys typed as a dialog opens wait for the dialog.
    pub(super) fn can_take_keys(&self, id: WindowId, now: Time) -> bool {
        let window = &self.windows[id];
        let is_in_front =
            self.activity_of(id).is_none_or(|activity| activity.visible_requested && self.is_focusable(window.token));

        let is_chosen = || self.display_holding(Container::Window(id)).chosen == Some(id);

        window.is_present_or_coming()
            && window.anchoring.is_none_or(|own| own.insists_on_keys() || (own.keys != KeyWish::Never && is_chosen()))
            && window.has_input_channel()
            && !window.has(WindowFlags::NOT_FOCUSABLE)
            && window.parent.is_none_or(|parent| self.windows[parent].wants_to_show())
            && is_in_front
            && self.hidden_by_policy(id, now).is_none()
    }

    /// A touch gives keys to an anchored window that takes them, and a touch on an app takes them back.
    pub(super) fn choose_for_keys(&mut self, display: DisplayId, touched: WindowId) {
        let main = self.main_window(touched);
        let chosen = match self.windows.get(main).map(|window| window.anchoring) {
            Some(Some(anchoring)) if anchoring.keys != KeyWish::Never => Some(main),
            Some(None) if self.activity_of(main).is_some() => None,
            _ => return,
        };

        self.dirty |= std::mem::replace(&mut self.display_mut(display).chosen, chosen) != chosen;
    }

    fn is_focusable(&self, activity: TokenId) -> bool {
        self.tree.mode_of(Container::Token(activity)) != WindowingMode::Pinned
    }
}
