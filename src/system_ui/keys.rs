//! What a key means to the system UI.

use fanlight_client::{KeyAction, KeyEvent, Modifiers};
use xkeysym::Keysym;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key<'a> {
    /// By this many columns and rows.
    Move(i32, i32),
    Choose,
    Cancel,
    Delete,
    Erase,
    Text(&'a str),
}

pub(super) fn read(event: &KeyEvent) -> Option<Key<'_>> {
    // A key that is held while its window gains focus must not act again.
    let is_first = event.repeat_count == 0;

    Some(match Keysym::new(event.keysym) {
        _ if event.action != KeyAction::Down => return None,
        Keysym::Left | Keysym::ISO_Left_Tab => Key::Move(-1, 0),
        Keysym::Tab if event.modifiers.contains(Modifiers::SHIFT) => Key::Move(-1, 0),
        Keysym::Right | Keysym::Tab => Key::Move(1, 0),
        Keysym::Up => Key::Move(0, -1),
        Keysym::Down => Key::Move(0, 1),
        Keysym::Return | Keysym::KP_Enter if is_first => Key::Choose,
        Keysym::Escape if is_first => Key::Cancel,
        Keysym::Delete if is_first => Key::Delete,
        Keysym::BackSpace => Key::Erase,
        _ if !event.text.is_empty() => Key::Text(&event.text),
        _ => return None,
    })
}
