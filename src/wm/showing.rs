//! Whether a window is on screen, and if not, why.

use std::collections::BTreeSet;

use fanlight_protocol::{InsetsTypes, PrivateFlags, Visibility, WindowType};

use super::hidden::Hidden;
use super::token::TokenKind;
use super::tree::Container;
use super::window::{DrawState, WindowState};
use super::{Anchoring, WindowManager};
use crate::id::{DisplayId, TaskId, WindowId};
use crate::time::Time;

impl WindowManager {
    /// What keeps a window hidden whatever it or its activity does.
    pub(super) fn hidden_by_policy(&self, id: WindowId, now: Time) -> Option<Hidden> {
        let window = &self.windows[id];
        if let Some(parent) = window.parent {
            // A sub-window is judged as its parent is, and cannot outstay it.
            let parent_hidden = self.windows[parent].visibility != Visibility::Visible && !self.windows[parent].exiting;
            if parent_hidden || self.hidden_by_policy(parent, now).is_some() {
                return Some(Hidden::ParentHidden);
            }
        }

        let params = &window.params;
        let owner = self.permissions(window.session);
        let root = window.parent.map_or(window, |parent| &self.windows[parent]);

        let is_over_lock = root.anchoring.is_some_and(|own| own.layer() >= Anchoring::KEYGUARD_LAYER);

        if self.is_locked && !is_over_lock {
            Some(Hidden::Locked)
        } else if window.user != self.current_user && !is_over_lock && !self.policy.shows_for_all_users(&root.params) {
            Some(Hidden::OtherUser)
        } else if !window.removed && !self.is_still_permitted(window) {
            Some(Hidden::PermissionWithdrawn)
        } else if self.overlays_suppressed && self.policy.is_suppressible(params, owner) && !hides_overlays(window) {
            Some(Hidden::OverlaysSuppressed)
        } else if window.hide_at.is_some_and(|time| time <= now) {
            Some(Hidden::TimedOut)
        } else if matches!(self.tokens[window.token].kind, TokenKind::Registered { retired: true, .. })
            && !window.exiting
        {
            Some(Hidden::TokenRetired)
        } else {
            None
        }
    }

    /// Whether the window could be added as it is, with the permissions that its client has now.
    fn is_still_permitted(&self, window: &WindowState) -> bool {
        let params = &window.params;
        let owner = self.permissions(window.session);
        let by_params =
            || self.policy.check_type(params, owner).and_then(|()| self.policy.check_privileges(params, owner, true));
        window.anchoring.map_or_else(|| by_params().is_ok(), |own| owner.has(own.permission()))
            && self.check_display(self.tree.display_of(Container::Token(window.token)), window.session).is_ok()
    }

    /// Whether the window's activity, wallpaper or keyboard is wanted on screen.
    pub(super) fn is_app_visible(&self, id: WindowId) -> bool {
        let display = || self.display_holding(Container::Window(id));
        match self.root_type(id) {
            _ if self.windows[self.main_window(id)].anchoring.is_some() => true,
            WindowType::WALLPAPER => display().wallpaper_target.is_some(),
            WindowType::INPUT_METHOD => display().ime.visible,
            _ => self.activity_of(id).is_none_or(|activity| activity.visible_requested),
        }
    }

    /// The parent's type for a sub-window, otherwise the window's own.
    pub(super) fn root_type(&self, id: WindowId) -> WindowType {
        self.windows[self.main_window(id)].params.window_type
    }

    /// Moves draw states along, and decides what is on screen.
    pub(super) fn update_showing(
        &mut self,
        display: DisplayId,
        tasks: &BTreeSet<TaskId>,
        stack: &[WindowId],
        now: Time,
    ) {
        for id in stack {
            let window = &mut self.windows[*id];
            if window.draw_state == DrawState::CommitDrawPending {
                window.draw_state = DrawState::ReadyToShow;
            }
        }

        self.commit_visibility(display, now);
        for token in tasks.iter().flat_map(|task| self.activities_in(*task)).collect::<Vec<_>>() {
            let visible = self.displays[&display].shown_activities.contains(&token);

            // What hangs on activities being on screen was decided earlier in this pass.
            self.dirty |= std::mem::replace(&mut self.activity_mut(token).visible, visible) != visible;
        }

        let (parents, children): (Vec<WindowId>, _) = stack.iter().partition(|id| self.windows[**id].parent.is_none());
        for id in parents.into_iter().chain(children) {
            self.show_if_ready(id, display, now);
        }
    }

    fn show_if_ready(&mut self, id: WindowId, display: DisplayId, now: Time) {
        let mut hidden = self.obstacle(id, now);
        let was_visible = self.windows[id].is_visible();

        if hidden.is_none() && self.windows[id].draw_state == DrawState::ReadyToShow {
            self.show_drawn(id, now);
        }
        if hidden.is_none() && self.is_hidden_by_insets(id, display) {
            hidden = Some(Hidden::InsetsHidden);
        }

        // A bar is there from the start, but a keyboard slides in even the first time.
        let was_put_away =
            self.windows[id].hidden == Some(Hidden::InsetsHidden) || self.root_type(id) == WindowType::INPUT_METHOD;
        let is_sliding =
            if was_visible { hidden == Some(Hidden::InsetsHidden) } else { hidden.is_none() && was_put_away };
        if is_sliding && self.windows[id].parent.is_none() {
            self.slide(id, display, !was_visible, now);
        }

        let window = &mut self.windows[id];
        window.hidden = hidden;
        window.leash.take_if(|leash| !window.exiting && leash.end() <= now);

        // An exit must end on time even if its task has dropped out of the passes by then.
        if window.exiting {
            let task = self.activity_of(id).map(|activity| activity.task);
            self.display_mut(display).stirred_tasks.extend(task);
        }
    }

    fn show_drawn(&mut self, id: WindowId, now: Time) {
        let window = &mut self.windows[id];
        window.draw_state = DrawState::HasDrawn;

        let is_real = !window.is_starting() && window.parent.is_none();
        if let Some(activity) = self.tokens[window.token].activity_mut().filter(|_| is_real) {
            activity.expects_starting_window = false;
        }

        // A starting window comes in with its activity.
        if !std::mem::replace(&mut window.surface_shown, true) && !window.is_starting() {
            self.windows[id].leash = self.window_leash(id, true, now);
        }
    }

    fn obstacle(&self, id: WindowId, now: Time) -> Option<Hidden> {
        let window = &self.windows[id];
        let activity = self.activity_of(id);

        if window.visibility != Visibility::Visible && !window.exiting {
            return Some(Hidden::ByClient);
        }
        if let Some(reason) = self.hidden_by_policy(id, now) {
            return Some(reason);
        }
        if activity.is_some_and(|activity| !activity.visible && !activity.visible_requested) {
            return Some(Hidden::ActivityHidden);
        }

        if window.surface.is_none() {
            return Some(Hidden::NoSurface);
        }
        if !window.is_drawn() {
            return Some(Hidden::NotDrawn);
        }

        let may_show_early = window.is_starting() || window.surface_shown;
        if activity.is_some_and(|activity| !activity.visible || !(activity.all_drawn || may_show_early)) {
            return Some(Hidden::ActivityNotDrawn);
        }
        if window.parent.is_some_and(|parent| !self.windows[parent].is_visible()) {
            return Some(Hidden::ParentHidden);
        }

        if window.params.window_type == WindowType::WALLPAPER && !self.is_app_visible(id) {
            return Some(Hidden::NoWallpaperTarget);
        }
        None
    }

    /// Whether the window is a bar or keyboard that its controller has put away.
    fn is_hidden_by_insets(&self, id: WindowId, display: DisplayId) -> bool {
        let provided = self.windows[id].params.provided_insets.iter().map(|provided| provided.types);
        let display = &self.displays[&display];
        let on_screen = display.visible_insets() | display.bars.transient_types();
        let yields = self.windows[id].anchoring.is_some_and(|own| own.yields_to_fullscreen());
        !on_screen.contains(provided.chain(yields.then_some(InsetsTypes::STATUS_BARS)).collect::<InsetsTypes>())
    }

    pub(super) fn update_overlay_suppression(&mut self, visited: &BTreeSet<WindowId>) {
        let mut windows = visited.iter().filter_map(|id| self.windows.get(*id));
        let suppressed = windows.any(|window| window.is_visible() && hides_overlays(window));
        self.dirty |= std::mem::replace(&mut self.overlays_suppressed, suppressed) != suppressed;
    }
}

fn hides_overlays(window: &WindowState) -> bool {
    window.params.private_flags.contains(PrivateFlags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS)
}
