use fanlight::control::Request;
use fanlight::control::dump::Subject;
use fanlight::geometry::Rect;
use fanlight_protocol::WindowFlags;
use wayland_protocols::wp::idle_inhibit::zv1::client::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1;

use crate::rig::app::pane;
use crate::rig::*;

const GREEN: u32 = 0x00_ff00;

fn drowsy() -> Rig {
    Rig::with("[power]\nscreen_off_ms = 10000\n[shortcuts]\nq = 'screen-off'", &["1000x1000"])
}

fn is_on(rig: &Rig) -> bool {
    rig.dump(Subject::Power)["screens_on"] == true
}

#[test]
fn an_idle_screen_goes_dark_and_the_hand_that_wakes_it_does_nothing_else() {
    let rig = drowsy();
    let client = rig.client("app");
    let window = client.window("app", GREEN);

    rig.advance(9000);
    rig.tap(1, 1);
    rig.advance(9000);
    assert!(is_on(&rig));
    rig.advance(1100);
    assert_eq!((is_on(&rig), rig.film().take([(5, 5)]).last()), (false, Some(&[0])));

    client.forget();
    window.surface.frame(&client.events, "frame");
    window.surface.commit();
    client.settle();
    assert_eq!((client.log(), rig.call(|compositor| compositor.server.next_deadline())), (vec![], None));

    rig.down(0, 10, 10);
    rig.down(1, 20, 20);
    rig.slide(0, 30, 30);
    rig.up(0);
    rig.up(1);
    assert_eq!((rig.colors([(5, 5)]), client.input(), client.log()), ([GREEN], vec![], vec!["frame done".into()]));

    rig.tap(40, 40);
    assert_eq!(client.input(), ["finger 0 down app 40,40", "finger 0 up"]);
}

#[test]
fn only_a_window_that_is_seen_keeps_the_screen_on() {
    let rig = drowsy();
    let stays_on = || {
        rig.command(Request::SetScreensOn(true));
        rig.advance(20_000);
        is_on(&rig)
    };

    let client = rig.client("player");
    let video = client.window("video", GREEN);
    let inhibitor = client.bind::<ZwpIdleInhibitManagerV1>(1).create_inhibitor(&video.surface, &client.events, ());
    client.settle();
    assert!(stays_on());

    let app = rig.app("app");
    let cover = app.start("cover", 0);
    assert!(!stays_on());
    rig.command(Request::SetScreensOn(true));
    drop(cover);
    app.settle();
    client.settle();
    assert!(stays_on());

    inhibitor.destroy();
    client.settle();
    assert!(!stays_on());

    rig.command(Request::SetScreensOn(true));
    let _map = app.show(pane("map", Rect::new(0, 0, 9, 9)).flags(WindowFlags::KEEP_SCREEN_ON));
    assert!(stays_on());
    rig.command(Request::SetScreensOn(false));
    assert_eq!(rig.colors([(500, 500)]), [0]);
}

#[test]
fn the_key_that_turns_the_screen_off_turns_it_on_again() {
    let rig = drowsy();
    let client = rig.client("app");
    let _window = client.window("app", GREEN);
    let press = |code| [true, false].map(|pressed| rig.key(code, pressed));

    for (code, expected) in [(KEY_Q, false), (KEY_Q, true), (KEY_Q, false), (KEY_A, true), (KEY_A, true)] {
        press(code);
        assert_eq!(is_on(&rig), expected);
    }

    assert_eq!(client.input(), ["a down", "a up"]);
}
