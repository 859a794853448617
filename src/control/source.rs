//! What `fanlight screencap` can be asked for.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::inject::display_size;
use crate::geometry::Size;
use crate::id::{DisplayId, TaskId};
use crate::wayland::{Frontend, Subject};
use crate::wm::Container;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Source {
    Display(DisplayId),
    Task(TaskId),
}

impl Source {
    pub fn resolve(self, frontend: &Frontend) -> Result<(Subject, Size)> {
        let wm = &frontend.model.wm;

        match self {
            Self::Display(id) => {
                let size = display_size(frontend, id)?;
                Ok((Subject::Display { id, area: size.into(), with_cursor: false }, size))
            }
            Self::Task(task) => {
                wm.task(task).with_context(|| format!("there is no task {task}"))?;
                Ok((Subject::Task(task), wm.configuration(Container::Task(task)).bounds.size()))
            }
        }
    }
}
