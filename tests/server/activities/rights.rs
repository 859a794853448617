//! Who may come to the front, and who may start or run what.

use fanlight_client::{Error, IntentFlags, ResultCode, StartOptions};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;

use crate::rig::*;

fn code<T>(outcome: Result<T, Error>) -> Option<ResultCode> {
    outcome.err().and_then(|error| error.code())
}

#[test]
fn from_the_background_it_takes_a_fresh_token_and_that_works_once() {
    let rig = Rig::new();
    let untrusted = rig.host("untrusted");
    let other = rig.host("other");
    untrusted.stack(&["a"]);

    let cover = || {
        other.launch(&other.intent("b"));
        for host in [&untrusted, &other, &untrusted] {
            host.settle();
        }
    };

    cover();

    let raise = |token: Option<&str>| code(untrusted.with("a", |a| a.bring_to_front(token)));
    assert_eq!(raise(None), Some(ResultCode::Blocked));
    assert_eq!(code(untrusted.session.start_activity(&untrusted.intent("c"))), Some(ResultCode::Blocked));
    assert_eq!(code(untrusted.session.activation_token()), Some(ResultCode::Blocked));
    let _behind = untrusted.session.create_activity("untrusted").unwrap();
    assert_eq!(rig.focus().unwrap(), "b");

    let stale = other.session.activation_token().unwrap();
    rig.advance(10_000);
    assert_eq!(raise(Some(&stale)), Some(ResultCode::Blocked));

    let fresh = other.session.activation_token().unwrap();
    assert_eq!((raise(Some(&fresh)), rig.focus().unwrap()), (None, "a".into()));
    other.settle();
    cover();
    assert_eq!(raise(Some(&fresh)), Some(ResultCode::Blocked));
}

#[test]
fn an_ordinary_app_comes_to_the_front_only_with_the_token_of_one_in_front() {
    let rig = Rig::new();
    let back = rig.client("untrusted");
    let front = rig.client("permitted");
    let window = back.window("back", 0);
    let _cover = front.window("front", 0);

    for (giver, focus) in [(&back, "front"), (&front, "back")] {
        giver.forget();
        giver.bind::<XdgActivationV1>(1).get_activation_token(&giver.events, ()).commit();
        back.bind::<XdgActivationV1>(1).activate(giver.log().remove(0), &window.surface);
        back.settle();
        assert_eq!(rig.focus().unwrap(), focus);
    }
}

#[test]
fn without_permissions_an_app_can_start_and_run_only_its_own() {
    let rig = Rig::new();
    let untrusted = rig.host("untrusted");
    let other = rig.host("other");
    untrusted.stack(&["a", "b"]);

    let mut floating = StartOptions::default();
    floating.windowing_mode = Some(fanlight_client::WindowingMode::Pinned);

    let refusals = [
        code(untrusted.session.start_activity(&other.intent("a"))),
        code(untrusted.session.attach("other")),
        code(untrusted.session.start_activity_with(&untrusted.intent("c"), &floating)),
        code(untrusted.session.organize()),
    ];
    assert_eq!((refusals, rig.tasks()), ([Some(ResultCode::PermissionDenied); 4], vec!["a b".into()]));
}

#[test]
fn a_locked_task_cannot_be_left_or_covered_until_it_is_unlocked() {
    let rig = Rig::new();
    let app = rig.host("app");
    let client = rig.client("other");
    let organizer = app.session.organize().unwrap();
    app.stack(&["a"]);
    organizer.lock(rig.task_of("a")).unwrap();

    let refusals = [
        code(organizer.go_home()),
        code(organizer.go_back()),
        code(app.session.start_activity(&app.intent("elsewhere"))),
    ];
    assert_eq!(refusals, [Some(ResultCode::Blocked); 3]);
    let _window = client.window("newcomer", 0);
    app.start("a", "b", IntentFlags::empty());
    assert_eq!(rig.focus().unwrap(), "b");

    organizer.unlock().unwrap();
    assert_eq!([code(organizer.go_home()), code(organizer.focus(99))], [None, Some(ResultCode::UnknownTask)]);
}

#[test]
fn an_empty_screen_is_no_invitation_to_an_app_that_the_user_has_left() {
    let rig = Rig::new();
    let untrusted = rig.host("untrusted");
    let system = rig.app("system");
    untrusted.stack(&["a"]);
    system.session.organize().unwrap().go_home().unwrap();

    assert_eq!(code(untrusted.with("a", |a| a.bring_to_front(None))), Some(ResultCode::Blocked));
    let _behind = untrusted.session.create_activity("untrusted").unwrap();
    assert!(rig.activities().iter().all(|activity| activity["focused"] == false));
}

#[test]
fn a_locked_task_keeps_the_keys_when_another_display_is_touched() {
    let rig = Rig::with("", &["1000x1000", "500x500"]);
    let app = rig.host("app");
    let organizer = app.session.organize().unwrap();

    app.stack(&["a"]);
    app.launch(&app.intent("elsewhere"));
    organizer.move_task(rig.task_of("a"), 1).unwrap();
    organizer.lock(rig.task_of("a")).unwrap();

    app.settle();
    rig.frame();
    rig.tap(5, 5);
    assert_eq!(rig.focus().unwrap(), "a");
}
