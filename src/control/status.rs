//! What only the server knows of the session.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Status {
    /// The file that is in effect.
    pub config: Option<String>,
    /// Why the last reload was refused, until one succeeds.
    pub config_error: Option<String>,
    pub reloads: u64,
    pub kiosk: Option<KioskState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum KioskState {
    Locked,
    /// As locked, with the maintenance program in front.
    Maintenance,
    Unlocked,
}

impl KioskState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Locked => "locked",
            Self::Maintenance => "in maintenance",
            Self::Unlocked => "unlocked",
        }
    }
}
