use fanlight_client::{ActivityFlags, ActivityOptions, Animation, InputFeatures, Rect, WindowFlags};

use crate::rig::Rig;
use crate::rig::app::pane;

#[test]
fn scenario_13_a_dialog_has_focus_before_it_has_a_surface() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, _base) = app.start("base", 0);

    let _dialog = app.add(activity.dialog(100, 100).title("dialog"));
    assert_eq!(rig.focus().as_deref(), Some("dialog"));
    assert_eq!(rig.window("dialog")["draw_state"], "no_surface");
}

#[test]
fn scenario_14_an_overlay_takes_focus_once_it_is_focusable() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _base = app.start("base", 0);
    let focusable = pane("overlay", Rect::new(0, 0, 50, 50));

    let overlay = app.show(focusable.clone().flags(WindowFlags::NOT_FOCUSABLE));
    assert_eq!(rig.focus().as_deref(), Some("base"));
    overlay.set_params(focusable).unwrap();
    assert_eq!(rig.focus().as_deref(), Some("overlay"));
}

#[test]
fn scenario_15_nothing_has_focus_until_the_app_in_front_has_a_window() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _first = app.start("A", 0);
    let mut options = ActivityOptions::default();
    options.flags = ActivityFlags::TRANSLUCENT;

    let second = app.session.create_activity_with("B", &options).unwrap();
    assert_eq!(rig.focus(), None);
    let _window = app.show(second.dialog(10, 10).title("B"));
    assert_eq!((rig.focus().as_deref(), &rig.window("A")["visible"]), (Some("B"), &true.into()));
}

#[test]
fn scenario_16_a_dialog_loses_focus_at_once_and_then_fades() {
    let rig = Rig::with("[animation]", &["1000x1000"]);
    let app = rig.app("app");
    let (activity, _base) = app.start("base", 0);
    let dialog = app.show(activity.dialog(100, 100).title("dialog").animation(Animation::Fade));
    rig.advance(200);

    drop(dialog);
    rig.advance(100);
    assert_eq!((rig.focus().as_deref(), &rig.window("dialog")["visible"]), (Some("base"), &true.into()));
    rig.advance(100);
    assert_eq!((rig.stack(), rig.colors([(500, 500)])), (vec!["base".into()], [0]));
}

#[test]
fn another_process_can_observe_a_windows_focus() {
    let rig = Rig::new();
    let app = rig.app("app");
    let watcher = rig.app("untrusted");
    let (activity, base) = app.start("base", 0);

    let _observer = watcher.session.observe_focus(&base.focus_handle()).unwrap();
    assert_eq!(watcher.news(), ["observed true"]);
    drop(app.show(activity.dialog(10, 10)));
    drop(base);
    assert_eq!(watcher.news(), ["observed false", "observed true", "observed false"]);

    let _forged = watcher.session.observe_focus("no such handle").unwrap();
    assert_eq!(watcher.news(), ["observed false"]);
}

#[test]
fn a_window_with_no_channel_never_has_focus() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _base = app.start("base", 0);
    let mut params = pane("deaf", Rect::new(0, 0, 50, 50));
    params.input_features = InputFeatures::NO_INPUT_CHANNEL;

    let _deaf = app.show(params);
    rig.tap(10, 10);
    assert_eq!((rig.focus().as_deref(), app.input()), (Some("base"), vec!["base focus true".into()]));
}
