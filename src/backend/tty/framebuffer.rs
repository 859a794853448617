//! Images that a plane can show: dumb buffers, which every driver has, and the GPU's own.

use std::os::fd::{AsFd, AsRawFd};

use anyhow::{Context, Result};
use memmap2::{MmapMut, MmapOptions};
use smithay::backend::allocator::dmabuf::{AsDmabuf, Dmabuf};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::allocator::gbm::{GbmAllocator, GbmBuffer, GbmBufferFlags, GbmDevice};
use smithay::backend::allocator::{Allocator, Fourcc};
use smithay::backend::drm::DrmDeviceFd;
use smithay::backend::drm::gbm::{GbmFramebuffer, framebuffer_from_bo};
use smithay::reexports::drm::buffer::Buffer;
use smithay::reexports::drm::control::dumbbuffer::DumbBuffer;
use smithay::reexports::drm::control::{Device, framebuffer};

use crate::geometry::{Region, Size};
use crate::render::{Artwork, Canvas, Gpu, Renderer};

pub(super) struct Dumb {
    card: DrmDeviceFd,
    buffer: DumbBuffer,
    pub handle: framebuffer::Handle,
    memory: MmapMut,
}

impl Dumb {
    pub fn new(card: &DrmDeviceFd, size: Size, has_alpha: bool) -> Result<Self> {
        let (format, depth) = if has_alpha { (Fourcc::Argb8888, 32) } else { (Fourcc::Xrgb8888, 24) };
        let buffer = card.create_dumb_buffer((size.width as u32, size.height as u32), format, 32)?;

        let complete = || {
            // The library's own mapping borrows the buffer, so it could not be kept between frames.
            let offset = drm_ffi::mode::dumbbuffer::map(card.as_fd(), buffer.handle().into(), 0, 0)?.offset;
            let length = buffer.pitch() as usize * size.height as usize;

            // SAFETY: the buffer is ours alone and has this length, and the display only reads it.
            let memory = unsafe { MmapOptions::new().offset(offset).len(length).map_mut(card.as_fd().as_raw_fd())? };
            Ok(Self { card: card.clone(), buffer, handle: card.add_framebuffer(&buffer, depth, 32)?, memory })
        };

        complete().inspect_err(|_| _ = card.destroy_dumb_buffer(buffer))
    }

    /// Scan-out memory is uncached, so reading it is very slow.
    pub fn canvas(&mut self) -> Canvas<'_> {
        let stride = self.buffer.pitch() as usize / 4;
        Canvas { pixels: bytemuck::cast_slice_mut(&mut self.memory), stride }
    }
}

impl Drop for Dumb {
    fn drop(&mut self) {
        _ = self.card.destroy_framebuffer(self.handle);
        _ = self.card.destroy_dumb_buffer(self.buffer);
    }
}

/// GBM on this card, if that is where the GPU was opened.
pub(super) fn gbm_on<'a>(gpu: &'a Gpu, card: &DrmDeviceFd) -> Option<&'a GbmDevice<DrmDeviceFd>> {
    gpu.card.as_ref().filter(|own| own.as_fd().as_raw_fd() == card.as_fd().as_raw_fd())
}

/// What a frame is composed in.
pub(super) enum Sheet {
    Dumb(Dumb),
    Gbm { framebuffer: GbmFramebuffer, dmabuf: Dmabuf, _buffer: GbmBuffer },
}

impl Sheet {
    /// `formats` are the plane's.
    pub fn on_gpu(gpu: &Gpu, card: &DrmDeviceFd, size: Size, formats: &FormatSet) -> Result<Self> {
        let gbm = gbm_on(gpu, card).context("the GPU is another device")?;
        let shared = formats.intersection(gpu.target_formats()).filter(|format| format.code == Fourcc::Xrgb8888);
        let modifiers: Vec<_> = shared.map(|format| format.modifier).collect();
        anyhow::ensure!(!modifiers.is_empty(), "the GPU draws no format that the display shows");

        let mut allocator = GbmAllocator::new(gbm.clone(), GbmBufferFlags::RENDERING | GbmBufferFlags::SCANOUT);
        let buffer = allocator.create_buffer(size.width as u32, size.height as u32, Fourcc::Xrgb8888, &modifiers)?;
        Ok(Self::Gbm {
            framebuffer: framebuffer_from_bo(card, &buffer, true)?,
            dmabuf: buffer.export()?,
            _buffer: buffer,
        })
    }

    pub fn handle(&self) -> framebuffer::Handle {
        match self {
            Self::Dumb(dumb) => dumb.handle,
            Self::Gbm { framebuffer, .. } => *framebuffer.as_ref(),
        }
    }

    pub fn draw(&mut self, renderer: &mut Renderer, artwork: Artwork<'_>, part: &Region) -> Result<()> {
        match self {
            Self::Dumb(dumb) => renderer.draw(artwork, part, &mut dumb.canvas()),
            Self::Gbm { dmabuf, .. } => renderer.draw_to_device(artwork, part, dmabuf)?,
        }
        Ok(())
    }
}
