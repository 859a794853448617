//! Bars and lock screens.

use serde_json::json;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_manager_v1::ExtSessionLockManagerV1;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_v1::ExtSessionLockV1;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::{Layer, ZwlrLayerShellV1};
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use crate::rig::wayland::{Client, Name};
use crate::rig::{KEY_A, Rig};

const RED: u32 = 0xff_0000;
const GREEN: u32 = 0x00_ff00;
const BLUE: u32 = 0x00_00ff;

/// A red strip along an edge, which keeps apps clear of itself.
pub fn strip(client: &Client<'_>, name: Name, edge: Anchor, height: i32) -> WlSurface {
    let (shell, surface): (ZwlrLayerShellV1, _) = (client.bind(4), client.surface(name));
    let role = shell.get_layer_surface(&surface, None, Layer::Top, name.into(), &client.events, name);
    role.set_anchor(edge | Anchor::Left | Anchor::Right);
    role.set_size(0, height as u32);
    role.set_exclusive_zone(height);

    client.map(&surface, 1000, height, RED);
    surface
}

fn lock(rig: &Rig, client: &Client<'_>) -> ExtSessionLockV1 {
    let lock = client.bind::<ExtSessionLockManagerV1>(1).lock(&client.events, ());
    client.settle();
    rig.frame();
    lock
}

pub fn unlock(rig: &Rig) {
    let client = rig.client("locker");
    let lock = lock(rig, &client);
    rig.advance(1000);
    assert_eq!(client.log(), ["locked"]);

    lock.unlock_and_destroy();
    client.settle();
}

#[test]
fn a_bar_takes_room_from_apps_until_it_goes() {
    let rig = Rig::new();
    let app = rig.client("app");
    let shell = rig.client("shell");
    let _window = app.window("app", BLUE);

    strip(&shell, "bar", Anchor::Top, 40);
    assert_eq!(app.log().last().unwrap(), "app 1000x960 [Maximized, Activated]");
    assert_eq!(rig.colors([(5, 39), (5, 40)]), [RED, BLUE]);

    drop(shell);
    app.settle();
    assert_eq!(app.log().last().unwrap(), "app 1000x1000 [Maximized, Activated]");
}

#[test]
fn a_subsurface_outside_of_a_bar_does_not_move_it() {
    let rig = Rig::new();
    let shell = rig.client("shell");
    let bar = strip(&shell, "bar", Anchor::Bottom, 40);

    let (child, role) = shell.subsurface("child", &bar);
    role.set_position(-50, -50);
    shell.paint(&child, 60, 20, 0xff00_0000 | GREEN);
    bar.commit();
    shell.settle();

    assert_eq!(rig.window("bar")["frame"], json!([0, 960, 1000, 1000]));
    assert_eq!(rig.colors([(5, 915), (0, 960), (999, 999)]), [GREEN, RED, RED]);
}

#[test]
fn a_lock_screen_that_crashes_leaves_apps_hidden_and_deaf_until_another_unlocks() {
    let rig = Rig::new();
    let app = rig.client("app");
    let locker = rig.client("locker");
    let _window = app.window("app", BLUE);

    let lock = lock(&rig, &locker);
    let surface = locker.surface("lock");
    lock.get_lock_surface(&surface, &locker.bind::<WlOutput>(4), &locker.events, ());
    locker.sync().unwrap();
    locker.paint(&surface, 1000, 1000, 0xff00_0000 | GREEN);
    locker.settle();
    assert_eq!((locker.log(), rig.colors([(500, 500)])), (vec!["locked".into()], [GREEN]));
    assert_eq!(app.input(), ["keyboard leave app"]);

    drop(locker);
    rig.frame();
    rig.tap(500, 500);

    for pressed in [true, false] {
        rig.key(KEY_A, pressed);
    }

    assert_eq!((app.input(), rig.colors([(500, 500)])), (vec![], [0]));

    unlock(&rig);
    assert_eq!((app.input(), rig.colors([(500, 500)])), (vec!["keyboard enter app".into()], [BLUE]));
}

#[test]
fn a_second_lock_screen_is_turned_away() {
    let rig = Rig::new();
    let first = rig.client("first");
    let second = rig.client("second");
    let _locks = (lock(&rig, &first), lock(&rig, &second));
    assert_eq!((first.log(), second.log()), (vec!["locked".into()], vec!["finished".into()]));
}

#[test]
fn an_app_without_permissions_is_offered_no_privileged_global() {
    let rig = Rig::new();
    let names = |app| rig.client(app).globals.contents().clone_list().into_iter().map(|global| global.interface);
    let (trusted, untrusted): (Vec<_>, Vec<_>) = (names("shell").collect(), names("untrusted").collect());

    for name in [
        "ext_data_control_manager_v1",
        "ext_idle_notifier_v1",
        "ext_session_lock_manager_v1",
        "wp_security_context_manager_v1",
        "zwlr_data_control_manager_v1",
        "zwlr_foreign_toplevel_manager_v1",
        "zwlr_layer_shell_v1",
        "zwlr_output_power_manager_v1",
        "zwp_input_method_manager_v2",
        "zwp_keyboard_shortcuts_inhibit_manager_v1",
    ]
    .map(String::from)
    {
        assert!(trusted.contains(&name) && !untrusted.contains(&name), "{name}");
    }
}
