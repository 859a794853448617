use std::rc::Rc;

use fanlight_client::{
    BarsBehavior, CutoutMode, Gravity, Insets, InsetsTypes, Rect, SoftInputAdjust, SoftInputState, Token, Window,
    WindowType,
};

use crate::rig::Rig;
use crate::rig::app::{App, bar};

const WHITE: u32 = 0xff_ffff;

fn bars(system: &App<'_>) -> [Rc<Window>; 2] {
    let both = [(WindowType::STATUS_BAR, Gravity::TOP, 20), (WindowType::NAVIGATION_BAR, Gravity::BOTTOM, 50)];
    both.map(|(window_type, edge, height)| system.show_in(bar(window_type, "bar", edge, height), WHITE))
}

fn keyboard(system: &App<'_>) -> (Token, Rc<Window>) {
    let token = system.session.register_token(WindowType::INPUT_METHOD, 0).unwrap();
    let window = system.show(bar(WindowType::INPUT_METHOD, "keyboard", Gravity::BOTTOM, 400).token(token.token()));
    (token, window)
}

fn swipe_from_top(rig: &Rig) {
    rig.down(0, 500, 2);
    rig.slide(0, 500, 100);
    rig.up(0);
}

#[test]
fn bars_shrink_a_fitted_window_and_are_insets_to_one_that_lies_under_them() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("untrusted");
    let (_activity, window) = app.start("app", 0);

    let _bars = bars(&system);
    assert!(app.news().contains(&"app resized".into()));
    assert_eq!((window.frames().frame, window.content()), (Rect::new(0, 20, 1000, 950), Rect::new(0, 0, 1000, 930)));

    window.set_params(window.params().edge_to_edge()).unwrap();
    assert_eq!(window.insets().of(InsetsTypes::SYSTEM_BARS), Insets::new(0, 20, 0, 50));
    assert_eq!(window.insets().controls, InsetsTypes::STATUS_BARS | InsetsTypes::NAVIGATION_BARS);
}

#[test]
fn a_dialog_stays_centred_between_the_bars() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, _base) = app.start("base", 0);
    let dialog = app.show(activity.dialog(100, 100).title("dialog"));

    let _bars = bars(&app);
    assert_eq!(dialog.frames().frame, Rect::new(450, 435, 550, 535));
}

#[test]
fn an_immersive_window_gets_its_bars_back_for_a_moment_or_for_good() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("untrusted");
    let _bars = bars(&system);
    let (_activity, window) = app.start("app", 0);
    let mut params = window.params().edge_to_edge();
    params.bars_behavior = BarsBehavior::TransientOnSwipe;
    window.set_params(params.clone()).unwrap();

    let look = || {
        app.settle();
        (rig.colors([(5, 5)])[0], window.insets().of(InsetsTypes::STATUS_BARS).top)
    };

    window.hide_insets(InsetsTypes::SYSTEM_BARS);
    assert_eq!(look(), (0, 0));
    swipe_from_top(&rig);
    assert_eq!(look(), (WHITE, 0));
    rig.advance(3000);
    assert_eq!(look(), (0, 0));

    params.bars_behavior = BarsBehavior::ShowOnSwipe;
    window.set_params(params).unwrap();
    swipe_from_top(&rig);
    rig.advance(3000);
    assert_eq!(look(), (WHITE, 20));
}

#[test]
fn a_window_keeps_clear_of_a_cutout_unless_it_asks_for_it() {
    let rig = Rig::with("[[display]]\ncutout = [0, 40, 0, 0]", &["500x1000"]);
    let app = rig.app("untrusted");
    let (_activity, window) = app.start("app", 0);
    assert_eq!(window.frames().frame.top, 40);

    let mut params = window.params();
    params.cutout_mode = CutoutMode::ShortEdges;
    window.set_params(params).unwrap();
    assert_eq!((window.frames().frame.top, window.content().top), (0, 40));
}

#[test]
fn the_keyboard_shows_on_request_and_the_window_resizes_or_pans() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("untrusted");
    let _keyboard = keyboard(&system);
    let (_activity, window) = app.start("app", 0);
    assert_eq!(rig.window("keyboard")["visible"], false);

    window.show_insets(InsetsTypes::IME);
    assert_eq!(app.news(), ["app insets"]);
    assert_eq!(
        (&rig.window("keyboard")["visible"], window.frames().frame.bottom, window.content().bottom),
        (&true.into(), 1000, 600)
    );

    let mut params = window.params();
    params.soft_input_adjust = SoftInputAdjust::Pan;
    window.set_params(params).unwrap();
    assert_eq!((window.content().bottom, window.pan_for(Rect::new(0, 700, 100, 750))), (1000, 150));

    window.hide_insets(InsetsTypes::IME);
    assert_eq!(rig.window("keyboard")["visible"], false);
}

#[test]
fn soft_input_state_decides_what_the_keyboard_does_as_a_window_gets_focus() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _keyboard = keyboard(&app);
    let (activity, _base) = app.start("base", 0);

    let open = |state| {
        let mut params = activity.dialog(100, 100);
        params.soft_input_state = state;
        let dialog = app.add(params);
        dialog.set_text_field_focus(true);
        dialog.relayout(None, None, None).unwrap();
        (app.adopt(dialog, 0), rig.window("keyboard")["visible"] == true)
    };

    let opened = [SoftInputState::Visible, SoftInputState::Unchanged, SoftInputState::AlwaysHidden].map(open);
    assert_eq!(opened.map(|(_, is_showing)| is_showing), [true, true, false]);
}

#[test]
fn only_a_keyboard_that_is_there_keeps_the_navigation_bar_on() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("untrusted");
    let _bars = bars(&system);
    let (_token, keyboard) = keyboard(&system);
    let (_activity, window) = app.start("app", 0);

    window.hide_insets(InsetsTypes::NAVIGATION_BARS);
    window.show_insets(InsetsTypes::IME);
    app.settle();
    assert!(window.insets().is_visible(InsetsTypes::NAVIGATION_BARS));

    keyboard.set_visibility(fanlight_client::Visibility::Gone).unwrap();
    app.settle();
    assert!(!window.insets().is_visible(InsetsTypes::NAVIGATION_BARS));
}
