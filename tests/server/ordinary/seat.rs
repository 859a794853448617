use fanlight::control::dump::Subject;
use fanlight::input::DeviceEvent;
use fanlight_client::{Rect, WindowFlags};

use crate::rig::app::pane;
use crate::rig::*;

#[test]
fn keys_come_with_their_modifiers_and_are_released_as_focus_goes() {
    let rig = Rig::new();
    let client = rig.client("app");
    let other = rig.client("other");
    let _window = client.window("app", 0);

    for (code, pressed) in [(KEY_SHIFT, true), (KEY_A, true), (KEY_SHIFT, false)] {
        rig.key(code, pressed);
    }

    assert_eq!(client.input(), ["Shift_L down", "A down", "Shift_L up"]);

    let _cover = other.window("cover", 0);
    rig.key(KEY_A, false);
    assert_eq!((client.input(), other.input()), (vec!["a up".into(), "keyboard leave app".into()], vec![]));
}

#[test]
fn the_pointer_enters_each_surface_within_its_input_region() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", 0);
    let (child, role) = client.subsurface("child", &window.surface);
    let region = client.compositor.create_region(&client.events, ());

    region.add(0, 0, 50, 5000);
    child.set_input_region(Some(&region));
    role.set_position(100, 100);
    client.paint(&child, 100, 100, 0);
    window.surface.commit();
    client.forget();

    for (x, y) in [(160, 110), (110, 110)] {
        rig.mouse_to(x, y);
    }

    rig.button(true);
    rig.mouse_to(110, 300);
    rig.button(false);

    let expected = [
        "enter app 160,110",
        "leave app",
        "enter child 10,10",
        "pressed",
        "motion 10,200",
        "released",
        "leave child",
        "enter app 110,300",
    ];
    assert_eq!(client.input(), expected);
}

#[test]
fn the_cursor_is_the_hovered_clients_and_is_left_out_of_screenshots() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _window = client.window("app", 0x00_00ff);
    rig.mouse_to(100, 100);

    let image = client.surface("cursor");
    client.pointer.set_cursor(0, Some(&image), 5, 5);
    client.paint(&image, 10, 10, 0xffff_0000);
    client.settle();
    assert_eq!(super::sharing::capture(&client, true, Rect::new(94, 95, 96, 96)), [0x00_00ff, 0xff_0000]);
    assert_eq!(rig.colors([(100, 100)]), [0x00_00ff]);
}

#[test]
fn a_window_that_stops_reading_under_a_storm_is_reported_and_loses_no_click() {
    let rig = Rig::new();
    let client = rig.client("frozen");
    let system = rig.app("system");
    let _window = client.window("app", 0);
    let _organizer = system.session.organize().unwrap();
    let _other = system.show(pane("other", Rect::new(0, 0, 10, 10)).flags(WindowFlags::NOT_FOCUSABLE));

    for burst in 0..200 {
        rig.report(MOUSE, (0..100).map(move |step| DeviceEvent::MouseTo(at(100 + burst, 100 + step))));
        for pressed in [true, false].into_iter().filter(|_| burst % 10 == 0) {
            rig.button(pressed);
        }
    }

    rig.advance(10_000);
    assert_eq!(system.news(), ["frozen not responding: waited 5000 ms for an answer to mouse hover_enter"]);

    let queue = rig.dump(Subject::Input)["queues"][1].clone();
    assert!(queue["outbound"].as_u64().unwrap() < 300 && queue["overflows"] == 0, "{queue}");
    rig.tap(5, 5);
    assert_eq!(system.input(), ["other down 5,5", "other up 5,5"]);

    let clicks: Vec<String> =
        client.input().into_iter().filter(|event| event == "pressed" || event == "released").collect();
    assert_eq!(clicks, ["pressed", "released"].repeat(20));
    assert_eq!(system.news(), ["responding"]);
}

#[test]
fn keys_for_a_frozen_window_are_kept_in_order() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _window = client.window("app", 0);

    let strokes = || [(KEY_A, true), (KEY_A, false), (KEY_Q, true), (KEY_Q, false)].into_iter().cycle().take(2000);
    for (index, (code, pressed)) in strokes().enumerate() {
        rig.key(code, pressed);
        rig.advance(if index % 400 == 3 { 2000 } else { 0 });
    }

    assert_eq!(
        (&rig.window("app")["responsive"], &rig.dump(Subject::Clients)[0]["backed_up"]),
        (&false.into(), &true.into())
    );
    assert_eq!(client.input(), ["a down", "a up", "q down", "q up"].repeat(500));
}

#[test]
fn a_healthy_or_hidden_client_is_never_reported() {
    let rig = Rig::new();
    let client = rig.client("app");
    let other = rig.client("other");
    let _window = client.window("app", 0);

    rig.tap(5, 5);
    client.sync().unwrap();
    rig.advance(10_000);

    // It sleeps through being covered, as one that waits for a frame callback does.
    let _cover = other.window("cover", 0);
    rig.advance(10_000);
    assert!(rig.windows().iter().all(|window| window["responsive"] == true));
}

#[test]
fn a_finger_that_has_not_moved_is_still_cancelled() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _window = client.window("app", 0);
    rig.down(0, 10, 10);
    rig.report(TOUCHSCREEN, [DeviceEvent::Reset]);
    assert_eq!(client.input(), ["finger 0 down app 10,10", "fingers cancelled"]);
}

#[test]
fn a_second_finger_goes_to_the_window_that_it_lands_on() {
    let rig = Rig::new();
    let client = rig.client("app");
    let main = client.window("main", 0);
    let dialog = client.toplevel("dialog");

    dialog.role.set_parent(Some(&main.role));
    client.map(&dialog.surface, 100, 100, 0);
    client.forget();

    rig.down(0, 10, 10);
    rig.down(1, 460, 460);
    rig.slide(1, 470, 460);
    rig.up(0);

    assert_eq!(
        client.input(),
        ["finger 0 down main 10,10", "finger 1 down dialog 10,10", "finger 1 at 20,10", "finger 0 up"]
    );
}

#[test]
fn a_touch_ends_with_its_surface_and_the_next_is_clean() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _below = client.window("below", 0);
    let doomed = client.window("doomed", 0);
    rig.down(0, 10, 10);
    client.input();

    doomed.surface.destroy();
    client.settle();
    rig.slide(0, 20, 20);
    rig.up(0);
    rig.tap(30, 30);

    assert_eq!(
        client.input(),
        ["keyboard leave ?", "finger 0 up", "keyboard enter below", "finger 0 down below 30,30", "finger 0 up"]
    );
}
