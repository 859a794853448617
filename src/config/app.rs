//! `[[app]]` and `[[autostart]]`: what an app may do, where it opens, and whether it starts by itself.

use std::path::PathBuf;

use fanlight_protocol::WindowingMode;
use serde::{Deserialize, Deserializer};

use super::Config;
use super::values::{CommandLine, Rule, Windowing, checked, some_in_any_case};
use crate::activity::Placement;
use crate::geometry::Rect;
use crate::permission::Permission;

/// Applies to the clients that match all of `id`, `executable` and `uid` that are given.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AppRule {
    pub id: Option<String>,
    pub executable: Option<PathBuf>,
    pub uid: Option<u32>,
    /// Replaces what the client would otherwise hold. `grant` and `deny` then adjust that.
    pub permissions: Option<Vec<Permission>>,
    #[serde(default)]
    pub grant: Vec<Permission>,
    #[serde(default)]
    pub deny: Vec<Permission>,

    display: Option<String>,
    #[serde(default, deserialize_with = "some_in_any_case")]
    windowing: Option<Windowing>,
    #[serde(default, deserialize_with = "bounds")]
    bounds: Option<Rect>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Autostart {
    pub run: Option<CommandLine>,
    /// A desktop entry's id.
    pub app: Option<String>,
    /// The identity that `run` gets, if not its file's name.
    pub id: Option<String>,
    #[serde(default)]
    pub restart: bool,
}

impl AppRule {
    fn places(&self) -> bool {
        self.display.is_some() || self.windowing.is_some() || self.bounds.is_some()
    }
}

impl Rule for AppRule {
    fn fault(&self) -> Option<&'static str> {
        let selects = self.id.is_some() || self.executable.is_some() || self.uid.is_some();
        let floats = matches!(self.windowing, Some(Windowing::Freeform | Windowing::Pinned));

        if !selects || self.executable.as_ref().is_some_and(|path| path.is_relative()) {
            Some("each [[app]] needs an `id`, a `uid`, or the absolute path of an `executable`")
        } else if self.places() && (self.id.is_none() || self.executable.is_some() || self.uid.is_some()) {
            Some("`display`, `windowing` and `bounds` go by an app's `id` alone; give them an [[app]] of their own")
        } else if self.bounds.is_some() && !floats {
            Some("`bounds` needs `windowing` to be \"freeform\" or \"pinned\"")
        } else {
            None
        }
    }
}

impl Rule for Autostart {
    fn fault(&self) -> Option<&'static str> {
        match (&self.run, &self.app) {
            (None, Some(_)) if self.id.is_some() => {
                Some("an `app` has its desktop entry's id, so `id` goes with `run`")
            }
            (Some(_), None) | (None, Some(_)) => None,
            _ => Some("each [[autostart]] needs either a command to `run`, or the desktop entry of an `app`"),
        }
    }
}

impl Config {
    pub fn placements(&self) -> Vec<Placement> {
        let placement = |rule: &AppRule| {
            Some(Placement {
                app: rule.id.clone().filter(|_| rule.places())?,
                display: rule.display.clone(),
                mode: rule.windowing.map(WindowingMode::from),
                bounds: rule.bounds,
            })
        };

        self.app.iter().filter_map(placement).collect()
    }
}

fn bounds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Rect>, D::Error> {
    let is_valid = |bounds: &Rect| !bounds.is_empty() && Rect::new(-16_384, -16_384, 16_384, 16_384).encloses(*bounds);
    checked(deserializer, is_valid, "bounds are [left, top, right, bottom], with an area, within 16384 of 0").map(Some)
}
