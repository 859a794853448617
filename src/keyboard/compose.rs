//! Dead keys and the Compose key, so that native apps get finished text.

use std::cell::OnceCell;
use std::ffi::OsString;

use fanlight_protocol::KeyEvent;
use smithay::input::keyboard::xkb::{self, compose, keysyms};

/// The table takes tens of milliseconds to load, so it waits for the first key that needs it.
#[derive(Default)]
pub(super) struct Composer(OnceCell<Option<compose::State>>);

impl Composer {
    /// Takes a press, and replaces its text if it is part of a sequence.
    pub fn feed(&mut self, key: &mut KeyEvent) {
        let is_dead_key = (keysyms::KEY_dead_grave..=keysyms::KEY_dead_greek).contains(&key.keysym);
        if is_dead_key || key.keysym == keysyms::KEY_Multi_key {
            self.0.get_or_init(load);
        }

        let Some(Some(state)) = self.0.get_mut() else { return };
        if state.feed(key.keysym.into()) == compose::FeedResult::Ignored {
            return;
        }

        match state.status() {
            compose::Status::Nothing => {}
            compose::Status::Composed => key.text = state.utf8().unwrap_or_default(),
            compose::Status::Composing | compose::Status::Cancelled => key.text.clear(),
        }
    }
}

fn load() -> Option<compose::State> {
    let context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    let named =
        ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(std::env::var_os).find(|locale| !locale.is_empty());

    let mut locales = named.into_iter().chain([OsString::from("en_US.UTF-8")]);
    let table =
        locales.find_map(|locale| compose::Table::new_from_locale(&context, &locale, compose::COMPILE_NO_FLAGS).ok());
    if table.is_none() {
        tracing::warn!("dead keys type nothing in native apps, as there is no Compose table; install libx11-data");
    }
    table.map(|table| compose::State::new(&table, compose::STATE_NO_FLAGS))
}
