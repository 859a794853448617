//! Shortcuts, and what they and the switches do.

use serde::de::{Error, MapAccess, Visitor, value};
use serde::{Deserialize, Deserializer};

use super::Config;
use super::values::{CommandLine, from_name};
use crate::input::Shortcut;
use crate::keyboard::parse_shortcut;

const DEFAULT_SHORTCUTS: [(&str, Action); 6] = [
    ("super+q", Action::CloseWindow),
    ("super+Tab", Action::NextTask),
    ("super+Home", Action::Home),
    ("super+BackSpace", Action::Back),
    ("super+r", Action::Recents),
    ("ctrl+alt+BackSpace", Action::Quit),
];

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case", remote = "Self")]
pub enum Action {
    #[default]
    None,
    CloseWindow,
    NextTask,
    Home,
    Back,
    Recents,
    ScreenOff,
    Quit,
    Run(CommandLine),
    #[serde(skip)]
    SwitchVt(i32),
    #[serde(skip)]
    KioskExit,
}

/// As derived, but with a name in any letter case.
impl<'de> Deserialize<'de> for Action {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ActionVisitor)
    }
}

struct ActionVisitor;

impl<'de> Visitor<'de> for ActionVisitor {
    type Value = Action;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an action, such as \"home\" or { run = [\"foot\"] }")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Action, E> {
        Action::deserialize(from_name(name))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Action, A::Error> {
        Action::deserialize(value::MapAccessDeserializer::new(map))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding(pub Shortcut);

impl<'de> Deserialize<'de> for Binding {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_shortcut(&String::deserialize(deserializer)?).map(Self).map_err(D::Error::custom)
    }
}

impl Config {
    /// The user's shortcuts, then those defaults that the user has not rebound.
    pub fn shortcuts(&self) -> Vec<(Shortcut, Action)> {
        let switches = (1..=12).map(|vt| (format!("XF86Switch_VT_{vt}"), Action::SwitchVt(vt)));
        let defaults = DEFAULT_SHORTCUTS.into_iter().map(|(keys, action)| (keys.to_owned(), action)).chain(switches);
        let defaults = defaults.filter_map(|(keys, action)| Some((parse_shortcut(&keys).ok()?, action)));

        let mut all: Vec<_> = self.shortcuts.iter().map(|(binding, action)| (binding.0, action.clone())).collect();
        all.extend(defaults.filter(|(shortcut, _)| !self.shortcuts.contains_key(&Binding(*shortcut))));
        all.retain(|(_, action)| *action != Action::None);
        all
    }
}
