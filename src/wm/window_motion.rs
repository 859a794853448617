//! How a window comes and goes: as its parameters ask, or for a bar or the keyboard, by sliding off its edge.

use std::time::Duration;

use fanlight_protocol::{Animation, Sides};

use super::WindowManager;
use super::insets::home_side;
use super::tree::Container;
use crate::geometry::Rect;
use crate::id::{DisplayId, WindowId};
use crate::scene::{Leash, Pose};
use crate::time::Time;

pub(super) const WINDOW_TIME: Duration = Duration::from_millis(150);
const SLIDE_TIME: Duration = Duration::from_millis(200);

/// Just beyond the display's edge that the frame lies along.
fn off_edge(frame: Rect, display: Rect) -> Pose {
    match home_side(frame, display) {
        Sides::LEFT => Pose::REST.shifted(-frame.width(), 0),
        Sides::TOP => Pose::REST.shifted(0, -frame.height()),
        Sides::RIGHT => Pose::REST.shifted(frame.width(), 0),
        _ => Pose::REST.shifted(0, display.bottom.saturating_sub(frame.top)),
    }
}

impl WindowManager {
    /// A window's own animation, towards its place or away from it. It takes over from any that is under way.
    pub(super) fn window_leash(&mut self, id: WindowId, is_entering: bool, now: Time) -> Option<Leash> {
        let window = &self.windows[id];
        let area = window.layout.frames.frame;
        let display = window.layout.configuration.max_bounds;

        let away = match window.params.animation {
            Animation::Fade => Pose::CLEAR,
            Animation::Zoom => Pose { scale: 0.85, ..Pose::CLEAR },
            Animation::Slide => off_edge(area, display),
            _ => return None,
        };

        let (from, to) = if is_entering { (away, Pose::REST) } else { (Pose::REST, away) };
        let from = window.leash.map_or(from, |leash| leash.pose_at(now));
        Some(Leash { from, to, area, clips: false, timing: self.animator.window_timing(WINDOW_TIME, now)? })
    }

    /// For a bar or a keyboard that its controller has just called up or put away.
    pub(super) fn slide(&mut self, id: WindowId, display: DisplayId, is_entering: bool, now: Time) {
        let source = self.tree.layer(Container::Window(id));
        let area = self.windows[id].layout.frames.frame;
        let away = off_edge(area, self.displays[&display].bounds());
        let recalled = self.recall_ghost(source, now);
        let current = self.windows[id].leash.take().map(|leash| leash.pose_at(now));
        let Some(timing) = self.animator.window_timing(SLIDE_TIME, now) else { return };

        if is_entering {
            self.windows[id].leash =
                Some(Leash { from: recalled.unwrap_or(away), to: Pose::REST, area, clips: false, timing });
        } else {
            // The keyboard's own container follows its target, which may be gone. The layer below it does not.
            let layer = self.tokens[self.windows[id].token].layer - if self.is_in_ime_container(id) { 2 } else { 0 };
            let holder = self.displays[&display].area_for(layer);

            self.leave_ghost(
                source,
                None,
                holder,
                Leash { from: current.unwrap_or(Pose::REST), to: away, area, clips: false, timing },
            );
        }
    }
}
