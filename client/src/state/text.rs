//! Which field is being typed into, and the edit that the input method is describing.

use std::collections::BTreeMap;

use wayland_client::Proxy;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{Event as Message, ZwpTextInputV3};

use crate::error::Error;
use crate::event::Event;
use crate::ids::WindowId;
use crate::text_input::{TextEdit, TextField};
use crate::wire::{Wire, bind};

#[derive(Default)]
pub(crate) struct TextInput {
    proxy: Option<ZwpTextInputV3>,
    fields: BTreeMap<WindowId, TextField>,
    focus: Option<WindowId>,
    is_enabled: bool,
    pending: TextEdit,
}

impl TextInput {
    pub fn set_field(&mut self, wire: &Wire, window: WindowId, field: &TextField) -> Result<(), Error> {
        field.check()?;
        if self.proxy.is_none() {
            let manager: ZwpTextInputManagerV3 = bind(&wire.globals, &wire.events)?;
            self.proxy = Some(manager.get_text_input(wire.seat()?, &wire.events, ()));
        }

        if self.fields.insert(window, field.clone()).as_ref() != Some(field) {
            self.announce(window);
        }
        Ok(())
    }

    pub fn clear_field(&mut self, window: WindowId) {
        if self.fields.remove(&window).is_some() {
            self.announce(window);
        }
    }

    pub(super) fn handle(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Enter { surface } => self.enter(&surface),
            Message::Leave { .. } => {
                // An empty edit takes away what was being composed.
                self.pending = TextEdit::default();
                let edit = self.take_edit();
                self.focus = None;
                return edit;
            }
            Message::PreeditString { text, cursor_begin, cursor_end } => {
                let composing = text.unwrap_or_default();
                let ends = usize::try_from(cursor_begin).ok().zip(usize::try_from(cursor_end).ok());
                let cursor = ends.map(|(start, end)| start..end);

                self.pending.composing_cursor = cursor.filter(|range| composing.get(range.clone()).is_some());
                self.pending.composing = composing;
            }
            Message::CommitString { text } => self.pending.insert = text.unwrap_or_default(),
            Message::DeleteSurroundingText { before_length, after_length } => {
                self.pending.delete_before = before_length as usize;
                self.pending.delete_after = after_length as usize;
            }
            Message::Done { .. } => return self.take_edit(),
            _ => {}
        }
        None
    }

    fn announce(&mut self, window: WindowId) {
        let Some(proxy) = self.proxy.as_ref().filter(|_| self.focus == Some(window)) else { return };
        let field = self.fields.get(&window);

        match field {
            Some(_) if self.is_enabled => {}
            Some(_) => proxy.enable(),
            None => proxy.disable(),
        }

        if let Some(field) = field {
            field.describe_to(proxy);
        }

        proxy.commit();
        self.is_enabled = field.is_some();
    }

    fn enter(&mut self, surface: &WlSurface) {
        self.focus = surface.data().copied();
        self.is_enabled = false;
        if let Some(window) = self.focus {
            self.announce(window);
        }
    }

    fn take_edit(&mut self) -> Option<Event> {
        let edit = std::mem::take(&mut self.pending);
        self.focus.filter(|_| self.is_enabled).map(|window| Event::TextEdit(window, edit))
    }
}
