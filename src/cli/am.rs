//! `fanlight am`: starting and stopping apps, and arranging their tasks.

use anyhow::{Context, Result};
use bitflags::Flags;
use clap::Subcommand;
use fanlight_protocol::{BUNDLE_LIMITS, Intent, IntentFlags, Rect, WindowingMode};
use serde_json::Value;

use super::print;
use crate::activity::Command;
use crate::control::dump::Subject;
use crate::control::{Client, Request};
use crate::id::{DisplayId, TaskId};

#[derive(Debug, Subcommand)]
pub(super) enum Am {
    /// Start an activity, or raise its task, and return once something of it is on screen
    Start(Start),
    /// Kill an app, and forget its activities
    ForceStop { app_id: String },
    /// Kill an app that is out of sight, and keep its activities' saved state
    Kill { app_id: String },
    /// Show the home app, or if there is none, nothing
    Home,
    /// Finish the activity in front, or send its task to the back
    Back,
    /// List the recent tasks, the frontmost first
    Recents {
        /// Print JSON, whose fields only ever grow
        #[arg(long)]
        json: bool,
    },
    /// Bring a task to the front
    Focus { task: String },
    /// Finish a task; an ordinary app is asked to close
    Close { task: String },
    /// Share the first task's display between two. The first goes left, or on top
    Split { first: String, second: String },
    /// Change a task's windowing mode, which ends any split
    Windowing {
        task: String,
        /// fullscreen, freeform or pinned
        #[arg(value_parser = parse_mode)]
        mode: WindowingMode,
        /// Where a floating task goes
        #[arg(long, value_name = "LEFT,TOP,RIGHT,BOTTOM", value_parser = parse_bounds, allow_hyphen_values = true)]
        bounds: Option<Rect>,
    },
    /// Maximise a freeform task
    Maximize { task: String },
    /// Undo `maximize`
    Restore { task: String },
    /// Take a task out of sight
    Minimize { task: String },
    /// Move a task to a display, given by its id or its name
    Move { task: String, display: String },
    /// Keep a task in front until it ends or is unlocked
    Lock { task: String },
    /// Undo `lock`
    Unlock,
    /// Make another user current, which hides the windows of all others
    ///
    /// A client belongs to the user who was current when it connected.
    SwitchUser { user: u32 },
}

#[derive(Debug, clap::Args)]
pub(super) struct Start {
    /// The id of a desktop entry, followed by /NAME for one of its further activities
    #[arg(value_name = "APP_ID", value_parser = parse_text)]
    target: String,
    /// A file or URL to open
    #[arg(value_parser = parse_text)]
    data: Option<String>,
    /// Wait for the first frame, and print how long it took. Without this, a later failure is only logged
    #[arg(long, short = 'W')]
    wait: bool,
    /// One of the protocol's intent_flags, such as clear-top or multiple-task
    #[arg(long = "flag", value_name = "NAME", value_parser = parse_flag)]
    flags: Vec<IntentFlags>,
    /// A value for a native app
    #[arg(long = "extra", value_name = "KEY=VALUE", value_parser = parse_extra)]
    extras: Vec<(String, String)>,
    /// A display's id or name
    #[arg(long)]
    display: Option<String>,
    /// fullscreen, freeform or pinned
    #[arg(long, value_name = "MODE", value_parser = parse_mode)]
    windowing: Option<WindowingMode>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(command: Am) -> Result<()> {
    let client = &mut Client::from_env()?;

    let command = match command {
        Am::Start(arguments) => return start(client, arguments),
        Am::Recents { json } => return recents(client, json),
        Am::ForceStop { app_id } => return client.change(&Request::ForceStop { app: app_id }).map(drop),
        Am::Kill { app_id } => return client.call(&Request::Kill { app: app_id }).map(drop),
        Am::SwitchUser { user } => return client.call(&Request::SwitchUser { user }).map(drop),
        Am::Home => Command::Home,
        Am::Back => Command::Back,
        Am::Focus { task } => Command::Focus(find_task(client, &task)?),
        Am::Close { task } => Command::Close(find_task(client, &task)?),
        Am::Split { first, second } => Command::Split([find_task(client, &first)?, find_task(client, &second)?]),
        Am::Windowing { task, mode, bounds } => Command::SetMode(find_task(client, &task)?, mode, bounds),
        Am::Maximize { task } => Command::Maximize(find_task(client, &task)?, true),
        Am::Restore { task } => Command::Maximize(find_task(client, &task)?, false),
        Am::Minimize { task } => Command::Minimize(find_task(client, &task)?),
        Am::Move { task, display } => Command::Move(find_task(client, &task)?, find_display(client, &display)?),
        Am::Lock { task } => Command::Lock(find_task(client, &task)?),
        Am::Unlock => Command::Unlock,
    };

    client.change(&Request::Arrange(command)).map(drop)
}

fn start(client: &mut Client, start: Start) -> Result<()> {
    let (app_id, activity) =
        start.target.split_once('/').filter(|(app_id, _)| !app_id.is_empty()).unwrap_or((&start.target, ""));
    let mut intent = Intent::new(app_id).activity(activity).flags(start.flags.into_iter().collect());
    intent.extras.extend(start.extras);
    anyhow::ensure!(intent.extras.len() <= BUNDLE_LIMITS.0, "there can be {} extras", BUNDLE_LIMITS.0);

    // The app does not run in this folder.
    let data = start.data.unwrap_or_default();
    let file = std::path::absolute(&data).ok().filter(|path| path.exists());
    intent.data =
        parse_text(file.as_ref().and_then(|path| path.to_str()).unwrap_or(&data)).map_err(anyhow::Error::msg)?;

    let display = start.display.map(|display| find_display(client, &display)).transpose()?;
    let answer = client.change(&Request::Start { intent, display, mode: start.windowing, awaits_frame: start.wait })?;

    match (start.json, start.wait) {
        (true, _) => print::json(&answer),
        (false, true) => {
            print::line(&format!("task {}: first frame after {} ms", answer["task"], answer["first_frame_ms"]))
        }
        (false, false) => Ok(()),
    }
}

fn recents(client: &mut Client, json: bool) -> Result<()> {
    let is_recent = |task: &Value| task["flags"].as_array().is_some_and(|flags| flags.contains(&"in_recents".into()));
    let recent: Value = list(client, &Request::Tasks)?.into_iter().filter(is_recent).collect();

    if json { print::json(&recent) } else { print::line(&print::list(&recent)) }
}

pub(super) fn find_task(client: &mut Client, name: &str) -> Result<TaskId> {
    if let Ok(number) = name.parse() {
        return Ok(TaskId(number));
    }

    let found = list(client, &Request::Tasks)?.into_iter().find(|task| task["app_id"] == name);
    let number = found.and_then(|task| task["task"].as_u64());
    number.map(TaskId).with_context(|| format!("{name:?} has no task; `fanlight am recents` lists them"))
}

pub(super) fn find_display(client: &mut Client, name: &str) -> Result<DisplayId> {
    if let Ok(number) = name.parse() {
        return Ok(DisplayId(number));
    }

    let request = Request::Dump { subject: Subject::Displays, with_keys: false };
    let number = list(client, &request)?
        .into_iter()
        .find(|display| display["name"] == name)
        .and_then(|display| display["id"].as_u64());
    number.map(DisplayId).with_context(|| format!("there is no display {name:?}; `fanlight dump displays` lists them"))
}

fn list(client: &mut Client, request: &Request) -> Result<Vec<Value>> {
    Ok(serde_json::from_value(client.call(request)?)?)
}

pub(super) fn parse_mode(text: &str) -> Result<WindowingMode, String> {
    match text {
        "fullscreen" => Ok(WindowingMode::Fullscreen),
        "freeform" => Ok(WindowingMode::Freeform),
        "pinned" | "pip" => Ok(WindowingMode::Pinned),
        _ => Err("choose from fullscreen, freeform and pinned".into()),
    }
}

fn parse_bounds(text: &str) -> Result<Rect, String> {
    match text.split(',').map(|edge| edge.trim().parse()).collect::<Result<Vec<i32>, _>>().as_deref() {
        Ok(&[left, top, right, bottom]) => Ok(Rect::new(left, top, right, bottom)),
        _ => Err("give four whole numbers with commas between them".into()),
    }
}

fn parse_flag(text: &str) -> Result<IntentFlags, String> {
    IntentFlags::from_name(&text.to_uppercase().replace('-', "_")).ok_or_else(|| {
        let names: Vec<_> =
            IntentFlags::FLAGS.iter().map(|flag| flag.name().to_lowercase().replace('_', "-")).collect();
        format!("choose from {}", names.join(", "))
    })
}

fn parse_extra(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE")?;
    Ok((parse_text(key)?, parse_text(value)?))
}

/// What goes into an intent must fit a Wayland message.
fn parse_text(text: &str) -> Result<String, String> {
    let (_, max_bytes) = BUNDLE_LIMITS;
    if text.len() > max_bytes {
        Err(format!("a text in an intent can have {max_bytes} bytes"))
    } else {
        Ok(text.into())
    }
}
