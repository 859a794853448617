//! Text from input methods and on-screen keyboards, over `zwp_text_input_v3`.

use std::collections::BTreeMap;
use std::ops::Range;

use fanlight_protocol::{Rect, Refusal, ResultCode};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Proxy, delegate_noop};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{
    self as wire, ContentHint, ContentPurpose, ZwpTextInputV3,
};

use crate::link::{Link, bind};
use crate::state::{State, on_event};
use crate::{Error, Event, WindowId};

/// A message holds 4,000 bytes of text, so this much goes on each side of the cursor.
const CONTEXT_BYTES: usize = 1990;

/// What a field is for. A keyboard picks its layout by this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextPurpose {
    #[default]
    Normal,
    Number,
    Phone,
    Url,
    Email,
    Password,
    Pin,
}

/// The field that is being typed into. Start from the default, and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextField {
    /// Without the text that is still being composed.
    pub text: String,
    /// In bytes from the start of the text.
    pub cursor: usize,
    /// Where the cursor is drawn in the window. Candidates are shown beside it.
    pub caret: Rect,
    pub purpose: TextPurpose,
}

/// What the input method has done to a field. [`TextField::apply`] carries it out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextEdit {
    /// Bytes to delete before the cursor.
    pub delete_before: usize,
    pub delete_after: usize,
    pub insert: String,
    /// Show this at the cursor, in place of the last, without making it part of the text.
    pub composing: String,
    /// The part of `composing` to highlight. An empty one is a cursor.
    pub composing_cursor: Option<Range<usize>>,
}

impl TextField {
    pub fn apply(&mut self, edit: &TextEdit) {
        let start = boundary_before(&self.text, self.cursor.saturating_sub(edit.delete_before));
        let end = boundary_before(&self.text, self.cursor.saturating_add(edit.delete_after));
        self.text.replace_range(start..end, &edit.insert);
        self.cursor = start + edit.insert.len();
    }

    fn check(&self) -> Result<(), Refusal> {
        let fault = if !self.text.is_char_boundary(self.cursor) {
            "a field's cursor must be between two characters of its text"
        } else if self.text.contains('\0') {
            "a field's text cannot hold a null character"
        } else {
            return Ok(());
        };
        Err(Refusal::new(ResultCode::InvalidParams, fault))
    }

    fn describe_to(&self, input: &ZwpTextInputV3) {
        let secret = ContentHint::HiddenText | ContentHint::SensitiveData;
        let (hint, purpose) = match self.purpose {
            TextPurpose::Normal => (ContentHint::None, ContentPurpose::Normal),
            TextPurpose::Number => (ContentHint::None, ContentPurpose::Number),
            TextPurpose::Phone => (ContentHint::None, ContentPurpose::Phone),
            TextPurpose::Url => (ContentHint::None, ContentPurpose::Url),
            TextPurpose::Email => (ContentHint::None, ContentPurpose::Email),
            TextPurpose::Password => (secret, ContentPurpose::Password),
            TextPurpose::Pin => (secret, ContentPurpose::Pin),
        };
        input.set_content_type(hint, purpose);
        input.set_cursor_rectangle(self.caret.left, self.caret.top, self.caret.width(), self.caret.height());

        if hint != secret {
            let start = boundary_before(&self.text, self.cursor.saturating_sub(CONTEXT_BYTES));
            let end = boundary_before(&self.text, self.cursor + CONTEXT_BYTES);
            let cursor = (self.cursor - start) as i32;
            input.set_surrounding_text(self.text[start..end].into(), cursor, cursor);
        }
    }
}

fn boundary_before(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|offset| text.is_char_boundary(*offset)).unwrap_or(0)
}

#[derive(Default)]
pub(crate) struct TextInput {
    proxy: Option<ZwpTextInputV3>,
    fields: BTreeMap<WindowId, TextField>,
    focus: Option<WindowId>,
    is_enabled: bool,
    pending: TextEdit,
}

impl TextInput {
    pub fn set_field(link: &Link, window: WindowId, field: &TextField) -> Result<(), Error> {
        field.check()?;
        if link.state().text.proxy.is_none() {
            let manager: ZwpTextInputManagerV3 = bind(&link.globals, &link.events)?;
            let proxy = manager.get_text_input(&link.seat()?, &link.events, ());
            link.state().text.proxy = Some(proxy);
        }

        let text = &mut link.state().text;
        if text.fields.insert(window, field.clone()).as_ref() != Some(field) {
            text.announce(window);
        }
        Ok(())
    }

    pub fn clear_field(&mut self, window: WindowId) {
        if self.fields.remove(&window).is_some() {
            self.announce(window);
        }
    }

    fn announce(&mut self, window: WindowId) {
        let Some(proxy) = self.proxy.as_ref().filter(|_| self.focus == Some(window)) else { return };
        let field = self.fields.get(&window);

        match field {
            Some(_) if self.is_enabled => {}
            Some(_) => proxy.enable(),
            None => proxy.disable(),
        }
        field.into_iter().for_each(|field| field.describe_to(proxy));
        proxy.commit();
        self.is_enabled = field.is_some();
    }

    fn enter(&mut self, surface: &WlSurface) {
        (self.focus, self.is_enabled) = (surface.data().copied(), false);
        self.focus.into_iter().for_each(|window| self.announce(window));
    }

    fn take_edit(&mut self) -> Option<Event> {
        let edit = std::mem::take(&mut self.pending);
        self.focus.filter(|_| self.is_enabled).map(|window| Event::TextEdit(window, edit))
    }
}

on_event!(ZwpTextInputV3, (), |State { text, events, .. }, event, _| match event {
    wire::Event::Enter { surface } => text.enter(&surface),
    wire::Event::Leave { .. } => {
        // An empty edit takes away what was being composed.
        text.pending = TextEdit::default();
        events.extend(text.take_edit());
        text.focus = None;
    }
    wire::Event::PreeditString { text: composing, cursor_begin, cursor_end } => {
        let (composing, ends) = (composing.unwrap_or_default(), [cursor_begin, cursor_end].map(usize::try_from));
        let cursor = if let [Ok(start), Ok(end)] = ends { Some(start..end) } else { None };
        text.pending.composing_cursor = cursor.filter(|range| composing.get(range.clone()).is_some());
        text.pending.composing = composing;
    }
    wire::Event::CommitString { text: inserted } => text.pending.insert = inserted.unwrap_or_default(),
    wire::Event::DeleteSurroundingText { before_length, after_length } => {
        (text.pending.delete_before, text.pending.delete_after) = (before_length as usize, after_length as usize);
    }
    wire::Event::Done { .. } => events.extend(text.take_edit()),
    _ => {}
});

delegate_noop!(State: ZwpTextInputManagerV3);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_never_cuts_a_character_or_leaves_the_text() {
        let mut field = TextField { text: "a你b".into(), cursor: 4, ..TextField::default() };
        field.apply(&TextEdit {
            delete_before: 1,
            delete_after: usize::MAX,
            insert: "é".into(),
            ..TextEdit::default()
        });
        assert_eq!((field.text.as_str(), field.cursor), ("aé", 3));
    }
}
