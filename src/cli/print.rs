//! Dumps and errors as text for people. Apps choose their own titles, so all text is escaped.

use std::fmt::Write as _;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::Value;

use crate::control::dump::Subject;

#[derive(Debug, thiserror::Error)]
#[error("the output was closed")]
pub(super) struct OutputClosed;

pub(super) fn line(text: &str) -> Result<()> {
    writeln!(io::stdout(), "{text}").map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => OutputClosed.into(),
        _ => error.into(),
    })
}

pub(super) fn json(value: &Value) -> Result<()> {
    line(&escaped(&value.to_string()))
}

/// JSON lets these stand in a string, but a terminal would act on them, and some readers end a line at them.
pub(super) fn escaped(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for character in json.chars() {
        match character {
            '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                _ = write!(text, "\\u{:04x}", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    text
}

/// clap's complaint as one sentence, with its advice and without the usage.
pub(super) fn usage_error(error: &clap::Error) -> String {
    let text = error.render().to_string();
    if !text.starts_with("error: ") {
        return format!("a subcommand is missing\n\n{}", text.trim_end());
    }

    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let words: Vec<&str> =
        lines.map(|line| line.trim().trim_start_matches("error: ")).filter(|line| !line.is_empty()).collect();
    format!("{}; see --help", words.join(" "))
}

pub(super) fn dump(subject: Subject, dump: &Value) -> String {
    let mut text = String::new();

    match subject {
        Subject::Tree => tree(&mut text, dump, 0),
        Subject::Windows => {
            for window in items(dump) {
                _ = writeln!(text, "{}", self::window(window));
            }
        }
        Subject::Power | Subject::Session => text = fields(dump),
        Subject::Activities | Subject::Displays | Subject::Clients | Subject::Screens => {
            for item in items(dump) {
                _ = writeln!(text, "{}", fields(item));
            }
        }
        Subject::Layers => {
            _ = writeln!(text, "{}", fields(dump));
            for root in items(&dump["displays"]).chain(items(&dump["offscreen"])) {
                tree(&mut text, root, 0);
            }
        }
        Subject::Frames => {
            for display in items(dump) {
                _ = writeln!(text, "{}", fields(display));
                for frame in items(&display["frames"]) {
                    _ = writeln!(text, "  {}", fields(frame));
                }
            }
        }
        Subject::Input => {
            _ = writeln!(text, "{}", fields(dump));
            for section in ["devices", "gestures", "queues", "recent"] {
                _ = writeln!(text, "{section}:");
                for item in items(&dump[section]) {
                    _ = writeln!(text, "  {}", fields(item));
                }
            }
        }
    }

    if text.is_empty() { "none".into() } else { text.trim_end().into() }
}

/// One line for each item.
pub(super) fn list(list: &Value) -> String {
    dump(Subject::Activities, list)
}

fn tree(text: &mut String, node: &Value, depth: usize) {
    let kind = node["kind"].as_str().unwrap_or_default();
    let details = if kind == "WindowState" { window(node) } else { fields(node) };
    _ = writeln!(text, "{:indent$}{kind} {details}", "", indent = depth * 2);

    // Most display areas are empty, and would bury what is there.
    let is_telling = |child: &&Value| child["kind"] != "DisplayArea" || holds_more_than_areas(child);
    for child in items(&node["children"]).filter(is_telling) {
        tree(text, child, depth + 1);
    }
}

fn holds_more_than_areas(node: &Value) -> bool {
    items(&node["children"]).any(|child| child["kind"] != "DisplayArea" || holds_more_than_areas(child))
}

fn window(window: &Value) -> String {
    let [id, kind, app, title, display, frame] =
        ["id", "type", "app_id", "title", "display", "frame"].map(|name| plain(&window[name]));
    let mut text = format!("{id} {kind} app={app} title={title} display={display} frame={frame}");

    if window["focused"] == true {
        text += " focused";
    }

    for (label, reason) in [("hidden", "hidden_reason"), ("not responding", "not_responding_reason")] {
        if let Some(reason) = window[reason].as_str() {
            _ = write!(text, " ({label}: {reason})");
        }
    }
    text
}

/// An object's own values. What is unset, or has a section of its own, is left out.
fn fields(object: &Value) -> String {
    let is_section = |name: &str| {
        ["kind", "children", "displays", "offscreen", "frames", "devices", "gestures", "queues", "recent"]
            .contains(&name)
    };

    let shown = object.as_object().into_iter().flatten().filter(|(name, value)| !value.is_null() && !is_section(name));
    shown.map(|(name, value)| format!("{name}={}", plain(value))).collect::<Vec<_>>().join(" ")
}

pub(super) fn plain(value: &Value) -> String {
    let is_bare =
        |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c));
    match value {
        Value::String(text) if is_bare(text) => text.clone(),
        Value::String(text) => format!("{text:?}"),
        Value::Array(values) => format!("[{}]", values.iter().map(plain).collect::<Vec<_>>().join(",")),
        other => other.to_string(),
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
