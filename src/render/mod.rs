//! From a picture to pixels, on the CPU or through GLES. Both follow the same plan.

pub mod cpu;
mod gles;
mod memory;
mod pixels;
mod plan;
mod renderer;
#[cfg(test)]
mod tests;

pub use gles::Gpu;
pub use memory::{Mapping, Usage};
pub use pixels::{Canvas, Pixels};
pub use plan::to_buffer;
pub use renderer::{Choice, Renderer};
use rustc_hash::FxHashMap;
use smithay::backend::allocator::Buffer;
use smithay::backend::allocator::dmabuf::Dmabuf;

use crate::geometry::Size;
use crate::id::BufferId;
use crate::scene::{Item, Picture, Source};

/// What a buffer holds.
#[derive(Clone, Debug)]
pub enum Image {
    Memory(Pixels),
    /// Only GLES and a display's planes can read it.
    Device(Dmabuf),
}

impl Image {
    pub fn size(&self) -> Size {
        match self {
            Self::Memory(pixels) => pixels.size(),
            Self::Device(dmabuf) => size_of(dmabuf),
        }
    }

    pub fn pixels(&self) -> Option<&Pixels> {
        if let Self::Memory(pixels) = self { Some(pixels) } else { None }
    }
}

fn size_of(dmabuf: &Dmabuf) -> Size {
    Size::new(dmabuf.size().w, dmabuf.size().h)
}

/// The image of each buffer in a picture.
pub type Sources = FxHashMap<BufferId, Image>;

/// All that it takes to draw a picture.
#[derive(Clone, Copy)]
pub struct Artwork<'a> {
    pub picture: &'a Picture,
    pub sources: &'a Sources,
}

impl<'a> Artwork<'a> {
    pub fn image_of(self, item: &Item) -> Option<&'a Image> {
        if let Source::Buffer { id, .. } = item.source { self.sources.get(&id) } else { None }
    }

    /// Runs `work`, during which this thread can read the images whatever their clients do.
    fn guarded<T>(self, work: impl FnOnce() -> T) -> T {
        memory::guarded(self.sources.values().filter_map(Image::pixels).map(Pixels::memory), work)
    }
}
