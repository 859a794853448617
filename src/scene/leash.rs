//! Animations. A leash sits between a layer and its parent, so the layer's own properties are left alone.

use std::time::Duration;

use crate::geometry::{Placement, Point, Rect};
use crate::time::Time;

/// How a layer departs from its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub alpha: f32,
    pub offset: Point,
    pub scale: f64,
}

impl Pose {
    pub const REST: Self = Self { alpha: 1.0, offset: Point { x: 0.0, y: 0.0 }, scale: 1.0 };
    pub const CLEAR: Self = Self { alpha: 0.0, ..Self::REST };

    pub fn shifted(self, x: i32, y: i32) -> Self {
        Self { offset: Point::new(x, y), ..self }
    }
}

/// A stretch of time, with a progress that starts fast and settles gently.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    pub start: Time,
    pub duration: Duration,
}

impl Timing {
    pub fn end(self) -> Time {
        self.start + self.duration
    }

    /// From 1 down to 0.
    fn remainder_at(self, time: Time) -> f64 {
        if time >= self.end() {
            0.0
        } else {
            (1.0 - time.saturating_sub(self.start).div_duration_f64(self.duration)).powi(3)
        }
    }
}

/// It is read at each frame's present time, and holds its last pose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leash {
    pub from: Pose,
    pub to: Pose,
    /// What the layer covers, in its parent's space. Scaling is about its middle.
    pub area: Rect,
    /// Whether the layer is kept within that area while it moves.
    pub clips: bool,
    pub timing: Timing,
}

impl Leash {
    pub fn end(&self) -> Time {
        self.timing.end()
    }

    pub fn pose_at(&self, time: Time) -> Pose {
        let from = self.from;
        let to = self.to;
        let remainder = self.timing.remainder_at(time);
        let between = |from: f64, to: f64| to + (from - to) * remainder;

        Pose {
            alpha: between(from.alpha.into(), to.alpha.into()) as f32,
            // Whole pixels keep a sliding window sharp, and quick to draw.
            offset: Point::new(
                between(from.offset.x, to.offset.x).round(),
                between(from.offset.y, to.offset.y).round(),
            ),
            scale: between(from.scale, to.scale),
        }
    }

    pub(super) fn placement(&self, pose: Pose) -> Placement {
        let shift = |start: i32, end: i32| (f64::from(start) + f64::from(end)) / 2.0 * (1.0 - pose.scale);
        let x = shift(self.area.left, self.area.right);
        let y = shift(self.area.top, self.area.bottom);
        Placement::at(x + pose.offset.x, y + pose.offset.y).scaled(pose.scale, pose.scale)
    }
}

/// A whole display swinging into its new rotation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spin {
    /// Where it starts, counter-clockwise.
    pub quarter_turns: i8,
    pub timing: Timing,
}

impl Spin {
    /// In radians.
    pub(super) fn angle_at(self, time: Time) -> f64 {
        f64::from(self.quarter_turns) * std::f64::consts::FRAC_PI_2 * self.timing.remainder_at(time)
    }
}
