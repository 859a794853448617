//! What all animations share: their speed, and the snapshots that play an exit once the real thing has gone.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::WindowManager;
use super::tree::Container;
use crate::geometry::Rect;
use crate::id::{DisplayId, LayerId, TokenId};
use crate::scene::{Change, Leash, Pose, Timing};
use crate::time::Time;

/// Each multiplies durations, and 0 turns those animations off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AnimationScales {
    /// Windows, dims, bars and the keyboard.
    pub window: f32,
    /// Activities, tasks and rotation.
    pub transition: f32,
    /// Apps' own, which they are only told.
    pub animator: f32,
}

impl AnimationScales {
    pub const RANGE: std::ops::RangeInclusive<f32> = 0.0..=20.0;
}

impl Default for AnimationScales {
    fn default() -> Self {
        Self { window: 1.0, transition: 1.0, animator: 1.0 }
    }
}

/// A snapshot of something that is on its way out.
#[derive(Debug)]
pub(super) struct Ghost {
    pub layer: LayerId,
    /// The layer that it is a snapshot of.
    pub source: LayerId,
    pub activity: Option<TokenId>,
    pub display: DisplayId,
    pub leash: Leash,
}

#[derive(Debug, Default)]
pub(super) struct Animator {
    pub scales: AnimationScales,
    pub ghosts: Vec<Ghost>,
    /// When the latest animation to have been started ends.
    busy_until: Time,
}

impl Animator {
    pub fn window_timing(&mut self, duration: Duration, now: Time) -> Option<Timing> {
        self.timing(duration.mul_f32(self.scales.window), now)
    }

    pub fn transition_timing(&mut self, duration: Duration, now: Time) -> Option<Timing> {
        self.timing(duration.mul_f32(self.scales.transition), now)
    }

    fn timing(&mut self, duration: Duration, start: Time) -> Option<Timing> {
        self.busy_until = self.busy_until.max(start + duration);
        (!duration.is_zero()).then_some(Timing { start, duration })
    }
}

impl WindowManager {
    pub fn animation_scales(&self) -> AnimationScales {
        self.animator.scales
    }

    /// Animations that are under way keep their speed.
    pub fn set_animation_scales(&mut self, scales: AnimationScales) {
        self.animator.scales = scales;
    }

    pub fn animations_end(&self) -> Time {
        self.animator.busy_until
    }

    /// Whether the activity, though hidden, is still being seen out.
    pub fn is_leaving(&self, activity: TokenId) -> bool {
        self.animator.ghosts.iter().any(|ghost| ghost.activity == Some(activity))
    }

    /// Plays `leash` on what `source` showed before this transaction, above all else in `holder`.
    pub(super) fn leave_ghost(
        &mut self,
        source: LayerId,
        activity: Option<TokenId>,
        holder: Container,
        leash: Leash,
    ) -> LayerId {
        let layer = self.tree.create_layer(holder);
        let display = self.tree.display_of(holder);
        let area: Rect = self.displays[&display].bounds();

        self.tree
            .transaction
            .set(layer, Change::Snapshot { source, area, time: leash.timing.start })
            .set(layer, Change::Z(i32::MAX - 1))
            .set(layer, Change::Leash(Some(leash)));
        self.animator.ghosts.push(Ghost { layer, source, activity, display, leash });
        layer
    }

    /// Calls off a layer's exit. Returns the pose that it had got to.
    pub(super) fn recall_ghost(&mut self, source: LayerId, now: Time) -> Option<Pose> {
        let pose = self.animator.ghosts.iter().rfind(|ghost| ghost.source == source)?.leash.pose_at(now);
        self.lay_ghosts(|ghost| ghost.source == source);
        Some(pose)
    }

    pub(super) fn lay_ghosts(&mut self, is_over: impl Fn(&Ghost) -> bool) {
        for ghost in self.animator.ghosts.extract_if(.., |ghost| is_over(ghost)).collect::<Vec<_>>() {
            self.tree.transaction.remove(ghost.layer);
            let task = ghost.activity.and_then(|activity| self.activity_record(activity)).map(|activity| activity.task);
            if let Some(task) = task {
                self.stir_task(task);
            }
        }
    }
}
