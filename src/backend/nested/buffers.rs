//! The buffers that are drawn for a window on the host.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use anyhow::{Context, Result};
use memmap2::MmapMut;
use rustix::fs::{MemfdFlags, memfd_create};
use wayland_client::protocol::wl_buffer::{self, WlBuffer};
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;

use super::Nested;
use super::scale::WHOLE;
use super::window::Window;
use crate::backend::swapchain::Swapchain;
use crate::backend::{Painter, Screen};
use crate::geometry::{Region, Size};
use crate::id::BufferId;
use crate::render::Canvas;

/// A host that keeps more than this is not going to give any back.
const MAX_BUFFERS: usize = 8;

/// Whether the host holds a buffer.
struct Busy(AtomicBool);

impl Dispatch<WlBuffer, Busy> for Nested {
    fn event(_: &mut Self, _: &WlBuffer, _: wl_buffer::Event, busy: &Busy, _: &Connection, _: &QueueHandle<Self>) {
        busy.0.store(false, Ordering::Release);
    }
}

delegate_noop!(Nested: WlShmPool);

struct Buffer {
    proxy: WlBuffer,
    memory: MmapMut,
}

impl Buffer {
    /// Marks it as busy. Returns false if it was already.
    fn claim(&self) -> bool {
        self.proxy.data::<Busy>().is_some_and(|busy| !busy.0.swap(true, Ordering::Acquire))
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.proxy.destroy();
    }
}

pub(super) struct WindowScreen {
    connection: Connection,
    events: QueueHandle<Nested>,
    shm: WlShm,
    surface: WlSurface,
    viewport: Option<WpViewport>,
    scale: Arc<AtomicU32>,
    index: usize,
    size: Size,
    buffers: Swapchain<Buffer>,
}

impl WindowScreen {
    pub fn new(connection: Connection, events: QueueHandle<Nested>, shm: WlShm, window: &Window) -> Self {
        Self {
            connection,
            events,
            shm,
            surface: window.surface.clone(),
            viewport: window.viewport.clone(),
            scale: window.scale.clone(),
            index: window.index,
            size: Size::default(),
            buffers: Swapchain::new(),
        }
    }

    /// Tells the host how the next buffer fills the window, and what has changed in it.
    fn describe(&self, damage: &Region) {
        let scale = self.scale.load(Ordering::Relaxed);
        let Size { width, height } = self.size;
        let in_units = |pixels: i32| ((f64::from(pixels) * f64::from(WHOLE) / f64::from(scale)).round() as i32).max(1);

        if let Some(viewport) = &self.viewport {
            viewport.set_destination(in_units(width), in_units(height));
        } else if self.surface.version() >= wl_surface::REQ_SET_BUFFER_SCALE_SINCE {
            // A frame from before a change of scale may not divide by it.
            let factor = (scale / WHOLE) as i32;
            self.surface.set_buffer_scale(if width % factor == 0 && height % factor == 0 { factor } else { 1 });
        }

        if self.surface.version() < wl_surface::REQ_DAMAGE_BUFFER_SINCE {
            return self.surface.damage(0, 0, width, height);
        }

        for rect in damage.rects() {
            self.surface.damage_buffer(rect.left, rect.top, rect.width(), rect.height());
        }
    }

    fn allocate(&self) -> Result<Buffer> {
        anyhow::ensure!(self.buffers.buffers().count() < MAX_BUFFERS, "the host compositor releases no buffers");
        let Size { width, height } = self.size;
        let bytes = width * height * 4;

        let file = File::from(memfd_create("fanlight-window", MemfdFlags::CLOEXEC)?);
        file.set_len(bytes as u64)?;

        // SAFETY: only we and the host have the file, and the host only reads it.
        let memory = unsafe { MmapMut::map_mut(&file)? };

        let pool = self.shm.create_pool(file.as_fd(), bytes, &self.events, ());
        let proxy = pool.create_buffer(0, width, height, width * 4, Format::Xrgb8888, &self.events, Busy(true.into()));
        pool.destroy();
        Ok(Buffer { proxy, memory })
    }
}

impl Screen for WindowScreen {
    fn show(&mut self, mut painter: Painter<'_>) -> Result<Vec<BufferId>> {
        let size = painter.size();
        let damage = painter.damage;

        // The old buffers go only once a new one has replaced them on the host.
        let _outdated = (std::mem::replace(&mut self.size, size) != size)
            .then(|| std::mem::replace(&mut self.buffers, Swapchain::new()));

        let free = self.buffers.buffers().position(Buffer::claim);
        let index = match free {
            Some(index) => index,
            None => self.buffers.add(self.allocate().context("cannot make a buffer")?, size),
        };

        let (buffer, stale) = self.buffers.begin(index, damage);
        let pixels = bytemuck::cast_slice_mut(&mut buffer.memory);
        painter.paint(&stale, &mut Canvas { pixels, stride: size.width as usize });

        self.surface.attach(Some(&buffer.proxy), 0, 0);
        self.describe(damage);
        self.surface.frame(&self.events, self.index);
        self.surface.commit();

        // The main loop notices a lost connection.
        _ = self.connection.flush();
        Ok(Vec::new())
    }
}
