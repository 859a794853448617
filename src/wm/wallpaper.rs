//! Who the wallpaper shows behind, and how far that window scrolls it.

use std::time::Duration;

use fanlight_protocol::{WindowFlags, WindowType};

use super::{WindowEvent, WindowManager};
use crate::id::{DisplayId, WindowId};
use crate::time::Time;

/// How long a change of activities waits for the wallpaper to draw.
const WALLPAPER_TIMEOUT: Duration = Duration::from_millis(500);

impl WindowManager {
    pub(super) fn update_wallpaper_target(&mut self, display: DisplayId, stack: &[WindowId], now: Time) {
        let is_target = |id: &WindowId| {
            let window = &self.windows[*id];
            window.has(WindowFlags::SHOW_WALLPAPER)
                && window.surface.is_some()
                && self.root_type(*id) != WindowType::WALLPAPER
                && self.hidden_by_policy(*id, now).is_none()
                && self.activity_of(*id).is_none_or(|activity| {
                    activity.visible || activity.visible_requested || self.is_leaving(window.token)
                })
        };

        let target = stack.iter().rev().copied().find(is_target);

        let is_wallpaper = |id: &WindowId| self.windows[*id].params.window_type == WindowType::WALLPAPER;
        let wallpapers: Vec<WindowId> = stack.iter().copied().filter(is_wallpaper).collect();
        let is_pending = |id: &WindowId| self.windows[*id].is_present_or_coming() && !self.windows[*id].is_drawn();
        let is_awaited = target.is_some() && wallpapers.iter().any(is_pending);

        let content = self.display_mut(display);
        content.wallpaper_target = target;
        content.wallpaper_deadline = is_awaited.then(|| content.wallpaper_deadline.unwrap_or(now + WALLPAPER_TIMEOUT));
        let deadline = content.wallpaper_deadline;
        self.alarms.extend(deadline.filter(|deadline| *deadline > now));

        let Some(position) = target.map(|id| self.windows[id].wallpaper_position) else { return };
        for id in wallpapers {
            if self.windows[id].reported_wallpaper_position.replace(position) != Some(position) {
                self.tell(id, WindowEvent::WallpaperOffsets(position.0, position.1));
            }
        }
    }

    pub(super) fn is_wallpaper_ready(&self, display: DisplayId, now: Time) -> bool {
        self.displays[&display].wallpaper_deadline.is_none_or(|deadline| deadline <= now)
    }
}

/// Where a wallpaper that is longer than the screen starts, at a scroll position from 0 to 1.
pub(super) fn scrolled_start(length: i32, screen: i32, position: f32) -> i32 {
    -(((length - screen) as f32 * position + 0.5) as i32)
}
