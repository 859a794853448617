//! Each task, and the display, has one dim, under its topmost dimming window. Dims never add up.

use std::collections::BTreeMap;
use std::sync::Arc;

use fanlight_protocol::WindowFlags;

use super::WindowManager;
use super::tree::Container;
use super::window_motion::WINDOW_TIME;
use crate::geometry::{Placement, Shape};
use crate::id::{DisplayId, LayerId, TaskId, WindowId};
use crate::input::{InputFlags, InputInfo, Occlusion};
use crate::scene::{Change, Content, Input, Leash, Pose};
use crate::time::Time;

/// Its strength is all in its leash, so that every change of it is smooth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dim {
    pub layer: LayerId,
    leash: Leash,
}

impl WindowManager {
    pub(super) fn update_dims(&mut self, display: DisplayId, stack: &[WindowId], now: Time) {
        let dims = |id: &&WindowId| self.windows[**id].is_visible() && self.windows[**id].has(WindowFlags::DIM_BEHIND);
        let (exiting, staying): (Vec<WindowId>, _) =
            stack.iter().filter(dims).partition(|id| self.windows[**id].exiting);
        let owners: BTreeMap<Option<TaskId>, WindowId> = exiting
            .into_iter()
            .chain(staying)
            .map(|id| (self.activity_of(id).map(|activity| activity.task), id))
            .collect();

        let mut spare = std::mem::take(&mut self.display_mut(display).dims);
        for (task, owner) in owners {
            let window = &self.windows[owner];
            let amount = if window.exiting { 0.0 } else { window.params.dim_amount };
            let old = spare.remove(&task);
            let host = task.map_or(Container::Display(display), Container::Task);

            let layer = old.map_or_else(|| self.tree.create_layer(host), |dim| dim.layer);
            let dim = Dim { layer, leash: self.fade_dim(old, amount, now) };
            self.display_mut(display).dims.insert(task, dim);

            let input = Input::Window(Arc::new(self.dim_input_info(owner)));
            let anchor = self.tree.layer(Container::Window(owner));

            self.tree
                .transaction
                .set(layer, Change::Content(Content::Color(0), Vec::new()))
                .set(layer, Change::RelativeTo(Some(anchor)))
                .set(layer, Change::Z(i32::MIN))
                .set(layer, Change::Leash(Some(dim.leash)))
                .set(layer, Change::Input(input));
        }

        for (task, dim) in spare {
            let leash = self.fade_dim(Some(dim), 0.0, now);
            if leash.end() > now {
                self.leave_ghost(dim.layer, None, task.map_or(Container::Display(display), Container::Task), leash);
            }
            self.tree.transaction.remove(dim.layer);
        }
    }

    fn fade_dim(&mut self, old: Option<Dim>, amount: f32, now: Time) -> Leash {
        if let Some(dim) = old.filter(|dim| dim.leash.to.alpha == amount) {
            return dim.leash;
        }

        let from = old.map_or(Pose::CLEAR, |dim| dim.leash.pose_at(now));
        let to = Pose { alpha: amount, ..Pose::REST };
        let timing = self.animator.window_timing(WINDOW_TIME, now).unwrap_or_default();
        Leash { from, to, area: Default::default(), clips: false, timing }
    }

    /// A dim takes no input, but hides what touches land on as much as a window of its app would.
    fn dim_input_info(&self, owner: WindowId) -> InputInfo {
        let own = self.input_info(owner, Placement::default());
        InputInfo {
            flags: (own.flags & InputFlags::TRUSTED_OVERLAY) | InputFlags::NOT_TOUCHABLE | InputFlags::NOT_FOCUSABLE,
            occlusion: Occlusion::UseOpacity,
            frame: self.windows[owner].layout.configuration.bounds,
            touchable: Shape::default(),
            ..own
        }
    }
}
