//! The dispatcher's scenarios again, with the window manager, the scene and real channels in between.

use std::rc::Rc;

use fanlight::control::Request;
use fanlight::control::dump::Subject;
use fanlight::control::inject::Step;
use fanlight::keyboard::keysym_for_char;
use fanlight_client::{InputFeatures, LayoutParams, PrivateFlags, Rect, Window, WindowFlags, WindowType};

use crate::rig::app::{App, pane};
use crate::rig::*;

const LEFT: Rect = Rect::new(0, 0, 500, 1000);
const RIGHT: Rect = Rect::new(500, 0, 1000, 1000);
const FULL: Rect = Rect::new(0, 0, 1000, 1000);

/// Shows windows from the back to the front, and forgets what that has sent them.
fn show<const N: usize>(app: &App<'_>, windows: [LayoutParams; N]) -> [Rc<Window>; N] {
    let windows = windows.map(|params| app.show(params));
    app.input();
    windows
}

fn spy(frame: Rect) -> LayoutParams {
    let mut params = pane("S", frame).flags(WindowFlags::NOT_FOCUSABLE);
    params.private_flags = PrivateFlags::TRUSTED_OVERLAY;
    params.input_features = InputFeatures::SPY;
    params
}

#[test]
fn scenario_01_03_regions_and_flags_decide_who_is_hit() {
    let rig = Rig::new();
    let app = rig.app("app");
    let ghost = pane("N", FULL).flags(WindowFlags::NOT_TOUCHABLE);
    let [_, partial, _] = &show(&app, [pane("F", FULL), pane("A", Rect::new(100, 100, 400, 400)), ghost]);
    partial.set_touchable_region(Some(&[Rect::new(i32::MIN, i32::MIN, 300, 100)]));
    rig.frame();

    rig.tap(150, 180);
    assert_eq!(app.input(), ["A down 50,80", "A up 50,80"]);
    rig.tap(150, 200);
    assert_eq!(app.input(), ["F down 150,200", "F up 150,200"]);
}

#[test]
fn scenario_05_a_modal_dialog_takes_its_whole_task() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, _base) = app.start("F", 0);
    let _dialog = show(&app, [activity.dialog(400, 400).title("A")]);
    rig.down(0, 100, 100);
    assert_eq!(app.input(), ["A down -200,-200"]);
}

#[test]
fn scenario_06_another_apps_watcher_learns_no_position() {
    let rig = Rig::new();
    let app = rig.app("app");
    let other = rig.app("other");
    let _below = show(&app, [pane("F", FULL)]);
    let _watcher = show(&other, [pane("A", Rect::new(100, 100, 200, 200)).flags(WindowFlags::WATCH_OUTSIDE_TOUCH)]);
    rig.tap(600, 600);
    assert_eq!(other.input(), ["A outside 0,0"]);
}

#[test]
fn scenario_04_07_fingers_split_and_stick() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _windows = show(&app, [pane("L", LEFT), pane("R", RIGHT)]);
    rig.down(0, 100, 100);
    rig.down(1, 600, 100);
    assert_eq!(app.input(), ["L down 100,100", "L move 100,100", "R down 100,100"]);

    rig.slide(0, 700, 100);
    rig.up(0);
    assert_eq!(app.input(), ["L move 700,100", "L up 700,100", "R move 100,100"]);
}

#[test]
fn scenario_10_a_finger_slips_to_the_next_window() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _windows = show(&app, [pane("L", LEFT).flags(WindowFlags::SLIPPERY), pane("R", RIGHT)]);
    rig.down(0, 400, 100);
    rig.slide(0, 550, 100);
    assert_eq!(app.input(), ["L down 400,100", "L cancel 400,100", "R down 50,100"]);
}

#[test]
fn scenario_11_the_wallpapers_copy_ends_with_its_window() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::WALLPAPER, 0).unwrap();

    let [_wallpaper, window] = show(
        &app,
        [
            token.window().title("W").flags(WindowFlags::NOT_FOCUSABLE),
            pane("F", FULL).flags(WindowFlags::SHOW_WALLPAPER),
        ],
    );
    rig.down(0, 100, 200);
    assert_eq!(app.input(), ["W down 100,200 window_is_obscured window_is_partially_obscured", "F down 100,200"]);

    drop(window);
    assert_eq!(app.input(), ["W cancel 100,200"]);
}

#[test]
fn scenario_13_14_gestures_are_pilfered_and_transferred() {
    let rig = Rig::new();
    let app = rig.app("app");
    let [_left, right, spy] = show(&app, [pane("L", LEFT), pane("R", RIGHT), spy(Rect::new(0, 0, 30, 1000))]);
    assert!(!spy.pilfer_pointers().unwrap());

    rig.down(0, 10, 500);
    assert!(spy.pilfer_pointers().unwrap());
    assert_eq!(app.input(), ["L down 10,500", "L cancel 10,500", "S down 10,500"]);

    assert!(!spy.transfer_gesture("forged").unwrap() && spy.transfer_gesture(&right.token()).unwrap());
    rig.up(0);
    assert_eq!(app.input(), ["R down -490,500", "R up -490,500", "S cancel 10,500"]);
}

#[test]
fn scenario_15_17_overlays_taint_or_block_by_their_opacity() {
    let rig = Rig::new();
    let app = rig.app("app");
    let other = rig.app("permitted");
    let _below = show(&app, [pane("F", FULL)]);
    let mut veil = pane("O", Rect::new(0, 0, 200, 200)).flags(WindowFlags::NOT_TOUCHABLE | WindowFlags::NOT_FOCUSABLE);
    veil.alpha = 0.7;

    let _first = other.show(veil.clone());
    rig.tap(100, 100);
    assert_eq!(app.input(), ["F down 100,100 window_is_obscured", "F up 100,100 window_is_obscured"]);

    let _second = other.show(veil);
    rig.tap(100, 100);
    assert_eq!(app.input(), NOTHING);
    assert!(rig.dump(Subject::Input)["recent"].to_string().contains("is covered by untrusted window"));
}

#[test]
fn scenario_18_19_a_mouse_hovers_and_drags() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _windows = show(&app, [pane("L", LEFT), pane("R", RIGHT)]);

    rig.mouse_to(300, 400);
    rig.button(true);
    rig.mouse_to(700, 400);
    rig.button(false);

    let left = [
        "hover_enter 300,400",
        "hover_exit 300,400",
        "down 300,400",
        "button_press 300,400",
        "move 700,400",
        "button_release 700,400",
        "up 700,400",
    ];
    let expected: Vec<String> =
        left.iter().map(|event| format!("L {event}")).chain(["R hover_enter 200,400".into()]).collect();
    assert_eq!(app.input(), expected);
}

#[test]
fn scenario_20_21_keys_are_cancelled_and_then_wait_for_the_new_window() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, _base) = app.start("L", 0);
    rig.key(KEY_A, true);
    app.input();

    let dialog = app.session.add_window(activity.dialog(10, 10).title("R")).unwrap();
    rig.key(KEY_Q, true);
    let _dialog = app.adopt(dialog, 0);
    assert_eq!(app.input(), [r#"L a up "" canceled"#, "L focus false", "R focus true", r#"R q down "q""#]);
}

#[test]
fn scenario_22_24_keys_repeat_and_fall_back() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _window = show(&app, [pane("F", FULL)]);

    rig.key(KEY_A, true);
    rig.advance(460);
    rig.key(KEY_A, false);
    assert_eq!(app.input(), [r#"F a down "a""#, r#"F a down "a" long_press"#, r#"F a down "a""#, r#"F a up """#]);

    app.handles_keys.set(false);
    rig.key(KEY_ESC, true);
    assert_eq!(app.input(), [r#"F Escape down """#, r#"F XF86Back down "" fallback"#]);
}

#[test]
fn scenario_23_a_shortcut_acts_and_its_key_is_not_delivered() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _window = show(&app, [pane("F", FULL)]);

    for (code, pressed) in [(KEY_SUPER, true), (KEY_Q, true), (KEY_Q, false)] {
        rig.key(code, pressed);
    }

    assert_eq!(app.news(), ["F close"]);
    assert!(app.input().iter().all(|event| event.contains("Super_L")));
}

#[test]
fn keys_carry_the_text_of_the_configured_layout_with_dead_keys_applied() {
    let rig = Rig::with("[keyboard]\nlayout = 'de'", &["100x100"]);
    let app = rig.app("app");
    let _window = show(&app, [pane("F", FULL)]);

    let acute = 13;
    let o_umlaut = 39;

    for (code, pressed) in
        [(acute, true), (acute, false), (KEY_A, true), (KEY_A, false), (KEY_SHIFT, true), (o_umlaut, true)]
    {
        rig.key(code, pressed);
        app.pump();
    }

    let presses: Vec<String> = app.input().into_iter().filter(|event| event.contains("down")).collect();
    assert_eq!(
        presses,
        [r#"F dead_acute down """#, r#"F a down "á""#, r#"F Shift_L down """#, r#"F Odiaeresis down "Ö" shift"#]
    );
}

#[test]
fn unplugging_a_keyboard_releases_its_keys() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _window = show(&app, [pane("F", FULL)]);
    rig.key(KEY_A, true);
    app.input();

    rig.unplug(KEYBOARD);
    app.pump();
    rig.advance(1000);
    assert_eq!(app.input(), [r#"F a up "" canceled"#]);
}

#[test]
fn scenario_26_27_a_silent_window_is_reported_to_the_system_ui_and_recovers() {
    let rig = Rig::with("[input]\nnot_responding_ms = 2000", &["1000x1000"]);
    let app = rig.app("slow");
    let system = rig.app("system");
    let _organizer = system.session.organize().unwrap();
    let _window = show(&app, [pane("F", FULL)]);
    app.stop_answering();

    rig.down(0, 20, 20);
    rig.advance(1999);
    assert_eq!(system.news(), NOTHING);
    rig.advance(1);
    assert_eq!(system.news(), ["slow not responding: waited 2000 ms for an answer to finger down"]);
    assert_eq!(rig.window("F")["responsive"], false);

    rig.up(0);
    rig.tap(30, 30);
    app.resume_answering();

    assert_eq!(
        (app.input(), system.news()),
        (vec!["F down 20,20".into(), "F cancel 20,20".into()], vec!["responding".into()])
    );
}

#[test]
fn scenario_28_an_app_with_no_window_for_a_key_is_reported() {
    let rig = Rig::new();
    let app = rig.app("app");
    let system = rig.app("system");
    let _organizer = system.session.organize().unwrap();
    let _activity = app.session.create_activity("empty").unwrap();

    rig.key(KEY_A, true);
    rig.advance(5000);
    assert_eq!(system.news(), ["empty not responding: waited 5000 ms for a focused window to take a key"]);
}

#[test]
fn scenario_30_injection_can_be_confined_to_an_app() {
    let rig = Rig::new();
    let app = rig.app("eleven");
    let _window = show(&app, [pane("F", FULL)]);

    let tap = |target: &str| {
        rig.command(Request::Point {
            steps: vec![Step::FingerDown(0, [100.0, 200.0]), Step::FingerUp(0)],
            display: 0,
            target: Some(target.into()),
        })
    };

    assert_eq!((tap("twenty-one")[0].as_str(), app.input()), (Some("window 1 is not the target app's"), vec![]));
    assert_eq!((tap("eleven")[0].as_str(), app.input().len()), (None, 2));
}

#[test]
fn the_dump_leaves_out_what_was_typed_unless_asked() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _window = show(&app, [pane("F", FULL)]);
    rig.command(Request::Type { strokes: vec![(keysym_for_char('ж').unwrap(), true)], target: None });
    assert_eq!(app.input()[0], r#"F Cyrillic_zhe down "ж""#);

    let dump = |with_keys| rig.command(Request::Dump { subject: Subject::Input, with_keys }).to_string();
    assert!(dump(false).contains("key down") && !dump(false).contains('ж') && !dump(false).contains("code"));
    assert!(dump(true).contains('ж'));
}

#[test]
fn scenario_31_a_window_that_does_not_read_delays_nobody_and_loses_only_moves() {
    let rig = Rig::new();
    let slow = rig.app("app");
    let quick = rig.app("app");
    let _windows = (show(&slow, [pane("L", LEFT)]), show(&quick, [pane("R", RIGHT)]));
    slow.input();

    rig.down(0, 100, 100);
    for y in 1..=1000 {
        rig.slide(0, 100, y);
    }

    rig.up(0);
    rig.tap(600, 100);
    assert_eq!(quick.input(), ["R down 100,100", "R up 100,100"]);

    rig.advance(2000);
    let got = slow.input();
    assert_eq!(
        [&got[0], &got[got.len() - 2], &got[got.len() - 1]],
        ["L down 100,100", "L move 100,1000", "L up 100,1000"]
    );
    rig.advance(10_000);
    assert_eq!(rig.window("L")["responsive"], true);
}

#[test]
fn moves_wait_for_the_next_frame_while_the_window_is_drawing() {
    let rig = Rig::new();
    let app = rig.app("app");
    let [window] = show(&app, [pane("F", FULL)]);
    rig.mouse_to(1, 1);
    app.input();

    window.draw(|canvas| canvas.fill(0)).unwrap();
    for x in 2..=4 {
        rig.mouse_to(x, 1);
    }

    rig.frame();
    let Some(fanlight_client::Event::Input(input)) = app.session.next_event_within(PATIENCE).unwrap() else {
        panic!("no input")
    };

    assert_eq!(input.history().iter().map(|sample| sample.pointer().x).collect::<Vec<_>>(), [2.0, 3.0]);

    drop(input);
    assert_eq!(rig.dump(Subject::Input)["queues"][0]["waiting"], 0);
}

#[test]
fn an_invisible_overlays_dim_blocks_touches_as_an_opaque_overlay_would() {
    let rig = Rig::new();
    let app = rig.app("app");
    let other = rig.app("permitted");
    let _below = show(&app, [pane("F", FULL)]);
    let speck = pane("O", Rect::new(0, 0, 1, 1)).flags(WindowFlags::NOT_TOUCHABLE | WindowFlags::NOT_FOCUSABLE);

    let overlay = other.show(speck.clone().dim_behind(0.5));
    rig.tap(100, 100);
    assert_eq!(app.input()[0], "F down 100,100 window_is_obscured");

    overlay.set_params(speck.dim_behind(1.0)).unwrap();
    rig.frame();
    rig.tap(100, 100);
    assert_eq!(app.input(), NOTHING);
}

#[test]
fn input_that_is_confined_to_an_app_has_no_other_effect() {
    let rig = Rig::with("", &["100x100", "100x100"]);
    let app = rig.app("app");
    let mut options = fanlight_client::ActivityOptions::default();
    options.display = 1;
    let far = app.session.create_activity_with("far", &options).unwrap();
    let _windows = (app.show(far.base_window().title("far")), app.start("near", 0));

    let target = Some("other".to_owned());
    rig.command(Request::Point { steps: vec![Step::FingerDown(0, [5.0, 5.0])], display: 1, target: target.clone() });
    let strokes =
        fanlight::keyboard::parse_combination("super+q").unwrap().into_iter().map(|keysym| (keysym, true)).collect();
    app.pump();
    assert!(rig.control().call(&Request::Type { strokes, target }).is_err());
    assert_eq!((rig.focus().as_deref(), app.news()), (Some("near"), vec![]));
}

#[test]
fn a_window_that_holds_focus_without_drawing_is_the_one_blamed() {
    let rig = Rig::new();
    let app = rig.app("app");
    let hog = rig.app("permitted");
    let system = rig.app("system");
    let _held = (system.session.organize().unwrap(), app.start("healthy", 0), hog.add(pane("undrawn", FULL)));

    rig.key(KEY_A, true);
    app.pump();
    rig.advance(5000);
    assert_eq!(system.news(), ["permitted not responding: waited 5000 ms for a focused window to take a key"]);
}

#[test]
fn a_spy_sees_nothing_once_its_permission_is_withdrawn() {
    let rig = Rig::new();
    let app = rig.app("watcher");
    let _spy = show(&app, [spy(FULL)]);
    let permission = fanlight::permission::Permission::MonitorInput;

    rig.command(Request::ChangePermission { app: "watcher".into(), permission, granted: false });
    rig.frame();
    rig.tap(5, 5);
    assert_eq!(app.input(), NOTHING);
}
