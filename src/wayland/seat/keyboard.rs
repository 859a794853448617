//! One client's `wl_keyboard`s.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use smithay::utils::SealedFile;
use wayland_server::Resource;
use wayland_server::protocol::wl_keyboard::{self, KeyState, KeymapFormat, WlKeyboard};
use wayland_server::protocol::wl_surface::WlSurface;

use super::{Addressee, next_serial};
use crate::id::WindowId;
use crate::input::{Key, Keymap, XkbModifiers, XkbState};
use crate::time::wrapping_millis;
use crate::wayland::object::Object;

/// The keymap that was last sent, in a file that every client can share.
#[derive(Default)]
pub(in crate::wayland) struct KeymapFile(Option<(Keymap, SealedFile)>);

impl KeymapFile {
    fn send(&mut self, keymap: &Keymap, to: &WlKeyboard) {
        self.lend(keymap, |file, size| to.keymap(KeymapFormat::XkbV1, file, size));
    }

    pub fn lend(&mut self, keymap: &Keymap, send: impl FnOnce(BorrowedFd<'_>, u32)) {
        if self.0.as_ref().is_none_or(|(held, _)| !is_same(held, keymap)) {
            let file = SealedFile::with_data(c"fanlight-keymap", &[keymap.as_bytes(), b"\0"].concat());
            let file = file.inspect_err(|error| tracing::warn!("cannot pass a keymap to a client: {error}"));
            self.0 = file.ok().map(|file| (keymap.clone(), file));
        }

        if let Some((_, file)) = &self.0 {
            send(file.as_fd(), file.size() as u32);
        }
    }
}

#[derive(Default)]
pub(super) struct Keyboard {
    resources: Vec<WlKeyboard>,
    focus: Option<(WindowId, WlSurface)>,
    keymap: Option<Keymap>,
    /// Unset when the client must be told anew.
    modifiers: Option<XkbModifiers>,
    keys_down: Vec<u32>,
}

impl Keyboard {
    pub fn add(&mut self, resource: WlKeyboard, initial: Keymap, (rate, delay): (i32, i32), file: &mut KeymapFile) {
        file.send(self.keymap.get_or_insert(initial), &resource);
        if resource.version() >= wl_keyboard::EVT_REPEAT_INFO_SINCE {
            resource.repeat_info(rate, delay);
        }

        if let Some((_, surface)) = self.focus.as_ref().filter(|(_, surface)| surface.is_alive()) {
            resource.enter(next_serial(), surface, bytemuck::cast_slice(&self.keys_down).to_vec());
            send_modifiers(&resource, next_serial(), self.modifiers.unwrap_or_default());
        }

        self.resources.retain(Resource::is_alive);
        self.resources.push(resource);
    }

    pub fn tell_repeat(&self, (rate, delay): (i32, i32)) {
        let able = self.resources.iter().filter(|resource| resource.version() >= wl_keyboard::EVT_REPEAT_INFO_SINCE);
        for resource in able {
            resource.repeat_info(rate, delay);
        }
    }

    pub fn enter(&mut self, to: Addressee<'_>, state: &XkbState, file: &mut KeymapFile) {
        if let Some((window, _)) = self.focus {
            self.leave(window);
        }

        let Some(surface) = to.surface else { return };

        self.use_keymap(&state.keymap, file);
        let serial = next_serial();
        for resource in &self.resources {
            resource.enter(serial, surface, Vec::new());
        }

        self.focus = Some((to.window, surface.clone()));
        self.use_modifiers(state.after);
    }

    pub fn leave(&mut self, window: WindowId) {
        let Some((_, surface)) = self.focus.take_if(|(focused, _)| *focused == window) else { return };
        self.keys_down.clear();
        self.modifiers = None;

        if surface.is_alive() {
            let serial = next_serial();
            for resource in &self.resources {
                resource.leave(serial, &surface);
            }
        }
    }

    pub fn leave_surface(&mut self, surface: &WlSurface) {
        if let Some(&(window, _)) = self.focus.as_ref().filter(|(_, focused)| focused == surface) {
            self.leave(window);
        }
    }

    pub fn key(&mut self, window: WindowId, key: &Key, file: &mut KeymapFile) {
        if self.focus.as_ref().is_none_or(|(focused, _)| *focused != window) {
            return;
        }
        if let Some(state) = &key.xkb {
            self.use_keymap(&state.keymap, file);
            self.use_modifiers(state.before);
        }

        // A key may have gone down before the window had focus, or be down on two keyboards.
        let code = key.event.code;
        if !key.is_modifiers_only() && self.keys_down.contains(&code) != key.is_down() {
            self.keys_down.retain(|held| *held != code);
            if key.is_down() {
                self.keys_down.push(code);
            }

            let serial = next_serial();
            let time = wrapping_millis(key.event.time);
            let state = if key.is_down() { KeyState::Pressed } else { KeyState::Released };

            for resource in &self.resources {
                resource.key(serial, time, code, state);
            }
        }

        if let Some(state) = &key.xkb {
            self.use_modifiers(state.after);
        }
    }

    fn use_keymap(&mut self, keymap: &Keymap, file: &mut KeymapFile) {
        if self.keymap.replace(keymap.clone()).is_none_or(|before| !is_same(&before, keymap)) {
            for resource in &self.resources {
                file.send(keymap, resource);
            }
            self.modifiers = None;
        }
    }

    fn use_modifiers(&mut self, modifiers: XkbModifiers) {
        if self.modifiers.replace(modifiers) != Some(modifiers) {
            let serial = next_serial();
            for resource in &self.resources {
                send_modifiers(resource, serial, modifiers);
            }
        }
    }
}

fn send_modifiers(resource: &WlKeyboard, serial: u32, modifiers: XkbModifiers) {
    resource.modifiers(serial, modifiers.depressed, modifiers.latched, modifiers.locked, modifiers.group);
}

fn is_same(a: &Keymap, b: &Keymap) -> bool {
    Arc::ptr_eq(a, b) || a == b
}

impl Object<WlKeyboard> for () {}
