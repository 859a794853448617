use fanlight_protocol::{BTN_LEFT, Scroll};

use super::*;

fn halves() -> Bench {
    Bench::new([window('L', LEFT), window('R', RIGHT)])
}

fn overlay(name: char, occlusion: Occlusion, alpha: f32) -> InputWindow {
    let mut overlay = window(name, Rect::new(0, 0, 200, 200)).with(InputFlags::NOT_TOUCHABLE).of_app("other");
    Arc::make_mut(&mut overlay.info).occlusion = occlusion;
    InputWindow { alpha, ..overlay }
}

#[test]
fn scenario_01_the_topmost_window_wins() {
    let mut bench = Bench::new([window('A', Rect::new(100, 100, 400, 400)), window('F', FULL)]);
    bench.down(0, 150, 180);
    assert_eq!(bench.got('A'), ["down 50,80"]);
    assert_eq!(bench.got('F'), NOTHING);
}

#[test]
fn scenario_02_right_edges_are_exclusive() {
    let mut bench = halves();
    bench.tap(499.9, 10);
    bench.tap(500, 10);
    assert_eq!(bench.tap(1000, 10), Outcome::Dropped(DropReason::NoWindow));
    assert_eq!(bench.got('L'), ["down 499.9,10", "up 499.9,10"]);
    assert_eq!(bench.got('R'), ["down 0,10", "up 0,10"]);
}

#[test]
fn scenario_03_regions_and_untouchable_windows() {
    let partial = InputWindow { touchable: Rect::new(0, 0, 400, 100).into(), ..window('A', Rect::new(0, 0, 400, 400)) };
    let mut bench = Bench::new([window('N', FULL).with(InputFlags::NOT_TOUCHABLE), partial, window('F', FULL)]);
    bench.tap(50, 50);
    bench.tap(50, 200);
    assert_eq!(bench.got('A'), ["down 50,50", "up 50,50"]);
    assert_eq!(bench.got('F'), ["down 50,200", "up 50,200"]);
    assert_eq!(bench.got('N'), NOTHING);
}

#[test]
fn scenario_04_a_finger_stays_with_its_window() {
    let mut bench = halves();
    bench.down(0, 400, 100);
    bench.slide(0, 700, 100);
    bench.up(0);
    assert_eq!(bench.got('L'), ["down 400,100", "move 700,100", "up 700,100"]);
    assert_eq!(bench.got('R'), NOTHING);
}

#[test]
fn scenario_05_a_modal_window_takes_touches_outside_its_frame() {
    let modal = InputWindow { touchable: FULL.offset(-300, -300).into(), ..window('A', Rect::new(300, 300, 700, 700)) };
    let mut bench = Bench::new([modal, window('F', FULL)]);
    bench.down(0, 100, 100);
    assert_eq!(bench.got('A'), ["down -200,-200"]);
    assert_eq!(bench.got('F'), NOTHING);
}

#[test]
fn scenario_06_an_outside_touch_has_a_position_only_for_the_same_app() {
    for (app, expected) in [("app", "outside 500,500"), ("other", "outside 0,0")] {
        let watcher = window('A', Rect::new(100, 100, 200, 200)).with(InputFlags::WATCH_OUTSIDE_TOUCH).of_app(app);
        let mut bench = Bench::new([watcher, window('F', FULL)]);
        bench.down(0, 600, 600);
        bench.slide(0, 610, 600);
        bench.up(0);
        assert_eq!(bench.got('A'), [expected]);
        assert_eq!(bench.got('F').len(), 3);
    }
}

#[test]
fn scenario_07_fingers_split_between_windows() {
    let mut bench = halves();
    bench.down(0, 100, 100);
    bench.wait_until(30);
    bench.down(1, 600, 100);

    let Some((.., Message::Motion { event, .. })) = bench.log.iter().find(|(_, window, _)| *window == id('R')) else {
        panic!()
    };

    assert_eq!((event.pointer().id, event.down_time.as_millis()), (1, 30));

    bench.up(1);
    bench.up(0);
    assert_eq!(bench.got('L'), ["down 100,100", "move 100,100", "move 100,100", "up 100,100"]);
    assert_eq!(bench.got('R'), ["down 100,100", "up 100,100"]);
}

#[test]
fn scenario_08_a_window_can_keep_all_fingers() {
    let mut bench = Bench::new([window('L', LEFT).with(InputFlags::PREVENT_SPLITTING), window('R', RIGHT)]);
    bench.down(0, 100, 100);
    bench.down(1, 600, 100);
    assert_eq!(bench.got('L'), ["down 100,100", "pointer_down 600,100"]);
    assert_eq!(bench.got('R'), NOTHING);
}

#[test]
fn scenario_09_a_second_finger_can_hit_after_the_first_missed() {
    let mut bench = Bench::new([window('R', RIGHT)]);
    bench.down(0, 100, 100);
    bench.down(1, 600, 100);
    assert_eq!(bench.got('R'), ["down 100,100"]);
}

#[test]
fn scenario_10_a_finger_slides_off_a_slippery_window() {
    let mut bench = Bench::new([window('L', LEFT).with(InputFlags::SLIPPERY), window('R', RIGHT)]);
    bench.down(0, 400, 100);
    bench.slide(0, 450, 100);
    bench.slide(0, 550, 100);
    bench.up(0);
    assert_eq!(bench.got('L'), ["down 400,100", "move 450,100", "cancel 450,100"]);
    assert_eq!(bench.got('R'), ["down 50,100", "up 50,100"]);
}

#[test]
fn scenario_11_the_wallpaper_gets_a_copy() {
    let wallpaper = window('W', FULL).with(InputFlags::IS_WALLPAPER);
    let mut bench = Bench::new([window('F', FULL).with(InputFlags::DUPLICATE_TOUCH_TO_WALLPAPER), wallpaper.clone()]);
    bench.down(0, 100, 200);
    bench.slide(0, 110, 200);
    bench.show([wallpaper]);

    assert_eq!(bench.got('F'), ["down 100,200", "move 110,200", "cancel 110,200"]);
    let both = "obscured partially_obscured";
    assert_eq!(bench.got('W'), [&format!("down 100,200 {both}"), &format!("move 110,200 {both}"), "cancel 110,200"]);
}

#[test]
fn scenario_12_spies_hear_after_the_foreground_window() {
    let mut bench = Bench::new([spy('1', FULL), spy('2', FULL), window('F', FULL), spy('3', FULL)]);
    bench.down(0, 100, 200);
    assert_eq!(bench.log.iter().map(|(_, window, _)| *window).collect::<Vec<_>>(), ['F', '1', '2'].map(id));
}

#[test]
fn scenario_13_a_spy_pilfers() {
    let mut bench = Bench::new([spy('S', Rect::new(0, 0, 30, 1000)), window('F', FULL)]);
    bench.down(0, 10, 500);
    assert!(bench.dispatcher.pilfer(id('S'), bench.now));
    bench.slide(0, 200, 500);
    bench.up(0);
    assert_eq!(bench.got('F'), ["down 10,500", "cancel 10,500"]);
    assert_eq!(bench.got('S'), ["down 10,500", "move 200,500", "up 200,500"]);
}

#[test]
fn scenario_14_a_gesture_is_transferred() {
    let mut bench = halves();
    bench.down(0, 100, 100);
    assert!(bench.dispatcher.transfer(id('L'), id('R'), bench.now));
    bench.up(0);
    assert_eq!(bench.got('L'), ["down 100,100", "cancel 100,100"]);
    assert_eq!(bench.got('R'), ["down -400,100", "up -400,100"]);
}

#[test]
fn scenario_15_touches_say_whether_they_were_obscured() {
    let mut bench = Bench::new([overlay('O', Occlusion::UseOpacity, 0.5), window('F', FULL)]);
    bench.tap(100, 100);
    assert_eq!(bench.got('F'), ["down 100,100 obscured", "up 100,100 obscured"]);
    bench.tap(600, 600);
    assert_eq!(bench.got('F'), ["down 600,600 partially_obscured", "up 600,600 partially_obscured"]);
}

#[test]
fn scenario_16_an_untrusted_overlay_blocks() {
    let mut bench = Bench::new([overlay('O', Occlusion::Block, 0.5), window('F', FULL)]);
    assert_eq!(bench.tap(100, 100), Outcome::Dropped(DropReason::Obscured(id('F'), id('O'))));
    assert_eq!(bench.tap(600, 600), Outcome::Delivered(vec![id('F')]));

    for harmless in [overlay('O', Occlusion::Block, 0.0), overlay('O', Occlusion::Block, 0.5).of_app("app")] {
        let mut bench = Bench::new([harmless, window('F', FULL)]);
        bench.tap(100, 100);
        bench.tap(600, 600);
        assert_eq!(bench.got('F'), ["down 100,100", "up 100,100", "down 600,600", "up 600,600"]);
    }
}

#[test]
fn scenario_17_an_apps_overlays_block_above_an_opacity() {
    let passes = |alphas: &[f32]| {
        let overlays = alphas.iter().zip('1'..).map(|(alpha, name)| overlay(name, Occlusion::UseOpacity, *alpha));
        matches!(Bench::new(overlays.chain([window('F', FULL)])).tap(100, 100), Outcome::Delivered(_))
    };

    assert_eq!([passes(&[0.7]), passes(&[0.8]), passes(&[0.9]), passes(&[0.7, 0.7])], [true, true, false, false]);
}

#[test]
fn scenario_18_a_hover_enters_and_exits() {
    let mut bench = halves();
    for x in [900, 910, 300] {
        drop(bench.send(MOUSE, DeviceEvent::MouseTo(at(x, 400))));
    }

    assert_eq!(bench.got('R'), ["hover_enter 400,400", "hover_move 410,400", "hover_exit 410,400"]);
    assert_eq!(bench.got('L'), ["hover_enter 300,400"]);
}

#[test]
fn scenario_19_a_mouse_drag_stays_with_its_window() {
    let mut bench = halves();
    bench.send(MOUSE, DeviceEvent::MouseTo(at(300, 400)));
    bench.log.clear();

    bench.send(MOUSE, DeviceEvent::Button { code: BTN_LEFT, pressed: true });
    bench.send(MOUSE, DeviceEvent::MouseTo(at(700, 400)));
    assert_eq!(bench.got('R'), NOTHING);
    bench.send(MOUSE, DeviceEvent::Button { code: BTN_LEFT, pressed: false });
    bench.send(MOUSE, DeviceEvent::MouseTo(at(701, 400)));

    let expected = [
        "hover_exit 300,400",
        "down 300,400",
        "button_press 300,400",
        "move 700,400",
        "button_release 700,400",
        "up 700,400",
    ];
    assert_eq!(bench.got('L'), expected);
    assert_eq!(bench.got('R'), ["hover_enter 200,400", "hover_move 201,400"]);
}

#[test]
fn scenario_30_an_injected_touch_reaches_only_its_target() {
    let mut bench = Bench::new([window('F', FULL).of_app("eleven")]);
    bench.only_app = Some("twenty-one".into());
    assert_eq!(bench.tap(100, 200), Outcome::Dropped(DropReason::TargetMismatch(id('F'))));
    assert_eq!(bench.got('F'), NOTHING);

    bench.only_app = Some("eleven".into());
    assert_eq!(bench.down(0, 100, 200), Outcome::Delivered(vec![id('F')]));
    assert_eq!(bench.got('F'), ["down 100,200"]);
}

#[test]
fn positions_follow_a_window_that_moves_and_scales_mid_gesture() {
    let mut bench = halves();
    bench.down(0, 100, 100);
    bench.show([InputWindow { placement: Placement::at(50, 0).scaled(2.0, 0.5), ..window('L', LEFT) }]);
    bench.slide(0, 150, 100);
    assert_eq!(bench.got('L'), ["down 100,100", "move 50,200"]);
}

#[test]
fn a_scroll_goes_to_the_window_under_the_cursor() {
    let mut bench = halves();
    bench.send(MOUSE, DeviceEvent::MouseTo(at(600, 10)));
    bench.send(MOUSE, DeviceEvent::Scroll(Scroll::default()));
    assert_eq!(bench.got('R'), ["hover_enter 100,10", "scroll 100,10"]);
}

#[test]
fn a_pen_takes_a_window_from_a_finger_and_a_palm_cannot_take_it_back() {
    let mut bench = halves();
    bench.down(0, 10, 10);

    let pen = StylusState {
        at: at(20, 20),
        contact: StylusContact::Down,
        is_eraser: false,
        pressure: 1.0,
        tilt: (0.0, 0.0),
        moves_cursor: false,
    };

    bench.send(DeviceId(9), DeviceEvent::Stylus(pen));

    assert_eq!(bench.down(1, 30, 30), Outcome::Dropped(DropReason::StylusActive(id('L'))));
    assert_eq!(bench.got('L'), ["down 10,10", "cancel 10,10", "down 20,20"]);
}

#[test]
fn unplugging_a_device_cancels_what_it_held() {
    let mut bench = halves();
    bench.down(0, 10, 10);
    bench.send(MOUSE, DeviceEvent::MouseTo(at(600, 10)));
    bench.send(MOUSE, DeviceEvent::Button { code: BTN_LEFT, pressed: true });
    bench.log.clear();

    bench.send(TOUCHSCREEN, DeviceEvent::Reset);
    bench.send(MOUSE, DeviceEvent::Reset);
    assert_eq!((bench.got('L'), bench.got('R')), (vec!["cancel 10,10".into()], vec!["cancel 100,10".into()]));
}
