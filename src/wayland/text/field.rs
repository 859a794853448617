//! `zwp_text_input_v3`: an app's side of text input.

use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_manager_v3::{
    self as manager, ZwpTextInputManagerV3,
};
use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{
    ChangeCause, ContentHint, ContentPurpose, Request, ZwpTextInputV3,
};
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use crate::geometry::{Rect, Size};
use crate::id::SessionId;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};
use crate::wm::MAX_OFFSET;

/// The protocol's limit. Text that is not UTF-8 grows as it is decoded, and could outgrow a message.
pub(super) const MAX_TEXT_BYTES: usize = 4000;

/// Those of the protocol's first version, which is all that an input method need know.
const KNOWN_HINTS: u32 = 0x3ff;

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpTextInputManagerV3>(handle, 1, None);
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    pub is_enabled: bool,
    /// With the cursor and the anchor, in bytes.
    pub surrounding: Option<(String, u32, u32)>,
    pub cause: Option<ChangeCause>,
    pub content: Option<(ContentHint, ContentPurpose)>,
    /// In the surface's units.
    pub caret: Rect,
}

pub(super) struct Field {
    pub resource: ZwpTextInputV3,
    pub pending: State,
    pub current: State,
    is_restarted: bool,
    pub commits: u32,
}

impl Object<ZwpTextInputManagerV3> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwpTextInputManagerV3>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::GetTextInput { id, .. } = request else { return Ok(()) };
        let resource = call.init.init(id, call.session);
        for (.., surface) in frontend.text.focus.iter().filter(|(_, session, _)| *session == call.session) {
            resource.enter(surface);
        }

        let field =
            Field { resource, pending: State::default(), current: State::default(), is_restarted: false, commits: 0 };
        frontend.text.fields.entry(call.session).or_default().push(field);
        Ok(())
    }
}

impl Object<ZwpTextInputV3> for SessionId {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpTextInputV3>, request: Request) -> Handled {
        let focus = frontend.text.focus.as_ref().filter(|(_, session, _)| session == self).map(|(window, ..)| *window);
        let mut fields = frontend.text.fields.get_mut(self).into_iter().flatten();
        let Some(field) = fields.find(|field| field.resource == *call.resource) else { return Ok(()) };

        field.commits = field.commits.wrapping_add(matches!(request, Request::Commit).into());
        let Some(window) = focus else { return Ok(()) };

        match request {
            Request::Enable => {
                field.pending = State { is_enabled: true, ..State::default() };
                field.is_restarted = true;
            }
            Request::Disable => field.pending.is_enabled = false,
            Request::SetSurroundingText { text, cursor, anchor } => {
                let is_valid = text.len() <= MAX_TEXT_BYTES
                    && [cursor, anchor].iter().all(|at| text.is_char_boundary(*at as usize));
                field.pending.surrounding = is_valid.then_some((text, cursor as u32, anchor as u32));
            }
            Request::SetTextChangeCause { cause } => field.pending.cause = cause.into_result().ok(),
            Request::SetContentType { hint, purpose } => {
                let purpose =
                    purpose.into_result().ok().filter(|purpose| *purpose as u32 <= ContentPurpose::Terminal as u32);
                let hint = ContentHint::from_bits_truncate(u32::from(hint) & KNOWN_HINTS);
                field.pending.content = Some((hint, purpose.unwrap_or(ContentPurpose::Normal)));
            }
            Request::SetCursorRectangle { x, y, width, height } => {
                let [x, y, width, height] = [x, y, width, height].map(|value| value.clamp(-MAX_OFFSET, MAX_OFFSET));
                field.pending.caret = Rect::at(x, y, Size::new(width.max(0), height.max(0)));
            }
            Request::Commit => {
                field.current = field.pending.clone();
                field.pending.cause = None;

                let is_new = std::mem::take(&mut field.is_restarted);
                frontend.relay_field(is_new);
                frontend.tell_wm_of_field(window);
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ZwpTextInputV3, _: ClientId) {
        let mut fields = frontend.text.fields.remove(self).unwrap_or_default();
        let was_enabled =
            fields.extract_if(.., |field| field.resource == *resource).any(|field| field.current.is_enabled);
        if !fields.is_empty() {
            frontend.text.fields.insert(*self, fields);
        }

        if let Some((window, ..)) = frontend.text.focus.clone().filter(|_| was_enabled) {
            frontend.relay_field(false);
            frontend.tell_wm_of_field(window);
        }
    }
}
