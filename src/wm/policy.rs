//! The rules, apart from the machinery that applies them: which layer a window is on, who may add
//! it, and what it is not allowed to ask for.

use std::time::Duration;

use fanlight_protocol::{
    CutoutMode, InputFeatures, InsetsTypes, LayoutParams, PrivateFlags, ProvidedInsets, Refusal, ResultCode,
    WindowFlags, WindowType,
};

use super::ranges::invalid;
use crate::permission::{Permission, Permissions};

const MAX_TOAST_TIME: Duration = Duration::from_millis(3500);

/// An overlay that touches pass through must leave what they land on visible.
const MAX_UNTOUCHABLE_ALPHA: f32 = 0.8;

/// What it takes to add a window of some type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Anyone,
    /// A token that was registered for the type.
    Token,
    Alert,
    Internal,
    StatusBar,
    InternalStatusBar,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Policy;

impl Policy {
    pub const APPLICATION_LAYER: i32 = 2;
    pub const IME_LAYERS: [i32; 2] = [13, 14];
    pub const TOP_LAYER: i32 = 36;

    /// A system type's layer for an app, its layer for an internal owner, and who may add it.
    fn rule(self, window_type: WindowType) -> (i32, i32, Access) {
        use Access::{Alert, Anyone, Internal, InternalStatusBar, StatusBar, Token};
        let on = |layer, access| (layer, layer, access);

        match window_type {
            WindowType::WALLPAPER => on(1, Token),
            WindowType::PRESENTATION | WindowType::PRIVATE_PRESENTATION => on(3, Anyone),
            WindowType::QS_DIALOG => on(3, Token),
            WindowType::PHONE => on(3, Alert),
            WindowType::SEARCH_BAR => on(4, Internal),
            WindowType::INPUT_CONSUMER => on(5, Internal),
            WindowType::SYSTEM_DIALOG => on(6, Internal),
            WindowType::TOAST => on(7, Token),
            WindowType::PRIORITY_PHONE => on(8, Alert),
            WindowType::SYSTEM_ALERT => (9, 12, Alert),
            WindowType::SYSTEM_ERROR => (9, 27, Alert),
            WindowType::SYSTEM_OVERLAY => (10, 23, Alert),
            WindowType::APPLICATION_OVERLAY => on(11, Alert),
            WindowType::INPUT_METHOD => on(13, Token),
            WindowType::INPUT_METHOD_DIALOG => on(14, Internal),
            WindowType::STATUS_BAR => on(15, InternalStatusBar),
            WindowType::STATUS_BAR_ADDITIONAL => on(16, InternalStatusBar),
            WindowType::NOTIFICATION_SHADE => on(17, InternalStatusBar),
            WindowType::STATUS_BAR_SUB_PANEL => on(18, InternalStatusBar),
            WindowType::KEYGUARD_DIALOG => on(19, Internal),
            WindowType::VOICE_INTERACTION_STARTING => on(20, InternalStatusBar),
            WindowType::VOICE_INTERACTION => on(21, Token),
            WindowType::VOLUME_OVERLAY => on(22, Internal),
            WindowType::NAVIGATION_BAR => on(24, InternalStatusBar),
            WindowType::NAVIGATION_BAR_PANEL => on(25, StatusBar),
            WindowType::SCREENSHOT => on(26, Internal),
            WindowType::MAGNIFICATION_OVERLAY => on(28, Internal),
            WindowType::DISPLAY_OVERLAY => on(29, Internal),
            WindowType::DRAG => on(30, Internal),
            WindowType::ACCESSIBILITY_OVERLAY => on(31, Token),
            WindowType::ACCESSIBILITY_MAGNIFICATION_OVERLAY => on(32, Internal),
            WindowType::SECURE_SYSTEM_OVERLAY => on(33, Internal),
            WindowType::BOOT_PROGRESS => on(34, Internal),
            WindowType::POINTER => on(35, Internal),
            other if other.is_system() => on(3, Internal),
            _ => on(Self::APPLICATION_LAYER, Anyone),
        }
    }

    pub fn access(self, window_type: WindowType) -> Access {
        self.rule(window_type).2
    }

    /// A top-level window's layer on its display, or a sub-window's beside its parent.
    pub fn layer(self, params: &LayoutParams, owner: Permissions) -> i32 {
        match params.window_type {
            WindowType::APPLICATION_MEDIA => -2,
            WindowType::APPLICATION_MEDIA_OVERLAY => -1,
            WindowType::APPLICATION_PANEL | WindowType::APPLICATION_ATTACHED_DIALOG => 1,
            WindowType::APPLICATION_SUB_PANEL => 2,
            WindowType::APPLICATION_ABOVE_SUB_PANEL => 3,
            other if other.is_sub_window() => 0,
            _ if params.private_flags.contains(PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY) => Self::TOP_LAYER,
            other if owner.has(Permission::SystemWindows) => self.rule(other).1,
            other => self.rule(other).0,
        }
    }

    /// Where a window goes among those of its activity.
    pub fn rank_in_activity(self, window_type: WindowType) -> i32 {
        match window_type {
            WindowType::BASE_APPLICATION => 0,
            WindowType::APPLICATION_STARTING => 2,
            _ => 1,
        }
    }

    /// The checks that come before any look at tokens and displays.
    pub fn check_type(self, params: &LayoutParams, owner: Permissions) -> Result<(), Refusal> {
        if params.private_flags.contains(PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY) {
            owner.require(Permission::SystemWindows, "a rounded-corners overlay")?;
        }

        let window_type = params.window_type;
        if !(window_type.is_application() || window_type.is_sub_window() || window_type.is_system()) {
            return Err(Refusal::new(ResultCode::InvalidType, format!("{window_type} is not a window type")));
        }

        let action = format_args!("a window of type {window_type}");
        match self.access(window_type) {
            Access::Internal | Access::InternalStatusBar => owner.require(Permission::SystemWindows, action),
            Access::Alert if !self.may_show_alert(window_type, owner) => owner.require(Permission::Overlays, action),
            _ => Ok(()),
        }
    }

    /// The checks on what the parameters ask for, made on add and on every relayout.
    pub fn check_privileges(
        self,
        params: &LayoutParams,
        owner: Permissions,
        parent_trusted: bool,
    ) -> Result<(), Refusal> {
        if matches!(self.access(params.window_type), Access::StatusBar | Access::InternalStatusBar) {
            owner.require(Permission::StatusBar, format_args!("a window of type {}", params.window_type))?;
        }
        if params.provided_insets.iter().any(|provided| provided.types != InsetsTypes::IME) {
            owner.require(Permission::StatusBar, "providing insets")?;
        }

        let internal = PrivateFlags::TRUSTED_OVERLAY
            | PrivateFlags::SYSTEM_APPLICATION_OVERLAY
            | PrivateFlags::SHOW_FOR_ALL_USERS
            | PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY;
        for (name, _) in (params.private_flags & internal).iter_names() {
            owner.require(Permission::SystemWindows, format_args!("the flag {}", name.to_lowercase()))?;
        }

        if params.private_flags.contains(PrivateFlags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS) {
            owner.require(Permission::HideOverlays, "hiding other apps' overlays")?;
        }

        if params.input_features.intersects(InputFeatures::SPY | InputFeatures::INTERCEPTS_STYLUS) {
            owner.require(Permission::MonitorInput, "watching input meant for other windows")?;
            if !parent_trusted && !self.is_trusted_overlay(params) {
                return Err(invalid("a window that watches others' input must be a trusted overlay"));
            }
        }
        Ok(())
    }

    /// Overrules what a window of this type may not choose.
    pub fn force_values(self, params: &mut LayoutParams) {
        match params.window_type {
            WindowType::SYSTEM_OVERLAY | WindowType::SECURE_SYSTEM_OVERLAY => {
                params.flags |= WindowFlags::NOT_FOCUSABLE | WindowFlags::NOT_TOUCHABLE;
                params.flags -= WindowFlags::WATCH_OUTSIDE_TOUCH;
            }
            WindowType::WALLPAPER => params.cutout_mode = CutoutMode::Always,
            WindowType::TOAST => params.flags |= WindowFlags::NOT_TOUCHABLE,
            _ => {}
        }

        let is_untouchable_alert =
            self.access(params.window_type) == Access::Alert && params.flags.contains(WindowFlags::NOT_TOUCHABLE);
        if is_untouchable_alert && !self.is_trusted_overlay(params) {
            params.alpha = params.alpha.min(MAX_UNTOUCHABLE_ALPHA);
        }

        let implied = match params.window_type {
            WindowType::INPUT_METHOD => Some(InsetsTypes::IME),
            _ if !params.provided_insets.is_empty() => None,
            WindowType::STATUS_BAR => Some(InsetsTypes::STATUS_BARS),
            WindowType::NAVIGATION_BAR => Some(InsetsTypes::NAVIGATION_BARS),
            _ => None,
        };

        params.provided_insets.extend(implied.map(ProvidedInsets::new));
    }

    pub fn hide_timeout(self, params: &LayoutParams) -> Option<Duration> {
        let asked = (params.hide_timeout_ms > 0).then(|| Duration::from_millis(params.hide_timeout_ms.into()));
        match params.window_type {
            WindowType::TOAST => Some(asked.map_or(MAX_TOAST_TIME, |asked| asked.min(MAX_TOAST_TIME))),
            _ => asked,
        }
    }

    fn may_show_alert(self, window_type: WindowType, owner: Permissions) -> bool {
        owner.has(Permission::Overlays)
            || (owner.has(Permission::SystemWindows) && window_type != WindowType::APPLICATION_OVERLAY)
    }

    /// Whether a window that hides apps' overlays hides this one.
    pub fn is_suppressible(self, params: &LayoutParams, owner: Permissions) -> bool {
        let exempt = match params.window_type {
            WindowType::APPLICATION_OVERLAY => params.private_flags.contains(PrivateFlags::SYSTEM_APPLICATION_OVERLAY),
            _ => owner.has(Permission::SystemWindows),
        };

        !exempt && (self.access(params.window_type) == Access::Alert || params.window_type == WindowType::TOAST)
    }

    pub fn is_singleton(self, window_type: WindowType) -> bool {
        matches!(window_type, WindowType::STATUS_BAR | WindowType::NOTIFICATION_SHADE | WindowType::NAVIGATION_BAR)
    }

    /// Android's keyguard and status bar panel types, which have no use any more.
    pub fn is_retired(self, window_type: WindowType) -> bool {
        matches!(window_type.0, 2004 | 2014)
    }

    pub fn is_trusted_overlay(self, params: &LayoutParams) -> bool {
        const TYPES: [WindowType; 11] = [
            WindowType::STATUS_BAR,
            WindowType::NOTIFICATION_SHADE,
            WindowType::NAVIGATION_BAR,
            WindowType::INPUT_METHOD,
            WindowType::INPUT_METHOD_DIALOG,
            WindowType::ACCESSIBILITY_OVERLAY,
            WindowType::ACCESSIBILITY_MAGNIFICATION_OVERLAY,
            WindowType::MAGNIFICATION_OVERLAY,
            WindowType::DOCK_DIVIDER,
            WindowType::SECURE_SYSTEM_OVERLAY,
            WindowType::VOICE_INTERACTION,
        ];
        TYPES.contains(&params.window_type) || params.private_flags.contains(PrivateFlags::TRUSTED_OVERLAY)
    }

    /// The system's own chrome stays through a change of user without having to ask.
    pub fn shows_for_all_users(self, params: &LayoutParams) -> bool {
        const TYPES: [WindowType; 7] = [
            WindowType::KEYGUARD_DIALOG,
            WindowType::SYSTEM_DIALOG,
            WindowType::VOLUME_OVERLAY,
            WindowType::BOOT_PROGRESS,
            WindowType::DISPLAY_OVERLAY,
            WindowType::DOCK_DIVIDER,
            WindowType::POINTER,
        ];
        params.private_flags.contains(PrivateFlags::SHOW_FOR_ALL_USERS)
            || TYPES.contains(&params.window_type)
            || matches!(self.access(params.window_type), Access::StatusBar | Access::InternalStatusBar)
    }
}
