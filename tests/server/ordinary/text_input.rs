//! Text fields, input methods and on-screen keyboards.

use fanlight_client::{Event, TextField};
use wayland_client::{Proxy, WEnum};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{Request, ZwpTextInputV3};
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_v2::ZwpInputMethodV2;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use super::anchored::strip;
use crate::rig::wayland::{Client, Name};
use crate::rig::{KEY_A, Rig};

fn field(client: &Client<'_>, name: Name) -> ZwpTextInputV3 {
    client.bind::<ZwpTextInputManagerV3>(1).get_text_input(&client.seat, &client.events, name)
}

fn enabled_field(client: &Client<'_>) -> ZwpTextInputV3 {
    let field = field(client, "field");
    client.sync().unwrap();
    field.enable();
    field.commit();
    client.forget();
    field
}

fn input_method(rig: &Rig) -> (Client<'_>, ZwpInputMethodV2) {
    let client = rig.client("keyboard");
    let method = client.bind::<ZwpInputMethodManagerV2>(1).get_input_method(&client.seat, &client.events, ());
    client.sync().unwrap();
    (client, method)
}

#[test]
fn a_field_with_a_hint_and_a_purpose_from_the_future_still_gets_text() {
    let rig = Rig::new();
    let app = rig.client("app");
    let (keyboard, method) = input_method(&rig);
    let _window = app.window("app", 0);

    let field = enabled_field(&app);
    field.send_request(Request::SetContentType { hint: WEnum::Unknown(7168), purpose: WEnum::Unknown(99) }).unwrap();
    field.commit();
    app.sync().unwrap();
    assert_eq!(keyboard.log(), ["activated"]);

    method.commit_string("你好".into());
    method.commit(2);
    keyboard.sync().unwrap();
    assert_eq!(app.log(), ["field gets 你好"]);
}

#[test]
fn a_native_window_gets_composed_text_and_dismisses_the_keyboard() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (keyboard, method) = input_method(&rig);
    let (_activity, window) = app.start("note", 0);
    let mut field = TextField::default();

    field.text = "ni".repeat(5000);
    field.cursor = 10_000;
    window.set_text_field(&field).unwrap();
    app.settle();
    app.session.sync().unwrap();
    assert_eq!(keyboard.log(), ["activated"]);

    method.delete_surrounding_text(9998, 0);
    method.commit_string("你".into());
    method.set_preedit_string("hao".into(), 3, 3);
    method.commit(1);
    keyboard.sync().unwrap();
    app.session.sync().unwrap();

    let mut events = std::iter::from_fn(|| app.session.try_next_event().unwrap());
    let edit = events.find_map(|event| if let Event::TextEdit(_, edit) = event { Some(edit) } else { None }).unwrap();
    field.apply(&edit);
    assert_eq!((&*field.text, &*edit.composing, edit.composing_cursor), ("ni你", "hao", Some(3..3)));

    window.clear_text_field();
    app.session.sync().unwrap();
    assert_eq!(keyboard.log(), ["deactivated"]);
}

#[test]
fn both_of_a_clients_text_inputs_follow_focus() {
    let rig = Rig::new();
    let app = rig.client("app");
    let other = rig.client("other");
    let (_keyboard, _method) = input_method(&rig);
    let _window = app.window("app", 0);

    let _fields = (field(&app, "one"), field(&app, "two"));
    assert_eq!(app.log(), ["one enters app", "two enters app"]);

    let _other = other.window("other", 0);
    let left: Vec<_> = app.log().into_iter().filter(|line| line.contains("leaves")).collect();
    assert_eq!(left, ["one leaves app", "two leaves app"]);
}

#[test]
fn a_field_enters_a_new_window_after_the_keyboard_does() {
    let rig = Rig::new();
    let app = rig.client("app");
    let _field = field(&app, "field");

    let window = app.toplevel("app");
    app.map(&window.surface, 1000, 1000, 0);
    let entries: Vec<_> = app.log().into_iter().filter(|line| line.contains("enters")).collect();
    assert_eq!(entries, ["field enters app"]);
}

#[test]
fn a_keyboard_shows_over_a_fullscreen_app_and_goes_with_the_fields_surface() {
    let rig = Rig::new();
    let app = rig.client("app");
    let (keyboard, _method) = input_method(&rig);
    let below = app.window("below", 0);
    let window = app.window("app", 0);
    window.role.set_fullscreen(None);
    let _field = enabled_field(&app);

    strip(&keyboard, "keyboard", Anchor::Bottom, 300);
    assert!(app.log().contains(&"app 1000x700 [Fullscreen, Activated]".into()));
    assert_eq!(rig.colors([(500, 699), (500, 700)]), [0, 0xff_0000]);
    keyboard.forget();

    window.surface.destroy();
    app.settle();
    assert_eq!(keyboard.log(), ["deactivated"]);

    drop(keyboard);
    below.surface.commit();
    app.settle();
    assert!(app.log().contains(&"below 1000x1000 [Maximized, Activated]".into()));
}

#[test]
fn a_menu_opens_and_closes_while_an_input_method_has_the_keyboard() {
    let rig = Rig::new();
    let app = rig.client("app");
    let (keyboard, method) = input_method(&rig);
    let window = app.window("app", 0);
    let field = enabled_field(&app);
    let _grab = method.grab_keyboard(&keyboard.events, ());
    keyboard.sync().unwrap();

    let surface = app.surface("menu");
    let positioner = app.shell.create_positioner(&app.events, ());
    positioner.set_size(50, 50);
    positioner.set_anchor_rect(0, 0, 100, 100);

    let xdg = app.shell.get_xdg_surface(&surface, &app.events, ());
    let menu = xdg.get_popup(Some(&window.xdg), &positioner, &app.events, "menu");
    menu.grab(&app.seat, 0);
    app.map(&surface, 50, 50, 0);
    assert_eq!(app.input(), ["keyboard leave app", "keyboard enter menu"]);
    assert!(!app.log().contains(&"menu done".into()));

    menu.destroy();
    app.settle();
    field.enable();
    field.commit();
    app.forget();
    rig.key(KEY_A, true);
    assert_eq!((keyboard.input(), app.input()), (vec![format!("grabbed {KEY_A}")], vec![]));
}

#[test]
fn candidates_show_under_the_caret_from_their_first_commit() {
    let rig = Rig::new();
    let app = rig.client("app");
    let (keyboard, method) = input_method(&rig);
    let _window = app.window("app", 0);
    let field = enabled_field(&app);

    field.set_cursor_rectangle(100, 100, 2, 20);
    field.commit();
    app.sync().unwrap();

    let surface = keyboard.surface("candidates");
    method.get_input_popup_surface(&surface, &keyboard.events, ());
    keyboard.paint(&surface, 200, 30, 0xffff_0000);
    keyboard.settle();
    assert_eq!(rig.colors([(100, 119), (100, 120), (299, 149)]), [0, 0xff_0000, 0xff_0000]);

    field.disable();
    field.commit();
    app.settle();
    assert_eq!(rig.colors([(100, 120)]), [0]);
}
