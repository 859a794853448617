//! Gathers a frame's moves into one event, and estimates where the finger is at the frame's time.
//!
//! A touchscreen and a display tick at different rates. Taking the latest sample each frame would
//! make a steady drag look uneven, so the position is read off the line between two samples instead.

use std::time::Duration;

use fanlight_protocol::{InputEvent, MotionAction, MotionEvent, Pointer, Tool};

/// The estimate is for this long before the frame, so that a later sample has usually arrived.
const LATENCY: Duration = Duration::from_millis(5);

/// Samples closer than the first say little about speed, and those further than the second are stale.
const MIN_GAP: Duration = Duration::from_millis(2);
const MAX_GAP: Duration = Duration::from_millis(20);

const MAX_PREDICTION: Duration = Duration::from_millis(8);

#[derive(Debug)]
pub(crate) struct Batch {
    pub event: InputEvent,
    pub history: Vec<MotionEvent>,
    pub is_resampled: bool,
    /// The packets that it stands for.
    pub seqs: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Batcher {
    held: Vec<(u32, MotionEvent)>,
    /// The last two real samples that were handed over, the older first.
    recent: [Option<MotionEvent>; 2],
    estimate: Option<MotionEvent>,
}

impl Batcher {
    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// A cancel makes the moves before it pointless. Returns their packets.
    pub fn discarded_by(&mut self, event: &InputEvent) -> Vec<u32> {
        let is_cancel = matches!(event, InputEvent::Motion(motion) if motion.action == MotionAction::Cancel);
        self.held.extract_if(.., |_| is_cancel).map(|(seq, _)| seq).collect()
    }

    /// Takes an event. Returns what must be handed over now, in order.
    pub fn push(&mut self, seq: u32, event: InputEvent) -> Vec<Batch> {
        let is_move = |motion: &MotionEvent| matches!(motion.action, MotionAction::Move | MotionAction::HoverMove);
        let joins = |motion: &MotionEvent| self.held.last().is_some_and(|(_, last)| is_same_kind(last, motion));
        let mut due = Vec::from_iter(match &event {
            InputEvent::Motion(motion) if joins(motion) => None,
            _ => self.consume(None),
        });

        match event {
            InputEvent::Motion(motion) if is_move(&motion) => self.held.push((seq, motion)),
            event => {
                if let InputEvent::Motion(motion) = &event {
                    self.recent = [None, Some(motion.clone())];
                    self.estimate = None;
                }

                due.push(Batch { event, history: Vec::new(), is_resampled: false, seqs: vec![seq] });
            }
        }
        due
    }

    /// The moves up to a frame's time, resampled. With no time, all of them as they are.
    pub fn consume(&mut self, frame_time: Option<Duration>) -> Option<Batch> {
        let sample_time = frame_time.map(|time| time.saturating_sub(LATENCY));
        let count =
            self.held.iter().take_while(|(_, sample)| sample_time.is_none_or(|time| sample.time <= time)).count();
        let (seqs, mut samples): (Vec<u32>, Vec<MotionEvent>) = self.held.drain(..count).unzip();

        for sample in &mut samples {
            self.steady(sample);
        }

        let last = samples.pop()?;
        let Some(estimate) = sample_time.and_then(|time| self.resample(time)) else {
            return Some(Batch { event: InputEvent::Motion(last), history: samples, is_resampled: false, seqs });
        };

        samples.push(last);
        self.estimate = Some(estimate.clone());
        Some(Batch { event: InputEvent::Motion(estimate), history: samples, is_resampled: true, seqs })
    }

    /// Records a real sample. If an estimate has overtaken it, the finger must not seem to move back.
    fn steady(&mut self, sample: &mut MotionEvent) {
        let previous = self.recent[1].replace(sample.clone());
        let is_at_rest = previous.as_ref().is_some_and(|previous| previous.pointers == sample.pointers);
        self.recent[0] = previous;

        self.estimate.take_if(|estimate| sample.time >= estimate.time && !is_at_rest);
        if let Some(estimate) = self.estimate.as_ref().filter(|estimate| is_same_kind(estimate, sample)) {
            sample.pointers.clone_from(&estimate.pointers);
        }
    }

    fn resample(&self, time: Duration) -> Option<MotionEvent> {
        let last = self.recent[1].as_ref().filter(|last| last.action == MotionAction::Move && last.time != time)?;
        if last.pointers.iter().all(|pointer| pointer.tool != Tool::Finger) {
            return None;
        }

        let (other, time) = match self.held.first() {
            Some((_, next)) => (next, time),
            None => {
                let previous =
                    self.recent[0].as_ref().filter(|previous| last.time.abs_diff(previous.time) <= MAX_GAP)?;
                (previous, time.min(last.time + MAX_PREDICTION.min(last.time.abs_diff(previous.time) / 2)))
            }
        };

        if last.time.abs_diff(other.time) < MIN_GAP || other.pointers == last.pointers {
            return None;
        }

        let since_last = |other: Duration| other.as_secs_f64() - last.time.as_secs_f64();
        let share = (since_last(time) / since_last(other.time)) as f32;
        let mut estimate = last.clone();
        estimate.time = time;

        for pointer in estimate.pointers.iter_mut().filter(|pointer| pointer.tool == Tool::Finger) {
            if let Some(other) = other.pointers.iter().find(|other| other.id == pointer.id) {
                move_toward(pointer, other, share);
            }
        }
        Some(estimate)
    }
}

fn is_same_kind(a: &MotionEvent, b: &MotionEvent) -> bool {
    let has_same_pointers = a.pointers.iter().map(|pointer| pointer.id).eq(b.pointers.iter().map(|pointer| pointer.id));
    (a.device, a.action) == (b.device, b.action) && has_same_pointers
}

fn move_toward(pointer: &mut Pointer, other: &Pointer, share: f32) {
    pointer.x += (other.x - pointer.x) * share;
    pointer.y += (other.y - pointer.y) * share;
    pointer.raw_x += (other.raw_x - pointer.raw_x) * share;
    pointer.raw_y += (other.raw_y - pointer.raw_y) * share;
}

#[cfg(test)]
mod tests {
    use super::*;

    fn motion(action: MotionAction, tool: Tool, milliseconds: u64, x: f32) -> InputEvent {
        let mut event = MotionEvent::default();
        event.action = action;
        event.time = Duration::from_millis(milliseconds);
        event.pointers.push(Pointer::new(0, tool, x, 0.0));
        InputEvent::Motion(event)
    }

    /// Down at 0, with moves to 20 after 10 ms and to 30 after 20 ms.
    fn dragging(tool: Tool) -> Batcher {
        let mut batcher = Batcher::default();
        assert_eq!(batcher.push(1, motion(MotionAction::Down, tool, 0, 0.0)).len(), 1);
        assert!(batcher.push(2, motion(MotionAction::Move, tool, 10, 20.0)).is_empty());
        assert!(batcher.push(3, motion(MotionAction::Move, tool, 20, 30.0)).is_empty());
        batcher
    }

    /// Each sample's time and position.
    fn samples(batch: &Batch) -> Vec<(u128, f32)> {
        let InputEvent::Motion(last) = &batch.event else { panic!("not a motion") };
        batch.history.iter().chain([last]).map(|sample| (sample.time.as_millis(), sample.pointer().x.round())).collect()
    }

    fn frame_at(batcher: &mut Batcher, milliseconds: u64) -> Batch {
        batcher.consume(Some(Duration::from_millis(milliseconds))).unwrap()
    }

    #[test]
    fn scenario_32_a_late_frame_extrapolates() {
        let batch = frame_at(&mut dragging(Tool::Finger), 35);
        assert_eq!(samples(&batch), [(10, 20.0), (20, 30.0), (25, 35.0)]);
        assert_eq!((batch.is_resampled, batch.seqs), (true, vec![2, 3]));
    }

    #[test]
    fn scenario_32_an_early_frame_interpolates_and_leaves_the_rest() {
        let mut batcher = dragging(Tool::Finger);
        assert_eq!(samples(&frame_at(&mut batcher, 21)), [(10, 20.0), (16, 26.0)]);
        assert_eq!(samples(&batcher.consume(None).unwrap()), [(20, 30.0)]);
    }

    #[test]
    fn a_mouse_is_batched_but_never_resampled() {
        assert_eq!(samples(&frame_at(&mut dragging(Tool::Mouse), 35)), [(10, 20.0), (20, 30.0)]);
    }

    #[test]
    fn a_sample_that_the_estimate_overtook_does_not_move_back() {
        let mut batcher = dragging(Tool::Finger);
        frame_at(&mut batcher, 35);
        batcher.push(4, motion(MotionAction::Move, Tool::Finger, 23, 32.0));
        assert_eq!(samples(&batcher.consume(None).unwrap()), [(23, 35.0)]);
    }

    #[test]
    fn an_up_follows_all_moves_unresampled() {
        let due = dragging(Tool::Finger).push(4, motion(MotionAction::Up, Tool::Finger, 21, 30.0));
        assert_eq!(due.iter().map(samples).collect::<Vec<_>>(), [vec![(10, 20.0), (20, 30.0)], vec![(21, 30.0)]]);
    }

    #[test]
    fn a_cancel_discards_the_moves() {
        let mut batcher = dragging(Tool::Finger);
        assert_eq!(batcher.discarded_by(&motion(MotionAction::Cancel, Tool::Finger, 21, 30.0)), [2, 3]);
        assert!(!batcher.is_holding());
    }
}
