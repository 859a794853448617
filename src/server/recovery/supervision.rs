//! The compositor's end of being supervised: what it is handed.

use std::os::fd::{FromRawFd, OwnedFd, RawFd};

use anyhow::{Context, Result};
use rustix::io::{FdFlags, fcntl_setfd};
use serde::{Deserialize, Serialize};

use crate::backend;
use crate::server::Listener;
use crate::watchdog::Alarm;

pub const VARIABLE: &str = "FANLIGHT_SUPERVISION";

/// What a supervisor hands its compositor, as JSON in [`VARIABLE`]. An upgrade can leave an older supervisor running.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Handover {
    pub backend: backend::Kind,
    /// The public socket's name, which the state files are named after even if there is no such socket.
    pub name: String,
    /// The Wayland one and the control one.
    pub sockets: Option<[RawFd; 2]>,
    /// A timer. If it expires, the compositor is taken to be stuck.
    pub alarm: RawFd,
    /// An event counter, which is raised once the compositor has started.
    pub readiness: RawFd,
}

#[derive(Debug)]
pub struct Supervision {
    pub backend: backend::Kind,
    pub name: String,
    pub(in crate::server) listener: Option<Listener>,
    pub(in crate::server) alarm: Alarm,
    pub(in crate::server) readiness: OwnedFd,
}

impl Supervision {
    /// Call it at most once.
    pub fn from_env() -> Result<Option<Self>> {
        let Ok(json) = std::env::var(VARIABLE) else { return Ok(None) };
        let Handover { backend, name, sockets, alarm, readiness } =
            serde_json::from_str(&json).with_context(|| format!("{VARIABLE} is malformed; leave it unset"))?;

        let listener = match sockets {
            Some([wayland, control]) => {
                Some(Listener { name: name.clone(), wayland: adopt(wayland)?.into(), control: adopt(control)?.into() })
            }
            None => None,
        };

        Ok(Some(Self { backend, name, listener, alarm: Alarm(adopt(alarm)?), readiness: adopt(readiness)? }))
    }
}

fn adopt(descriptor: RawFd) -> Result<OwnedFd> {
    // SAFETY: the supervisor left it open for this alone, and nothing else in the process knows of it.
    let owned = unsafe { OwnedFd::from_raw_fd(descriptor) };
    fcntl_setfd(&owned, FdFlags::CLOEXEC)?;
    Ok(owned)
}
