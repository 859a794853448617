//! The TOML config: finding it, reading it, and saying exactly what is wrong with it.

mod action;
mod advice;
mod app;
mod device;
mod display;
mod kiosk;
mod look;
mod parse;
mod schema;
#[cfg(test)]
mod tests;
mod text;
mod values;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use action::Action;
use anyhow::{Context, Result, anyhow, ensure};
pub use app::{AppRule, Autostart};
pub use device::{Acceleration, ClickMethod, DeviceKind, DeviceRule, ScrollMethod};
pub use display::ScreenWishes;
pub use look::{Color, Scheme, SystemUi, Theme};
pub use schema::{Config, Cursor};
pub use text::decode as decode_text;
pub use values::CommandLine;

use crate::keyboard::Layout;

const MAX_BYTES: u64 = 1 << 20;

/// Where the config comes from.
#[derive(Clone, Debug)]
pub enum Source {
    Named(PathBuf),
    /// The first of these that exists. It does not matter if none does.
    Searched(Vec<PathBuf>),
}

impl Source {
    /// The named file, or else those of the XDG rules.
    pub fn new(named: Option<PathBuf>) -> Self {
        let folders = || xdg_folders(("XDG_CONFIG_HOME", ".config"), ("XDG_CONFIG_DIRS", "/etc/xdg")).into_iter();
        let searched = || Self::Searched(folders().map(|folder| folder.join("fanlight/config.toml")).collect());
        named.map_or_else(searched, Self::Named)
    }

    pub fn candidates(&self) -> &[PathBuf] {
        match self {
            Self::Named(path) => std::slice::from_ref(path),
            Self::Searched(paths) => paths,
        }
    }

    pub fn load(&self) -> Result<Config> {
        let found = self.candidates().iter().find(|path| matches!(self, Self::Named(_)) || path.exists());
        found.map_or_else(|| Ok(Config::default()), |path| Config::read(path))
    }
}

impl Config {
    /// Compiles the keyboard layout, which is the one part that can be wrong in a file that loads.
    pub fn layout(&self) -> Result<Layout> {
        Layout::from_names(&self.layout_names()).map_err(|fault| match (&self.path, &self.layout_line) {
            (Some(path), Some(line)) => anyhow!("{}, {}", path.display(), line.blame(&fault)),
            _ => anyhow!(fault),
        })
    }

    fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read the config {}", path.display()))?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "{} is over 1 MiB, which no config is", path.display());
        Self::from_bytes(&bytes, path)
    }

    /// For what was read from `path`.
    pub fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self> {
        let parsed = text::decode(bytes).and_then(|text| Self::parse(&text));
        let mut config = parsed.map_err(|fault| anyhow!("{}, {fault}", path.display()))?;
        for picture in [&mut config.theme.wallpaper, &mut config.kiosk.splash].into_iter().flatten() {
            *picture = resolved(picture, path);
        }

        config.path = Some(path.into());
        Ok(config)
    }
}

/// A path in a config may start at the home folder, or beside that config.
fn resolved(path: &Path, config: &Path) -> PathBuf {
    let at_home = path.strip_prefix("~").ok().zip(std::env::var_os("HOME"));
    let path = at_home.map_or_else(|| config.with_file_name(path), |(rest, home)| Path::new(&home).join(rest));
    std::path::absolute(&path).unwrap_or(path)
}

/// The user's folder and then the system's, each given as a variable's name and its default.
pub fn xdg_folders(user: (&str, &str), system: (&str, &str)) -> Vec<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let home = variable(user.0).map(PathBuf::from).or_else(|| Some(Path::new(&variable("HOME")?).join(user.1)));
    let others = variable(system.0).unwrap_or_else(|| system.1.into());

    home.into_iter().chain(std::env::split_paths(&others)).filter(|folder| folder.is_absolute()).collect()
}
