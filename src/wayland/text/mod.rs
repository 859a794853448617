//! Text input: the relay between apps' text fields and the one input method.

mod field;
mod grab;
mod method;
mod popup;

use std::collections::BTreeMap;

use fanlight_protocol::InsetsTypes;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, Resource};

use self::field::Field;
use self::method::Method;
use self::popup::Popup;
use super::Frontend;
use crate::id::{DeviceId, LayerId, SessionId, WindowId};
use crate::wm::WindowKind;

pub(super) struct Text {
    fields: BTreeMap<SessionId, Vec<Field>>,
    focus: Option<(WindowId, SessionId, WlSurface)>,
    method: Option<Method>,
    popups: BTreeMap<LayerId, Popup>,
    /// Each with its client.
    pub virtual_keyboards: BTreeMap<DeviceId, SessionId>,
}

impl Text {
    pub fn new(handle: &DisplayHandle) -> Self {
        field::offer(handle);
        method::offer(handle);

        Self {
            fields: BTreeMap::new(),
            focus: None,
            method: None,
            popups: BTreeMap::new(),
            virtual_keyboards: BTreeMap::new(),
        }
    }

    pub fn can_type(&self, session: SessionId) -> bool {
        self.method.as_ref().is_some_and(|method| method.session == session)
            || self.virtual_keyboards.values().any(|owner| *owner == session)
    }

    /// The one that is being typed into.
    fn active_field(&self) -> Option<&Field> {
        self.fields.get(&self.focus.as_ref()?.1)?.iter().find(|field| field.current.is_enabled)
    }
}

impl Frontend {
    pub(super) fn leave_text_focus(&mut self) {
        if let Some((window, session, surface)) = self.text.focus.take() {
            for field in self.text.fields.get_mut(&session).into_iter().flatten() {
                field.pending = Default::default();
                field.current = Default::default();
                if surface.is_alive() {
                    field.resource.leave(&surface);
                }
            }

            self.tell_wm_of_field(window);
            self.relay_field(false);
        }
    }

    /// Apps expect the keyboard's `enter` first, which a window gets once it is on screen.
    pub(super) fn enter_text_focus(&mut self) {
        let has_keys = |id: &WindowId| self.text.focus.is_none() && self.model.input.focused_window() == Some(*id);
        let Some(id) = self.model.focus().filter(has_keys) else { return };
        let Some(surface) = self.model.wm.window(id).and_then(|window| self.surfaces.get(window.content)) else {
            return;
        };

        for field in self.text.fields.get(&surface.session).into_iter().flatten() {
            field.resource.enter(&surface.resource);
        }

        self.text.focus = Some((id, surface.session, surface.resource.clone()));
    }

    /// Brings the input method up to date. A field that has just been enabled starts it afresh.
    fn relay_field(&mut self, is_new: bool) {
        let state = self.text.active_field().map(|field| field.current.clone());
        if let Some(method) = &mut self.text.method {
            method.follow(state.as_ref(), is_new);
        }
        self.place_input_popups();
    }

    /// An ordinary app has no other way to call up a native keyboard.
    fn tell_wm_of_field(&mut self, id: WindowId) {
        let is_enabled = self.text.active_field().is_some();
        let is_news = |visible: InsetsTypes| visible.contains(InsetsTypes::IME) != is_enabled;
        let window = self
            .model
            .wm
            .window(id)
            .filter(|window| window.kind == WindowKind::Ordinary && is_news(window.requested_visible));

        if let Some(visible) = window.map(|window| window.requested_visible ^ InsetsTypes::IME) {
            self.model.wm.set_requested_visible(id, visible);
        }
    }
}
