//! The TOML config: finding it, reading it, and saying exactly what is wrong with it.

mod device;
mod display;
mod schema;
#[cfg(test)]
mod tests;
mod text;
mod values;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
pub use device::{Acceleration, ClickMethod, DeviceKind, DeviceRule, ScrollMethod};
pub use display::ScreenWishes;
pub use schema::{Action, AppRule, Config, Cursor};
pub use text::decode as decode_text;

impl Config {
    /// Reads the named file, or else the first one that the XDG rules find, or else nothing.
    pub fn load(named: Option<&Path>) -> Result<Self> {
        match named.map(Path::to_path_buf).or_else(|| search_path().into_iter().find(|path| path.exists())) {
            Some(path) => Self::read(&path),
            None => Ok(Self::default()),
        }
    }

    fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).with_context(|| format!("cannot read the config {}", path.display()))?;
        text::decode(&bytes).and_then(|text| Self::parse(&text)).map_err(|fault| anyhow!("{}, {fault}", path.display()))
    }

    /// The error starts with the line, and ends by quoting it.
    pub fn parse(text: &str) -> Result<Self, String> {
        toml::from_str(text).map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let index = text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
            let line: String =
                text.lines().nth(index).unwrap_or_default().chars().filter(|c| !c.is_control()).collect();
            format!("line {}: {}\n    {}", index + 1, error.message().trim_end(), line.trim())
        })
    }
}

fn search_path() -> Vec<PathBuf> {
    let folders = xdg_folders(("XDG_CONFIG_HOME", ".config"), ("XDG_CONFIG_DIRS", "/etc/xdg"));
    folders.into_iter().map(|folder| folder.join("fanlight/config.toml")).collect()
}

/// The user's folder and then the system's, each given as a variable's name and its default.
pub fn xdg_folders(user: (&str, &str), system: (&str, &str)) -> Vec<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let home = variable(user.0).map(PathBuf::from).or_else(|| Some(Path::new(&variable("HOME")?).join(user.1)));
    let others = variable(system.0).unwrap_or_else(|| system.1.into());

    home.into_iter().chain(std::env::split_paths(&others)).filter(|folder| folder.is_absolute()).collect()
}
