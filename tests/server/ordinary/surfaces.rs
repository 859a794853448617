use wayland_client::protocol::wl_output::Transform;
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use crate::rig::{NOTHING, Rig};

const RED: u32 = 0xffff_0000;
const GREEN: u32 = 0xff00_ff00;
const BLUE: u32 = 0xff00_00ff;

#[test]
fn a_synchronised_subsurface_changes_only_with_its_parent() {
    let rig = Rig::new();
    let client = rig.client("app");
    let parent = client.window("parent", 0);
    let (child, role) = client.subsurface("child", &parent.surface);

    role.set_position(100, 100);
    client.paint(&child, 10, 10, RED);
    client.settle();
    assert_eq!(rig.colors([(100, 100)]), [0]);

    parent.surface.commit();
    client.settle();
    assert_eq!(rig.colors([(100, 100), (110, 110)]), [0xff_0000, 0]);
}

#[test]
fn a_desynchronised_subsurface_draws_alone_but_moves_and_restacks_with_its_parent() {
    let rig = Rig::new();
    let client = rig.client("app");
    let parent = client.window("parent", 0x00_00ff);
    let (child, role) = client.subsurface("child", &parent.surface);
    role.set_desync();
    parent.surface.commit();

    let look = || {
        client.settle();
        rig.colors([(0, 0), (50, 50)])
    };

    client.paint(&child, 10, 10, RED);
    role.set_position(50, 50);
    assert_eq!(look(), [0xff_0000, 0x00_00ff]);
    parent.surface.commit();
    assert_eq!(look(), [0x00_00ff, 0xff_0000]);

    role.place_below(&parent.surface);
    assert_eq!(look(), [0x00_00ff, 0xff_0000]);
    parent.surface.commit();
    assert_eq!(look(), [0x00_00ff, 0x00_00ff]);
}

#[test]
fn a_buffer_is_released_once_nothing_shows_it() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (child, _role) = client.subsurface("child", &window.surface);
    let [first, second, third] = ["first", "second", "third"].map(|name| client.buffer_of(name, 1, &[RED]).0);

    client.commit(&window.surface, &first);
    client.commit(&window.surface, &first);
    client.settle();
    assert_eq!(client.log(), NOTHING);

    // This one is replaced before the parent's commit could ever show it.
    client.commit(&child, &second);
    client.commit(&child, &third);
    assert_eq!(client.log(), ["second released"]);

    window.role.destroy();
    window.surface.destroy();
    child.destroy();
    assert_eq!(client.log().len(), 2);
}

#[test]
fn a_viewport_crops_and_stretches_a_turned_buffer() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let viewport = client.bind::<WpViewporter>(1).get_viewport(&window.surface, &client.events, ());

    // Turned by half, the row is blue, blue, green, green, green, green, red, red.
    window.surface.set_buffer_transform(Transform::_180);
    viewport.set_source(3.0, 0.0, 5.0, 1.0);
    viewport.set_destination(1000, 1000);
    client.commit(&window.surface, &client.buffer_of("", 8, &[RED, RED, GREEN, GREEN, GREEN, GREEN, BLUE, BLUE]).0);
    client.settle();
    assert_eq!(rig.colors([(0, 0), (400, 500), (999, 999)]), [0x00_ff00, 0x00_ff00, 0xff_0000]);
}

#[test]
fn feedback_says_whether_a_commit_was_seen() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let presentation = client.bind::<WpPresentation>(1);

    for name in ["first", "second"] {
        presentation.feedback(&window.surface, &client.events, name);
        client.paint(&window.surface, 1000, 1000, RED);
    }

    client.settle();
    assert_eq!(client.log(), ["first discarded", "second presented, every 16666666 ns"]);
}

#[test]
fn frame_callbacks_keep_the_displays_pace_even_when_nothing_changes() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);

    let ask = || {
        window.surface.frame(&client.events, "frame");
        window.surface.commit();
        client.sync().unwrap();
    };

    ask();
    let mut frames = 0;
    for _ in 0..125 {
        rig.advance(4);
        frames += client.log().iter().inspect(|_| ask()).count();
    }

    assert!((29..=31).contains(&frames), "{frames} frames in half a second");
}
