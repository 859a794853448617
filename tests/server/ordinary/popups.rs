use serde_json::json;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::xdg::shell::client::xdg_popup::XdgPopup;
use wayland_protocols::xdg::shell::client::xdg_positioner::{Anchor, ConstraintAdjustment, Gravity, XdgPositioner};
use wayland_protocols::xdg::shell::client::xdg_surface::XdgSurface;

use crate::rig::Rig;
use crate::rig::app::pane;
use crate::rig::wayland::{Client, Name};

/// A hundred square, hanging down and to the right from a point of its parent.
fn positioner(client: &Client<'_>, x: i32, y: i32) -> XdgPositioner {
    let positioner = client.shell.create_positioner(&client.events, ());
    positioner.set_size(100, 100);
    positioner.set_anchor_rect(x, y, 0, 0);
    positioner.set_anchor(Anchor::TopLeft);
    positioner.set_gravity(Gravity::BottomRight);
    positioner.set_constraint_adjustment(ConstraintAdjustment::SlideX);
    positioner
}

fn menu(
    client: &Client<'_>,
    name: Name,
    parent: &XdgSurface,
    (x, y): (i32, i32),
    color: u32,
) -> (WlSurface, XdgSurface, XdgPopup) {
    let surface = client.surface(name);
    let xdg = client.shell.get_xdg_surface(&surface, &client.events, ());
    let popup = xdg.get_popup(Some(parent), &positioner(client, x, y), &client.events, name);
    popup.grab(&client.seat, 0);
    client.map(&surface, 100, 100, color);
    (surface, xdg, popup)
}

#[test]
fn nested_popups_are_panels_placed_by_their_positioners_and_kept_on_screen() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (_, first, _) = &menu(&client, "menu", &window.xdg, (850, 10), 0xff_0000);
    let (surface, _, submenu) = &menu(&client, "submenu", first, (100, 20), 0x00_ff00);

    assert_eq!(client.log(), ["menu at 850,10", "submenu at 50,20"]);
    assert_eq!(
        json!([rig.windows()[0]["type"], rig.windows()[0]["frame"]]),
        json!(["application_panel", [900, 30, 1000, 130]])
    );
    assert_eq!(rig.colors([(860, 50), (910, 50)]), [0xff_0000, 0x00_ff00]);

    submenu.reposition(&positioner(&client, -100, 0), 1);
    client.sync().unwrap();
    surface.commit();
    client.settle();
    assert_eq!(rig.colors([(760, 50), (960, 50)]), [0x00_ff00, 0]);
}

#[test]
fn a_menu_has_the_keyboard_and_closes_on_a_touch_of_another_app() {
    let rig = Rig::new();
    let client = rig.client("app");
    let other = rig.app("other");
    let window = client.window("app", 0);

    let _overlay = other.show(
        pane("overlay", fanlight_client::Rect::new(0, 900, 100, 1000))
            .flags(fanlight_client::WindowFlags::NOT_FOCUSABLE),
    );
    let (_, first, _) = &menu(&client, "menu", &window.xdg, (10, 10), 0xff_0000);
    assert_eq!(client.input(), ["keyboard leave app", "keyboard enter menu"]);
    let _submenu = menu(&client, "submenu", first, (10, 10), 0xff_0000);
    client.forget();

    rig.tap(500, 500);
    assert_eq!(client.log(), crate::rig::NOTHING);
    rig.tap(10, 950);
    assert_eq!(client.log(), ["submenu done", "menu done"]);
    assert_eq!((rig.focus().as_deref(), rig.colors([(50, 50)])), (Some("app"), [0]));
}

#[test]
fn a_popup_whose_parent_is_destroyed_is_dismissed_and_can_do_no_harm() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (surface, _, popup) = &menu(&client, "menu", &window.xdg, (10, 10), 0xff_0000);
    client.forget();

    window.role.destroy();
    popup.reposition(&positioner(&client, 50, 50), 1);
    client.paint(surface, 100, 100, 0xffff_0000);
    assert_eq!((client.log(), rig.windows()), (vec!["menu done".into()], vec![]));
}

#[test]
fn a_positioner_at_the_ends_of_the_range_overflows_nothing() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (surface, _, popup) = &menu(&client, "menu", &window.xdg, (10, 10), 0);

    for end in [i32::MIN, i32::MAX] {
        let positioner = positioner(&client, end, end);
        positioner.set_size(i32::MAX, i32::MAX);
        positioner.set_offset(end, end);
        positioner.set_parent_size(end, end);
        positioner.set_constraint_adjustment(ConstraintAdjustment::all());
        popup.reposition(&positioner, 1);
        client.sync().unwrap();
        surface.commit();
        client.settle();
    }

    assert_eq!(rig.windows().len(), 2);
}

#[test]
fn the_newer_of_two_sibling_popups_is_on_top_and_focus_returns_as_each_goes() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let tooltip = client.surface("tooltip");
    let xdg = client.shell.get_xdg_surface(&tooltip, &client.events, ());
    xdg.get_popup(Some(&window.xdg), &positioner(&client, 10, 10), &client.events, "tooltip");
    client.map(&tooltip, 100, 100, 0xff_0000);

    let (_, _, newer) = menu(&client, "menu", &window.xdg, (20, 20), 0x00_ff00);
    assert_eq!(rig.colors([(15, 15), (50, 50)]), [0xff_0000, 0x00_ff00]);
    client.forget();

    newer.destroy();
    assert_eq!(client.input(), ["keyboard leave menu", "keyboard enter app"]);
    window.surface.destroy();
    assert_eq!(client.input(), ["keyboard leave ?"]);
}

#[test]
fn a_tap_on_another_client_ends_a_grab_and_that_clients_menu_works() {
    let rig = Rig::new();
    let first = rig.client("first");
    let second = rig.client("second");
    let system = rig.app("system");
    let (left, right) = (first.window("left", 0), second.window("right", 0));
    let organizer = system.session.organize().unwrap();
    organizer.split(rig.task_of("first"), rig.task_of("second")).unwrap();

    for (client, window) in [(&first, &left), (&second, &right)] {
        client.map(&window.surface, 494, 1000, 0);
    }

    rig.frame();

    rig.tap(100, 100);
    let _first_menu = menu(&first, "first menu", &left.xdg, (10, 10), 0xff_0000);
    assert_eq!(first.input().last().unwrap(), "keyboard enter first menu");
    first.forget();

    rig.tap(900, 900);
    let _second_menu = menu(&second, "second menu", &right.xdg, (10, 10), 0x00_ff00);
    assert!(first.log().contains(&"first menu done".into()));
    assert_eq!(second.input().last().unwrap(), "keyboard enter second menu");
}
