//! The small protocols, each doing its one thing.

use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};

use fanlight::input::{DeviceEvent, StylusContact, StylusState};
use wayland_client::Connection;
use wayland_client::globals::registry_queue_init;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notifier_v1::ExtIdleNotifierV1;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::client::zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1;
use wayland_protocols::wp::security_context::v1::client::wp_security_context_manager_v1::WpSecurityContextManagerV1;
use wayland_protocols::wp::tablet::zv2::client::zwp_tablet_manager_v2::ZwpTabletManagerV2;
use wayland_protocols::xdg::dialog::v1::client::xdg_wm_dialog_v1::XdgWmDialogV1;
use wayland_protocols::xdg::foreign::zv2::client::zxdg_exporter_v2::ZxdgExporterV2;
use wayland_protocols::xdg::foreign::zv2::client::zxdg_importer_v2::ZxdgImporterV2;
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1;
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_v1::Mode;

use crate::rig::wayland::Seen;
use crate::rig::{KEY_Q, KEY_SUPER, MOUSE, NOTHING, Rig, at};

#[test]
fn a_surface_is_told_its_displays_fractional_scale() {
    let rig = Rig::with("[[display]]\nscale = 1.25", &["1000x1000"]);
    let client = rig.client("app");
    let toplevel = client.toplevel("app");
    client.bind::<WpFractionalScaleManagerV1>(1).get_fractional_scale(&toplevel.surface, &client.events, ());
    client.map(&toplevel.surface, 800, 800, 0);
    assert!(client.log().contains(&"PreferredScale { scale: 150 }".into()));
}

#[test]
fn idleness_and_its_end_are_announced() {
    let rig = Rig::new();
    let client = rig.client("daemon");
    client.bind::<ExtIdleNotifierV1>(1).get_idle_notification(1000, &client.seat, &client.events, ());
    client.sync().unwrap();

    rig.advance(900);
    assert_eq!(client.log(), NOTHING);
    rig.advance(200);
    assert_eq!(client.log(), ["Idled"]);
    rig.tap(5, 5);
    assert_eq!(client.log(), ["Resumed"]);
}

#[test]
fn a_client_switches_the_screen_off_and_on() {
    let rig = Rig::new();
    let client = rig.client("daemon");
    let output: WlOutput = client.bind(4);
    let power = client.bind::<ZwlrOutputPowerManagerV1>(1).get_output_power(&output, &client.events, ());
    let _window = client.window("app", 0x00_ff00);

    for (mode, color) in [(Mode::Off, 0), (Mode::On, 0x00_ff00)] {
        power.set_mode(mode);
        assert_eq!(client.log(), [format!("Mode {{ mode: Value({mode:?}) }}")]);
        rig.advance(100);
        assert_eq!(rig.film().take([(5, 5)]).last(), Some(&[color]));
    }
}

#[test]
fn a_window_that_inhibits_shortcuts_gets_their_keys() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let manager: ZwpKeyboardShortcutsInhibitManagerV1 = client.bind(1);
    let inhibitor = manager.inhibit_shortcuts(&window.surface, &client.seat, &client.events, ());

    let press = || {
        client.sync().unwrap();
        for pressed in [true, false] {
            for key in [KEY_SUPER, KEY_Q] {
                rig.key(key, pressed);
            }
        }

        (client.input().contains(&"q down".into()), client.log())
    };

    assert_eq!(press(), (true, vec![]));
    inhibitor.destroy();
    assert_eq!(press(), (false, vec!["app close".into()]));
}

#[test]
fn a_sandboxed_client_has_no_permissions() {
    let rig = Rig::new();
    let folder = tempfile::tempdir().unwrap();
    let engine = rig.client("engine");
    let path = folder.path().join("socket");
    let listener = UnixListener::bind(&path).unwrap();
    let (hang_up, _keep_open) = std::io::pipe().unwrap();

    let manager: WpSecurityContextManagerV1 = engine.bind(1);
    let context = manager.create_listener(listener.as_fd(), hang_up.as_fd(), &engine.events, ());
    context.set_app_id("org.example.Boxed".into());
    context.commit();
    engine.sync().unwrap();

    let connection = Connection::from_socket(UnixStream::connect(&path).unwrap()).unwrap();
    let globals = registry_queue_init::<Seen>(&connection).unwrap().0.contents().clone_list();
    let is_offered = |name| globals.iter().any(|global| global.interface == name);

    assert_eq!(
        ["xdg_wm_base", "zwlr_screencopy_manager_v1", "wp_security_context_manager_v1"].map(is_offered),
        [true, false, false]
    );
}

#[test]
fn a_pen_is_a_tablet_tool_to_an_app_that_asks_for_tablets() {
    let rig = Rig::new();
    let client = rig.client("app");
    client.bind::<ZwpTabletManagerV2>(1).get_tablet_seat(&client.seat, &client.events, ());
    let _window = client.window("app", 0);

    let pen = |contact, pressure| {
        let at = at(10, 10);
        let tilt = (0.0, 0.0);
        DeviceEvent::Stylus(StylusState { at, contact, is_eraser: false, pressure, tilt, moves_cursor: false })
    };

    rig.report(MOUSE, [pen(StylusContact::Down, 1.0), pen(StylusContact::Away, 0.0)]);

    let input = client.input();
    let expected = ["pen near app", "pen down", "pressure 65535", "pen up"];
    assert!(expected.iter().all(|line| input.contains(&line.to_string())), "{input:?}");
    assert!(!input.contains(&"pressed".into()));
}

#[test]
fn a_modal_dialog_dims_its_parent_and_keeps_touches_from_it() {
    let rig = Rig::new();
    let client = rig.client("app");
    let parent = client.window("parent", 0xff_ffff);
    let dialog = client.toplevel("dialog");

    dialog.role.set_parent(Some(&parent.role));
    client.bind::<XdgWmDialogV1>(1).get_xdg_dialog(&dialog.role, &client.events, ()).set_modal();
    client.map(&dialog.surface, 100, 100, 0);
    client.forget();

    rig.tap(5, 5);
    assert!(client.input().iter().all(|line| !line.contains("parent")));
    assert_ne!(rig.colors([(5, 5)]), [0xff_ffff]);
}

#[test]
fn another_clients_toplevel_becomes_a_dialog_of_an_exported_one() {
    let rig = Rig::new();
    let app = rig.client("app");
    let portal = rig.client("portal");
    let parent = app.window("parent", 0);
    app.bind::<ZxdgExporterV2>(1).export_toplevel(&parent.surface, &app.events, ());

    let handle = app.log().remove(0);
    let dialog = portal.toplevel("dialog");
    portal.bind::<ZxdgImporterV2>(1).import_toplevel(handle, &portal.events, ()).set_parent_of(&dialog.surface);
    portal.map(&dialog.surface, 100, 100, 0);
    assert_eq!((rig.window("dialog")["type"].as_str(), rig.count("ActivityRecord")), (Some("application"), 1));
}
