//! Text from input methods and on-screen keyboards, over `zwp_text_input_v3`.

use std::ops::Range;

use fanlight_protocol::{Rect, Refusal, ResultCode};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{ContentHint, ContentPurpose, ZwpTextInputV3};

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

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        let fault = if !self.text.is_char_boundary(self.cursor) {
            "a field's cursor must be between two characters of its text"
        } else if self.text.contains('\0') {
            "a field's text cannot hold a null character"
        } else {
            return Ok(());
        };

        Err(Refusal::new(ResultCode::InvalidParams, fault))
    }

    pub(crate) fn describe_to(&self, input: &ZwpTextInputV3) {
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
