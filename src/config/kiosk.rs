//! `[kiosk]`: what `--kiosk` runs and shows, when it restarts an app, and the way out.

use std::path::PathBuf;

use serde::Deserialize;

use super::action::Binding;
use super::look::Color;
use super::values::{Bounded, CommandLine, Rule, rules};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Kiosk {
    #[serde(deserialize_with = "rules")]
    pub app: Vec<KioskApp>,
    pub splash: Option<PathBuf>,
    pub splash_color: Option<Color>,
    pub unresponsive_ms: Bounded<0, 3_600_000>,
    pub windowless_ms: Bounded<0, 3_600_000>,
    pub exit_keys: Option<Binding>,
    pub exit_taps: Bounded<0, 20>,
    pub maintenance: Option<CommandLine>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KioskApp {
    pub run: CommandLine,
    /// A screen's name. Unset is the default display.
    pub display: Option<String>,
    pub id: Option<String>,
}

impl Rule for KioskApp {
    fn fault(&self) -> Option<&'static str> {
        self.id.as_ref().filter(|id| id.is_empty()).map(|_| "an `id` cannot be empty")
    }
}

impl Default for Kiosk {
    fn default() -> Self {
        Self {
            app: Vec::new(),
            splash: None,
            splash_color: None,
            unresponsive_ms: Bounded(3000),
            windowless_ms: Bounded(60_000),
            exit_keys: None,
            exit_taps: Bounded(0),
            maintenance: None,
        }
    }
}
