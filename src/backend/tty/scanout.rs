//! One CRTC, flipping between two dumb buffers. Every KMS driver can do this, with or without a GPU.

use std::os::fd::{AsFd, AsRawFd};

use anyhow::{Context, Result};
use memmap2::{MmapMut, MmapOptions};
use smithay::backend::drm::{DrmDeviceFd, DrmSurface, PlaneConfig, PlaneState};
use smithay::reexports::drm::buffer::{Buffer, DrmFourcc};
use smithay::reexports::drm::control::dumbbuffer::DumbBuffer;
use smithay::reexports::drm::control::{Device, framebuffer};
use smithay::utils::{Rectangle, Transform};

use crate::backend::swapchain::Swapchain;
use crate::backend::{Painter, Screen};
use crate::geometry::{Region, Size};
use crate::render::Canvas;

struct Framebuffer {
    card: DrmDeviceFd,
    dumb: DumbBuffer,
    handle: framebuffer::Handle,
    memory: MmapMut,
}

impl Framebuffer {
    fn new(card: &DrmDeviceFd, size: Size) -> Result<Self> {
        let dumb = card.create_dumb_buffer((size.width as u32, size.height as u32), DrmFourcc::Xrgb8888, 32)?;

        let complete = || {
            // The library's own mapping borrows the buffer, so it could not be kept between frames.
            let offset = drm_ffi::mode::dumbbuffer::map(card.as_fd(), dumb.handle().into(), 0, 0)?.offset;
            let length = dumb.pitch() as usize * size.height as usize;
            // SAFETY: the buffer is ours alone and has this length, and the display only reads it.
            let memory = unsafe { MmapOptions::new().offset(offset).len(length).map_mut(card.as_fd().as_raw_fd())? };
            Ok(Self { card: card.clone(), dumb, handle: card.add_framebuffer(&dumb, 24, 32)?, memory })
        };
        complete().inspect_err(|_| _ = card.destroy_dumb_buffer(dumb))
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        _ = self.card.destroy_framebuffer(self.handle);
        _ = self.card.destroy_dumb_buffer(self.dumb);
    }
}

pub(super) struct Scanout {
    surface: DrmSurface,
    buffers: Swapchain<Framebuffer>,
    /// The buffer that is not on screen.
    back: usize,
    needs_modeset: bool,
}

impl Scanout {
    pub fn new(surface: DrmSurface, size: Size) -> Result<Self> {
        let mut buffers = Swapchain::new();
        for _ in 0..2 {
            buffers.add(Framebuffer::new(surface.device_fd(), size).context("cannot make a framebuffer")?, size);
        }
        Ok(Self { surface, buffers, back: 0, needs_modeset: true })
    }
}

impl Screen for Scanout {
    fn show(&mut self, size: Size, damage: &Region, paint: Painter<'_>) -> Result<()> {
        let (buffer, stale) = self.buffers.begin(self.back, damage);
        let stride = buffer.dumb.pitch() as usize / 4;
        paint(
            &mut Canvas { pixels: bytemuck::cast_slice_mut(&mut buffer.memory), stride, is_write_only: true },
            &stale,
        );

        let config = PlaneConfig {
            src: Rectangle::from_size((size.width, size.height).into()).to_f64(),
            dst: Rectangle::from_size((size.width, size.height).into()),
            transform: Transform::Normal,
            alpha: 1.0,
            damage_clips: None,
            fb: buffer.handle,
            fence: None,
        };
        let planes = [PlaneState { handle: self.surface.plane(), config: Some(config) }];

        if self.needs_modeset {
            self.surface.commit(planes, true).context("cannot set the mode")?;
        } else {
            self.surface.page_flip(planes, true).context("cannot flip")?;
        }
        (self.back, self.needs_modeset) = (1 - self.back, false);
        Ok(())
    }

    fn reset(&mut self) {
        self.needs_modeset = true;
        if let Err(error) = self.surface.reset_state() {
            tracing::warn!("cannot read the state of a CRTC: {error}");
        }
    }
}
