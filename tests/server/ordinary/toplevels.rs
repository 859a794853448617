use fanlight::control::dump::Subject;
use fanlight_client::{Gravity, WindowType};
use serde_json::json;

use crate::rig::app::bar;
use crate::rig::*;

#[test]
fn a_toplevel_is_the_base_window_of_its_own_task() {
    let rig = Rig::new();
    let client = rig.client("app");
    let toplevel = client.toplevel("first");
    toplevel.role.set_app_id("org.example.First".into());
    client.map(&toplevel.surface, 400, 200, 0xff_0000);

    // It is told again, having drawn at another size.
    assert_eq!(
        client.log(),
        ["1000x1000", "0x0", "1000x1000"].map(|size| format!("first {size} [Maximized, Activated]"))
    );
    let window = rig.window("first");
    assert_eq!(
        json!([window["app_id"], window["type"], window["frame"]]),
        json!(["org.example.First", "base_application", [300, 400, 700, 600]])
    );
    assert_eq!((rig.count("Task"), rig.colors([(500, 500), (5, 5)])), (1, [0xff_0000, 0]));
}

#[test]
fn a_covered_toplevel_is_suspended_and_gets_no_frames_until_it_is_back() {
    let rig = Rig::new();
    let client = rig.client("app");
    let other = rig.client("other");
    let first = client.window("first", 0xff_0000);
    let second = other.window("second", 0x00_ff00);

    first.surface.frame(&client.events, "frame");
    first.surface.commit();
    client.settle();
    assert_eq!(client.log(), ["first 1000x1000 [Maximized, Suspended]"]);

    second.surface.attach(None, 0, 0);
    second.surface.commit();
    other.settle();
    assert_eq!(client.log(), ["first 1000x1000 [Maximized, Activated]", "frame done"]);
    assert_eq!(rig.colors([(5, 5)]), [0xff_0000]);

    other.map(&second.surface, 1000, 1000, 0x00_00ff);
    assert_eq!(rig.colors([(5, 5)]), [0x00_00ff]);
}

#[test]
fn a_toplevel_keeps_clear_of_bars_until_it_is_fullscreen() {
    let rig = Rig::new();
    let client = rig.client("app");
    let system = rig.app("system");
    let toplevel = client.window("app", 0);
    let _bar = system.show(bar(WindowType::STATUS_BAR, "bar", Gravity::TOP, 40));
    assert_eq!(client.log(), ["app 1000x960 [Maximized, Activated]"]);

    toplevel.role.set_fullscreen(None);
    assert_eq!(client.log(), ["app 1000x1000 [Fullscreen, Activated]"]);
    assert_eq!(rig.window("bar")["hidden"], "insets_hidden");
}

#[test]
fn a_toplevel_with_a_parent_is_a_dialog_in_its_activity() {
    let rig = Rig::new();
    let client = rig.client("app");
    let main = client.window("main", 0xff_0000);
    let dialog = client.toplevel("dialog");
    dialog.role.set_parent(Some(&main.role));
    client.map(&dialog.surface, 100, 100, 0x00_00ff);

    assert_eq!(client.log(), ["dialog 0x0 [Activated]", "main 1000x1000 [Maximized]"]);
    assert_eq!((rig.count("ActivityRecord"), rig.colors([(500, 500), (5, 5)])), (1, [0x00_00ff, 0xff_0000]));
}

#[test]
fn the_window_geometry_is_what_fills_the_frame() {
    let rig = Rig::new();
    let client = rig.client("app");
    let toplevel = client.toplevel("app");
    toplevel.xdg.set_window_geometry(20, 20, 100, 100);
    client.map(&toplevel.surface, 140, 140, 0xff_0000);

    assert_eq!(rig.window("app")["frame"], json!([450, 450, 550, 550]));
    assert_eq!(rig.colors([(430, 430), (429, 429)]), [0xff_0000, 0]);
}

#[test]
fn on_a_scaled_display_sizes_and_input_are_in_the_clients_units() {
    let rig = Rig::with("[[display]]\nscale = 2", &["1000x1000"]);
    let client = rig.client("app");
    let toplevel = client.toplevel("app");
    toplevel.surface.set_buffer_scale(2);
    client.map(&toplevel.surface, 1000, 1000, 0xff_0000);
    assert_eq!(client.log(), ["app scale 2", "app 500x500 [Maximized, Activated]"]);

    client.forget();
    rig.down(0, 998, 500);
    assert_eq!((client.input(), rig.colors([(999, 999)])), (vec!["finger 0 down app 499,250".into()], [0xff_0000]));
}

#[test]
fn shortcuts_cycle_tasks_and_ask_a_window_to_close() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _windows = [client.window("first", 0), client.window("second", 0)];

    let tab = 15;
    for (code, pressed) in [(KEY_SUPER, true), (tab, true), (tab, false), (KEY_Q, true)] {
        rig.key(code, pressed);
    }

    assert_eq!((rig.focus().as_deref(), client.log().last().map(String::as_str)), (Some("first"), Some("first close")));
}

#[test]
fn a_client_that_dies_leaves_no_window_token_layer_or_buffer() {
    let rig = Rig::new();
    let before = [Subject::Tree, Subject::Layers, Subject::Clients].map(|subject| rig.dump(subject));

    let client = rig.client("app");
    let toplevel = client.window("app", 0xff_0000);
    let (child, _role) = client.subsurface("child", &toplevel.surface);
    client.paint(&child, 10, 10, 0);
    client.paint(&child, 10, 10, 0);
    client.settle();

    drop((client, toplevel, child, _role));
    assert_eq!([Subject::Tree, Subject::Layers, Subject::Clients].map(|subject| rig.dump(subject)), before);
    assert_eq!(rig.colors([(5, 5)]), [0]);
}

#[test]
fn an_idle_server_has_nothing_to_wake_for() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _window = client.window("app", 0);
    assert_eq!(rig.call(|compositor| compositor.server.next_deadline()), None);
}
