//! Choosing between the CPU and GLES, and going back to the CPU when GLES fails.

use anyhow::{Context, Result};
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::drm::DrmDeviceFd;

use super::gles::{Gles, Gpu};
use super::{Artwork, Canvas, cpu};
use crate::geometry::Region;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Choice {
    /// GLES on a real GPU, and otherwise the CPU
    #[default]
    Auto,
    /// The CPU
    Cpu,
    /// OpenGL ES 2, even on a software driver
    Gles,
}

impl Choice {
    /// The GPU to draw with, if any. `card` is what will show the result.
    pub fn open(self, card: Option<&DrmDeviceFd>) -> Result<Option<Gpu>> {
        let gpu = match self {
            Self::Cpu => None,
            Self::Gles => Some(Gpu::open(card, true).context("GLES does not work here, so use --renderer cpu")?),
            Self::Auto if !has_render_node() => {
                tracing::info!("drawing with the CPU, as there is no GPU");
                None
            }
            Self::Auto => {
                Gpu::open(card, false).inspect_err(|error| tracing::info!("drawing with the CPU, as {error:#}")).ok()
            }
        };

        if let Some(gpu) = &gpu {
            tracing::info!("drawing with GLES, on {}", gpu.name);
        }
        Ok(gpu)
    }
}

/// Loading Mesa costs more time and memory than all the rest of a start, so this is asked first.
fn has_render_node() -> bool {
    let entries = std::fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name()).any(|name| name.as_encoded_bytes().starts_with(b"renderD"))
}

/// One thread's means of drawing. It must stay on that thread.
pub struct Renderer(Option<Box<Gles>>);

impl Renderer {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self(gpu.and_then(|gpu| Gles::new(gpu).inspect_err(report_failure).ok()).map(Box::new))
    }

    pub fn gpu(&self) -> Option<&Gpu> {
        self.0.as_ref().map(|gles| &gles.gpu)
    }

    /// Draws the damaged part of a picture. The damage and the canvas are as the panel has them, and the
    /// canvas must be at least as large as that.
    pub fn draw(&mut self, artwork: Artwork<'_>, damage: &Region, canvas: &mut Canvas<'_>) {
        match self.0.as_mut().map(|gles| gles.draw_to_memory(artwork, damage, canvas)) {
            Some(Ok(())) => return,
            Some(Err(error)) => {
                report_failure(&error);
                self.0 = None;
            }
            None => {}
        }

        cpu::draw(artwork, damage, canvas);
    }

    /// The same, straight into a buffer of the GPU's. If this fails, drawing into memory still works.
    pub fn draw_to_device(&mut self, artwork: Artwork<'_>, damage: &Region, target: &Dmabuf) -> Result<()> {
        self.0.as_mut().context("the CPU draws")?.draw_to_device(artwork, damage, target)
    }
}

fn report_failure(error: &anyhow::Error) {
    tracing::warn!("drawing with the CPU from now on, as GLES failed: {error:#}");
}
