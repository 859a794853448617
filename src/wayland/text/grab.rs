//! The input method's hold on the keys. It changes nobody's focus: keys are turned aside as they are delivered.

use wayland_protocols_misc::zwp_input_method_v2::server::zwp_input_method_keyboard_grab_v2::ZwpInputMethodKeyboardGrabV2;
use wayland_server::Resource;
use wayland_server::protocol::wl_keyboard::{KeyState, KeymapFormat};

use super::Text;
use crate::id::DeviceId;
use crate::input::{Key, Keymap, XkbModifiers, XkbState};
use crate::time::wrapping_millis;
use crate::wayland::connection::Clients;
use crate::wayland::object::Object;
use crate::wayland::seat::{KeymapFile, next_serial};

pub(super) struct Grab {
    resource: ZwpInputMethodKeyboardGrabV2,
    file: KeymapFile,
    /// As it was last told.
    keymap: Option<Keymap>,
    modifiers: Option<XkbModifiers>,
    keys_down: Vec<u32>,
}

impl Grab {
    pub fn new(resource: ZwpInputMethodKeyboardGrabV2, state: &XkbState, (rate, delay): (i32, i32)) -> Self {
        let mut grab =
            Self { resource, file: KeymapFile::default(), keymap: None, modifiers: None, keys_down: Vec::new() };
        grab.use_state(&state.keymap, state.after);
        grab.resource.repeat_info(rate, delay);
        grab
    }

    /// Returns whether it took the key. A release goes where its press went, and a change of modifiers to both.
    fn offer(&mut self, key: &Key, takes_presses: bool) -> bool {
        let code = key.event.code;
        let was_down = self.keys_down.contains(&key.event.code);
        let is_taken = !key.is_modifiers_only() && (was_down || (key.is_down() && takes_presses));

        if is_taken && was_down != key.is_down() {
            if let Some(state) = &key.xkb {
                self.use_state(&state.keymap, state.before);
            }

            self.keys_down.retain(|held| *held != code);
            if key.is_down() {
                self.keys_down.push(code);
            }

            let state = if key.is_down() { KeyState::Pressed } else { KeyState::Released };
            self.resource.key(next_serial(), wrapping_millis(key.event.time), code, state);
        }

        for state in key.xkb.iter().filter(|_| is_taken || takes_presses) {
            self.use_state(&state.keymap, state.after);
        }
        is_taken
    }

    fn use_state(&mut self, keymap: &Keymap, modifiers: XkbModifiers) {
        if self.keymap.replace(keymap.clone()).as_ref() != Some(keymap) {
            self.file.lend(keymap, |file, size| self.resource.keymap(KeymapFormat::XkbV1, file, size));
            self.modifiers = None;
        }
        if self.modifiers.replace(modifiers) != Some(modifiers) {
            let XkbModifiers { depressed, latched, locked, group } = modifiers;
            self.resource.modifiers(next_serial(), depressed, latched, locked, group);
        }
    }
}

impl Text {
    /// Returns whether the input method took a key. It gets none back that it has sent itself, and one that has
    /// stopped reading gets none at all.
    pub fn intercept(&mut self, key: &Key, clients: &mut Clients) -> bool {
        let is_typing = self.active_field().is_some();
        let sender = self.virtual_keyboards.get(&DeviceId(key.event.device.into())).copied();
        let Some(method) = self.method.as_mut().filter(|method| Some(method.session) != sender) else { return false };

        let grab = method.grab.as_mut().filter(|grab| grab.resource.is_alive());
        grab.is_some_and(|grab| clients.claim_room(method.session) && grab.offer(key, is_typing))
    }
}

impl Object<ZwpInputMethodKeyboardGrabV2> for () {}
