//! A toplevel that is ready for dmabufs and explicit sync.

use std::os::fd::{AsFd, OwnedFd};

use anyhow::Result;
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::buffer::{Buffer, DrmFourcc, DrmModifier};
use smithay::reexports::drm::control::{Device, syncobj};
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::{wl_buffer, wl_compositor, wl_registry, wl_surface};
use wayland_client::{Connection, Dispatch, EventQueue, QueueHandle, delegate_noop, event_created_child};
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_buffer_params_v1::{self, ZwpLinuxBufferParamsV1};
use wayland_protocols::wp::linux_dmabuf::zv1::client::*;
use wayland_protocols::wp::linux_drm_syncobj::v1::client::*;
use wayland_protocols::xdg::shell::client::*;

pub struct App;

pub struct Stage {
    pub queue: EventQueue<App>,
    pub events: QueueHandle<App>,
    pub surface: wl_surface::WlSurface,
    pub dmabufs: zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1,
    pub syncs: wp_linux_drm_syncobj_manager_v1::WpLinuxDrmSyncobjManagerV1,
    pub sync: wp_linux_drm_syncobj_surface_v1::WpLinuxDrmSyncobjSurfaceV1,
    /// One to acquire by and one to release by, as the compositor and as the kernel know them.
    pub timelines: [wp_linux_drm_syncobj_timeline_v1::WpLinuxDrmSyncobjTimelineV1; 2],
    pub handles: [syncobj::Handle; 2],
}

/// A dmabuf of one colour.
pub struct Image {
    pub file: OwnedFd,
    size: (u32, u32),
    stride: u32,
}

impl Image {
    pub fn new(card: &DrmDeviceFd, size: (u32, u32), color: u32) -> Result<Self> {
        let mut dumb = card.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
        bytemuck::cast_slice_mut(&mut card.map_dumb_buffer(&mut dumb)?).fill(color);
        Ok(Self { file: card.buffer_to_prime_fd(dumb.handle(), libc::O_RDWR as u32)?, size, stride: dumb.pitch() })
    }

    /// Each number that describes it goes through `alter`.
    pub fn add_to(&self, params: &ZwpLinuxBufferParamsV1, file: &OwnedFd, mut alter: impl FnMut(u32) -> u32) {
        let modifier = u64::from(DrmModifier::Invalid);
        let [plane, offset, stride, high, low] =
            [0, 0, self.stride, (modifier >> 32) as u32, modifier as u32].map(&mut alter);
        params.add(file.as_fd(), plane, offset, stride, high, low);
    }

    /// Its width, height, format and flags.
    pub fn shape(&self, alter: impl FnMut(u32) -> u32) -> (i32, i32, u32, zwp_linux_buffer_params_v1::Flags) {
        let [width, height, format, flags] = [self.size.0, self.size.1, DrmFourcc::Xrgb8888 as u32, 0].map(alter);
        (width as i32, height as i32, format, zwp_linux_buffer_params_v1::Flags::from_bits_retain(flags))
    }
}

impl Stage {
    pub fn new(card: &DrmDeviceFd) -> Result<Self> {
        let (globals, mut queue) = registry_queue_init::<App>(&Connection::connect_to_env()?)?;
        let events = queue.handle();

        let compositor: wl_compositor::WlCompositor = globals.bind(&events, 4..=4, ())?;
        let shell: xdg_wm_base::XdgWmBase = globals.bind(&events, 1..=1, ())?;
        let surface = compositor.create_surface(&events, ());
        shell.get_xdg_surface(&surface, &events, ()).get_toplevel(&events, ());
        surface.commit();
        queue.roundtrip(&mut App)?;

        let syncs: wp_linux_drm_syncobj_manager_v1::WpLinuxDrmSyncobjManagerV1 = globals.bind(&events, 1..=1, ())?;
        let handles = [card.create_syncobj(false)?, card.create_syncobj(false)?];
        let [acquire, release] = handles.map(|handle| card.syncobj_to_fd(handle, false));
        let timelines = [acquire?, release?].map(|file| syncs.import_timeline(file.as_fd(), &events, ()));

        let dmabufs = globals.bind(&events, 4..=4, ())?;
        let sync = syncs.get_surface(&surface, &events, ());
        Ok(Self { queue, events, surface, dmabufs, syncs, sync, timelines, handles })
    }

    pub fn buffer(&self, image: &Image) -> wl_buffer::WlBuffer {
        let params = self.dmabufs.create_params(&self.events, ());
        image.add_to(&params, &image.file, |number| number);

        let (width, height, format, flags) = image.shape(|number| number);
        params.create_immed(width, height, format, flags, &self.events, ())
    }

    pub fn show(&self, buffer: &wl_buffer::WlBuffer, point: u32) {
        self.surface.attach(Some(buffer), 0, 0);
        self.surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
        self.sync.set_acquire_point(&self.timelines[0], 0, point);
        self.sync.set_release_point(&self.timelines[1], 0, point);
        self.surface.commit();
    }
}

impl Dispatch<ZwpLinuxBufferParamsV1, ()> for App {
    fn event(
        _: &mut Self,
        _: &ZwpLinuxBufferParamsV1,
        _: zwp_linux_buffer_params_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }

    event_created_child!(App, ZwpLinuxBufferParamsV1, [
        zwp_linux_buffer_params_v1::EVT_CREATED_OPCODE => (wl_buffer::WlBuffer, ()),
    ]);
}

impl Dispatch<wl_registry::WlRegistry, GlobalListContents> for App {
    fn event(
        _: &mut Self,
        _: &wl_registry::WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

impl Dispatch<xdg_surface::XdgSurface, ()> for App {
    fn event(
        _: &mut Self,
        surface: &xdg_surface::XdgSurface,
        event: xdg_surface::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_surface::Event::Configure { serial } = event {
            surface.ack_configure(serial);
        }
    }
}

delegate_noop!(App: ignore wl_buffer::WlBuffer);
delegate_noop!(App: ignore wl_compositor::WlCompositor);
delegate_noop!(App: ignore wl_surface::WlSurface);
delegate_noop!(App: ignore wp_linux_drm_syncobj_manager_v1::WpLinuxDrmSyncobjManagerV1);
delegate_noop!(App: ignore wp_linux_drm_syncobj_surface_v1::WpLinuxDrmSyncobjSurfaceV1);
delegate_noop!(App: ignore wp_linux_drm_syncobj_timeline_v1::WpLinuxDrmSyncobjTimelineV1);
delegate_noop!(App: ignore xdg_toplevel::XdgToplevel);
delegate_noop!(App: ignore xdg_wm_base::XdgWmBase);
delegate_noop!(App: ignore zwp_linux_dmabuf_feedback_v1::ZwpLinuxDmabufFeedbackV1);
delegate_noop!(App: ignore zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1);
