use fanlight::geometry::Point;
use fanlight::input::{DeviceEvent, GestureKind, GestureStep, TouchpadGesture};
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_device_v1::Shape;
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_manager_v1::WpCursorShapeManagerV1;
use wayland_protocols::wp::pointer_gestures::zv1::client::zwp_pointer_gestures_v1::ZwpPointerGesturesV1;

use crate::rig::*;

const GREEN: u32 = 0x00_ff00;

/// Whether anything is drawn above and to the left of the pointer, and below and to the right.
fn cursor_reaches(rig: &Rig) -> [bool; 2] {
    rig.frame();
    let before = std::array::from_fn::<_, 8, _>(|step| (500, 497 - step));
    let after = [(502, 506)];
    let frame = rig.film().take::<9>([&before[..], &after].concat().try_into().unwrap()).pop().unwrap();
    [frame[1..8].iter().any(|color| *color != GREEN), frame[8] != GREEN]
}

#[test]
fn a_named_cursor_comes_from_the_theme_and_without_one_it_is_our_arrow() {
    for (theme, is_beam) in [("Adwaita", true), ("absent", false)] {
        let rig = Rig::with(&format!("[cursor]\ntheme = '{theme}'\nsize = 24"), &["1000x1000"]);
        let client = rig.client("app");
        let _window = client.window("app", GREEN);
        assert_eq!(cursor_reaches(&rig), [false, false]);

        rig.mouse_to(500, 500);
        assert_eq!(cursor_reaches(&rig), [false, true]);

        client
            .bind::<WpCursorShapeManagerV1>(1)
            .get_pointer(&client.pointer, &client.events, ())
            .set_shape(0, Shape::Text);
        client.sync().unwrap();
        assert_eq!(cursor_reaches(&rig)[0], is_beam, "{theme}");
    }
}

#[test]
fn a_pinch_goes_to_the_hovered_window_and_is_cancelled_when_the_touchpad_goes() {
    let rig = Rig::new();
    let client = rig.client("app");
    let _window = client.window("app", GREEN);
    client.bind::<ZwpPointerGesturesV1>(3).get_pinch_gesture(&client.pointer, &client.events, ());
    rig.mouse_to(5, 5);
    client.forget();

    let send = |kind, step| rig.report(MOUSE, [DeviceEvent::Touchpad(TouchpadGesture { kind, step })]);
    for kind in [GestureKind::Swipe, GestureKind::Pinch] {
        send(kind, GestureStep::Begin { fingers: 2 });
        send(kind, GestureStep::Update { delta: Point::new(1, 2), scale: 1.5, turn: 0.0 });
    }

    rig.unplug(MOUSE);
    assert_eq!(client.input(), ["pinch of 2", "pinch to 1.5", "pinch cancelled 1"]);
}
