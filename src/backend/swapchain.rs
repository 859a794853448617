//! Buffers that take turns on a screen, each with what it has missed since it was last drawn.

use crate::geometry::{Rect, Region, Size};

pub(super) struct Swapchain<B> {
    slots: Vec<(B, Region)>,
}

impl<B> Swapchain<B> {
    pub fn new() -> Self {
        Self { slots: Vec::new() }
    }

    /// Returns the new buffer's index.
    pub fn add(&mut self, buffer: B, size: Size) -> usize {
        self.slots.push((buffer, Rect::from(size).into()));
        self.slots.len() - 1
    }

    pub fn buffers(&self) -> impl Iterator<Item = &B> {
        self.slots.iter().map(|(buffer, _)| buffer)
    }

    pub fn get(&self, index: usize) -> &B {
        &self.slots[index].0
    }

    /// Starts a frame in one buffer. Returns it, with all that must be drawn to bring it up to date.
    pub fn begin(&mut self, index: usize, damage: &Region) -> (&mut B, Region) {
        for (_, stale) in &mut self.slots {
            for rect in damage.rects() {
                stale.add_roughly(*rect);
            }
        }

        let (buffer, stale) = &mut self.slots[index];
        (buffer, std::mem::take(stale))
    }
}
