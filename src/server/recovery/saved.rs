//! What is kept on disk so that a session outlives a crash: its tasks, and whether its screen is locked.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fanlight_protocol::{Bundle, Intent, Rect, WindowingMode};
use serde::{Deserialize, Serialize};

/// Fields may be added within a version. A file of every version must open in every later release.
const VERSION: u32 = 1;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::server) struct SavedSession {
    version: u32,
    pub user: u32,
    /// The hindmost first.
    pub tasks: Vec<SavedTask>,
    /// The path and the text of the config that was in effect, for when that file has gone bad since.
    pub config: Option<(PathBuf, String)>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::server) struct SavedTask {
    /// By name, as ids start afresh.
    pub display: String,
    pub user: u32,
    pub mode: WindowingMode,
    pub bounds: Option<Rect>,
    pub is_minimized: bool,
    pub is_maximized: bool,
    pub is_home: bool,
    pub is_locked: bool,
    /// Which half of its display's split it is, and the first half's share.
    pub split: Option<(usize, f32)>,
    /// From the bottom up.
    pub activities: Vec<SavedActivity>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::server) struct SavedActivity {
    pub intent: Intent,
    /// It is empty for an app that is started from its desktop entry.
    pub command: Vec<String>,
    pub has_lifecycle: bool,
    pub state: Option<Bundle>,
}

impl SavedSession {
    pub fn new(user: u32, tasks: Vec<SavedTask>, config: Option<(PathBuf, String)>) -> Self {
        Self { version: VERSION, user, tasks, config }
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let value: serde_json::Value = serde_json::from_slice(bytes)?;
        ensure!(value["version"] == VERSION, "its version is {}, and this Fanlight reads {VERSION}", value["version"]);
        Ok(serde_json::from_value(value)?)
    }
}

/// The lock has a file of its own, so that no damage to the other can unlock a screen.
#[derive(Clone, Debug)]
pub struct StateFiles {
    session: PathBuf,
    lock: PathBuf,
}

impl StateFiles {
    pub fn new(folder: &Path, socket: &str) -> Self {
        let name = Path::new(socket).file_name().unwrap_or_default().to_string_lossy();
        let file = |ending: &str| folder.join(format!("fanlight-state-{name}.{ending}"));
        Self { session: file("json"), lock: file("locked") }
    }

    pub(in crate::server) fn read_session(&self) -> Option<SavedSession> {
        let read = self.session.exists().then(|| SavedSession::parse(&std::fs::read(&self.session)?))?;
        read.inspect_err(|error| self.set_aside(&error.to_string())).ok()
    }

    pub fn set_aside(&self, why: &str) {
        let aside = self.session.with_extension("json.damaged");
        if std::fs::rename(&self.session, &aside).is_ok() {
            tracing::warn!("the saved tasks are not restored ({why}); they are set aside as {}", aside.display());
        }
    }

    pub(in crate::server) fn write_session(&self, session: &SavedSession) -> io::Result<()> {
        replace(&self.session, &serde_json::to_vec(session)?)
    }

    /// If the screen was locked, the command of its lock screen, which is empty if that is not known.
    pub fn read_lock(&self) -> Option<Vec<OsString>> {
        let bytes = self.lock.symlink_metadata().ok().map(|_| std::fs::read(&self.lock).unwrap_or_default())?;
        Some(split_words(&bytes))
    }

    pub(in crate::server) fn write_lock(&self, command: Option<&[OsString]>) -> io::Result<()> {
        match command {
            Some(words) => {
                replace(&self.lock, &Vec::from_iter(words.iter().flat_map(|word| [word.as_bytes(), b"\0"])).concat())
            }
            None if self.lock.exists() => std::fs::remove_file(&self.lock),
            None => Ok(()),
        }
    }

    /// After a clean exit there is nothing to come back to.
    pub fn remove(&self) {
        for file in [&self.session, &self.lock] {
            _ = std::fs::remove_file(file);
        }
    }
}

/// Words that each end in a zero byte, as the kernel gives a command line.
pub(in crate::server) fn split_words(bytes: &[u8]) -> Vec<OsString> {
    let words = bytes.split_inclusive(|byte| *byte == 0);
    words.map(|word| OsStr::from_bytes(word.strip_suffix(b"\0").unwrap_or(word)).into()).collect()
}

/// A reader finds all of the old file or all of the new. It need not outlast the machine, so nothing waits for a disk.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    draft.write_all(bytes)?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_1_file_opens_whole() {
        let text = include_str!("../../../tests/state-v1.json");
        let original = serde_json::from_str::<serde_json::Value>(text).unwrap();
        let session = SavedSession::parse(text.as_bytes()).unwrap();
        assert_eq!(serde_json::to_value(&session).unwrap(), original);

        let task = &session.tasks[0];
        let activity = &session.tasks[0].activities[0];
        assert_eq!(
            (task.mode, task.bounds, task.split),
            (WindowingMode::Freeform, Some(Rect::new(1, 2, 300, 400)), Some((1, 0.25)))
        );
        assert_eq!((&*activity.intent.extras["to"], &*activity.state.as_ref().unwrap()["draft"]), ("all", "é"));
    }
}
