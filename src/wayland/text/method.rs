//! `zwp_input_method_v2`: the side of a keyboard, or of a program that composes text.

use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{ChangeCause, ContentHint, ContentPurpose};
use wayland_protocols_misc::zwp_input_method_v2::server::zwp_input_method_manager_v2::{
    self as manager, ZwpInputMethodManagerV2,
};
use wayland_protocols_misc::zwp_input_method_v2::server::zwp_input_method_v2::{Request, ZwpInputMethodV2};
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use super::field::{MAX_TEXT_BYTES, State};
use super::grab::Grab;
use super::popup::Popup;
use crate::id::SessionId;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wayland::surface::{Role, layer_of};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpInputMethodManagerV2>(handle, 1, Some(Permission::InputMethod));
}

/// What the next commit does to the field.
#[derive(Default)]
struct Edit {
    /// With the span of its cursor.
    preedit: Option<(String, i32, i32)>,
    text: Option<String>,
    /// Bytes before and after the cursor.
    deletion: Option<(u32, u32)>,
}

pub(super) struct Method {
    resource: ZwpInputMethodV2,
    pub session: SessionId,
    /// What it was last told of the active field.
    told: Option<State>,
    edit: Edit,
    pub grab: Option<Grab>,
}

impl Method {
    pub fn follow(&mut self, field: Option<&State>, is_new: bool) {
        let before = std::mem::replace(&mut self.told, field.cloned());
        match field {
            None if before.is_none() => return,
            None => self.resource.deactivate(),
            Some(field) => {
                if is_new || before.is_none() {
                    self.edit = Edit::default();
                    self.resource.activate();
                }
                if let Some((text, cursor, anchor)) = field.surrounding.clone() {
                    self.resource.surrounding_text(text, cursor, anchor);
                }

                let (hint, purpose) = field.content.unwrap_or((ContentHint::None, ContentPurpose::Normal));
                self.resource.text_change_cause(field.cause.unwrap_or(ChangeCause::InputMethod));
                self.resource.content_type(hint, purpose);
            }
        }
        self.resource.done();
    }
}

impl Frontend {
    /// An app that has stopped reading would be ended by text that piles up, so that is dropped.
    fn edit_field(&self, Edit { preedit, text, deletion }: Edit) {
        let is_reading = self.text.focus.as_ref().is_some_and(|(_, session, _)| !self.clients.is_backed_up(*session));
        let Some(field) = self.text.active_field().filter(|_| is_reading) else { return };

        if let Some((text, begin, end)) = preedit.filter(|(text, ..)| text.len() <= MAX_TEXT_BYTES) {
            field.resource.preedit_string(Some(text), begin, end);
        }
        if let Some(text) = text.filter(|text| text.len() <= MAX_TEXT_BYTES) {
            field.resource.commit_string(Some(text));
        }
        if let Some((before, after)) = deletion {
            field.resource.delete_surrounding_text(before, after);
        }
        field.resource.done(field.commits);
    }
}

impl Object<ZwpInputMethodManagerV2> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwpInputMethodManagerV2>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::GetInputMethod { input_method, .. } = request else { return Ok(()) };
        let resource = call.init.init(input_method, ());

        if frontend.text.method.is_some() || !frontend.model.wm.may(call.session, Permission::InputMethod) {
            resource.unavailable();
        } else {
            frontend.text.method =
                Some(Method { resource, session: call.session, told: None, edit: Edit::default(), grab: None });
            frontend.relay_field(true);
        }
        Ok(())
    }
}

impl Object<ZwpInputMethodV2> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpInputMethodV2>, request: Request) -> Handled {
        let method = frontend.text.method.as_mut().filter(|method| method.resource == *call.resource);

        match (request, method) {
            (Request::CommitString { text }, Some(method)) => method.edit.text = Some(text),
            (Request::SetPreeditString { text, cursor_begin, cursor_end }, Some(method)) => {
                method.edit.preedit = Some((text, cursor_begin, cursor_end));
            }
            (Request::DeleteSurroundingText { before_length, after_length }, Some(method)) => {
                method.edit.deletion = Some((before_length, after_length));
            }
            (Request::Commit { .. }, Some(method)) => {
                let edit = std::mem::take(&mut method.edit);
                frontend.edit_field(edit);
            }
            (Request::GrabKeyboard { keyboard }, method) => {
                let resource = call.init.init(keyboard, ());
                let state = frontend.devices.keyboards.initial_state();
                if let Some(method) = method {
                    method.grab = Some(Grab::new(resource.clone(), &state, frontend.seat.repeat));
                }
            }
            (Request::GetInputPopupSurface { id, surface }, method) => {
                let resource = call.init.init(id, layer_of(&surface));
                let is_served = method.is_some();
                if !frontend.surfaces.claim(&surface, "input_popup", Role::InputPopup) {
                    return Err(Violation::uncoded("the surface has a role"));
                }

                if is_served {
                    frontend.text.popups.insert(layer_of(&surface), Popup::new(resource));
                }
                frontend.place_input_popups();
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ZwpInputMethodV2, _: ClientId) {
        frontend.drop_input_method_if(|method| method.resource == *resource);
    }
}

impl Frontend {
    pub(in crate::wayland) fn review_input_method(&mut self) {
        if let Some(method) =
            self.text.method.as_ref().filter(|method| !self.model.wm.may(method.session, Permission::InputMethod))
        {
            method.resource.unavailable();
            self.drop_input_method_if(|_| true);
        }
    }

    /// What it was composing goes with it.
    fn drop_input_method_if(&mut self, is_it: impl FnOnce(&mut Method) -> bool) {
        if self.text.method.take_if(is_it).is_some() {
            self.edit_field(Edit::default());
            for layer in self.text.popups.keys().copied().collect::<Vec<_>>() {
                self.forget_input_popup(layer);
            }
        }
    }
}
