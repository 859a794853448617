//! Relayout, which gives a window its frame and its surface, and the report that it has drawn.

use fanlight_protocol::{InputFeatures, LayoutParams, PrivateFlags, Refusal, RelayoutFlags, Visibility};

use super::ranges::invalid;
use super::tree::Container;
use super::window::{DrawState, WindowKind, WindowState};
use super::{SYNC_TIMEOUT, WindowManager, ranges};
use crate::geometry::Size;
use crate::id::WindowId;
use crate::scene::Change;
use crate::time::Time;

#[derive(Clone, Debug)]
pub struct RelayoutRequest {
    pub params: Option<LayoutParams>,
    /// -1 on an axis that the client has not measured.
    pub size: Size,
    pub visibility: Visibility,
    pub seq: u32,
}

impl WindowManager {
    /// Lays a window out at once. The rest of the reply is in its `layout`.
    pub fn relayout(
        &mut self,
        id: WindowId,
        mut request: RelayoutRequest,
        now: Time,
    ) -> Result<RelayoutFlags, Refusal> {
        let is_current = |window: &&WindowState| window.last_seq.is_none_or(|last| last <= request.seq);
        let Some(window) = self.live_window(id).filter(is_current) else { return Ok(RelayoutFlags::empty()) };

        ranges::check_requested_size(request.size)?;
        if let Some(params) = &mut request.params {
            self.check_new_params(window, params)?;
        }

        // An earlier command may have changed which activities are wanted.
        self.update_requested_visibility(self.tree.display_of(Container::Window(id)));
        let app_visible = self.activity_of(id).is_none_or(|activity| activity.visible_requested);

        let window = &mut self.windows[id];
        let had_surface = window.surface.is_some();
        let old_size = window.layout.frames.buffer_size;
        let was_showing = window.wants_to_show() && window.is_drawn();

        window.last_seq = Some(request.seq);
        window.visibility = request.visibility;
        if let Some(params) = request.params {
            window.params = params;
        }

        if request.visibility != Visibility::Gone {
            window.requested_size = request.size;
        }

        let should_show = request.visibility == Visibility::Visible && (app_visible || window.is_starting());
        let is_resizable_in_view =
            should_show && was_showing && window.is_visible() && window.kind == WindowKind::Native;
        window.kept_geometry =
            is_resizable_in_view.then(|| window.kept_geometry.unwrap_or((old_size, now + SYNC_TIMEOUT)));

        if should_show {
            self.create_surface(id, now);
        } else if !self.start_exit(id, now) {
            self.destroy_surface(id);
        }

        // An ordinary window has a buffer for as long as it exists.
        if self.windows.get(id).is_some_and(|window| window.kind == WindowKind::Ordinary) {
            self.finish_drawing(id);
        }

        self.place_for_reply(id, now);

        let mut flags = RelayoutFlags::empty();
        flags.set(RelayoutFlags::HAS_SURFACE, should_show);
        flags.set(RelayoutFlags::FIRST_TIME, should_show && !was_showing);
        flags.set(RelayoutFlags::SURFACE_CHANGED, should_show != had_surface);

        if let Some(window) = self.windows.get(id) {
            flags.set(RelayoutFlags::SURFACE_RESIZED, should_show && window.layout.frames.buffer_size != old_size);
        }
        Ok(flags)
    }

    /// Answers for an ordinary window that has been told to draw. Unlike a relayout, it leaves the placing for later, so
    /// one pass serves all that were told together.
    pub fn show_as_drawn(&mut self, id: WindowId, now: Time) {
        if self.live_window(id).is_some_and(WindowState::is_app_visible) {
            self.create_surface(id, now);
            self.finish_drawing(id);
        }
    }

    pub fn finish_drawing(&mut self, id: WindowId) {
        if self.live_window(id).is_some_and(|window| window.draw_state == DrawState::DrawPending) {
            self.windows[id].draw_state = DrawState::CommitDrawPending;
            self.stir(id);
        }
    }

    /// Checks new parameters, and overrules in them what the policy does.
    fn check_new_params(&self, window: &WindowState, new: &mut LayoutParams) -> Result<(), Refusal> {
        let old = &window.params;
        if new.window_type != old.window_type {
            return Err(invalid(format!("the type cannot change from {} to {}", old.window_type, new.window_type)));
        }
        if (new.input_features ^ old.input_features).contains(InputFeatures::NO_INPUT_CHANNEL) {
            return Err(invalid("no_input_channel cannot change once the window is added"));
        }

        if (new.private_flags ^ old.private_flags).contains(PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY) {
            return Err(invalid("is_rounded_corners_overlay cannot change once the window is added"));
        }

        let parent_trusted =
            window.parent.is_some_and(|parent| self.policy.is_trusted_overlay(&self.windows[parent].params));
        self.policy.check_privileges(new, self.permissions(window.session), parent_trusted)?;
        ranges::check_ranges(new)?;
        self.policy.force_values(new);
        new.token = None;

        let provided_types =
            |params: &LayoutParams| params.provided_insets.iter().map(|provided| provided.types).collect::<Vec<_>>();
        if provided_types(new) != provided_types(old) {
            return Err(invalid("the types of provided insets cannot change once the window is added"));
        }
        Ok(())
    }

    /// Makes the window's surface if it has none, and calls off any exit.
    fn create_surface(&mut self, id: WindowId, now: Time) {
        if std::mem::take(&mut self.windows[id].exiting) {
            self.windows[id].leash = self.window_leash(id, true, now);
        }

        let window = &mut self.windows[id];
        if window.surface.is_some() {
            return;
        }

        let surface = self.tree.create_layer(Container::Window(id));
        self.tree.transaction.set(surface, Change::Hidden(true)).set(window.content, Change::Parent(Some(surface)));
        window.surface = Some(surface);
        window.draw_state = DrawState::DrawPending;
    }

    pub(super) fn destroy_surface(&mut self, id: WindowId) {
        let window = &mut self.windows[id];
        window.draw_state = DrawState::NoSurface;
        window.surface_shown = false;
        window.exiting = false;
        window.leash = None;

        if let Some(surface) = window.surface.take() {
            self.tree.transaction.remove(surface);
        }
    }
}
