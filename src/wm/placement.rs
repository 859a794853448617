//! The placement pass: everything that follows from the tree, in the order that it depends on itself.
//!
//! A pass looks only at system windows and at tasks that are visible or have just changed, so its
//! cost does not grow with the number of apps in the background.

use std::collections::BTreeSet;

use fanlight_protocol::{Frames, WindowType};

use super::tree::Container;
use super::window::{DrawState, Layout};
use super::{WindowEvent, WindowManager};
use crate::id::{DisplayId, TaskId, WindowId};
use crate::time::Time;

/// A pass can call for another, as when a bar that has just drawn starts to cause insets. Clients
/// could arrange for that to go on for ever, so it is cut off.
const MAX_PASSES: usize = 6;

impl WindowManager {
    /// Brings layers and clients up to date with the commands so far, and with the time.
    pub fn place(&mut self, now: Time) {
        if self.alarms.first().is_some_and(|alarm| *alarm <= now) {
            self.finish_exits(now);
            self.lay_ghosts(|ghost| ghost.leash.end() <= now);
            self.dirty = true;
        }

        if !self.dirty {
            return;
        }

        self.generation += 1;
        let mut visited = BTreeSet::new();

        for _ in 0..MAX_PASSES {
            self.alarms.clear();
            self.dirty = false;

            for display in self.displays.keys().copied().collect::<Vec<_>>() {
                visited.extend(self.place_display(display, now));
            }

            self.update_overlay_suppression(&visited);
            if !self.dirty {
                break;
            }
        }

        self.dirty = false;
        for window in visited {
            self.report(window, now);
        }

        self.alarms.extend(self.animator.ghosts.iter().map(|ghost| ghost.leash.end()));
    }

    /// Places, for a client that will be sent the window's layout as the answer to its request.
    pub(super) fn place_for_reply(&mut self, id: WindowId, now: Time) {
        self.windows[id].awaits_reply = true;
        self.stir(id);
        self.place(now);
    }

    /// Returns the windows that it looked at.
    fn place_display(&mut self, display: DisplayId, now: Time) -> Vec<WindowId> {
        let was_dirty = self.dirty;
        self.update_requested_visibility(display);
        self.dirty = was_dirty;

        let tasks = self.take_live_tasks(display);
        let natural = self.tree.windows_in(Container::Display(display), &self.windows, Some(&tasks));

        self.update_wallpaper_target(display, &natural, now);
        self.update_ime(display, &natural, now);
        let mut stack = natural.clone();
        self.restack_for_ime(display, &mut stack);

        self.update_focus(display, &stack, now);
        self.update_bars(display, &stack, now);
        self.update_showing(display, &tasks, &stack, now);
        self.lay_out(display, &stack);
        self.release_kept_geometry(&stack, now);
        self.update_layers(display, &tasks, &natural, &stack);
        self.update_dims(display, &stack, now);
        self.update_rotation(display);

        // These are layers in an area, but no containers.
        let content = &self.displays[&display];
        if self.animator.ghosts.is_empty() && content.dims.is_empty() && content.ime.lifted_layers.is_empty() {
            self.tree.retire_empty_areas(Container::Display(display));
        }

        self.set_alarms(&stack, now);
        self.dismiss_starting_windows(&stack, now);
        stack
    }

    fn take_live_tasks(&mut self, display: DisplayId) -> BTreeSet<TaskId> {
        let mut tasks = std::mem::take(&mut self.display_mut(display).stirred_tasks);
        let content = &self.displays[&display];

        let activities = content.requested_activities.iter().chain(&content.shown_activities);
        tasks.extend(activities.map(|token| self.activity(*token).task));

        // One that is being seen out still keeps the wallpaper up.
        let leaving = self
            .animator
            .ghosts
            .iter()
            .filter(|ghost| ghost.display == display)
            .filter_map(|ghost| self.activity_record(ghost.activity?));
        tasks.extend(leaving.map(|activity| activity.task));
        tasks
    }

    fn release_kept_geometry(&mut self, stack: &[WindowId], now: Time) {
        for id in stack {
            let window = &mut self.windows[*id];
            window
                .kept_geometry
                .take_if(|(size, deadline)| *size == window.layout.frames.buffer_size || *deadline <= now);
        }
    }

    fn set_alarms(&mut self, stack: &[WindowId], now: Time) {
        for window in stack.iter().map(|id| &self.windows[*id]) {
            self.alarms.extend(window.kept_geometry.map(|(_, deadline)| deadline));
            self.alarms.extend(window.hide_at.filter(|time| *time > now));
            self.alarms.extend(window.leash.map(|leash| leash.end()).filter(|end| *end > now));
        }
    }

    /// A starting window goes once a real one is on screen, or its activity no longer is.
    fn dismiss_starting_windows(&mut self, stack: &[WindowId], now: Time) {
        for &id in stack {
            let Some(window) = self.live_window(id).filter(|window| window.is_starting()) else { continue };
            let activity = self.activity(window.token);

            if !activity.expects_starting_window {
                self.remove_window(id, "its activity has drawn", now);
            } else if !activity.visible_requested && !activity.visible {
                self.remove_window(id, "its activity is hidden", now);
            }
        }
    }

    /// Tells a window's client what has changed since it was last told.
    fn report(&mut self, id: WindowId, now: Time) {
        let Some(app_visible) = self.live_window(id).map(|_| self.is_app_visible(id)) else { return };
        let window = &mut self.windows[id];
        let is_reply = std::mem::take(&mut window.awaits_reply);
        let is_first_reply = is_reply && window.last_seq.is_none();

        let mut events = Vec::new();
        if std::mem::replace(&mut window.reported_visible, app_visible) != app_visible && !is_first_reply {
            events.push(WindowEvent::AppVisibility(app_visible));
        }

        // A keyboard is hidden most of the time, and must be ready to show at its right size.
        let is_listening =
            window.surface.is_some() && (app_visible || window.params.window_type == WindowType::INPUT_METHOD);
        if is_reply {
            window.reported = window.layout.clone();
        } else if is_listening && window.reported != window.layout {
            let old = std::mem::replace(&mut window.reported, window.layout.clone());
            if old.configuration != window.layout.configuration && !window.exiting {
                window.draw_state = DrawState::DrawPending;
            }

            events.extend(changes(&old, &window.layout, window.draw_state == DrawState::DrawPending));

            let room = |layout: &Layout| {
                (layout.configuration.bounds.size(), layout.configuration.density, layout.configuration.windowing_mode)
            };

            if room(&old) != room(&window.layout) && window.surface_shown && app_visible {
                self.join_sync(id, now);
            }
        }

        for event in events {
            self.tell(id, event);
        }
    }
}

fn changes(old: &Layout, new: &Layout, report_draw: bool) -> Vec<WindowEvent> {
    let shape = |frames: &Frames| (frames.frame.size(), frames.buffer_size, frames.parent_frame.size());
    if shape(&old.frames) != shape(&new.frames) || old.configuration != new.configuration {
        return vec![WindowEvent::Resized { layout: Box::new(new.clone()), report_draw }];
    }

    let moved = (old.frames.frame != new.frames.frame).then_some(WindowEvent::Moved(new.frames));
    let insets = (old.insets != new.insets).then(|| WindowEvent::InsetsChanged(new.insets.clone()));
    moved.into_iter().chain(insets).collect()
}
