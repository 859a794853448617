use fanlight::control::dump::Subject;
use fanlight_client::{
    AddOptions, Gravity, InputFeatures, LayoutParams, PrivateFlags, Rect, ResultCode, Size, WindowType,
};

use crate::rig::Rig;
use crate::rig::app::{bar, pane, sub_window};

const FORGED: &str = "0123456789abcdef0123456789abcdef";

#[test]
fn scenario_07_an_unregistered_token_is_refused() {
    let rig = Rig::new();
    let app = rig.app("app");
    assert_eq!(app.refusal(LayoutParams::new(WindowType::APPLICATION).token(FORGED)), Some(ResultCode::BadAppToken));
    assert_eq!((rig.count("WindowToken"), rig.count("ActivityRecord")), (0, 0));
}

#[test]
fn scenario_08_a_token_serves_only_its_own_type() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::WALLPAPER, 0).unwrap();

    assert_eq!(
        app.refusal(LayoutParams::new(WindowType::APPLICATION).token(token.token())),
        Some(ResultCode::NotAppToken)
    );
    assert_eq!(
        app.refusal(LayoutParams::new(WindowType::INPUT_METHOD).token(token.token())),
        Some(ResultCode::BadAppToken)
    );
}

#[test]
fn scenario_09_a_sub_window_cannot_be_a_parent() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (_activity, base) = app.start("W", 0);
    let panel = app.show(sub_window(WindowType::APPLICATION_PANEL, "panel", &base));
    assert_eq!(app.refusal(sub_window(WindowType::APPLICATION_PANEL, "", &panel)), Some(ResultCode::BadSubwindowToken));

    // The handle for watching a window gives no power over it.
    let watched = LayoutParams::new(WindowType::APPLICATION_PANEL).token(base.focus_handle());
    assert_eq!(app.refusal(watched), Some(ResultCode::BadSubwindowToken));
}

#[test]
fn scenario_10_a_display_has_one_status_bar() {
    let rig = Rig::new();
    let system = rig.app("system");
    let status = bar(WindowType::STATUS_BAR, "status", Gravity::TOP, 20);
    let _bar = system.show(status.clone());
    assert_eq!(rig.app("other").refusal(status.clone()), Some(ResultCode::MultipleSingleton));
    assert_eq!(rig.app("untrusted").refusal(status), Some(ResultCode::PermissionDenied));
}

#[test]
fn scenario_11_only_an_implicit_token_goes_with_its_window() {
    let rig = Rig::new();
    let app = rig.app("app");
    let token = app.session.register_token(WindowType::WALLPAPER, 0).unwrap();
    let windows = [app.show(LayoutParams::new(WindowType::APPLICATION_OVERLAY)), app.show(token.window())];
    assert_eq!(rig.count("WindowToken"), 2);

    drop(windows);
    assert_eq!(rig.count("WindowToken"), 1);
    assert_eq!(app.refusal(token.window()), None);
}

#[test]
fn scenario_20_a_client_that_dies_leaves_nothing() {
    let rig = Rig::new();
    let other = rig.app("other");
    let _below = other.start("below", 0x00_00ff);
    let before = (rig.dump(Subject::Layers), rig.dump(Subject::Clients));

    // The socket is cut under it, so that it gets no chance to clean up.
    let socket = rig.connect("doomed");
    let session = fanlight_client::Session::from_stream(socket.try_clone().unwrap()).unwrap();
    let activity = session.create_activity("doomed").unwrap();
    let _token = session.register_token(WindowType::TOAST, 0).unwrap();
    let base = session.add_window(activity.base_window()).unwrap();
    let others = [sub_window(WindowType::APPLICATION_PANEL, "", &base), pane("overlay", Rect::new(0, 0, 9, 9))];
    let others = others.map(|params| session.add_window(params).unwrap());

    for window in others.iter().chain([&base]) {
        window.draw(|canvas| canvas.fill(0xffff_0000)).unwrap();
    }

    assert_eq!((rig.colors([(500, 500)]), rig.focus().as_deref()), ([0xff_0000], Some("overlay")));

    socket.shutdown(std::net::Shutdown::Both).unwrap();
    other.settle();
    assert_eq!((rig.stack(), rig.focus().as_deref()), (vec!["below".into()], Some("below")));
    assert_eq!((rig.count("WindowToken"), rig.count("Task"), rig.colors([(500, 500)])), (0, 1, [0x00_00ff]));

    let after = (rig.dump(Subject::Layers), rig.dump(Subject::Clients));
    assert_eq!(
        ["layer_count", "buffer_count"].map(|name| &after.0[name]),
        ["layer_count", "buffer_count"].map(|name| &before.0[name])
    );
    assert_eq!(after.1, before.1);
}

#[test]
fn tokens_work_in_another_process_until_their_owner_lets_go() {
    let rig = Rig::new();
    let owner = rig.app("system");
    let guest = rig.app("untrusted");
    let (activity, _base) = owner.start("base", 0);
    let token = owner.session.register_token(WindowType::TOAST, 0).unwrap();
    let dialog = activity.dialog(10, 10).title("dialog");
    let toast = token.window().title("toast");

    let _windows = [guest.show(dialog.clone()), guest.show(toast.clone())];
    assert_eq!(rig.stack(), ["base", "dialog", "toast"]);

    drop((activity, token));
    assert_eq!(rig.window("toast")["hidden"], "token_retired");
    assert_eq!(guest.news(), ["dialog removed: its activity finished"]);
    assert_eq!([guest.refusal(dialog), guest.refusal(toast)], [Some(ResultCode::BadAppToken); 2]);
}

#[test]
fn an_untrusted_app_can_add_no_system_window_and_take_no_privilege() {
    let rig = Rig::new();
    let app = rig.app("untrusted");
    for (name, window_type) in WindowType::NAMED.iter().filter(|(_, named)| named.is_system()) {
        assert!(app.refusal(LayoutParams::new(*window_type)).is_some(), "{name}");
    }

    assert_eq!(
        app.session.register_token(WindowType::WALLPAPER, 0).err().unwrap().code(),
        Some(ResultCode::PermissionDenied)
    );
    assert_eq!(app.session.organize().err().unwrap().code(), Some(ResultCode::PermissionDenied));

    let (_activity, window) = app.start("base", 0);
    let changes: [fn(&mut LayoutParams); 3] = [
        |params| params.private_flags = PrivateFlags::TRUSTED_OVERLAY,
        |params| params.private_flags = PrivateFlags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS,
        |params| params.input_features = InputFeatures::SPY,
    ];

    for change in changes {
        let mut params = window.params();
        change(&mut params);
        let error = window.set_params(params).unwrap_err();
        assert!(error.code() == Some(ResultCode::PermissionDenied) && error.to_string().contains("[[app]]"), "{error}");
    }

    let mut options = AddOptions::default();
    options.user = Some(7);
    assert_eq!(
        app.session.add_window_with(window.params(), &options).err().unwrap().code(),
        Some(ResultCode::InvalidUser)
    );
}

#[test]
fn numbers_out_of_range_are_refused_and_change_nothing() {
    let rig = Rig::new();
    let app = rig.app("app");
    let window = app.show(pane("pane", Rect::new(10, 10, 60, 60)));
    let before = rig.dump(Subject::Tree);

    for number in [i32::MIN, -100_001, 100_001, i32::MAX] {
        let params = window.params();
        let spoiled = [
            params.clone().size(number, 1),
            params.clone().size(1, number),
            params.place(Gravity::RIGHT, number, number),
        ];
        for params in spoiled {
            assert_eq!(app.refusal(params.clone()), Some(ResultCode::InvalidParams));
            assert_eq!(window.set_params(params).unwrap_err().code(), Some(ResultCode::InvalidParams));
        }

        assert_eq!(
            window.relayout(None, Some(Size::new(number, 1)), None).unwrap_err().code(),
            Some(ResultCode::InvalidParams)
        );
    }

    assert_eq!(
        [0, 100, 3000, u32::MAX].map(|number| app.refusal(LayoutParams::new(WindowType(number)))),
        [Some(ResultCode::InvalidType); 4]
    );
    assert_eq!(app.refusal(window.params().title("a\0b")), Some(ResultCode::InvalidParams));
    assert_eq!(rig.dump(Subject::Tree), before);
}
