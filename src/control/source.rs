//! What `fanlight screencap` can be asked for.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::inject::display_size;
use crate::id::{DisplayId, LayerId, TaskId};
use crate::model::Model;
use crate::wayland::{Frontend, Subject};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Source {
    Display(DisplayId),
    Task(TaskId),
    Layer(LayerId),
}

impl Source {
    pub fn resolve(self, frontend: &Frontend) -> Result<Subject> {
        let Model { wm, scene, .. } = &frontend.model;

        match self {
            Self::Display(id) => {
                display_size(frontend, id)?;
                Ok(Subject::Display { id, area: None, with_cursor: false, is_upright: true })
            }
            Self::Task(id) => {
                ensure!(wm.task(id).is_some(), "there is no task {id}");
                Ok(Subject::Task(id))
            }
            Self::Layer(id) => {
                ensure!(scene.layer(id).is_some(), "there is no layer {id}; `fanlight dump layers` lists them");
                Ok(Subject::Layer { id, area: None })
            }
        }
    }
}
