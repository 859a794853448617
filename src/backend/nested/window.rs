//! One of our windows on the host, and the buffers that are drawn for it.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use memmap2::MmapMut;
use rustix::fs::{MemfdFlags, memfd_create};
use wayland_client::protocol::wl_buffer::{self, WlBuffer};
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::xdg_toplevel::{self, XdgToplevel};
use wayland_protocols::xdg::shell::client::xdg_wm_base::XdgWmBase;

use super::{Nested, News};
use crate::backend::swapchain::Swapchain;
use crate::backend::{Mode, Painter, Screen};
use crate::geometry::{Region, Size};
use crate::id::{DisplayId, ScreenId};
use crate::render::{Canvas, MAX_SIDE};

/// A host that keeps more than this is not going to give any back.
const MAX_BUFFERS: usize = 8;

pub(super) struct Window {
    pub surface: WlSurface,
    pub mode: Mode,
    pub is_configured: bool,
    pub screen: Option<ScreenId>,
    pub display: DisplayId,
    /// Its size was given on the command line, so the host has no say.
    is_fixed: bool,
}

impl Window {
    pub fn open(
        compositor: &WlCompositor,
        shell: &XdgWmBase,
        events: &QueueHandle<Nested>,
        index: usize,
        mode: Option<Mode>,
    ) -> Self {
        let surface = compositor.create_surface(events, ());
        let toplevel = shell.get_xdg_surface(&surface, events, index).get_toplevel(events, index);
        toplevel.set_app_id("fanlight".into());
        toplevel.set_title("Fanlight".into());

        if let Some(Mode { size, .. }) = mode {
            toplevel.set_min_size(size.width, size.height);
            toplevel.set_max_size(size.width, size.height);
        }
        surface.commit();

        let is_fixed = mode.is_some();
        Self {
            surface,
            mode: mode.unwrap_or_default(),
            is_configured: false,
            screen: None,
            display: DisplayId::DEFAULT,
            is_fixed,
        }
    }
}

impl Dispatch<XdgToplevel, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &XdgToplevel,
        event: xdg_toplevel::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let window = &mut nested.windows[*index];
        match event {
            xdg_toplevel::Event::Configure { width: width @ 1.., height: height @ 1.., .. } if !window.is_fixed => {
                window.mode.size = Size::new(width.min(MAX_SIDE), height.min(MAX_SIDE));
            }
            xdg_toplevel::Event::Close => nested.news.push(News::Closed),
            _ => {}
        }
    }
}

impl Dispatch<XdgSurface, usize> for Nested {
    fn event(
        nested: &mut Self,
        role: &XdgSurface,
        event: xdg_surface::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let xdg_surface::Event::Configure { serial } = event else { return };
        role.ack_configure(serial);

        let window = &mut nested.windows[*index];
        window.is_configured = true;
        nested.news.extend(window.screen.map(|screen| News::Resized(screen, window.mode.size)));
    }
}

impl Dispatch<WlCallback, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        nested.news.extend(nested.windows[*index].screen.map(News::Flipped));
    }
}

/// Whether the host holds a buffer.
struct Busy(AtomicBool);

impl Dispatch<WlBuffer, Busy> for Nested {
    fn event(_: &mut Self, _: &WlBuffer, _: wl_buffer::Event, busy: &Busy, _: &Connection, _: &QueueHandle<Self>) {
        busy.0.store(false, Ordering::Release);
    }
}

delegate_noop!(Nested: ignore WlSurface);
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
    index: usize,
    size: Size,
    buffers: Swapchain<Buffer>,
}

impl WindowScreen {
    pub fn new(
        connection: Connection,
        events: QueueHandle<Nested>,
        shm: WlShm,
        surface: WlSurface,
        index: usize,
    ) -> Self {
        Self { connection, events, shm, surface, index, size: Size::default(), buffers: Swapchain::new() }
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
    fn show(&mut self, size: Size, damage: &Region, paint: Painter<'_>) -> Result<()> {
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
        paint(&mut Canvas { pixels, stride: size.width as usize, is_write_only: false }, &stale);

        self.surface.attach(Some(&buffer.proxy), 0, 0);
        damage.rects().iter().for_each(|rect| self.surface.damage(rect.left, rect.top, rect.width(), rect.height()));
        self.surface.frame(&self.events, self.index);
        self.surface.commit();

        // What does not fit now is sent by the main loop, which also notices a lost connection.
        _ = self.connection.flush();
        Ok(())
    }
}
