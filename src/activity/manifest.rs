//! What is known of an app and its activities before they run.

use std::str::FromStr;
use std::sync::Arc;

use fanlight_protocol::OrientationRequest;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AppInfo {
    pub id: Arc<str>,
    pub icon: String,
    /// What its windows call themselves, if not by its id.
    pub window_class: Option<String>,
    /// The program and its arguments, with the desktop entry's codes for a file or URL still in them.
    /// It is empty for an app that we did not launch.
    pub command: Vec<String>,
    pub directory: Option<String>,
    /// The plain words that `command` was made from, for an app with no desktop entry that has been revived.
    pub typed_command: Vec<String>,
}

impl AppInfo {
    /// Apps are loose about this: `org.gnome.Calculator` may call its window `calculator`.
    pub fn is_called(&self, name: &str) -> bool {
        let last_part = |text: &str| text.rsplit('.').next().unwrap_or_default().to_lowercase();
        let is_short = !name.contains('.') || !self.id.contains('.');

        self.id.eq_ignore_ascii_case(name)
            || self.window_class.as_ref().is_some_and(|class| class.eq_ignore_ascii_case(name))
            || (is_short && !name.is_empty() && last_part(&self.id) == last_part(name))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ActivityInfo {
    pub app: Arc<AppInfo>,
    /// Empty for the main activity.
    pub name: String,
    pub label: String,
    pub launch_mode: LaunchMode,
    /// Activities of one affinity share a task. An empty one is shared with none.
    pub affinity: String,
    pub translucent: bool,
    pub orientation: OrientationRequest,
}

impl ActivityInfo {
    /// For an activity that a running client made, with no desktop entry to go by.
    pub fn unlisted(app_id: &str) -> Self {
        Self {
            app: Arc::new(AppInfo { id: app_id.into(), ..AppInfo::default() }),
            label: app_id.into(),
            ..Self::default()
        }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        let is_unlisted = other.app.command.is_empty();
        self.name == other.name && (self.app.id == other.app.id || (is_unlisted && self.app.is_called(&other.app.id)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LaunchMode {
    #[default]
    Standard,
    SingleTop,
    SingleTask,
    SingleInstance,
    SingleInstancePerTask,
}

impl LaunchMode {
    /// Whether it lives in a task of its choosing, where starting it again clears what is above it.
    pub(super) fn is_single(self) -> bool {
        !matches!(self, Self::Standard | Self::SingleTop)
    }
}

impl FromStr for LaunchMode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().replace(['-', '_'], "").as_str() {
            "standard" => Ok(Self::Standard),
            "singletop" => Ok(Self::SingleTop),
            "singletask" => Ok(Self::SingleTask),
            "singleinstance" => Ok(Self::SingleInstance),
            "singleinstancepertask" => Ok(Self::SingleInstancePerTask),
            _ => Err(format!(
                "{text:?} is none of standard, singleTop, singleTask, singleInstance and singleInstancePerTask"
            )),
        }
    }
}
