//! Notices a run of taps in a display's top left corner, which is a kiosk's way out where there is no keyboard.

use std::time::Duration;

use crate::input::{PointerAction, PointerInput};
use crate::time::Time;

/// In density-independent pixels.
const CORNER_SIDE: f64 = 64.0;
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub struct CornerTaps {
    /// With none, there is no such way out.
    pub needed: u32,
    count: u32,
    latest: Time,
}

impl CornerTaps {
    /// Returns whether this completes a run.
    pub(super) fn observe(&mut self, input: &PointerInput, scale: f64) -> bool {
        let PointerAction::Down(pointer) = input.action else { return false };
        let is_in_corner = f64::from(pointer.raw_x.max(pointer.raw_y)) < CORNER_SIDE * scale;
        let earlier = if input.time <= self.latest + LONGEST_PAUSE { self.count } else { 0 };

        self.count = if is_in_corner { earlier + 1 } else { 0 };
        self.latest = input.time;
        let is_complete = self.needed > 0 && self.count >= self.needed;
        self.count %= self.needed.max(1);
        is_complete
    }
}
