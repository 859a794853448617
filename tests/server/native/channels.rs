//! What the client crate would never send.

use std::os::fd::OwnedFd;

use fanlight::control::dump::Subject;
use fanlight_client::{Rect, WindowType};
use fanlight_protocol::client::fanlight_session_v1::FanlightSessionV1;
use fanlight_protocol::client::fanlight_window_manager_v1::FanlightWindowManagerV1;
use fanlight_protocol::client::fanlight_window_v1::FanlightWindowV1;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::rig::app::pane;
use crate::rig::wayland::Client;
use crate::rig::{NOTHING, Rig};

fn open_session(client: &Client<'_>) -> (FanlightWindowManagerV1, FanlightSessionV1) {
    let manager: FanlightWindowManagerV1 = client.bind(1);
    let session = manager.open_session(&client.events, ());
    (manager, session)
}

fn add(
    client: &Client<'_>,
    (manager, session): &(FanlightWindowManagerV1, FanlightSessionV1),
    surface: &WlSurface,
) -> FanlightWindowV1 {
    let params = manager.create_layout_params(&client.events, ());
    params.set_type(WindowType::APPLICATION_OVERLAY.0);
    params.set_title("raw".into());
    session.add_to_display(surface, &params, 0, 0, -1, &client.events, ())
}

/// A window over the whole display. Returns its channel.
pub fn show(client: &Client<'_>) -> OwnedFd {
    let surface = client.surface("raw");
    let window = add(client, &open_session(client), &surface);
    window.relayout(None, -1, -1, 0, 1);
    client.paint(&surface, 10, 10, 0xffff_0000);
    window.finish_drawing();
    client.settle();
    client.seen().channel.take().unwrap()
}

#[test]
fn scenario_12_a_surface_can_be_only_one_window_at_a_time() {
    let rig = Rig::new();
    let client = rig.client("app");
    let session = open_session(&client);
    let surface = client.surface("raw");
    let first = add(&client, &session, &surface);
    client.log();
    let before = rig.windows();

    add(&client, &session, &surface);
    assert_eq!((client.log(), rig.windows()), (vec!["refused -5".into()], before));

    first.destroy();
    add(&client, &session, &surface);
    assert_eq!(client.log(), ["added"]);
}

#[test]
fn closing_the_session_removes_its_windows_and_allows_another() {
    let rig = Rig::new();
    let client = rig.client("app");
    let session = open_session(&client);

    add(&client, &session, &client.surface("raw"));
    session.1.destroy();
    client.sync().unwrap();
    assert_eq!(rig.stack(), NOTHING);

    open_session(&client);
    client.sync().unwrap();
    open_session(&client);
    assert!(client.error().contains("has a session already"));
}

#[test]
fn a_value_that_the_protocol_does_not_have_ends_the_client() {
    let rig = Rig::new();
    let client = rig.client("app");
    open_session(&client).0.create_layout_params(&client.events, ()).set_flags(1, 0, 0);
    assert!(client.error().contains("0x1 is not valid as flags"));
}

#[test]
fn scenario_33_a_bad_packet_or_a_closed_channel_breaks_that_channel_alone() {
    let unknown = [[9, 0, 0, 0], [1, 0, 0, 0], [0; 4], [0; 4]].concat();
    let oversized = [&2_u32.to_ne_bytes()[..], &[1; 5000]].concat();

    let faults = [
        (Some(vec![2, 0]), "too short"),
        (Some(unknown), "unknown kind"),
        (Some(oversized), "longer"),
        (None, "closed"),
    ];

    for (packet, complaint) in faults {
        let rig = Rig::new();
        let client = rig.client("app");
        let bystander = rig.app("app");
        let channel = show(&client);
        let _window = bystander.show(pane("B", Rect::new(0, 0, 50, 50)));
        bystander.input();

        let _still_open = packet.map(|packet| (rustix::io::write(&channel, &packet).unwrap(), channel));
        rig.tap(100, 100);
        rig.tap(10, 10);
        rig.advance(10);

        let dump = rig.dump(Subject::Input);
        assert!(dump["queues"][1]["broken"].as_str().unwrap().contains(complaint), "{dump}");
        assert_eq!(bystander.input(), ["B down 10,10", "B up 10,10"]);
        assert!(client.sync().is_ok() && rig.window("raw")["visible"] == true);
    }
}
