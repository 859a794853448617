use fanlight_client::{Bundle, Intent, IntentFlags, Lifecycle, RESULT_OK, Size, StartResult, TaskFlags};
use serde_json::json;

use crate::rig::host::color_of;
use crate::rig::*;

const PLAIN: IntentFlags = IntentFlags::empty();

#[test]
fn scenario_21_the_old_pauses_before_the_new_resumes_and_stops_only_once_that_has_drawn() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);

    app.draws.set(false);
    app.start("a", "b", PLAIN);
    assert_eq!(app.log(), ["a pause", "b create", "b start", "b resume"]);
    assert_eq!(rig.colors([(5, 5)]), [color_of("a")]);

    app.draw_all();
    rig.advance(1000);
    assert_eq!((app.log(), rig.colors([(5, 5)])), (vec!["a stop".into()], [color_of("b")]));
    assert_eq!(json!([rig.activity("a")["state"], rig.activity("b")["state"]]), json!(["stopped", "resumed"]));
}

#[test]
fn scenario_22_a_pause_is_waited_for_half_a_second() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);

    app.ignores.set(Some(Lifecycle::Pause));
    app.start("a", "b", PLAIN);
    rig.advance(499);
    assert_eq!((app.log(), &rig.activity("a")["state"]), (vec!["a pause".into()], &json!("pausing")));

    rig.advance(1);
    assert_eq!(app.log()[..3], ["b create", "b start", "b resume"]);
}

#[test]
fn scenario_23_behind_a_translucent_one_it_is_paused_and_visible() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a", "glass"]);
    rig.advance(20_000);

    assert_eq!(app.log(), NOTHING);
    assert_eq!(
        json!([rig.activity("a")["state"], rig.window("a")["visible"], rig.activity("glass")["state"]]),
        json!(["paused", true, "resumed"])
    );
}

#[test]
fn scenario_24_clear_top_and_single_top_bring_the_same_instance_back() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a", "b", "c"]);

    app.start("c", "a", IntentFlags::CLEAR_TOP | IntentFlags::SINGLE_TOP);
    assert_eq!(app.log(), ["c pause", "b destroy", "a start", "a new intent", "a resume", "c stop", "c destroy"]);
    assert_eq!(rig.tasks(), ["a"]);
}

#[test]
fn scenario_25_the_launcher_only_raises_a_task() {
    let rig = Rig::with("launch.home = 'home'", &["1000x1000"]);
    let app = rig.host("app");
    let home = rig.host("home");
    app.stack(&["a", "b"]);
    home.session.organize().unwrap().go_home().unwrap();

    for host in [&app, &home, &app] {
        drop(host.log());
    }

    assert_eq!(json!([rig.activity("home")["activity_type"], rig.activity("b")["state"]]), json!(["home", "stopped"]));

    assert_eq!(
        home.with("", |launcher| launcher.start(&app.intent("a").flags(IntentFlags::NEW_TASK)).unwrap()),
        StartResult::TaskToFront
    );
    assert_eq!((app.log(), rig.tasks()), (vec!["b start".into(), "b resume".into()], vec!["".into(), "a b".into()]));
}

#[test]
fn extras_go_in_and_a_result_comes_back_before_the_resume() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);

    app.with("a", |a| a.start_for_result(&app.intent("b").extra("ask", "ü"), 7).unwrap());
    assert_eq!(app.log()[1], "b create ask=ü");
    app.with("b", |b| b.finish(RESULT_OK, &Bundle::from([("answer".into(), "42".into())])).unwrap());
    assert_eq!(app.log(), ["b pause", "a start", "a result 7 -1 answer=42", "a resume", "b stop", "b destroy"]);
}

#[test]
fn the_largest_bundle_arrives_whole_and_a_larger_is_refused() {
    let rig = Rig::new();
    let app = rig.host("app");
    let intent = (0..256).fold(app.intent("a"), |intent, key| intent.extra(format!("{key:1024}"), "v".repeat(1024)));

    app.launch(&intent);
    assert_eq!(app.log()[0].len(), "a create".len() + 256 * 2050);
    assert!(app.session.start_activity(&intent.extra("one", "more")).is_err());
}

#[test]
fn back_finishes_the_top_keeps_the_last_and_can_be_handled() {
    let rig = Rig::new();
    let app = rig.host("app");
    let organizer = app.session.organize().unwrap();
    let back = || organizer.go_back().map(|()| app.log()).unwrap();

    app.stack(&["a"]);
    app.with("a", |a| a.start_for_result(&app.intent("b"), 1).unwrap());
    app.with("b", |b| b.set_handles_back(true));
    app.log();

    assert_eq!(back(), ["b back"]);
    app.with("b", |b| b.set_handles_back(false));
    assert!(back().contains(&"a result 1 0".into()));
    assert_eq!((back(), rig.tasks()), (vec!["a pause".into(), "a stop".into()], vec!["a".into()]));
}

#[test]
fn steps_that_are_never_answered_end_at_their_deadlines() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.ignores.set(Some(Lifecycle::Stop));
    app.stack(&["a", "b"]);

    let state_after = |milliseconds, name| {
        rig.advance(milliseconds);
        rig.activity(name)["state"].clone()
    };

    assert_eq!([state_after(10_999, "a"), state_after(1, "a")], ["stopping", "stopped"]);

    app.ignores.set(Some(Lifecycle::Destroy));
    app.with("b", |b| b.finish(0, &Bundle::new()).unwrap());
    assert_eq!([state_after(9_999, "b"), state_after(1, "b")], [json!("destroying"), json!(null)]);
}

#[test]
fn a_stopped_activity_outlives_its_process_with_its_state_and_its_picture() {
    let rig = Rig::new();
    let app = rig.host("app");
    let other = rig.host("other");
    app.stack(&["a", "b"]);
    other.session.start_activity(&other.intent("c")).unwrap();

    for host in [&app, &other, &app] {
        host.settle();
    }

    app.die();

    let organizer = other.session.organize().unwrap();
    let task = rig.task_of("b");
    assert_eq!((rig.tasks(), &rig.activity("b")["state"]), (vec!["a b".into(), "c".into()], &json!("destroyed")));
    assert!(organizer.tasks()[1].flags.contains(TaskFlags::HAS_PICTURE));
    rig.frame();
    assert_eq!(organizer.capture(task, Size::new(2, 1)).unwrap(), [0xff00_0000 | color_of("b"); 2]);

    let app = rig.host("app");
    organizer.focus(task).unwrap();
    other.settle();
    assert_eq!(app.log(), ["b create saved=yes", "b start", "b resume"]);
}

#[test]
fn an_activity_that_dies_in_front_goes_and_its_caller_hears_of_it() {
    let rig = Rig::new();
    let app = rig.host("app");
    let other = rig.host("other");

    app.stack(&["a"]);
    app.with("a", |a| a.start_for_result(&other.intent("b"), 3).unwrap());
    other.settle();
    app.log();

    other.die();
    assert_eq!(app.log(), ["a start", "a result 3 0", "a resume"]);
}

#[test]
fn a_launch_that_draws_nothing_is_given_up_and_the_previous_activity_returns() {
    let rig = Rig::new();
    let app = rig.host("app");
    let other = rig.host("other");

    app.stack(&["a"]);
    other.draws.set(false);
    app.launch(&other.intent("b"));
    other.settle();

    rig.advance(10_000);
    app.settle();
    assert_eq!((rig.tasks(), &rig.activity("a")["state"]), (vec!["a".into()], &json!("resumed")));

    assert_eq!(
        app.session.start_activity(&Intent::new("absent")).unwrap_err().code(),
        Some(fanlight_client::ResultCode::CannotLaunch)
    );
}

#[test]
fn the_old_is_not_stopped_until_the_new_has_answered_its_resume() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.ignores.set(Some(Lifecycle::Resume));
    app.start("a", "b", PLAIN);

    rig.advance(9_999);
    assert_eq!(rig.activity("a")["state"], "paused");
    rig.advance(1);
    assert_eq!(rig.activity("a")["state"], "stopping");
}

#[test]
fn home_comes_back_when_nothing_else_is_left() {
    let rig = Rig::with("launch.home = 'home'", &["1000x1000"]);
    let home = rig.host("home");
    rig.advance(1000);
    home.log();

    home.with("", |launcher| launcher.finish(0, &Bundle::new()).unwrap());
    rig.advance(2000);
    assert_eq!(home.log().last().unwrap(), " resume");
}
