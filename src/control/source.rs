//! What `fanlight screencap` can be asked for.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::inject::display_size;
use crate::id::{DisplayId, LayerId, TaskId};
use crate::wayland::{Frontend, Subject};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Source {
    Display(DisplayId),
    Task(TaskId),
    Layer(LayerId),
}

impl Source {
    pub fn resolve(self, frontend: &Frontend) -> Result<Subject> {
        match self {
            Self::Display(id) => display_size(frontend, id).map(|_| Subject::Display {
                id,
                area: None,
                with_cursor: false,
                is_upright: true,
            }),
            Self::Task(id) => {
                frontend.model.wm.task(id).map(|_| Subject::Task(id)).with_context(|| format!("there is no task {id}"))
            }
            Self::Layer(id) => frontend
                .model
                .scene
                .layer(id)
                .map(|_| Subject::Layer { id, area: None })
                .with_context(|| format!("there is no layer {id}; `fanlight dump layers` lists them")),
        }
    }
}
