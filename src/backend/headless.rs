//! Screens that are only memory, composed in full on a steady beat.

use anyhow::Result;
use memmap2::{Advice, MmapMut};

use super::{Host, Painter, Screen, ScreenInfo};
use crate::geometry::Mode;
use crate::id::BufferId;
use crate::panel::Panel;
use crate::render::Canvas;
use crate::scene::Pacing;

const HUGE_PAGE: usize = 2 << 20;

#[derive(Default)]
pub struct MemoryScreen {
    memory: Option<MmapMut>,
    /// In pixels.
    length: usize,
}

/// In huge pages where the kernel has any. A screen of small ones takes thousands of faults, and overflows the TLB.
fn allocate(bytes: usize) -> Result<MmapMut> {
    let memory = MmapMut::map_anon(if bytes > HUGE_PAGE { bytes.next_multiple_of(HUGE_PAGE) } else { bytes })?;
    _ = memory.advise(Advice::HugePage);
    Ok(memory)
}

impl Screen for MemoryScreen {
    fn show(&mut self, mut painter: Painter<'_>) -> Result<Vec<BufferId>> {
        let (width, height) = (painter.size().width as usize, painter.size().height as usize);
        let memory = match self.memory.take() {
            Some(memory) if self.length == width * height => memory,
            _ => allocate(width * height * 4)?,
        };

        self.length = width * height;

        let pixels = &mut bytemuck::cast_slice_mut(self.memory.insert(memory))[..self.length];
        painter.paint(painter.damage, &mut Canvas { pixels, stride: width });
        Ok(Vec::new())
    }

    fn pixels(&self) -> Option<&[u32]> {
        Some(&bytemuck::cast_slice(self.memory.as_ref()?)[..self.length])
    }
}

pub(super) fn start(host: &mut impl Host, modes: &[Mode]) -> Result<()> {
    let modes = if modes.is_empty() { &[Mode::default()] } else { modes };

    for (&mode, number) in modes.iter().zip(1..) {
        let info = ScreenInfo::new(Panel::named(format!("HEADLESS-{number}")), mode, Pacing::Timer);
        host.add_screen(info, Box::new(MemoryScreen::default()))?;
    }
    Ok(())
}
