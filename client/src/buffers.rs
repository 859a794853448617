//! A window's buffer queue, in shared memory.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};

use fanlight_protocol::{Rect, Refusal, ResultCode, Size};
use memmap2::MmapMut;
use rustix::fs::{MemfdFlags, memfd_create};
use wayland_client::Proxy;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::error::Error;
use crate::inbox::on_event;
use crate::wire::Wire;

/// One on screen, one that the compositor may still be reading, and one to draw into.
const MAX_BUFFERS: usize = 3;

const MAX_SIDE: i32 = 16_384;

/// The pixels of a window's next frame. Each is `0xAARRGGBB`, with premultiplied alpha.
pub struct Canvas<'a> {
    pixels: &'a mut [u32],
    size: Size,
    content: Rect,
}

impl Canvas<'_> {
    pub fn size(&self) -> Size {
        self.size
    }

    /// The part that nothing of the system's covers. See [`Window::content`](crate::Window::content).
    pub fn content(&self) -> Rect {
        self.content
    }

    /// Row after row, with no gaps.
    pub fn pixels(&mut self) -> &mut [u32] {
        self.pixels
    }

    pub fn fill(&mut self, color: u32) {
        self.pixels.fill(color);
    }

    /// What lies outside the canvas is left out.
    pub fn fill_rect(&mut self, rect: Rect, color: u32) {
        let rect = rect.intersection(self.size.into());
        if rect.is_empty() {
            return;
        }

        let rows =
            self.pixels.chunks_exact_mut(self.size.width as usize).take(rect.bottom as usize).skip(rect.top as usize);
        for row in rows {
            row[rect.left as usize..rect.right as usize].fill(color);
        }
    }
}

/// Whether the compositor holds a buffer.
#[derive(Default)]
pub(crate) struct Busy(AtomicBool);

on_event!(WlBuffer, Busy, |_, _, _, busy| busy.0.store(false, Ordering::Relaxed));

pub(crate) struct Buffer {
    pub proxy: WlBuffer,
    memory: MmapMut,
    size: Size,
}

impl Buffer {
    pub fn new(wire: &Wire, size: Size) -> Result<Self, Error> {
        let Size { width, height } = size;
        if !(1..=MAX_SIDE).contains(&width) || !(1..=MAX_SIDE).contains(&height) {
            let reason = format!(
                "a buffer cannot be {width}x{height}; a window is drawn after its relayout, at up to {MAX_SIDE} a side"
            );
            return Err(Refusal::new(ResultCode::InvalidParams, reason).into());
        }

        let file = File::from(memfd_create("fanlight-buffer", MemfdFlags::CLOEXEC)?);
        let bytes = width * height * 4;
        file.set_len(bytes as u64)?;

        // SAFETY: only we and the compositor have the file, and any bits that it writes are valid pixels.
        let memory = unsafe { MmapMut::map_mut(&file)? };

        let pool = wire.shm.create_pool(file.as_fd(), bytes, &wire.events, ());
        let proxy = pool.create_buffer(0, width, height, width * 4, Format::Argb8888, &wire.events, Busy::default());
        pool.destroy();
        Ok(Self { proxy, memory, size })
    }

    pub fn canvas(&mut self, content: Rect) -> Canvas<'_> {
        Canvas { pixels: bytemuck::cast_slice_mut(&mut self.memory), size: self.size, content }
    }

    pub fn is_busy(&self) -> bool {
        self.busy().load(Ordering::Relaxed)
    }

    pub fn mark_busy(&self) {
        self.busy().store(true, Ordering::Relaxed);
    }

    /// The alpha channel of a capture means nothing.
    pub fn make_opaque(&mut self) {
        for pixel in self.canvas(Rect::EMPTY).pixels().iter_mut() {
            *pixel |= 0xff00_0000;
        }
    }

    fn busy(&self) -> &AtomicBool {
        &self.proxy.data::<Busy>().expect("every buffer is made with this flag").0
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.proxy.destroy();
    }
}

#[derive(Default)]
pub(crate) struct BufferQueue(Vec<Buffer>);

impl BufferQueue {
    /// A buffer to draw into. If the compositor holds them all, this waits for one.
    pub fn dequeue(&mut self, wire: &Wire, size: Size) -> Result<Buffer, Error> {
        let free = |buffers: &[Buffer]| buffers.iter().position(|buffer| !buffer.is_busy());
        if free(&self.0).is_none() && self.0.len() >= MAX_BUFFERS {
            wire.wait_for(|| free(&self.0))?;
        }

        self.0.retain(|buffer| buffer.size == size || buffer.is_busy());
        free(&self.0).map_or_else(|| Buffer::new(wire, size), |index| Ok(self.0.swap_remove(index)))
    }

    pub fn attach(&mut self, buffer: Buffer, surface: &WlSurface) {
        surface.attach(Some(&buffer.proxy), 0, 0);
        surface.damage(0, 0, buffer.size.width, buffer.size.height);
        buffer.mark_busy();
        self.0.push(buffer);
    }
}
