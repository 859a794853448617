//! Finds the keys that type given keysyms, making up a layout if the configured one lacks some.

use std::fmt::Write;

use smithay::input::keyboard::xkb::{self, keysyms};

use super::Keyboards;
use super::layout::{Layout, keycode};
use crate::id::DeviceId;
use crate::input::Key;
use crate::time::Time;

/// The most keysyms that one call can be sure to find room for.
pub const MAX_TYPED_KEYSYMS: usize = 32;

const LEFT_SHIFT: u32 = 42;

/// A made-up layout keeps these where they belong, since some apps go by a key's position.
const FIXED_KEYS: [(u32, u32); 9] = [
    (1, keysyms::KEY_Escape),
    (14, keysyms::KEY_BackSpace),
    (15, keysyms::KEY_Tab),
    (28, keysyms::KEY_Return),
    (29, keysyms::KEY_Control_L),
    (LEFT_SHIFT, keysyms::KEY_Shift_L),
    (56, keysyms::KEY_Alt_L),
    (57, keysyms::KEY_space),
    (125, keysyms::KEY_Super_L),
];

impl Keyboards {
    /// Presses and releases keysyms on a device, in order. Each stroke says whether it is a press.
    pub fn type_keysyms(&mut self, device: DeviceId, strokes: &[(u32, bool)], now: Time) -> Result<Vec<Key>, String> {
        let can_type = |layout: &Layout| strokes.iter().all(|(keysym, _)| find_key(layout, *keysym).is_some());
        let current = self.private.get(&device);
        let is_holding = current.is_some_and(|keyboard| !keyboard.held.is_empty());

        let layout = match current.map(|keyboard| &keyboard.layout) {
            Some(layout) if is_holding && can_type(layout) => layout.clone(),
            _ if can_type(&self.shared.layout) => self.shared.layout.clone(),
            _ => make_up_layout(strokes)?,
        };

        let mut keys = Vec::new();
        if current.is_none_or(|keyboard| keyboard.layout.text() != layout.text()) {
            keys = self.set_layout(device, layout.clone(), now);
        }

        for &(keysym, pressed) in strokes {
            let (code, needs_shift) = find_key(&layout, keysym).ok_or("the key cannot be put in a layout")?;
            let shift = needs_shift.then_some(LEFT_SHIFT);
            let codes = if pressed { [shift, Some(code)] } else { [Some(code), shift] };
            keys.extend(codes.into_iter().flatten().filter_map(|code| self.key(device, code, pressed, now)));
        }
        Ok(keys)
    }
}

/// The key that gives a keysym, and whether it takes Shift.
fn find_key(layout: &Layout, keysym: u32) -> Option<(u32, bool)> {
    let plain = xkb::State::new(layout.keymap());
    let mut shifted = xkb::State::new(layout.keymap());
    shifted.update_key(keycode(LEFT_SHIFT), xkb::KeyDirection::Down);

    // The main block comes first, as the extra keys further up are not on every keyboard.
    let gives = |state: &xkb::State, code: u32| state.key_get_one_sym(keycode(code)).raw() == keysym;
    (1..248).find(|code| gives(&plain, *code) || gives(&shifted, *code)).map(|code| (code, !gives(&plain, code)))
}

fn make_up_layout(strokes: &[(u32, bool)]) -> Result<Layout, String> {
    let mut keys = FIXED_KEYS.to_vec();
    let mut letter_keys = (16..=25).chain(30..=38).chain(44..=50).chain(2..=11);

    for (keysym, _) in strokes {
        if keys.iter().all(|(_, placed)| placed != keysym) {
            keys.push((letter_keys.next().ok_or("there are too many different keys at once")?, *keysym));
        }
    }

    let mut codes = String::new();
    let mut symbols = String::new();
    for (code, keysym) in keys {
        _ = write!(codes, "<K{code}> = {};", keycode(code).raw());
        _ = write!(symbols, "key <K{code}> {{ [ {keysym:#010x} ] }};");
    }

    Layout::from_text(format!(
        "xkb_keymap {{
            xkb_keycodes {{ minimum = 8; maximum = 255; {codes} }};
            xkb_types {{ include \"complete\" }};
            xkb_compatibility {{ include \"complete\" }};
            xkb_symbols {{
                {symbols}
                modifier_map Shift {{ Shift_L }};
                modifier_map Control {{ Control_L }};
                modifier_map Mod1 {{ Alt_L }};
                modifier_map Mod4 {{ Super_L }};
            }};
        }};"
    ))
}
