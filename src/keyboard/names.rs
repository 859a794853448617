//! Keys as people write them: `Return`, `ctrl+c`, `XF86AudioLowerVolume+XF86PowerOff`.

use fanlight_protocol::Modifiers;
use smithay::input::keyboard::xkb::{self, keysyms};

use crate::input::Shortcut;

const MODIFIERS: [(&[&str], u32, Modifiers); 4] = [
    (&["shift"], keysyms::KEY_Shift_L, Modifiers::SHIFT),
    (&["ctrl", "control"], keysyms::KEY_Control_L, Modifiers::CTRL),
    (&["alt"], keysyms::KEY_Alt_L, Modifiers::ALT),
    (&["super", "logo", "meta"], keysyms::KEY_Super_L, Modifiers::SUPER),
];

const ALIASES: [(&str, u32); 2] = [("enter", keysyms::KEY_Return), ("esc", keysyms::KEY_Escape)];

/// An xkb keysym name in any letter case, a modifier's short name, or a single character.
pub fn parse_keysym(name: &str) -> Result<u32, String> {
    let mut characters = name.chars();
    if let (Some(only), None) = (characters.next(), characters.next()) {
        return keysym_for_char(only);
    }

    let lower = name.to_lowercase();
    let modifier = MODIFIERS.iter().find(|(names, ..)| names.contains(&lower.as_str())).map(|(_, keysym, _)| *keysym);
    let alias = ALIASES.iter().find(|(alias, _)| *alias == lower).map(|(_, keysym)| *keysym);
    let by_xkb =
        |flags| Some(name).filter(|name| !name.contains('\0')).map(|name| xkb::keysym_from_name(name, flags).raw());

    let mut found =
        [modifier, alias, by_xkb(xkb::KEYSYM_NO_FLAGS), by_xkb(xkb::KEYSYM_CASE_INSENSITIVE)].into_iter().flatten();
    found
        .find(|keysym| *keysym != 0)
        .ok_or_else(|| format!("{name:?} is not a key; use an xkb name such as Return, F5 or plus"))
}

/// Keys joined by `+`, in the order that they go down.
pub fn parse_combination(text: &str) -> Result<Vec<u32>, String> {
    if text == "+" {
        return Ok(vec![keysyms::KEY_plus]);
    }
    text.split('+').map(|name| parse_keysym(name.trim())).collect()
}

pub fn parse_shortcut(text: &str) -> Result<Shortcut, String> {
    let keysyms = parse_combination(text)?;
    let mut modifiers = Modifiers::empty();
    let mut keys = Vec::new();

    for keysym in keysyms {
        match MODIFIERS.iter().find(|(_, modifier, _)| *modifier == keysym) {
            Some((.., modifier)) => modifiers |= *modifier,
            // In `Super+Q` the capital is a matter of spelling, and does not ask for Shift.
            None => keys.push(u8::try_from(keysym).map_or(keysym, |latin| latin.to_ascii_lowercase().into())),
        }
    }

    match keys[..] {
        [keysym] => Ok(Shortcut::Key { modifiers, keysym }),
        [first, second] if modifiers.is_empty() && first != second => Ok(Shortcut::Chord([first, second])),
        _ => Err(format!("{text:?} is not a shortcut; use modifiers and one key, or two keys without modifiers")),
    }
}

pub fn keysym_for_char(character: char) -> Result<u32, String> {
    match character {
        '\n' => Ok(keysyms::KEY_Return),
        other => Some(xkb::utf32_to_keysym(other.into()).raw())
            .filter(|keysym| *keysym != 0 && (!other.is_control() || "\t\r\x08\x1b\x7f".contains(other)))
            .ok_or_else(|| format!("no key types {other:?}")),
    }
}

pub fn keysym_name(keysym: u32) -> String {
    xkb::keysym_get_name(keysym.into())
}
