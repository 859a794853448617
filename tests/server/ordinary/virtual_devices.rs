use std::io::Write;
use std::os::fd::AsFd;

use fanlight::control::Request;
use fanlight::permission::Permission;
use smithay::input::keyboard::xkb;
use wayland_client::protocol::wl_pointer::{Axis, ButtonState};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1;
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_v1::ZwpVirtualKeyboardV1;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1;

use crate::privileged::PRIVILEGED_GLOBALS;
use crate::rig::wayland::Client;
use crate::rig::*;

fn keyboard(client: &Client<'_>, layout: &str) -> ZwpVirtualKeyboardV1 {
    let keymap = xkb::Keymap::new_from_names(&xkb::Context::new(0), "", "", layout, "", None, 0).unwrap();
    let text = keymap.get_as_string(xkb::KEYMAP_FORMAT_TEXT_V1);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();

    let keyboard =
        client.bind::<ZwpVirtualKeyboardManagerV1>(1).create_virtual_keyboard(&client.seat, &client.events, ());
    keyboard.keymap(1, file.as_fd(), text.len() as u32);
    keyboard
}

#[test]
fn a_virtual_keyboard_that_leaves_releases_its_keys_and_keymaps_do_not_mix() {
    let rig = Rig::new();
    let client = rig.client("app");
    let first = rig.client("first");
    let second = rig.client("second");
    let _window = client.window("app", 0);

    keyboard(&first, "us").key(0, KEY_CTRL, 1);
    first.sync().unwrap();
    drop(first);
    assert_eq!(client.input(), ["Control_L down", "ctrl+Control_L up"]);

    // The French layout has Q where the American one has A.
    let french = keyboard(&second, "fr");
    for (code, state) in [(KEY_A, 1), (KEY_A, 0)] {
        french.key(0, code, state);
    }

    second.sync().unwrap();
    for pressed in [true, false] {
        rig.key(KEY_A, pressed);
    }

    assert_eq!(client.input(), ["q down", "q up", "a down", "a up"]);

    for (code, state) in [(KEY_SUPER, 1), (KEY_A, 1)] {
        french.key(0, code, state);
    }

    second.sync().unwrap();
    assert_eq!(client.log(), ["app close"]);
}

#[test]
fn a_virtual_pointer_works_for_as_long_as_its_client_may_inject() {
    let rig = Rig::new();
    let client = rig.client("app");
    let remote = rig.client("remote");
    let _window = client.window("app", 0);
    let pointer = remote.bind::<ZwlrVirtualPointerManagerV1>(2).create_virtual_pointer(None, &remote.events, ());

    pointer.motion_absolute(0, 1, 3, 4, 4);
    pointer.motion(0, 10.0, 0.0);
    pointer.axis_discrete(0, Axis::VerticalScroll, 15.0, 1);
    pointer.frame();
    pointer.button(0, fanlight_client::BTN_LEFT, ButtonState::Pressed);
    pointer.frame();
    remote.sync().unwrap();
    assert_eq!(client.input(), ["enter app 250,750", "motion 260,750", "wheel 120", "scroll 15", "pressed"]);

    rig.command(Request::ChangePermission {
        app: "remote".into(),
        permission: Permission::InjectInput,
        granted: false,
    });

    // It sends no frame this time, and is not waited for long.
    pointer.motion(0, 10.0, 0.0);
    remote.sync().unwrap();
    rig.advance(100);
    assert_eq!(client.input(), ["released", "leave app"]);
}

#[test]
fn privileged_globals_are_hidden_from_an_untrusted_client() {
    let rig = Rig::new();
    let globals = |app| {
        rig.client(app).globals.contents().clone_list().into_iter().map(|global| global.interface).collect::<Vec<_>>()
    };

    let all = globals("app");
    let public = globals("untrusted");

    let mut hidden: Vec<&String> = all.iter().filter(|name| !public.contains(name)).collect();
    hidden.sort();
    assert_eq!(hidden, PRIVILEGED_GLOBALS);
}
