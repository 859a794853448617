//! Notices a finger swiping in from a display's edge, which is how hidden bars are called back.

use std::time::Duration;

use fanlight_protocol::{Pointer, Sides, Tool};

use crate::id::DeviceId;
use crate::input::{PointerAction, PointerInput};
use crate::time::Time;
use crate::wm::DisplayInfo;

/// How near the edge it must start and how far it must travel, in density-independent pixels.
const REACH: f64 = 24.0;
const TIME_LIMIT: Duration = Duration::from_millis(500);

#[derive(Debug)]
struct Candidate {
    device: DeviceId,
    start: Pointer,
    since: Time,
}

/// Follows the latest finger to land.
#[derive(Debug, Default)]
pub(super) struct EdgeSwipes(Option<Candidate>);

impl EdgeSwipes {
    /// Returns the edge, once for each swipe.
    pub fn observe(&mut self, input: &PointerInput, display: &DisplayInfo) -> Option<Sides> {
        let moved = match &input.action {
            PointerAction::Down(pointer) if pointer.tool == Tool::Finger => {
                self.0 = Some(Candidate { device: input.device, start: *pointer, since: input.time });
                return None;
            }
            PointerAction::Move(moved) => moved,
            _ => return None,
        };

        let in_time = |candidate: &&Candidate| input.time <= candidate.since + TIME_LIMIT;
        let start = self.0.as_ref().filter(|candidate| candidate.device == input.device).filter(in_time)?.start;
        let now = moved.iter().find(|pointer| pointer.id == start.id)?;

        let reach = (REACH * display.scale()) as f32;
        let (width, height) = (display.size.width as f32, display.size.height as f32);
        let depths = |pointer: &Pointer| {
            let (x, y) = (pointer.raw_x, pointer.raw_y);
            [(Sides::TOP, y), (Sides::BOTTOM, height - y), (Sides::LEFT, x), (Sides::RIGHT, width - x)]
        };

        let mut travels = depths(&start).into_iter().zip(depths(now));
        let ((edge, _), _) = travels.find(|((_, from), (_, to))| *from <= reach && to - from > reach)?;
        self.0 = None;
        Some(edge)
    }
}
