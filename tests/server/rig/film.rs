//! A screen that keeps every frame, as its panel has it.

use std::sync::{Arc, Mutex};

use fanlight::backend::headless::MemoryScreen;
use fanlight::backend::{Painter, Screen};
use fanlight::id::BufferId;

/// Older frames are dropped, as most tests never look.
const KEPT_PIXELS: usize = 16_000_000;

/// A width, and the pixels.
type Frame = (usize, Vec<u32>);

#[derive(Clone, Default)]
pub struct Film(Arc<Mutex<Vec<Frame>>>);

impl Film {
    /// The colours at some points, in each frame since this was last asked.
    pub fn take<const N: usize>(&self, points: [(usize, usize); N]) -> Vec<[u32; N]> {
        let frames = std::mem::take(&mut *self.0.lock().unwrap());
        frames.iter().map(|(width, pixels)| points.map(|(x, y)| pixels[y * width + x] & 0xff_ffff)).collect()
    }
}

pub struct Camera(pub MemoryScreen, pub Film);

impl Screen for Camera {
    fn show(&mut self, painter: Painter<'_>) -> anyhow::Result<Vec<BufferId>> {
        let size = painter.size();
        self.0.show(painter)?;

        let pixels = self.0.pixels().unwrap();
        let mut frames = self.1.0.lock().unwrap();
        if frames.len() * pixels.len() > KEPT_PIXELS {
            frames.remove(0);
        }

        frames.push((size.width as usize, pixels.to_vec()));
        Ok(Vec::new())
    }

    fn pixels(&self) -> Option<&[u32]> {
        self.0.pixels()
    }
}
