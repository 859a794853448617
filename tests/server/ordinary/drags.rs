//! Drag and drop.

use std::os::fd::AsFd;

use wayland_client::protocol::wl_data_device_manager::{DndAction, WlDataDeviceManager};
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use super::anchored::strip;
use crate::rig::Rig;

/// Drags from one client's window to another's bar. Returns what the source was told, and what was received.
fn drag(rig: &Rig, by_touch: bool, accepts: bool) -> (Vec<String>, String) {
    let source = rig.client("source");
    let target = rig.client("target");
    strip(&target, "target", Anchor::Top, 100);
    target.bind::<WlDataDeviceManager>(3).get_data_device(&target.seat, &target.events, ());
    let window = source.window("source", 0);
    target.forget();

    if by_touch {
        rig.down(0, 500, 500);
    } else {
        rig.mouse_to(500, 500);
        rig.button(true);
    }

    let manager: WlDataDeviceManager = source.bind(3);
    let data = manager.create_data_source(&source.events, "parcel");
    data.offer("text/plain".into());
    data.set_actions(DndAction::Copy);
    manager.get_data_device(&source.seat, &source.events, ()).start_drag(Some(&data), &window.surface, None, 0);
    source.forget();

    if by_touch {
        rig.slide(0, 30, 40);
    } else {
        rig.mouse_to(30, 40);
    }

    assert_eq!(target.log(), ["drag enters target 30,40"]);
    let offer = target.seen().dragged.clone().unwrap();
    offer.accept(0, accepts.then(|| "text/plain".into()));
    offer.set_actions(DndAction::Copy, DndAction::Copy);
    target.sync().unwrap();

    if by_touch {
        rig.up(0);
    } else {
        rig.button(false);
    }

    let (from, to) = std::io::pipe().unwrap();
    if target.log() == ["dropped"] {
        offer.receive("text/plain".into(), to.as_fd());
        offer.finish();
        target.sync().unwrap();
    }

    drop(to);
    (source.log(), std::io::read_to_string(from).unwrap())
}

#[test]
fn a_mouse_and_a_finger_carry_data_to_another_client() {
    for by_touch in [false, true] {
        assert_eq!(drag(&Rig::new(), by_touch, true), (vec!["parcel delivered".into()], "parcel".into()));
    }
}

#[test]
fn a_drag_that_nobody_accepts_is_cancelled() {
    for by_touch in [false, true] {
        assert_eq!(drag(&Rig::new(), by_touch, false), (vec!["parcel cancelled".into()], String::new()));
    }
}
