//! Who controls the status and navigation bars, and immersive mode.

use std::time::Duration;

use fanlight_protocol::{BarsBehavior, InsetsTypes, Sides, WindowType, WindowingMode};

use super::WindowManager;
use super::tree::Container;
use super::window::{WindowKind, is_full_size};
use crate::id::{DisplayId, WindowId};
use crate::time::Time;

const BARS: [InsetsTypes; 2] = [InsetsTypes::STATUS_BARS, InsetsTypes::NAVIGATION_BARS];

/// How long a swipe shows bars over an immersive window.
const TRANSIENT_TIME: Duration = Duration::from_secs(3);

#[derive(Debug, Default)]
pub(super) struct Bars {
    /// The window whose wishes each of `BARS` follows. With none, it shows.
    controllers: [Option<WindowId>; 2],
    hidden: InsetsTypes,
    /// Hidden bars that are on screen for a moment, and until when.
    transient: Option<(InsetsTypes, Time)>,
}

impl Bars {
    pub fn transient_types(&self) -> InsetsTypes {
        self.transient.map(|(types, _)| types).unwrap_or_default()
    }

    pub fn hidden_types(&self) -> InsetsTypes {
        self.hidden
    }

    pub fn controlled_by(&self, window: WindowId) -> InsetsTypes {
        let bars = BARS.into_iter().zip(self.controllers).filter(|(_, controller)| *controller == Some(window));
        bars.map(|(bar, _)| bar).collect::<InsetsTypes>() - self.transient_types()
    }
}

impl WindowManager {
    /// A finger has swiped in from this edge of a display.
    pub fn swiped_from_edge(&mut self, display: DisplayId, edge: Sides, now: Time) {
        let Some(content) = self.displays.get(&display) else { return };
        let hidden = content.bars.hidden;
        if !content.sources.iter().any(|source| hidden.contains(source.insets_type) && source.home == edge) {
            return;
        }

        let mut transient = InsetsTypes::empty();
        for (bar, controller) in BARS.into_iter().zip(content.bars.controllers).filter(|(bar, _)| hidden.contains(*bar))
        {
            let Some(window) = controller.and_then(|id| self.live_window_mut(id)) else { continue };

            // An ordinary app cannot be told that its bars are back, so it could never hide them again.
            if window.params.bars_behavior == BarsBehavior::TransientOnSwipe || window.kind == WindowKind::Ordinary {
                transient |= bar;
            } else {
                window.requested_visible |= bar;
            }
        }

        self.display_mut(display).bars.transient = Some((transient, now + TRANSIENT_TIME));
    }

    pub(super) fn update_bars(&mut self, display: DisplayId, stack: &[WindowId], now: Time) {
        let content = &self.displays[&display];
        let top_app = stack.iter().rev().copied().find(|id| self.is_fullscreen_app(*id));

        let mut controllers = BARS.map(|bar| self.bar_controller(bar, content.focus, top_app));
        let can_show = |id: &WindowId| {
            let window = &self.windows[*id];
            window.is_managed_ime() && window.surface.is_some() && self.hidden_by_policy(*id, now).is_none()
        };

        if content.ime.visible && stack.iter().any(can_show) {
            // The navigation bar is how the user puts the keyboard away.
            controllers[1] = None;
        }

        let hides = |(bar, controller): &(InsetsTypes, Option<WindowId>)| {
            controller.is_some_and(|id| !self.windows[id].requested_visible.contains(*bar))
        };

        let hidden: InsetsTypes = BARS.into_iter().zip(controllers).filter(hides).map(|(bar, _)| bar).collect();
        let transient = content.bars.transient.map(|(types, until)| (types & hidden, until));
        let transient = transient.filter(|(types, until)| !types.is_empty() && now < *until);

        self.alarms.extend(transient.map(|(_, until)| until));
        self.display_mut(display).bars = Bars { controllers, hidden, transient };
    }

    fn bar_controller(&self, bar: InsetsTypes, focus: Option<WindowId>, top_app: Option<WindowId>) -> Option<WindowId> {
        let Some(focus) = focus else { return top_app };
        if self.tree.mode_of(Container::Window(focus)) != WindowingMode::Fullscreen {
            return None;
        }

        // A dialog or menu over an immersive app must not bring the bars back. The shade must.
        let app_hides_it = top_app.is_some_and(|app| !self.windows[app].requested_visible.contains(bar));
        let is_shade = self.root_type(focus) == WindowType::NOTIFICATION_SHADE;
        if app_hides_it && !is_shade { top_app } else { Some(focus) }
    }

    fn is_fullscreen_app(&self, id: WindowId) -> bool {
        let window = &self.windows[id];
        let is_main = window.params.window_type == WindowType::BASE_APPLICATION
            || (window.params.window_type.is_application() && is_full_size(&window.params));

        is_main
            && window.is_present_or_coming()
            && self.activity_of(id).is_some_and(|activity| activity.visible_requested)
            && self.tree.mode_of(Container::Window(id)) == WindowingMode::Fullscreen
    }
}
