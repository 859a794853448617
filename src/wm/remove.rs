//! Removing a window, at once or after it has faded out.

use super::tree::Container;
use super::{WindowEvent, WindowManager};
use crate::id::WindowId;
use crate::scene::Leash;
use crate::time::Time;

impl WindowManager {
    /// Takes a window and its sub-windows from their clients. They lose input and focus at once.
    pub fn remove_window(&mut self, id: WindowId, reason: &'static str, now: Time) {
        if self.live_window(id).is_none() {
            return;
        }
        if !self.start_exit(id, now) {
            return self.destroy_window(id, reason);
        }

        for child in self.tree.child_windows(Container::Window(id)).rev().collect::<Vec<_>>() {
            self.disown(child, "its parent was removed");
        }
        self.disown(id, reason);
    }

    /// Starts the exit animation, if the window has one and is on screen. Returns whether it is exiting.
    pub(super) fn start_exit(&mut self, id: WindowId, now: Time) -> bool {
        if !self.windows[id].exiting
            && self.windows[id].is_visible()
            && let Some(leash) = self.window_leash(id, false, now)
        {
            let window = &mut self.windows[id];
            window.leash = Some(leash);
            window.exiting = true;
        }
        self.windows[id].exiting
    }

    /// Ends the exits that have run their course.
    pub(super) fn finish_exits(&mut self, now: Time) {
        let is_over = |leash: Leash| leash.end() <= now;
        let over = self.windows.iter().filter(|(_, window)| window.exiting && window.leash.is_some_and(is_over));

        for id in over.map(|(id, _)| id).collect::<Vec<_>>() {
            match self.windows.get(id).map(|window| window.removed) {
                Some(true) => self.destroy_window(id, "it has faded out"),
                Some(false) => {
                    self.destroy_surface(id);
                    self.stir(id);
                }
                None => {}
            }
        }
    }

    pub(super) fn destroy_window(&mut self, id: WindowId, reason: &'static str) {
        for child in self.tree.child_windows(Container::Window(id)).rev().collect::<Vec<_>>() {
            self.destroy_window(child, "its parent was removed");
        }

        self.disown(id, reason);
        self.destroy_surface(id);
        self.tree.remove(Container::Window(id));

        if let Some(window) = self.windows.remove(id) {
            self.collect_token(window.token);
        }
    }

    /// Cuts a window's ties to its client.
    fn disown(&mut self, id: WindowId, reason: &'static str) {
        self.stir(id);
        let window = &mut self.windows[id];
        if std::mem::replace(&mut window.removed, true) {
            return;
        }

        self.handles.revoke(window.token_handle);
        self.handles.revoke(window.id_handle);
        if let Some(session) = self.sessions.get_mut(window.session) {
            session.windows.remove(&id);
        }
        self.tell(id, WindowEvent::Removed(reason));
    }
}
