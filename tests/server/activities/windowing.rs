//! Windowing modes and displays, for native and ordinary apps.

use fanlight_client::{Rect, StartOptions, TaskFlags, WindowingMode};
use serde_json::json;
use wayland_protocols::xdg::shell::client::xdg_toplevel::ResizeEdge;

use crate::rig::host::color_of;
use crate::rig::*;

#[test]
fn a_split_follows_its_ratio_and_ends_when_one_half_does() {
    let rig = Rig::new();
    let app = rig.host("app");
    let client = rig.client("ordinary");
    let organizer = app.session.organize().unwrap();
    let _window = client.window("ordinary", 0);
    app.stack(&["a"]);
    client.forget();

    organizer.split(rig.task_of("a"), rig.task_of("ordinary")).unwrap();
    organizer.set_split_ratio(0, 0.25).unwrap();
    assert_eq!(
        (organizer.divider(0), &rig.window("a")["frame"]),
        (Some(Rect::new(247, 0, 259, 1000)), &json!([0, 0, 247, 1000]))
    );
    assert_eq!(client.log().last().unwrap(), "ordinary 741x1000 [Maximized, Activated]");

    organizer.close(rig.task_of("a")).unwrap();
    app.settle();
    assert_eq!(
        (organizer.divider(0), client.log().pop().unwrap()),
        (None, "ordinary 1000x1000 [Maximized, Activated]".into())
    );
}

#[test]
fn a_freeform_toplevel_picks_its_size_and_moves_resizes_maximises_and_minimises_itself() {
    let rig = Rig::new();
    let system = rig.app("system");
    let client = rig.client("untrusted");
    let organizer = system.session.organize().unwrap();
    organizer.set_display_mode(0, WindowingMode::Freeform).unwrap();

    let toplevel = client.toplevel("app");
    client.map(&toplevel.surface, 300, 200, 0);
    assert_eq!(client.log().last().unwrap(), "app 0x0 [Activated]");
    let bounds = || system.session.sync().map(|()| organizer.tasks()[0].bounds).unwrap();
    let start = bounds();
    assert_eq!((start.width(), start.height()), (300, 200));

    let drag = |request: &dyn Fn()| {
        client.settle();
        let (x, y) = (bounds().left + 100, bounds().top + 100);
        rig.down(0, x, y);
        request();
        client.settle();
        rig.slide(0, x + 40, y + 30);
        rig.up(0);
        rig.slide(0, 0, 0);
    };

    drag(&|| toplevel.role._move(&client.seat, 0));
    assert_eq!(bounds(), start.offset(40, 30));
    drag(&|| toplevel.role.resize(&client.seat, 0, ResizeEdge::BottomRight));
    assert_eq!(client.log().last().unwrap(), "app 340x230 [Activated]");

    let after = |request: &dyn Fn()| {
        request();
        client.log().pop().unwrap()
    };

    assert_eq!(after(&|| toplevel.role.set_maximized()), "app 1000x1000 [Maximized, Activated]");
    assert_eq!(after(&|| toplevel.role.unset_maximized()), "app 340x230 [Activated]");
    assert_eq!(after(&|| toplevel.role.set_fullscreen(None)), "app 1000x1000 [Fullscreen, Activated]");
    assert_eq!(after(&|| toplevel.role.unset_fullscreen()), "app 340x230 [Activated]");
    assert_eq!(after(&|| toplevel.role.set_minimized()), "app 340x230 [Suspended]");
}

#[test]
fn a_freeform_toplevel_that_asks_before_it_is_mapped_starts_maximised() {
    let rig = Rig::with("[[display]]\nwindowing = 'freeform'", &["1000x1000"]);
    let client = rig.client("untrusted");

    let toplevel = client.toplevel("app");
    toplevel.role.set_maximized();
    client.map(&toplevel.surface, 1000, 1000, 0);
    assert_eq!(client.log().last().unwrap(), "app 1000x1000 [Maximized, Activated]");
}

#[test]
fn a_pinned_activity_stays_on_top_paused_and_without_focus() {
    let rig = Rig::new();
    let app = rig.host("app");
    app.stack(&["a"]);
    app.with("a", |a| a.enter_picture_in_picture().unwrap());
    app.launch(&app.intent("elsewhere"));

    assert_eq!((rig.focus().unwrap(), &rig.activity("a")["state"]), ("elsewhere".into(), &json!("paused")));
    assert_eq!(rig.colors([(5, 5), (900, 900)]), ["elsewhere", "a"].map(color_of));
}

#[test]
fn a_task_is_launched_on_a_display_moved_and_kept_when_that_goes() {
    let rig = Rig::with("", &["1000x1000", "600x400"]);
    let app = rig.host("app");
    let organizer = app.session.organize().unwrap();

    let place = || {
        app.settle();
        json!([rig.activity("a")["display"], rig.activity("a")["state"], rig.window("a")["frame"][2]])
    };

    let mut options = StartOptions::default();
    options.display = Some(1);
    app.session.start_activity_with(&app.intent("a"), &options).unwrap();
    assert_eq!(place(), json!([1, "resumed", 600]));

    organizer.move_task(rig.task_of("a"), 0).unwrap();
    assert_eq!(place(), json!([0, "resumed", 1000]));

    organizer.move_task(rig.task_of("a"), 1).unwrap();
    rig.unplug_display(1);
    assert_eq!(place(), json!([0, "resumed", 1000]));
}

#[test]
fn an_organizer_hears_of_titles_and_can_ask_an_ordinary_app_to_close() {
    let rig = Rig::new();
    let system = rig.app("system");
    let client = rig.client("app");
    let organizer = system.session.organize().unwrap();
    let window = client.window("app", 0);

    window.role.set_title("é".repeat(1000));
    client.settle();
    system.pump();
    let task = organizer.tasks().remove(0);
    assert_eq!((task.title.len(), task.flags.contains(TaskFlags::VISIBLE | TaskFlags::FOCUSED)), (512, true));

    organizer.close(task.id).unwrap();
    assert_eq!((client.log(), organizer.tasks().len()), (vec!["app close".into()], 1));
    window.role.destroy();
    client.settle();
    system.pump();
    assert_eq!(organizer.tasks(), []);
}

#[test]
fn a_freeform_task_is_fitted_to_a_smaller_display() {
    let rig = Rig::with("", &["1000x1000", "400x900"]);
    let app = rig.host("app");
    let organizer = app.session.organize().unwrap();
    app.stack(&["a"]);

    organizer.set_mode(rig.task_of("a"), WindowingMode::Freeform, Some(Rect::new(300, 700, 900, 1000))).unwrap();
    organizer.move_task(rig.task_of("a"), 1).unwrap();
    assert_eq!(organizer.tasks()[0].bounds, Rect::new(0, 600, 400, 900));
}
