//! `fanlight wm`: displays and their settings. A setting is printed if no value is given.

use anyhow::{Context, Result, anyhow, ensure};
use clap::Subcommand;
use fanlight_protocol::WindowingMode;
use serde_json::Value;

use super::am::{find_display, parse_mode};
use super::print;
use crate::activity::Command;
use crate::control::dump::Subject;
use crate::control::{Client, DisplaySetting, Request};
use crate::geometry::Mode;
use crate::id::DisplayId;
use crate::wm::AnimationScales;

#[derive(Debug, clap::Args)]
pub(super) struct Wm {
    #[command(subcommand)]
    setting: Setting,
    /// A display's id or name
    #[arg(long, default_value = "0", global = true)]
    display: String,
}

#[derive(Debug, Subcommand)]
enum Setting {
    /// Print or set the size that windows are laid out in, which is scaled to fit the screen
    Size {
        /// WxH before any rotation, from 16 to 8192 a side, or `reset` for the screen's
        size: Option<String>,
    },
    /// Print or set the dots per inch, where 160 is a scale of 1
    Density {
        /// From 80 to 1280, or `reset` for the config's
        density: Option<String>,
    },
    /// Print the rotation, or set the one that holds while no app asks for another
    Rotation {
        /// Counter-clockwise
        #[arg(value_parser = ["0", "90", "180", "270"])]
        degrees: Option<String>,
        /// Overrule apps too, and letterbox those that want the other shape
        #[arg(long, requires = "degrees")]
        fixed: bool,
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
    /// Print or set how long animations take, where 1 is as usual and 0 turns them off
    AnimationScale {
        /// From 0 to 20
        #[arg(allow_negative_numbers = true)]
        scale: Option<f32>,
        /// Set one of the three, not all
        #[arg(long, value_parser = ["window", "transition", "animator"], requires = "scale")]
        only: Option<String>,
    },
    /// Print whether the screens are on, or switch them all
    Screen {
        #[arg(value_parser = ["on", "off"])]
        state: Option<String>,
    },
    /// Add a virtual display, of which there can be 16, and print its id
    AddDisplay {
        #[arg(value_name = "WxH[@HZ]")]
        mode: Mode,
        /// What to call it
        #[arg(long)]
        name: Option<String>,
        /// Show this display, in place of tasks of its own
        #[arg(long, value_name = "DISPLAY")]
        mirror: Option<String>,
    },
    /// Remove a virtual display; its tasks move to the default one
    RemoveDisplay {
        #[arg(value_name = "DISPLAY")]
        which: String,
    },
}

pub(super) fn run(Wm { setting, display }: Wm) -> Result<()> {
    let client = &mut Client::from_env()?;
    let display = find_display(client, &display)?;
    let change = |setting| Request::ChangeDisplay { display, setting };

    let request = match setting {
        Setting::Size { size: None } => {
            let size = read(client, display, "natural_size")?;
            return print::line(&format!("{}x{}", size[0], size[1]));
        }
        Setting::Density { density: None } => return show(client, display, "density"),
        Setting::Rotation { degrees: None, .. } => return show(client, display, "rotation"),
        Setting::Windowing { mode: None } => return show(client, display, "windowing_mode"),
        Setting::SplitRatio { ratio: None } => return show(client, display, "split_ratio"),
        Setting::Size { size: Some(text) } => {
            let parse = |text: &str| text.parse::<Mode>().ok().filter(|_| !text.contains('@')).map(|mode| mode.size);
            change(DisplaySetting::Size(unless_reset(&text, parse, "a size; give WxH")?))
        }
        Setting::Density { density: Some(text) } => {
            change(DisplaySetting::Density(unless_reset(&text, |text| text.parse().ok(), "a density; give a number")?))
        }
        Setting::Rotation { degrees: Some(degrees), fixed } => return rotate(client, display, degrees.parse()?, fixed),
        Setting::Windowing { mode: Some(mode) } => Request::Arrange(Command::SetDisplayMode(display, mode)),
        Setting::SplitRatio { ratio: Some(ratio) } => {
            ensure!(ratio.is_finite(), "{ratio} is not a ratio; give a number from 0.1 to 0.9");
            Request::Arrange(Command::SetSplitRatio(display, ratio))
        }
        Setting::AnimationScale { scale, only } => return animation_scale(client, scale, only.as_deref()),
        Setting::Screen { state: Some(state) } => Request::SetScreensOn(state == "on"),
        Setting::Screen { state: None } => {
            let power = client.call(&Request::Dump { subject: Subject::Power, with_keys: false })?;
            return print::line(if power["screens_on"] == true { "on" } else { "off" });
        }
        Setting::AddDisplay { mode: Mode { size, refresh_mhz }, name, mirror } => {
            let mirror_of = mirror.map(|source| find_display(client, &source)).transpose()?;
            return print::line(&client.call(&Request::AddDisplay { size, refresh_mhz, name, mirror_of })?.to_string());
        }
        Setting::RemoveDisplay { which } => Request::RemoveDisplay(find_display(client, &which)?),
    };

    client.change(&request).map(drop)
}

fn rotate(client: &mut Client, display: DisplayId, degrees: u16, is_fixed: bool) -> Result<()> {
    let setting = DisplaySetting::Rotation { quarter_turns: (degrees / 90) as u8, is_fixed };
    let actual = client.change(&Request::ChangeDisplay { display, setting })?;

    if actual != degrees {
        eprintln!("fanlight: the app in front keeps the display at {actual} for now; --fixed overrules it");
    }
    Ok(())
}

fn animation_scale(client: &mut Client, scale: Option<f32>, only: Option<&str>) -> Result<()> {
    let mut scales: AnimationScales = serde_json::from_value(client.call(&Request::AnimationScales(None))?)?;
    let AnimationScales { window, transition, animator } = &mut scales;
    let Some(scale) = scale else {
        return print::line(&format!("window={window} transition={transition} animator={animator}"));
    };

    ensure!(AnimationScales::RANGE.contains(&scale), "an animation scale must be from 0 to 20");

    let named = [("window", window), ("transition", transition), ("animator", animator)];
    for (_, value) in named.into_iter().filter(|(name, _)| only.is_none_or(|only| only == *name)) {
        *value = scale;
    }

    client.call(&Request::AnimationScales(Some(scales))).map(drop)
}

fn unless_reset<T>(text: &str, parse: impl Fn(&str) -> Option<T>, what: &str) -> Result<Option<T>> {
    (text != "reset").then(|| parse(text).ok_or_else(|| anyhow!("{text:?} is not {what}, or `reset`"))).transpose()
}

fn show(client: &mut Client, display: DisplayId, field: &str) -> Result<()> {
    let value = read(client, display, field)?;
    print::line(&if value.is_null() { "none".into() } else { print::plain(&value) })
}

fn read(client: &mut Client, display: DisplayId, field: &str) -> Result<Value> {
    let displays = client.call(&Request::Dump { subject: Subject::Displays, with_keys: false })?;
    let found = displays.as_array().and_then(|displays| displays.iter().find(|found| found["id"] == display.0));
    Ok(found.with_context(|| format!("there is no display {display}"))?[field].clone())
}
