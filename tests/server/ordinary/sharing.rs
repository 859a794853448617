//! The clipboard and screencopy.

use std::io::{Read, Seek};
use std::os::fd::AsFd;

use fanlight_client::Rect;
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1;

use crate::rig::Rig;
use crate::rig::wayland::{Client, Name};

fn copy(client: &Client<'_>, text: Name) {
    let manager: WlDataDeviceManager = client.bind(3);
    let source = manager.create_data_source(&client.events, text);
    source.offer("text/plain".into());
    manager.get_data_device(&client.seat, &client.events, ()).set_selection(Some(&source), 0);
}

pub fn capture(client: &Client<'_>, with_cursor: bool, area: Rect) -> Vec<u32> {
    let (manager, output): (ZwlrScreencopyManagerV1, WlOutput) = (client.bind(3), client.bind(4));
    let frame = manager.capture_output_region(
        with_cursor.into(),
        &output,
        area.left,
        area.top,
        area.width(),
        area.height(),
        &client.events,
        (),
    );
    let mut pixels = vec![0; (area.width() * area.height()) as usize];
    let (buffer, mut file) = client.buffer_of("", area.width(), &pixels);

    frame.copy(&buffer);
    client.settle();
    assert_eq!(client.log().last().unwrap(), "ready");

    file.rewind().unwrap();
    file.read_exact(bytemuck::cast_slice_mut(&mut pixels)).unwrap();
    pixels.iter().map(|pixel| pixel & 0xff_ffff).collect()
}

#[test]
fn the_clipboard_goes_to_whoever_has_focus_and_ends_with_its_owner() {
    let rig = Rig::new();
    let owner = rig.client("owner");
    let reader = rig.client("untrusted");

    reader.bind::<WlDataDeviceManager>(3).get_data_device(&reader.seat, &reader.events, ());
    let _first = owner.window("owner", 0);
    copy(&owner, "copied");
    owner.sync().unwrap();

    copy(&reader, "sneaked");
    assert_eq!((reader.log(), reader.seen().offer.is_some()), (vec!["sneaked cancelled".into()], false));

    let _second = reader.window("reader", 0);
    let (mut from, to) = std::io::pipe().unwrap();
    reader.seen().offer.as_ref().unwrap().receive("text/plain".into(), to.as_fd());
    drop(to);
    reader.sync().unwrap();
    owner.sync().unwrap();
    assert_eq!(std::io::read_to_string(&mut from).unwrap(), "copied");

    drop((owner, _first));
    reader.sync().unwrap();
    assert!(reader.seen().offer.is_none());
}

#[test]
fn screencopy_copies_a_region_and_can_wait_for_damage() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.toplevel("app");
    client.map(&window.surface, 100, 100, 0xff_0000);
    assert_eq!(capture(&client, false, Rect::new(449, 500, 451, 501)), [0, 0xff_0000]);

    let (manager, output): (ZwlrScreencopyManagerV1, WlOutput) = (client.bind(3), client.bind(4));
    let (buffer, _file) = client.buffer_of("", 1000, &vec![0; 1000 * 1000]);
    let watch = || {
        manager.capture_output(0, &output, &client.events, ()).copy_with_damage(&buffer);
        client.settle();
        client.log()
    };

    assert_eq!(watch(), ["capture 1000x1000", "damage 0,0 1000x1000", "ready"]);
    assert_eq!(watch(), ["capture 1000x1000"]);

    client.paint(&window.surface, 100, 100, 0xff00_ff00);
    client.settle();
    assert_eq!(client.log(), ["damage 450,450 100x100", "ready"]);
}

#[test]
fn an_owner_that_never_writes_holds_nobody_up() {
    let rig = Rig::new();
    let owner = rig.client("owner");
    let reader = rig.client("reader");
    let _first = owner.window("owner", 0);
    let _second = reader.window("reader", 0);

    reader.bind::<WlDataDeviceManager>(3).get_data_device(&reader.seat, &reader.events, ());
    copy(&owner, "copied");
    owner.sync().unwrap();
    reader.forget();

    let (_from, to) = std::io::pipe().unwrap();
    reader.seen().offer.as_ref().unwrap().receive("text/plain".into(), to.as_fd());
    reader.sync().unwrap();
    rig.tap(5, 5);
    assert_eq!(reader.input(), ["finger 0 down reader 5,5", "finger 0 up"]);
}
