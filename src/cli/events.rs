//! `fanlight events`: the state, then its changes, as JSON lines.

use anyhow::{Result, bail};

use super::print;
use crate::control::{Client, Topic};

/// Runs until the compositor ends, or nobody reads any more.
pub(super) fn run() -> Result<()> {
    for line in Client::from_env()?.follow(Topic::Events)?.0 {
        let line = line?;
        if line["event"] == "end" {
            bail!("there are no more events, as {}", line["reason"].as_str().unwrap_or_default());
        }
        print::json(&line)?;
    }
    Ok(())
}
