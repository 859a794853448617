//! A bad request costs its client the connection, and nobody else anything.

use std::os::fd::AsFd;

use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::{Proxy, WEnum};
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;
use wayland_protocols::xdg::foreign::zv2::client::zxdg_exporter_v2::ZxdgExporterV2;
use wayland_protocols::xdg::shell::client::xdg_toplevel;
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_manager_v1::ZxdgOutputManagerV1;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::{Layer, ZwlrLayerShellV1};

use crate::rig::Rig;
use crate::rig::wayland::Client;

fn pool(client: &Client<'_>) -> WlShmPool {
    let file = tempfile::tempfile().unwrap();
    file.set_len(4096).unwrap();
    client.shm.create_pool(file.as_fd(), 4096, &client.events, ())
}

type Offence = fn(&Client<'_>);

const OFFENCES: [(&str, Offence); 17] = [
    ("no such edge", |client| {
        let resize = xdg_toplevel::Request::Resize { seat: client.seat.clone(), serial: 0, edges: WEnum::Unknown(3) };
        client.toplevel("").role.send_request(resize).unwrap();
    }),
    ("has had that serial", |client| {
        let shell = client.bind::<ZwlrLayerShellV1>(4);
        let surface = client.surface("");
        shell.get_layer_surface(&surface, None, Layer::Top, "bar".into(), &client.events, "").ack_configure(7);
    }),
    ("cannot shrink", |client| pool(client).resize(0)),
    ("ends at byte", |client| drop(pool(client).create_buffer(0, 100, 100, 400, Format::Argb8888, &client.events, ""))),
    ("do not suit", |client| {
        drop(pool(client).create_buffer(-4, 1, 1, i32::MAX, Format::Argb8888, &client.events, ""));
    }),
    ("format must be", |client| drop(pool(client).create_buffer(0, 1, 1, 4, Format::Rgb565, &client.events, ""))),
    ("cannot be mapped", |client| {
        drop(client.shm.create_pool(std::io::pipe().unwrap().0.as_fd(), 4096, &client.events, ()));
    }),
    ("must have an area", |client| client.toplevel("").xdg.set_window_geometry(0, 0, -1, 5)),
    ("cannot be negative", |client| client.toplevel("").role.set_min_size(i32::MIN, 0)),
    ("toplevel already", |client| drop(client.toplevel("").xdg.get_toplevel(&client.events, ""))),
    ("before the surface's role", |client| {
        let surface = client.surface("");
        client.shell.get_xdg_surface(&surface, &client.events, ());
        client.paint(&surface, 1, 1, 0);
    }),
    ("toplevel", |client| {
        drop(client.bind::<ZxdgExporterV2>(1).export_toplevel(&client.surface(""), &client.events, ()));
    }),
    ("needs a size", |client| {
        let parent = client.toplevel("");
        let positioner = client.shell.create_positioner(&client.events, ());

        client.shell.get_xdg_surface(&client.surface(""), &client.events, ()).get_popup(
            Some(&parent.xdg),
            &positioner,
            &client.events,
            "",
        );
    }),
    ("own ancestor", |client| {
        let root = client.surface("");
        client.bind::<WlSubcompositor>(1).get_subsurface(&root, &client.subsurface("", &root).0, &client.events, ());
    }),
    ("nested 32 deep", |client| drop((0..40).fold(client.surface(""), |parent, _| client.subsurface("", &parent).0))),
    ("outside of the content area", |client| {
        let surface = client.surface("");
        client.bind::<WpViewporter>(1).get_viewport(&surface, &client.events, ()).set_source(0.0, 0.0, 9.0, 9.0);
        client.paint(&surface, 1, 1, 0);
    }),
    ("4096 rectangles", |client| {
        let region = client.compositor.create_region(&client.events, ());
        for x in 0..4097 {
            region.add(x, 0, 1, 1);
        }
    }),
];

#[test]
fn each_offence_is_named_and_ends_only_its_client() {
    let rig = Rig::new();
    let bystander = rig.client("bystander");
    let _window = bystander.window("bystander", 0x00_00ff);

    for (complaint, offence) in OFFENCES {
        let client = rig.client("offender");
        offence(&client);
        let error = client.error();
        assert!(error.contains(complaint), "{error}");
    }

    assert_eq!((bystander.log(), rig.colors([(5, 5)])), (vec![], [0x00_00ff]));
}

#[test]
fn a_pool_that_shrinks_under_the_renderer_ends_its_client() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (buffer, file) = client.buffer_of("", 100, &[0xffff_0000; 100 * 100]);
    client.commit(&window.surface, &buffer);
    client.sync().unwrap();

    file.set_len(0).unwrap();
    rig.frame();
    assert!(client.error().contains("shorter than the pool"));
    assert!(rig.windows().is_empty());
}

#[test]
fn numbers_at_the_ends_of_their_range_are_survived() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0x00_00ff);
    let (child, role) = client.subsurface("child", &window.surface);
    let viewport = client.bind::<WpViewporter>(1).get_viewport(&child, &client.events, ());
    let ends = [i32::MIN, -1, 0, 1, i32::MAX];

    for (near, far) in ends.into_iter().flat_map(|near| ends.map(|far| (near, far))) {
        let region = client.compositor.create_region(&client.events, ());
        region.add(near, near, far, far);
        child.set_opaque_region(Some(&region));
        child.set_input_region(Some(&region));
        child.damage(near, near, far, far);
        child.damage_buffer(near, near, far, far);
        child.offset(near, far);
        child.set_buffer_scale(far.max(1));
        viewport.set_destination(far.max(1), near.max(1));
        role.set_position(near, far);
        client.paint(&child, 3, 3, 0x8000_0080);

        window.xdg.set_window_geometry(near, near, far.max(1), far.max(1));
        window.surface.commit();
        client.settle();
        rig.tap(500, 500);
    }

    assert_eq!(rig.window("app")["visible"], true);
}

#[test]
fn an_output_that_is_gone_can_still_be_bound_and_asked_about() {
    let rig = Rig::with("", &["100x100", "100x100"]);
    let client = rig.client("app");

    let name = client
        .globals
        .contents()
        .clone_list()
        .into_iter()
        .rfind(|global| global.interface == "wl_output")
        .unwrap()
        .name;

    rig.unplug_display(1);
    let output: WlOutput = client.globals.registry().bind(name, 4, &client.events, ());
    client.bind::<ZxdgOutputManagerV1>(3).get_xdg_output(&output, &client.events, ());
    assert!(client.sync().is_ok());
}
