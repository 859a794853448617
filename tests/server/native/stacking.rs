use fanlight_client::{ActivityOptions, Gravity, LayoutParams, Rect, WindowFlags, WindowType, WindowingMode};

use crate::rig::Rig;
use crate::rig::app::{bar, sub_window};

fn titled(window_type: WindowType, title: &str) -> LayoutParams {
    LayoutParams::new(window_type).title(title)
}

#[test]
fn scenario_01_an_overlay_lies_between_apps_and_bars() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("permitted");
    let _navigation = system.show(bar(WindowType::NAVIGATION_BAR, "navigation", Gravity::BOTTOM, 50));
    let _status = system.show(bar(WindowType::STATUS_BAR, "status", Gravity::TOP, 20));
    let _activity = app.start("activity", 0);
    let token = system.session.register_token(WindowType::WALLPAPER, 0).unwrap();
    let _wallpaper = system.show(token.window().title("wallpaper"));

    let _overlay = app.show(titled(WindowType::APPLICATION_OVERLAY, "overlay"));
    assert_eq!(rig.stack(), ["wallpaper", "activity", "overlay", "status", "navigation"]);
}

#[test]
fn scenario_02_the_base_window_is_lowest_and_the_starting_window_highest() {
    let rig = Rig::new();
    let app = rig.app("app");
    let activity = app.session.create_activity("app").unwrap();
    let _starting = app.add(titled(WindowType::APPLICATION_STARTING, "starting").token(activity.token()));
    let _dialog = app.add(activity.dialog(100, 100).title("dialog"));

    let _base = app.add(activity.base_window().title("base"));
    assert_eq!(rig.stack(), ["base", "dialog", "starting"]);
}

#[test]
fn scenario_03_sub_windows_sort_around_their_parent() {
    let rig = Rig::new();
    let app = rig.app("untrusted");
    let (_activity, parent) = app.start("W", 0);

    let _children = [
        (WindowType::APPLICATION_SUB_PANEL, "sub-panel"),
        (WindowType::APPLICATION_MEDIA, "media"),
        (WindowType::APPLICATION_PANEL, "panel"),
        (WindowType::APPLICATION_MEDIA_OVERLAY, "media overlay"),
    ]
    .map(|(window_type, title)| app.show(sub_window(window_type, title, &parent)));
    assert_eq!(rig.stack(), ["media", "media overlay", "W", "panel", "sub-panel"]);
}

#[test]
fn scenario_04_a_panel_stays_below_a_dialog_above_its_parent() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, base) = app.start("W", 0);
    let _dialog = app.show_in(activity.dialog(50, 50).title("D"), 0x00_00ff);

    let _panel = app.show_in(sub_window(WindowType::APPLICATION_PANEL, "panel", &base), 0xff_0000);
    assert_eq!(rig.stack(), ["W", "panel", "D"]);
    assert_eq!(rig.colors([(500, 500), (460, 460)]), [0x00_00ff, 0xff_0000]);
}

#[test]
fn scenario_05_a_pinned_task_stays_on_top_without_focus() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _first = app.start("T", 0);
    let mut options = ActivityOptions::default();

    options.windowing_mode = Some(WindowingMode::Pinned);
    options.bounds = Some(Rect::new(0, 0, 200, 200));
    let pinned = app.session.create_activity_with("P", &options).unwrap();
    let window = app.show(pinned.base_window().title("P"));

    let _second = app.start("U", 0);
    assert_eq!(rig.stack(), ["T", "U", "P"]);
    assert_eq!(rig.focus().as_deref(), Some("U"));

    assert_eq!(
        (window.frames().frame, window.configuration().windowing_mode),
        (Rect::new(0, 0, 200, 200), WindowingMode::Pinned)
    );
}

#[test]
fn scenario_06_an_alerts_layer_depends_on_its_owner() {
    let rig = Rig::new();
    let system = rig.app("system");
    let app = rig.app("permitted");
    let _overlay = app.show(titled(WindowType::APPLICATION_OVERLAY, "overlay"));

    let _internal = system.show(titled(WindowType::SYSTEM_ALERT, "internal alert"));
    let _apps = app.show(titled(WindowType::SYSTEM_ALERT, "app's alert"));
    assert_eq!(rig.stack(), ["app's alert", "overlay", "internal alert"]);
}

#[test]
fn scenario_17_the_keyboard_stays_under_a_dialog_that_does_not_want_it() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::INPUT_METHOD, 0).unwrap();
    let _ime = app.show_in(bar(WindowType::INPUT_METHOD, "IME", Gravity::BOTTOM, 600).token(token.token()), 0x00_ff00);
    let (activity, base) = app.start("W", 0);
    base.show_insets(fanlight_client::InsetsTypes::IME);

    let _dialog =
        app.show_in(activity.dialog(100, 100).title("dialog").flags(WindowFlags::ALT_FOCUSABLE_IM), 0x00_00ff);
    assert_eq!(rig.focus().as_deref(), Some("dialog"));
    assert_eq!(rig.dump(fanlight::control::dump::Subject::Displays)[0]["ime_layering_target"], base.number());
    assert_eq!(rig.stack(), ["W", "IME", "dialog"]);
    assert_eq!(rig.colors([(500, 500), (10, 500), (10, 10)]), [0x00_00ff, 0x00_ff00, 0]);
}
