//! Screens that are only memory, composed in full on a steady beat.

use anyhow::Result;

use super::{Host, Mode, Painter, Screen, ScreenInfo};
use crate::geometry::{Region, Size};
use crate::render::Canvas;
use crate::scene::Pacing;

#[derive(Default)]
pub struct MemoryScreen(Vec<u32>);

impl Screen for MemoryScreen {
    fn show(&mut self, size: Size, damage: &Region, paint: Painter<'_>) -> Result<()> {
        let (width, height) = (size.width as usize, size.height as usize);
        if self.0.len() != width * height {
            self.0 = vec![0; width * height];
        }

        paint(&mut Canvas { pixels: &mut self.0, stride: width, is_write_only: false }, damage);
        Ok(())
    }

    fn pixels(&self) -> Option<&[u32]> {
        Some(&self.0)
    }
}

pub(super) fn start(host: &mut impl Host, modes: &[Mode]) -> Result<()> {
    let modes = if modes.is_empty() { &[Mode::default()] } else { modes };

    for (&mode, number) in modes.iter().zip(1..) {
        let info = ScreenInfo { name: format!("HEADLESS-{number}"), mode, pacing: Pacing::Timer };
        host.add_screen(info, Box::new(MemoryScreen::default()))?;
    }
    Ok(())
}
