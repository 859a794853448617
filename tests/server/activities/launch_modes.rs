//! Each launch mode and each intent flag.

use fanlight_client::{IntentFlags as F, StartResult, TaskFlags};
use serde_json::json;

use crate::rig::host::color_of;
use crate::rig::*;

/// Builds a stack, and starts one more from its top. Gives the tasks, and whether an instance got the intent.
fn outcome(stack: &[&str], name: &str, flags: F) -> (Vec<String>, bool) {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(stack);
    app.start(stack[stack.len() - 1], name, flags);
    (rig.tasks(), app.log().contains(&format!("{name} new intent")))
}

#[track_caller]
fn expect_new(stack: &[&str], name: &str, flags: F, tasks: &[&str]) {
    assert_eq!(outcome(stack, name, flags), (tasks.iter().map(|task| task.to_string()).collect(), false));
}

#[track_caller]
fn expect_reused(stack: &[&str], name: &str, flags: F, tasks: &[&str]) {
    assert_eq!(outcome(stack, name, flags), (tasks.iter().map(|task| task.to_string()).collect(), true));
}

#[test]
fn standard_always_adds_to_the_callers_task() {
    expect_new(&["a"], "a", F::empty(), &["a a"]);
    expect_new(&["a"], "elsewhere", F::empty(), &["a elsewhere"]);
}

#[test]
fn single_top_is_reused_only_on_top() {
    expect_reused(&["a", "singleTop"], "singleTop", F::empty(), &["a singleTop"]);
    expect_new(&["singleTop", "a"], "singleTop", F::empty(), &["singleTop a singleTop"]);
}

#[test]
fn single_task_clears_what_is_above_it() {
    expect_reused(&["a", "singleTask", "b"], "singleTask", F::MULTIPLE_TASK, &["a singleTask"]);
}

#[test]
fn single_instance_is_alone_in_its_task() {
    expect_new(&["a", "singleInstance"], "b", F::empty(), &["singleInstance", "a b"]);
    expect_reused(&["singleInstance", "a"], "singleInstance", F::empty(), &["a", "singleInstance"]);
}

#[test]
fn single_instance_per_task_is_always_a_root() {
    let name = "singleInstancePerTask";
    expect_new(&["a"], name, F::empty(), &["a", name]);
    expect_reused(&[name, "a"], name, F::empty(), &[name]);
    expect_new(&[name], name, F::MULTIPLE_TASK, &[name, name]);
}

#[test]
fn new_task_goes_by_affinity_and_cancels_a_result_at_once() {
    expect_new(&["a"], "b", F::NEW_TASK, &["a b"]);
    expect_new(&["a"], "elsewhere", F::NEW_TASK, &["a", "elsewhere"]);

    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.with("a", |a| a.start_for_result(&app.intent("elsewhere").flags(F::NEW_TASK), 5).unwrap());
    app.with("a", |a| a.bring_to_front(None).unwrap());
    assert!(app.log().contains(&"a result 5 0".into()));
}

#[test]
fn multiple_task_skips_the_search() {
    expect_new(&["a"], "a", F::NEW_TASK | F::MULTIPLE_TASK, &["a", "a"]);
}

#[test]
fn clear_task_starts_afresh() {
    expect_new(&["a", "b"], "c", F::NEW_TASK | F::CLEAR_TASK, &["c"]);
}

#[test]
fn clear_top_makes_a_standard_one_anew() {
    expect_new(&["a", "b", "c"], "b", F::CLEAR_TOP, &["a b"]);
}

#[test]
fn the_single_top_flag_acts_as_the_mode() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    assert_eq!(app.start("a", "a", F::SINGLE_TOP), StartResult::DeliveredToTop);
    assert_eq!(app.log(), ["a pause", "a new intent", "a resume"]);
}

#[test]
fn reorder_to_front_moves_the_instance_unless_the_top_is_cleared() {
    expect_reused(&["a", "b", "c"], "a", F::REORDER_TO_FRONT, &["b c a"]);
    expect_new(&["a", "b", "c"], "b", F::REORDER_TO_FRONT | F::CLEAR_TOP, &["a b"]);
}

#[test]
fn no_history_finishes_once_it_is_left() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.start("a", "b", F::NO_HISTORY);
    app.start("b", "c", F::empty());
    assert_eq!(rig.tasks(), ["a c"]);
}

#[test]
fn new_document_makes_a_task_for_each_data() {
    let rig = Rig::new();
    let app = rig.host("app");
    let results = ["one", "two", "one"].map(|data| app.launch(&app.intent("a").data(data).flags(F::NEW_DOCUMENT)));

    assert_eq!(
        (results, rig.tasks().len()),
        ([StartResult::Success, StartResult::Success, StartResult::TaskToFront], 2)
    );
}

#[test]
fn task_on_home_leads_home_and_not_to_the_caller() {
    for (flags, state) in [(F::empty(), "resumed"), (F::TASK_ON_HOME, "stopped")] {
        let rig = Rig::new();
        let app = rig.host("app");
        app.stack(&["a"]);
        app.start("a", "elsewhere", F::NEW_TASK | flags);
        app.with("elsewhere", |top| top.finish(0, &Default::default()).unwrap());
        assert_eq!(rig.activity("a")["state"], state);
    }
}

#[test]
fn exclude_from_recents_and_no_animation_show_in_the_tasks_flags() {
    for (flags, is_plain) in [(F::empty(), true), (F::EXCLUDE_FROM_RECENTS | F::NO_ANIMATION, false)] {
        let rig = Rig::new();
        let app = rig.host("app");
        app.draws.set(false);
        app.launch(&app.intent("a").flags(flags));

        let flags = app.session.organize().unwrap().tasks()[0].flags;
        assert_eq!(
            [TaskFlags::IN_RECENTS, TaskFlags::WANTS_STARTING_WINDOW].map(|flag| flags.contains(flag)),
            [is_plain; 2]
        );
    }
}

#[test]
fn launch_adjacent_splits_the_screen() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.start("a", "elsewhere", F::NEW_TASK | F::LAUNCH_ADJACENT);

    let place = |name| json!([rig.activity(name)["state"], rig.window(name)["frame"]]);
    assert_eq!(
        [place("a"), place("elsewhere")],
        [json!(["resumed", [0, 0, 494, 1000]]), json!(["resumed", [506, 0, 1000, 1000]])]
    );
}

#[test]
fn side_by_side_makes_two_fragments_that_go_with_the_second() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.start("a", "b", F::SIDE_BY_SIDE);
    assert_eq!((rig.tasks(), rig.count("TaskFragment")), (vec!["a b".into()], 2));
    assert_eq!(rig.colors([(499, 5), (500, 5)]), ["a", "b"].map(color_of));
    assert_eq!(json!([rig.activity("a")["state"], rig.activity("b")["state"]]), json!(["resumed", "resumed"]));

    rig.tap(5, 5);
    assert_eq!(rig.focus().unwrap(), "a");
    app.with("b", |b| b.finish(0, &Default::default()).unwrap());
    assert_eq!((rig.count("TaskFragment"), &rig.window("a")["frame"]), (0, &json!([0, 0, 1000, 1000])));
}
