use fanlight::control::Request;
use fanlight::permission::Permission;
use fanlight_client::{
    ActivityOptions, ActivityType, Gravity, Insets, LayoutParams, PrivateFlags, Rect, RelayoutFlags, Size, Visibility,
    WRAP_CONTENT, WindowFlags, WindowType,
};

use crate::rig::Rig;
use crate::rig::app::{GREY, pane, sub_window};

const CORNER: Rect = Rect::new(0, 0, 100, 100);

#[test]
fn scenario_18_the_wallpaper_shows_only_behind_its_target() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::WALLPAPER, 0).unwrap();
    let _wallpaper = app.show_in(token.window().title("wallpaper"), 0x00_ff00);
    let home = app.session.create_activity("home").unwrap();
    let _home = app.show(home.base_window().size(100, 100).flags(WindowFlags::SHOW_WALLPAPER));
    assert_eq!(rig.colors([(10, 10), (500, 500)]), [0x00_ff00, GREY]);

    // Until the cover has drawn, the transition is not over.
    let cover = app.session.create_activity("cover").unwrap();
    assert_eq!(rig.colors([(10, 10)]), [0x00_ff00]);
    let _cover = app.show(cover.base_window().size(100, 100));
    assert_eq!((&rig.window("wallpaper")["hidden"], rig.colors([(10, 10)])), (&"no_wallpaper_target".into(), [0]));
}

#[test]
fn scenario_19_a_window_shows_only_once_it_has_reported_drawing() {
    let rig = Rig::new();
    let app = rig.app("app");
    let window = app.add(pane("overlay", CORNER));
    assert_eq!(rig.window("overlay")["surface"], serde_json::Value::Null);

    let flags = window.relayout(None, None, None).unwrap();
    assert!(flags.contains(RelayoutFlags::FIRST_TIME | RelayoutFlags::SURFACE_CHANGED | RelayoutFlags::HAS_SURFACE));
    window.draw_unfinished(|canvas| canvas.fill(0xffff_0000)).unwrap();
    assert_eq!((&rig.window("overlay")["draw_state"], rig.colors([(5, 5)])), (&"draw_pending".into(), [0]));

    window.finish_drawing();
    assert_eq!((&rig.window("overlay")["draw_state"], rig.colors([(5, 5)])), (&"has_drawn".into(), [0xff_0000]));
}

#[test]
fn a_starting_window_stands_in_until_the_app_has_drawn() {
    let rig = Rig::new();
    let app = rig.app("untrusted");
    let system = rig.app("system");
    let activity = app.session.create_activity("app").unwrap();

    let _starting = system.show_in(
        LayoutParams::new(WindowType::APPLICATION_STARTING).token(activity.token()).title("splash"),
        0xff_ffff,
    );
    assert_eq!(rig.colors([(5, 5)]), [0xff_ffff]);

    let _base = app.show_in(activity.base_window(), 0x00_00ff);
    assert_eq!(
        (rig.colors([(5, 5)]), system.news()),
        ([0x00_00ff], vec!["splash removed: its activity has drawn".into()])
    );
}

#[test]
fn a_covered_app_is_told_and_comes_back_drawn() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _first = app.start("first", 0xff_0000);
    let second = app.start("second", 0x00_ff00);
    assert_eq!((app.news(), rig.colors([(5, 5)])), (vec!["first visible false".into()], [0x00_ff00]));

    drop(second);
    assert_eq!((app.news(), rig.colors([(5, 5)])), (vec!["first visible true".into()], [0xff_0000]));
}

#[test]
fn a_dream_covers_even_the_tasks_that_start_after_it() {
    let rig = Rig::new();
    let app = rig.app("app");
    let mut options = ActivityOptions::default();
    options.activity_type = ActivityType::Dream;
    let dream = app.session.create_activity_with("dream", &options).unwrap();
    let _dream = app.show_in(dream.base_window().title("dream"), 0x00_00ff);

    let _late = app.start("late", 0xff_0000);
    assert_eq!((rig.colors([(5, 5)]), rig.focus().as_deref()), ([0x00_00ff], Some("dream")));
}

#[test]
fn a_dialog_dims_what_is_behind_it_but_not_itself() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (activity, _base) = app.start("base", 0xc8_c8c8);
    let _dialog = app.show_in(activity.dialog(100, 100).dim_behind(0.5), 0xff_ffff);
    assert_eq!(rig.colors([(5, 5), (500, 500)]), [0x64_6464, 0xff_ffff]);
}

#[test]
fn a_sub_window_moves_and_hides_with_its_parent() {
    let rig = Rig::new();
    let app = rig.app("app");
    let parent = app.show(pane("parent", Rect::new(0, 0, 200, 200)));
    let panel = app.show(sub_window(WindowType::APPLICATION_PANEL, "panel", &parent));

    parent.set_params(pane("parent", Rect::new(300, 0, 500, 200))).unwrap();
    assert_eq!((app.news(), panel.frames().frame), (vec!["panel moved".into()], Rect::new(350, 50, 450, 150)));
    parent.set_visibility(Visibility::Invisible).unwrap();
    assert_eq!(rig.window("panel")["hidden"], "parent_hidden");
}

#[test]
fn a_buffer_can_be_stretched_or_reach_beyond_the_frame() {
    let rig = Rig::new();
    let app = rig.app("app");
    let scaled = app.add(pane("scaled", Rect::new(0, 0, 400, 400)).flags(WindowFlags::SCALED));
    scaled.relayout(None, Some(Size::new(100, 100)), None).unwrap();
    let scaled = app.adopt(scaled, 0xff_0000);

    let mut params = pane("shadowed", CORNER).size(WRAP_CONTENT, 100).place(Gravity::RIGHT | Gravity::BOTTOM, 100, 100);
    params.surface_insets = Insets::even(10);
    let shadowed = app.add(params);
    shadowed.relayout(None, Some(Size::new(50, 100)), None).unwrap();
    let shadowed = app.adopt(shadowed, 0x00_ff00);

    assert_eq!(
        (scaled.frames().buffer_size, shadowed.frames().frame),
        (Size::new(100, 100), Rect::new(850, 800, 900, 900))
    );
    assert_eq!(rig.colors([(399, 399), (400, 400), (840, 790), (839, 790)]), [0xff_0000, 0, 0x00_ff00, 0]);
    app.input();
    rig.tap(200, 200);
    assert_eq!(app.input(), ["scaled down 50,50", "scaled up 50,50"]);
}

#[test]
fn a_wide_wallpaper_scrolls_with_its_target() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::WALLPAPER, 0).unwrap();

    let params = token
        .window()
        .title("wallpaper")
        .size(2000, -1)
        .place(Gravity::LEFT, 0, 0)
        .flags(WindowFlags::LAYOUT_NO_LIMITS);
    let _wallpaper = app.show(params);
    let home = app.show(pane("home", CORNER).flags(WindowFlags::SHOW_WALLPAPER));
    app.news();

    home.set_wallpaper_position(0.25, 0.5);
    app.settle();
    app.input();
    rig.tap(10, 10);
    assert_eq!(app.news(), ["wallpaper offset 0.25"]);
    assert!(app.input().iter().any(|event| event.starts_with("wallpaper down 260,10")));
}

#[test]
fn a_secure_window_is_black_in_captures() {
    let rig = Rig::new();
    let app = rig.app("app");
    let _base = app.start("base", 0xff_ffff);
    let _secret = app.show(pane("secret", CORNER).flags(WindowFlags::SECURE));
    assert_eq!(rig.colors([(5, 5), (500, 500)]), [0, 0xff_ffff]);
}

#[test]
fn a_toast_hides_by_itself() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::TOAST, 0).unwrap();
    let _toast = app.show(token.window());

    rig.advance(3300);
    assert_eq!(rig.colors([(5, 5)]), [GREY]);
    rig.advance(200);
    assert_eq!(rig.colors([(5, 5)]), [0]);
}

#[test]
fn an_overlay_hides_while_its_permission_is_withdrawn_or_a_window_forbids_overlays() {
    let rig = Rig::new();
    let app = rig.app("permitted");
    let bank = rig.app("bank");
    let _overlay = app.show(pane("overlay", CORNER));

    let set = |granted| {
        rig.command(Request::ChangePermission { app: "permitted".into(), permission: Permission::Overlays, granted })
    };

    set(false);
    assert_eq!((&rig.window("overlay")["hidden"], rig.colors([(5, 5)])), (&"permission_withdrawn".into(), [0]));
    set(true);
    assert_eq!(rig.colors([(5, 5)]), [GREY]);

    let (_activity, window) = bank.start("bank", 0x00_00ff);
    let mut params = window.params();
    params.private_flags = PrivateFlags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS;
    window.set_params(params).unwrap();
    assert_eq!(rig.colors([(5, 5)]), [0x00_00ff]);
}

#[test]
fn windows_hide_while_another_user_is_current_unless_shown_for_all() {
    let rig = Rig::new();
    let first = rig.app("first");
    let _activity = first.start("private", 0xff_0000);
    let mut shared = pane("shared", CORNER).flags(WindowFlags::NOT_FOCUSABLE);
    shared.private_flags = PrivateFlags::SHOW_FOR_ALL_USERS;
    let _shared = first.show(shared);

    rig.command(Request::SwitchUser { user: 10 });
    assert_eq!((rig.colors([(5, 5), (500, 500)]), rig.focus()), ([GREY, 0], None));
    let second = rig.app("second");
    let _other = second.start("other", 0x00_ff00);
    assert_eq!(rig.colors([(500, 500)]), [0x00_ff00]);

    rig.command(Request::SwitchUser { user: 0 });
    first.settle();
    assert_eq!((rig.colors([(500, 500)]), rig.focus().as_deref()), ([0xff_0000], Some("private")));
}

#[test]
fn an_activitys_window_can_be_shown_for_all_users() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (_activity, window) = app.start("call", 0xff_0000);
    let mut params = window.params();
    params.private_flags = PrivateFlags::SHOW_FOR_ALL_USERS;
    window.set_params(params).unwrap();

    rig.command(Request::SwitchUser { user: 10 });
    assert_eq!((rig.colors([(5, 5)]), rig.focus().as_deref()), ([0xff_0000], Some("call")));
}
