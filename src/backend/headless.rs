//! Screens that are only memory, composed in full on a steady beat.

use anyhow::Result;

use super::{Host, Painter, Screen, ScreenInfo};
use crate::geometry::Mode;
use crate::id::BufferId;
use crate::panel::Panel;
use crate::render::Canvas;
use crate::scene::Pacing;

#[derive(Default)]
pub struct MemoryScreen(Vec<u32>);

impl Screen for MemoryScreen {
    fn show(&mut self, mut painter: Painter<'_>) -> Result<Vec<BufferId>> {
        let (width, height) = (painter.size().width as usize, painter.size().height as usize);
        if self.0.len() != width * height {
            self.0 = vec![0; width * height];
        }

        painter.paint(painter.damage, &mut Canvas { pixels: &mut self.0, stride: width });
        Ok(Vec::new())
    }

    fn pixels(&self) -> Option<&[u32]> {
        Some(&self.0)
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
