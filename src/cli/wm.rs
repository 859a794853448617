//! `fanlight wm`: a display's settings. Each is printed if no value is given.

use anyhow::{Context, Result, anyhow};
use clap::Subcommand;
use fanlight_protocol::WindowingMode;

use super::am::parse_mode;
use super::print;
use crate::activity::Command;
use crate::control::dump::Subject;
use crate::control::{Client, Request};
use crate::id::DisplayId;

#[derive(Debug, clap::Args)]
pub(super) struct Wm {
    #[command(subcommand)]
    setting: Setting,
    #[arg(long, default_value_t = 0, value_name = "ID", global = true)]
    display: u64,
}

#[derive(Debug, Subcommand)]
enum Setting {
    /// Print or set the dots per inch, where 160 is a scale of 1
    Density {
        /// From 80 to 1280, or `reset` for the config's
        density: Option<String>,
    },
    /// Print or set the mode of the display's tasks
    Windowing {
        /// fullscreen or freeform
        #[arg(value_parser = parse_mode)]
        mode: Option<WindowingMode>,
    },
    /// Print or move the divider of a split
    SplitRatio {
        /// The first task's share, from 0.1 to 0.9
        ratio: Option<f32>,
    },
}

pub(super) fn run(Wm { setting, display }: Wm) -> Result<()> {
    let id = DisplayId(display);

    let request = match setting {
        Setting::Density { density: None } => return show(display, "density"),
        Setting::Windowing { mode: None } => return show(display, "windowing_mode"),
        Setting::SplitRatio { ratio: None } => return show(display, "split_ratio"),
        Setting::Density { density: Some(text) } => {
            let density = unless_reset(&text, |text| text.parse().ok(), "a density; give a number")?;
            Request::SetDensity { display, density }
        }
        Setting::Windowing { mode: Some(mode) } => Request::Arrange(Command::SetDisplayMode(id, mode)),
        Setting::SplitRatio { ratio: Some(ratio) } => {
            anyhow::ensure!(ratio.is_finite(), "{ratio} is not a ratio; give a number from 0.1 to 0.9");
            Request::Arrange(Command::SetSplitRatio(id, ratio))
        }
    };
    Client::from_env()?.call(&request).map(drop)
}

fn unless_reset<T>(text: &str, parse: impl Fn(&str) -> Option<T>, what: &str) -> Result<Option<T>> {
    (text != "reset").then(|| parse(text).ok_or_else(|| anyhow!("{text:?} is not {what}, or `reset`"))).transpose()
}

fn show(display: u64, field: &str) -> Result<()> {
    let displays = Client::from_env()?.call(&Request::Dump { subject: Subject::Displays, with_keys: false })?;
    let found = displays.as_array().and_then(|displays| displays.iter().find(|found| found["id"] == display));
    let value = &found.with_context(|| format!("there is no display {display}"))?[field];

    print::line(&if value.is_null() { "none".into() } else { print::plain(value) })
}
