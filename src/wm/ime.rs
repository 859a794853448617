//! The input method: whom it types into, whether it shows, and where it stacks.

use fanlight_protocol::{InsetsTypes, SoftInputAdjust, SoftInputState, WindowFlags, WindowType, WindowingMode};

use super::WindowManager;
use super::policy::Policy;
use super::tree::Container;
use crate::id::{DisplayId, WindowId};
use crate::time::Time;

#[derive(Clone, Debug, Default)]
pub struct Ime {
    /// The window that the input method is stacked above.
    pub layering_target: Option<WindowId>,
    /// The window that is typed into. It also shows and hides the input method.
    pub input_target: Option<WindowId>,
    pub visible: bool,
    pub(super) stacking: Stacking,
    /// The windows that the last pass made relative to the input method's layer.
    pub(super) lifted_layers: Vec<WindowId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stacking {
    /// Directly above a window, and below that window's panels.
    AboveWindow(WindowId),
    /// Above the whole of this window's activity.
    AboveActivity(WindowId),
    /// On its own layer, with these windows lifted above it.
    OwnLayer(Vec<WindowId>),
}

impl Default for Stacking {
    fn default() -> Self {
        Self::OwnLayer(Vec::new())
    }
}

impl WindowManager {
    pub(super) fn update_ime(&mut self, display: DisplayId, stack: &[WindowId], now: Time) {
        let candidates = || stack.iter().rev().copied().filter(|id| !self.is_in_ime_container(*id));
        let is_typed_into =
            |id: &WindowId| self.can_take_keys(*id, now) && !self.windows[*id].has(WindowFlags::ALT_FOCUSABLE_IM);
        let input_target = candidates().find(is_typed_into);

        let has_ime = stack.iter().any(|id| self.windows[*id].is_managed_ime());
        let layering_target = candidates().find(|id| has_ime && self.can_be_layering_target(*id, now));

        let before = &self.displays[&display].ime;
        if let Some(target) = input_target.filter(|_| input_target != before.input_target) {
            self.apply_soft_input_state(target, before.visible);
        }

        let is_wanted = input_target.is_some_and(|id| self.windows[id].requested_visible.contains(InsetsTypes::IME));
        let visible = has_ime && is_wanted;
        let stacking = layering_target.map(|target| self.ime_stacking(target, input_target, visible, stack));

        let ime = &mut self.display_mut(display).ime;
        ime.layering_target = layering_target;
        ime.input_target = input_target;
        ime.visible = visible;
        ime.stacking = stacking.unwrap_or_default();
    }

    fn can_be_layering_target(&self, id: WindowId, now: Time) -> bool {
        let window = &self.windows[id];
        let wants_keyboard = window.has(WindowFlags::NOT_FOCUSABLE) == window.has(WindowFlags::ALT_FOCUSABLE_IM);

        (wants_keyboard || window.is_starting())
            && window.is_present_or_coming()
            && !matches!(window.params.window_type, WindowType::SCREENSHOT | WindowType::WALLPAPER)
            && self.activity_of(id).is_none_or(|activity| activity.visible_requested)
            && self.tree.mode_of(Container::Window(id)) != WindowingMode::Pinned
            && self.hidden_by_policy(id, now).is_none()
    }

    /// Shows or hides the keyboard for a window that has just become the one to type into.
    fn apply_soft_input_state(&mut self, id: WindowId, is_showing: bool) {
        let window = &mut self.windows[id];
        let first_time = !std::mem::replace(&mut window.has_been_ime_target, true);
        let resizes = window.params.soft_input_adjust == SoftInputAdjust::Resize;

        let wanted = match window.params.soft_input_state {
            SoftInputState::Unchanged => is_showing,
            SoftInputState::AlwaysHidden => false,
            SoftInputState::Hidden if first_time => false,
            SoftInputState::AlwaysVisible if window.text_field_focused => true,
            SoftInputState::Visible if window.text_field_focused && first_time => true,
            SoftInputState::Unspecified if window.text_field_focused && first_time && resizes => true,
            _ => return,
        };

        window.requested_visible.set(InsetsTypes::IME, wanted);
    }

    /// A window takes focus when it is added, before it can say that it has a text field, so
    /// saying so ahead of its first relayout still counts as part of getting focus.
    pub(super) fn reconsider_soft_input_state(&mut self, id: WindowId) {
        let ime = &self.displays[&self.tree.display_of(Container::Window(id))].ime;
        if ime.input_target == Some(id) && self.windows[id].last_seq.is_none() {
            let is_showing = ime.visible;
            self.windows[id].has_been_ime_target = false;
            self.apply_soft_input_state(id, is_showing);
        }
    }

    fn ime_stacking(
        &self,
        target: WindowId,
        typed_into: Option<WindowId>,
        visible: bool,
        stack: &[WindowId],
    ) -> Stacking {
        let token = self.windows[target].token;
        let in_activity = self.activity_of(target).is_some();
        let is_fullscreen = self.tree.mode_of(Container::Window(target)) == WindowingMode::Fullscreen;

        // Tied to an activity that has yet to show, the keyboard would vanish until it does.
        let is_on_screen = self.activity_of(target).is_none_or(|activity| activity.visible);
        let is_in_control = is_on_screen && typed_into.is_some_and(|id| self.windows[id].token == token);
        let is_starting = self.windows_of(token).any(|window| window.is_starting());

        if is_fullscreen && is_in_control && !is_starting {
            Stacking::AboveWindow(target)
        } else if is_fullscreen && is_in_control && in_activity {
            Stacking::AboveActivity(target)
        } else if visible && self.tokens[token].layer < Policy::IME_LAYERS[0] {
            let higher = stack.iter().copied().skip_while(|id| *id != target).skip(1);
            Stacking::OwnLayer(higher.filter(|id| self.windows[*id].token == token).collect())
        } else {
            Stacking::default()
        }
    }

    /// Rearranges the tree's own order of a display's windows into the order that they are drawn in.
    pub(super) fn restack_for_ime(&self, display: DisplayId, stack: &mut Vec<WindowId>) {
        let last_where =
            |stack: &[WindowId], chosen: &dyn Fn(WindowId) -> bool| stack.iter().rposition(|id| chosen(*id));
        let token_of = |id: WindowId| self.windows.get(id).map(|window| window.token);
        let is_ime = |id: WindowId| self.is_in_ime_container(id);

        let (moved, anchor): (&dyn Fn(WindowId) -> bool, _) = match &self.displays[&display].ime.stacking {
            Stacking::AboveWindow(target) => (&is_ime, last_where(stack, &|id| id == *target)),
            Stacking::AboveActivity(target) => (&is_ime, last_where(stack, &|id| token_of(id) == token_of(*target))),
            Stacking::OwnLayer(lifted) => (&|id| lifted.contains(&id), last_where(stack, &is_ime)),
        };

        let Some(anchor) = anchor.map(|index| stack[index]) else { return };
        let moving: Vec<WindowId> = stack.extract_if(.., |id| moved(*id)).collect();
        let index = stack.iter().position(|id| *id == anchor).map_or(stack.len(), |index| index + 1);
        stack.splice(index..index, moving);
    }

    pub(super) fn is_in_ime_container(&self, id: WindowId) -> bool {
        Policy::IME_LAYERS.contains(&self.tokens[self.windows[id].token].layer)
    }
}
