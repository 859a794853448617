//! Keyboards: from key codes to keysyms, text and modifiers, through xkbcommon.
//!
//! The physical keyboards share one state, so Shift on one works with letters on another. A
//! virtual keyboard, or a nested session's host, brings a layout and a state of its own.

mod compose;
mod layout;
mod names;
mod typing;

use std::collections::BTreeMap;

use fanlight_protocol::{KeyAction, KeyEvent, KeyFlags, Modifiers};
pub use layout::{Layout, LayoutNames};
pub use names::{keysym_for_char, keysym_name, parse_combination, parse_keysym, parse_shortcut};
use smithay::input::keyboard::xkb;
pub use typing::MAX_TYPED_KEYSYMS;

use self::compose::Composer;
use self::layout::keycode;
use crate::id::DeviceId;
use crate::input::{Key, XkbModifiers, XkbState};
use crate::time::Time;

/// The highest code that evdev has.
const KEY_MAX: u32 = 0x2ff;

struct Held {
    device: DeviceId,
    code: u32,
    keysym: u32,
    since: Time,
}

struct Keyboard {
    layout: Layout,
    state: xkb::State,
    held: Vec<Held>,
}

/// The lamps of the physical keyboards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leds {
    pub caps_lock: bool,
    pub num_lock: bool,
    pub scroll_lock: bool,
}

pub struct Keyboards {
    shared: Keyboard,
    private: BTreeMap<DeviceId, Keyboard>,
    composer: Composer,
}

impl Keyboards {
    pub fn new(layout: Layout) -> Self {
        Self { shared: Keyboard::new(layout), private: BTreeMap::new(), composer: Composer::default() }
    }

    /// The configured layout and its state, which is what a client starts with.
    pub fn initial_state(&self) -> XkbState {
        let modifiers = self.shared.xkb_modifiers();
        XkbState { keymap: self.shared.layout.text(), before: modifiers, after: modifiers }
    }

    /// What is held on any keyboard.
    pub fn modifiers(&self) -> Modifiers {
        self.private.values().chain([&self.shared]).map(Keyboard::modifiers).collect()
    }

    pub fn leds(&self) -> Leds {
        let [caps_lock, num_lock, scroll_lock] = [xkb::LED_NAME_CAPS, xkb::LED_NAME_NUM, xkb::LED_NAME_SCROLL]
            .map(|name| self.shared.state.led_name_is_active(name));
        Leds { caps_lock, num_lock, scroll_lock }
    }

    /// Gives a device a layout of its own. Returns the releases of what it held in its old one.
    pub fn set_layout(&mut self, device: DeviceId, layout: Layout, now: Time) -> Vec<Key> {
        let releases = self.reset(device, now);
        self.private.insert(device, Keyboard::new(layout));
        releases
    }

    /// Returns the releases of what was held in the old one.
    pub fn set_shared_layout(&mut self, layout: Layout, now: Time) -> Vec<Key> {
        let holders: Vec<DeviceId> = self.shared.held.iter().map(|held| held.device).collect();
        let releases = holders.into_iter().flat_map(|device| self.reset(device, now)).collect();
        self.shared = Keyboard::new(layout);
        releases
    }

    pub fn has_own_layout(&self, device: DeviceId) -> bool {
        self.private.contains_key(&device)
    }

    /// Reads a press or release. One that changes nothing, such as a second press, gives no key.
    pub fn key(&mut self, device: DeviceId, code: u32, pressed: bool, now: Time) -> Option<Key> {
        let keyboard = self.private.get_mut(&device).unwrap_or(&mut self.shared);
        let mut key = keyboard.key(device, code, pressed, now)?;

        if pressed {
            self.composer.feed(&mut key.event);
        }
        Some(key)
    }

    /// Takes the modifiers of a device that keeps track of them itself.
    pub fn set_modifiers(&mut self, device: DeviceId, modifiers: XkbModifiers, now: Time) -> Option<Key> {
        self.private.get_mut(&device)?.set_modifiers(device, modifiers, now)
    }

    /// Lets go of all that a device holds. The releases are marked as cancelled.
    pub fn reset(&mut self, device: DeviceId, now: Time) -> Vec<Key> {
        let keyboard = self.private.get_mut(&device).unwrap_or(&mut self.shared);
        let codes: Vec<u32> = keyboard.held.iter().filter(|held| held.device == device).map(|held| held.code).collect();

        let mut keys: Vec<Key> =
            codes.into_iter().rev().filter_map(|code| keyboard.key(device, code, false, now)).collect();
        for key in &mut keys {
            key.event.flags |= KeyFlags::CANCELED;
        }

        let unpressed = XkbModifiers { depressed: 0, latched: 0, ..keyboard.xkb_modifiers() };
        keys.extend(self.set_modifiers(device, unpressed, now));
        keys
    }

    pub fn remove(&mut self, device: DeviceId, now: Time) -> Vec<Key> {
        let releases = self.reset(device, now);
        self.private.remove(&device);
        releases
    }
}

impl Keyboard {
    fn new(layout: Layout) -> Self {
        Self { state: xkb::State::new(layout.keymap()), layout, held: Vec::new() }
    }

    fn key(&mut self, device: DeviceId, code: u32, pressed: bool, now: Time) -> Option<Key> {
        let index = self.held.iter().position(|held| (held.device, held.code) == (device, code));
        if !(1..=KEY_MAX).contains(&code) || index.is_some() == pressed {
            return None;
        }

        let mut event = KeyEvent::default();
        event.device = device.0 as u32;
        event.code = code;
        event.time = now;
        event.modifiers = self.modifiers();

        if let Some(held) = index.map(|index| self.held.remove(index)) {
            event.action = KeyAction::Up;
            event.keysym = held.keysym;
            event.down_time = held.since;
        } else {
            event.keysym = self.state.key_get_one_sym(keycode(code)).raw();
            event.down_time = now;
            event.text = self.text_of(code, event.modifiers);
            self.held.push(Held { device, code, keysym: event.keysym, since: now });
        }

        let before = self.xkb_modifiers();
        self.state.update_key(keycode(code), if pressed { xkb::KeyDirection::Down } else { xkb::KeyDirection::Up });

        Some(Key {
            event,
            base_keysym: self.layout.base_keysym(code),
            repeats: self.layout.keymap().key_repeats(keycode(code)),
            xkb: Some(XkbState { keymap: self.layout.text(), before, after: self.xkb_modifiers() }),
            ..Key::default()
        })
    }

    fn set_modifiers(&mut self, device: DeviceId, wanted: XkbModifiers, now: Time) -> Option<Key> {
        let before = self.xkb_modifiers();
        if wanted == before {
            return None;
        }

        // xkbcommon wraps the group into range as a signed number.
        self.state.update_mask(wanted.depressed, wanted.latched, wanted.locked, 0, 0, wanted.group & 0xff);

        let mut event = KeyEvent::default();
        event.action = KeyAction::Up;
        event.device = device.0 as u32;
        event.time = now;
        let xkb = XkbState { keymap: self.layout.text(), before, after: self.xkb_modifiers() };
        Some(Key { event, xkb: Some(xkb), ..Key::default() })
    }

    fn text_of(&self, code: u32, modifiers: Modifiers) -> String {
        let text = self.state.key_get_utf8(keycode(code));
        let is_command = modifiers.intersects(Modifiers::CTRL | Modifiers::ALT | Modifiers::SUPER);
        if is_command || text.chars().any(char::is_control) { String::new() } else { text }
    }

    fn modifiers(&self) -> Modifiers {
        let named = [
            (xkb::MOD_NAME_SHIFT, Modifiers::SHIFT),
            (xkb::MOD_NAME_CTRL, Modifiers::CTRL),
            (xkb::MOD_NAME_ALT, Modifiers::ALT),
            (xkb::MOD_NAME_LOGO, Modifiers::SUPER),
            (xkb::MOD_NAME_CAPS, Modifiers::CAPS_LOCK),
            (xkb::MOD_NAME_NUM, Modifiers::NUM_LOCK),
        ];
        if self.state.serialize_mods(xkb::STATE_MODS_EFFECTIVE) == 0 {
            return Modifiers::empty();
        }

        let active =
            named.into_iter().filter(|(name, _)| self.state.mod_name_is_active(name, xkb::STATE_MODS_EFFECTIVE));
        active.map(|(_, modifier)| modifier).collect()
    }

    fn xkb_modifiers(&self) -> XkbModifiers {
        XkbModifiers {
            depressed: self.state.serialize_mods(xkb::STATE_MODS_DEPRESSED),
            latched: self.state.serialize_mods(xkb::STATE_MODS_LATCHED),
            locked: self.state.serialize_mods(xkb::STATE_MODS_LOCKED),
            group: self.state.serialize_layout(xkb::STATE_LAYOUT_EFFECTIVE),
        }
    }
}
