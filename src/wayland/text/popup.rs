//! An input method's list of candidates: a panel of the window that is typed into, beside its caret.

use fanlight_protocol::WindowType;
use wayland_protocols_misc::zwp_input_method_v2::server::zwp_input_popup_surface_v2::ZwpInputPopupSurfaceV2;
use wayland_server::backend::ClientId;

use crate::geometry::{Placement, Rect, Size};
use crate::id::{LayerId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::object::Object;
use crate::wayland::ordinary::panel_params;
use crate::wayland::surface::Role;
use crate::wm::WindowKind;

pub(super) struct Popup {
    resource: ZwpInputPopupSurfaceV2,
    window: Option<WindowId>,
    /// Where it was last told the caret is, from its own corner.
    told: Option<Rect>,
}

impl Popup {
    pub fn new(resource: ZwpInputPopupSurfaceV2) -> Self {
        Self { resource, window: None, told: None }
    }
}

/// In units of the display's scale, from the corner of the main window.
#[derive(Clone, Copy)]
struct Setting {
    main: WindowId,
    caret: Rect,
    room: Rect,
}

impl Setting {
    /// Below the caret, or above it where there is no room.
    fn corner_for(&self, size: Size) -> (i32, i32) {
        let Self { caret, room, .. } = *self;
        let fits_below = caret.bottom + size.height <= room.bottom || caret.top - size.height < room.top;
        (
            caret.left.min(room.right - size.width).max(room.left),
            if fits_below { caret.bottom } else { caret.top - size.height },
        )
    }
}

impl Frontend {
    pub(in crate::wayland) fn place_input_popups(&mut self) {
        for layer in self.text.popups.keys().copied().collect::<Vec<_>>() {
            let size = self.surfaces.get(layer).and_then(|surface| surface.size);
            let before = self.text.popups[&layer].window;
            let Some(setting) = self.caret_setting() else {
                self.hide_input_popup(layer);
                continue;
            };

            let (x, y) = setting.corner_for(size.unwrap_or_default());
            let params = panel_params(WindowType::APPLICATION_ABOVE_SUB_PANEL, (x, y), false);

            match size.and_then(|size| self.show_panel(layer, before, setting.main, params, size)) {
                Some(window) => {
                    self.text.popups.entry(layer).and_modify(|popup| popup.window = Some(window));
                }
                None => self.hide_input_popup(layer),
            }

            let caret = setting.caret.offset(-x, -y);
            if let Some(popup) = self.text.popups.get_mut(&layer).filter(|popup| popup.told != Some(caret)) {
                popup.told = Some(caret);
                popup.resource.text_input_rectangle(caret.left, caret.top, caret.width(), caret.height());
            }
        }
    }

    pub(in crate::wayland) fn forget_input_popup(&mut self, layer: LayerId) {
        self.hide_input_popup(layer);
        self.text.popups.remove(&layer);
    }

    fn hide_input_popup(&mut self, layer: LayerId) {
        if let Some(window) = self.text.popups.get_mut(&layer).and_then(|popup| popup.window.take()) {
            self.model.wm.remove_window(window, "nothing is being composed", self.clock.now());
        }
    }

    fn caret_setting(&self) -> Option<Setting> {
        let wm = &self.model.wm;
        let id = self.text.focus.as_ref()?.0;
        let caret = self.text.active_field()?.current.caret;
        let window = wm.window(id)?;
        let main = wm.main_window(id);
        let frames = wm.window(main)?.layout.frames;
        let scale = window.layout.configuration.scale();

        let frame = window.layout.frames.frame;
        let own_scale = if window.kind == WindowKind::Native { 1.0 } else { scale };
        let of_window = Placement::at(frame.left, frame.top).scaled(own_scale, own_scale);
        let on_display = self.model.scene.layer(window.content)?.placement.within(of_window).rect_to_outer(caret);

        let of_main = Placement::at(frames.frame.left, frames.frame.top).scaled(scale, scale);
        let caret = of_main.rect_to_inner(on_display).round();
        let room = of_main.rect_to_inner(frames.display_frame).round();
        Some(Setting { main, caret, room })
    }
}

impl Object<ZwpInputPopupSurfaceV2> for LayerId {
    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpInputPopupSurfaceV2, _: ClientId) {
        frontend.forget_input_popup(*self);
        frontend.surfaces.set_role(*self, Role::None);
    }
}
