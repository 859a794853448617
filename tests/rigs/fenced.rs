//! A client for the guest: it shows a red dmabuf, commits a green one, and finishes that only once `/tmp/go` exists.

use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use anyhow::Result;
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::buffer::{Buffer, DrmFourcc, DrmModifier};
use smithay::reexports::drm::control::Device;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::{wl_buffer, wl_compositor, wl_registry, wl_surface};
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols::wp::linux_dmabuf::zv1::client::*;
use wayland_protocols::wp::linux_drm_syncobj::v1::client::*;
use wayland_protocols::xdg::shell::client::*;

const SIZE: (u32, u32) = (800, 600);

struct App;

fn main() -> Result<()> {
    let card = DrmDeviceFd::new(OwnedFd::from(File::options().read(true).write(true).open("/dev/dri/card0")?).into());
    let connection = Connection::connect_to_env()?;
    let (globals, mut queue) = registry_queue_init::<App>(&connection)?;
    let events = &queue.handle();

    let surface = globals.bind::<wl_compositor::WlCompositor, _, _>(events, 4..=4, ())?.create_surface(events, ());
    let shell: xdg_wm_base::XdgWmBase = globals.bind(events, 1..=1, ())?;
    shell.get_xdg_surface(&surface, events, ()).get_toplevel(events, ());
    surface.commit();
    queue.roundtrip(&mut App)?;

    let dmabufs: zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1 = globals.bind(events, 4..=4, ())?;
    let syncs: wp_linux_drm_syncobj_manager_v1::WpLinuxDrmSyncobjManagerV1 = globals.bind(events, 1..=1, ())?;
    let (sync, handles) =
        (syncs.get_surface(&surface, events, ()), [card.create_syncobj(false)?, card.create_syncobj(false)?]);
    let [acquire, release] = handles.map(|handle| card.syncobj_to_fd(handle, false));
    let [acquire, release] = [acquire?, release?].map(|file| syncs.import_timeline(file.as_fd(), events, ()));

    for (color, point) in [(0xff_0000_u32, 1), (0x00_ff00, 2)] {
        let mut dumb = card.create_dumb_buffer(SIZE, DrmFourcc::Xrgb8888, 32)?;
        bytemuck::cast_slice_mut(&mut card.map_dumb_buffer(&mut dumb)?).fill(color);

        let (params, modifier) = (dmabufs.create_params(events, ()), u64::from(DrmModifier::Invalid));
        let file = card.buffer_to_prime_fd(dumb.handle(), libc::O_RDWR as u32)?;
        params.add(file.as_fd(), 0, 0, dumb.pitch(), (modifier >> 32) as u32, modifier as u32);

        let (format, flags) = (DrmFourcc::Xrgb8888 as u32, zwp_linux_buffer_params_v1::Flags::empty());
        surface.attach(Some(&params.create_immed(SIZE.0 as i32, SIZE.1 as i32, format, flags, events, ())), 0, 0);
        surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
        sync.set_acquire_point(&acquire, 0, point);
        sync.set_release_point(&release, 0, point);
        surface.commit();
    }
    queue.roundtrip(&mut App)?;
    card.syncobj_timeline_signal(&handles[..1], &[1])?;

    while !std::fs::exists("/tmp/go")? {
        std::thread::sleep(Duration::from_millis(50));
    }
    card.syncobj_timeline_signal(&handles[..1], &[2])?;
    card.syncobj_timeline_wait(&handles[1..], &[1], i64::MAX, true, true, false)?;
    println!("red is released");

    loop {
        queue.blocking_dispatch(&mut App)?;
    }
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
delegate_noop!(App: ignore zwp_linux_buffer_params_v1::ZwpLinuxBufferParamsV1);
delegate_noop!(App: ignore zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1);
