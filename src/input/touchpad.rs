//! Swipes, pinches and holds on a touchpad.

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TouchpadGesture {
    pub kind: GestureKind,
    pub step: GestureStep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GestureKind {
    Swipe,
    Pinch,
    Hold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GestureStep {
    Begin {
        fingers: u32,
    },
    /// The scale is since the beginning. The rest is since the last step, with the turn in degrees clockwise.
    Update {
        delta: Point,
        scale: f64,
        turn: f64,
    },
    End {
        is_cancelled: bool,
    },
}

impl TouchpadGesture {
    /// Takes in the step that follows, if only their sum matters. Returns whether it did.
    pub(super) fn absorb(&mut self, next: Self) -> bool {
        let (
            GestureStep::Update { delta, scale, turn },
            GestureStep::Update { delta: more, scale: latest, turn: further },
        ) = (&mut self.step, next.step)
        else {
            return false;
        };

        *delta = Point::new(delta.x + more.x, delta.y + more.y);
        *scale = latest;
        *turn += further;
        true
    }
}
