//! Closing popups: when, and in what order.

use std::collections::BTreeMap;

use super::popup::Popup;
use crate::id::{LayerId, WindowId};
use crate::time::Time;
use crate::wayland::Frontend;
use crate::wm::WindowManager;

pub(in crate::wayland) struct Dismissal<'a> {
    popups: &'a mut BTreeMap<LayerId, Popup>,
    wm: &'a mut WindowManager,
    now: Time,
}

impl Frontend {
    pub(in crate::wayland) fn dismiss(&mut self) -> Dismissal<'_> {
        Dismissal { popups: &mut self.shell.popups, wm: &mut self.model.wm, now: self.clock.now() }
    }
}

impl Dismissal<'_> {
    /// A press on anything but the client's own windows closes its menus.
    pub fn menus_for_press_on(&mut self, pressed: Option<WindowId>) {
        let owner = |wm: &WindowManager, window: WindowId| wm.window(window).map(|window| window.session);
        let spared = pressed.and_then(|window| owner(self.wm, window));
        self.menus_of(|wm, main| owner(wm, main) != spared);
    }

    pub(super) fn menus_without(&mut self, focus: Option<WindowId>) {
        let focused = focus.map(|focus| self.wm.main_window(focus));
        self.menus_of(|_, main| Some(main) != focused);
    }

    /// These are above every app, so a new one does not take their focus by itself.
    pub(super) fn anchored_menus(&mut self) {
        self.menus_of(|wm, main| wm.window(main).is_some_and(|window| window.anchoring.is_some()));
    }

    pub(super) fn popup(&mut self, layer: LayerId) {
        self.children_of(layer);
        self.detach(layer);
    }

    /// For a popup that its own client has unmapped, and that may be mapped again.
    pub(super) fn window_and_children_of(&mut self, layer: LayerId) {
        self.children_of(layer);
        self.remove_window(layer);
    }

    /// All descendants go, the deepest first.
    pub fn children_of(&mut self, layer: LayerId) {
        let mut family = vec![layer];
        let mut next = 0;

        while let Some(&parent) = family.get(next) {
            let is_child = |popup: &Popup| popup.attachment.is_some_and(|attachment| attachment.parent == parent);
            family.extend(self.popups.iter().filter(|(_, popup)| is_child(popup)).map(|(layer, _)| *layer));
            next += 1;
        }

        for descendant in family[1..].iter().rev() {
            self.detach(*descendant);
        }
    }

    /// A menu is a popup that grabs. They are chosen by their main windows.
    fn menus_of(&mut self, is_chosen: impl Fn(&WindowManager, WindowId) -> bool) {
        let is_doomed = |popup: &Popup| popup.grabs && popup.attachment.is_some_and(|own| is_chosen(self.wm, own.main));
        let doomed: Vec<_> =
            self.popups.iter().filter(|(_, popup)| is_doomed(popup)).map(|(layer, _)| *layer).collect();

        for layer in doomed {
            self.popup(layer);
        }
    }

    fn detach(&mut self, layer: LayerId) {
        self.remove_window(layer);

        if let Some(popup) = self.popups.get_mut(&layer)
            && popup.attachment.take().is_some()
        {
            popup.surface.send_popup_done();
        }
    }

    fn remove_window(&mut self, layer: LayerId) {
        if let Some(window) = self.popups.get_mut(&layer).and_then(|popup| popup.window.take()) {
            self.wm.remove_window(window, "the popup was closed", self.now);
        }
    }
}
