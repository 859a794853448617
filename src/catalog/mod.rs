//! The installed apps, as their desktop entries describe them. An entry is read each time that it
//! is needed, so a new app needs no restart.

mod entry;
mod exec;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fanlight_protocol::{Refusal, ResultCode};
use freedesktop_desktop_entry::Group;

use self::entry::{describe, flag, parse};
pub use self::exec::command_line;
use crate::activity::ActivityInfo;
use crate::config::xdg_folders;

/// How many sub-folders deep an entry may lie.
const MAX_DEPTH: usize = 2;

const MAX_ID_BYTES: usize = 240;

/// What `OnlyShowIn` and `NotShowIn` call us.
const DESKTOP: &str = "Fanlight";

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The first that has an entry wins.
    pub folders: Vec<PathBuf>,
}

/// An app as a launcher shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub id: String,
    pub label: String,
    pub icon: String,
}

impl Catalog {
    pub fn from_env() -> Self {
        let folders = xdg_folders(("XDG_DATA_HOME", ".local/share"), ("XDG_DATA_DIRS", "/usr/local/share:/usr/share"));
        Self { folders: folders.into_iter().map(|folder| folder.join("applications")).collect() }
    }

    /// `activity` is empty for the app's main one.
    pub fn find(&self, app_id: &str, activity: &str) -> Result<ActivityInfo, Refusal> {
        let app_id = app_id.strip_suffix(".desktop").filter(|short| self.locate(short).is_some()).unwrap_or(app_id);
        let refuse = |cause: String| {
            Refusal::new(ResultCode::CannotLaunch, format!("cannot start {:?}, as {cause}", shortened(app_id)))
        };

        let path = self.locate(app_id).ok_or_else(|| refuse("it has no desktop entry".into()))?;
        parse(&path)
            .and_then(|entry| describe(&entry, app_id, activity))
            .map_err(|fault| refuse(format!("{} {}", path.display(), shortened(&fault))))
    }

    /// The apps that want to be in a launcher and can be started, in the order of their names.
    pub fn list(&self) -> Vec<Listing> {
        let ids: BTreeSet<String> = self.folders.iter().flat_map(|folder| ids_under(folder, MAX_DEPTH)).collect();
        let listing = |id: String| {
            let path = self.locate(&id)?;
            let entry = parse(&path).ok().filter(|entry| entry.groups.desktop_entry().is_some_and(is_listed))?;
            let info =
                describe(&entry, &id, "").inspect_err(|fault| tracing::warn!("{} {fault}", path.display())).ok()?;
            Some(Listing { id, label: info.label, icon: info.app.icon.clone() })
        };

        let mut apps: Vec<Listing> = ids.into_iter().filter_map(listing).collect();
        apps.sort_by_cached_key(|app| app.label.to_lowercase());
        apps
    }

    fn locate(&self, app_id: &str) -> Option<PathBuf> {
        if app_id.len() > MAX_ID_BYTES || app_id.contains('/') {
            return None;
        }

        self.folders.iter().find_map(|folder| entry_under(folder, app_id, MAX_DEPTH))
    }
}

/// A refusal must fit one Wayland message, whatever it quotes.
fn shortened(text: &str) -> String {
    text.chars().filter(|character| *character != '\0').take(240).collect()
}

/// Any of an id's dashes may stand for the end of a sub-folder's name.
fn entry_under(folder: &Path, id: &str, depth: usize) -> Option<PathBuf> {
    // A leading dot could lead out of the folder.
    if id.is_empty() || id.starts_with(['.', '-']) {
        return None;
    }

    let path = folder.join(format!("{id}.desktop"));
    if path.is_file() {
        return Some(path);
    }

    let deeper = depth.checked_sub(1)?;
    id.match_indices('-').find_map(|(dash, _)| {
        let inner = Some(folder.join(&id[..dash])).filter(|inner| inner.is_dir())?;
        entry_under(&inner, &id[dash + 1..], deeper)
    })
}

fn ids_under(folder: &Path, depth: usize) -> Vec<String> {
    let ids = |entry: std::fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        match name.strip_suffix(".desktop") {
            Some(id) => vec![id.to_owned()],
            None if depth > 0 => ids_under(&entry.path(), depth - 1).iter().map(|id| format!("{name}-{id}")).collect(),
            None => Vec::new(),
        }
    };

    folder.read_dir().into_iter().flatten().flatten().flat_map(ids).collect()
}

fn is_listed(main: &Group) -> bool {
    let names_us = |key| main.entry(key).map(|list| list.split(';').any(|name| name.eq_ignore_ascii_case(DESKTOP)));
    let is_unwanted = ["NoDisplay", "Hidden"].into_iter().any(|key| flag(main, key) == Ok(true));

    !is_unwanted
        && main.entry("Type").is_none_or(|kind| kind.eq_ignore_ascii_case("Application"))
        && names_us("OnlyShowIn") != Some(false)
        && names_us("NotShowIn") != Some(true)
        && main.entry("TryExec").is_none_or(|program| program.is_empty() || is_installed(program))
}

pub fn is_installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(program).is_file())
}
