//! Reading one desktop entry, and the activities that it describes.

use std::path::Path;
use std::sync::Arc;

use fanlight_protocol::OrientationRequest;
use freedesktop_desktop_entry::{DesktopEntry, Group, get_languages_from_env};

use super::exec::command_of;
use crate::activity::{ActivityInfo, AppInfo};
use crate::config::decode_text;

const MAX_ENTRY_BYTES: u64 = 1 << 20;

pub(super) fn parse(path: &Path) -> Result<DesktopEntry, String> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_ENTRY_BYTES) {
        return Err("is over 1 MiB".into());
    }

    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read ({error})"))?;
    let text = decode_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());

    DesktopEntry::from_str(path, &tidied(&text)?, Some(&get_languages_from_env()))
        .map_err(|error| format!("is malformed ({error})"))
}

pub(super) fn describe(entry: &DesktopEntry, app_id: &str, name: &str) -> Result<ActivityInfo, String> {
    let path = &entry.path;
    let locales = get_languages_from_env();
    let main = entry.groups.desktop_entry().ok_or("has no [Desktop Entry] group")?;

    if flag(main, "Hidden")? || main.entry("Type").is_some_and(|kind| !kind.eq_ignore_ascii_case("Application")) {
        return Err("is hidden, or is not an application's".into());
    }

    let own = if name.is_empty() { Some(main) } else { entry.groups.group(&format!("X-Fanlight Activity {name}")) };
    let own = own.ok_or_else(|| format!("has no [X-Fanlight Activity {name}] group"))?;
    let label = |group: &Group| group.localized_entry("Name", &locales).map(str::to_owned);
    let label = label(own).or_else(|| label(main)).unwrap_or_else(|| app_id.into());

    if label.contains(char::REPLACEMENT_CHARACTER) {
        tracing::warn!("{} has a Name that is not UTF-8, so it is shown as {label:?}", path.display());
    }

    let icon = main.entry("Icon").unwrap_or_default().to_owned();
    let command = command_of(main, flag(main, "Terminal")?, &label, &icon, path)?;
    let optional = |key: &str| main.entry(key).filter(|value| !value.is_empty()).map(str::to_owned);

    let app = AppInfo {
        id: app_id.into(),
        icon,
        window_class: optional("StartupWMClass"),
        command,
        typed_command: Vec::new(),
        directory: optional("Path"),
    };

    let launch_mode = own.entry("X-Fanlight-LaunchMode").map(str::parse).transpose();
    Ok(ActivityInfo {
        app: Arc::new(app),
        name: name.into(),
        label,
        launch_mode: launch_mode
            .map_err(|fault| format!("has a bad X-Fanlight-LaunchMode: {fault}"))?
            .unwrap_or_default(),
        affinity: [own, main].iter().find_map(|group| group.entry("X-Fanlight-Affinity")).unwrap_or(app_id).into(),
        translucent: flag(own, "X-Fanlight-Translucent")?,
        orientation: [own, main]
            .iter()
            .find_map(|group| group.entry("X-Fanlight-Orientation"))
            .map(orientation)
            .transpose()?
            .unwrap_or_default(),
    })
}

/// The library takes no spaces around a line or its `=`, and does not say which line it dislikes.
fn tidied(text: &str) -> Result<String, String> {
    let tidy = |(index, line): (usize, &str)| match (line.trim(), line.split_once('=')) {
        (line, _) if line.is_empty() || line.starts_with(['#', '[']) => Ok(format!("{line}\n")),
        (_, Some((key, value))) => Ok(format!("{}={}\n", key.trim(), value.trim())),
        (_, None) => Err(format!("has neither a key nor a group on line {}", index + 1)),
    };

    text.lines().enumerate().map(tidy).collect()
}

pub(super) fn flag(group: &Group, key: &str) -> Result<bool, String> {
    match group.entry(key).map(str::to_lowercase).as_deref() {
        Some("true" | "1") => Ok(true),
        Some("false" | "0" | "") | None => Ok(false),
        Some(other) => Err(format!("has {other:?} for {key}, which takes true or false")),
    }
}

fn orientation(text: &str) -> Result<OrientationRequest, String> {
    let bare = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let named = OrientationRequest::ALL.iter().copied().find(|request| bare(request.name()) == bare(text));

    named.or(["", "unspecified"].contains(&&*bare(text)).then(Default::default)).ok_or_else(|| {
        let names: Vec<_> = OrientationRequest::ALL.iter().map(|request| request.name()).collect();
        format!("has {text:?} for X-Fanlight-Orientation, which takes {}", names.join(", "))
    })
}
