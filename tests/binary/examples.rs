//! Every example of the client crate, doing what it says.

use crate::running::Running;
use crate::support::*;

#[test]
fn the_touch_example_gets_each_kind_of_pointer_through_its_channel() {
    let fanlight = Running::headless(&[]);
    let app = fanlight.spawn(example("touch"), &[]);
    fanlight.await_window("Touch");

    let expect = |arguments: &str, lines: &[&str]| {
        fanlight.fanlight(&Vec::from_iter(arguments.split(' ')));
        let is_move = |line: &String| line.starts_with("move");

        assert_eq!(
            std::iter::repeat_with(|| app.next_line())
                .filter(|line| !is_move(line))
                .take(lines.len())
                .collect::<Vec<_>>(),
            lines
        );
    };

    expect("input tap 100 200", &["down 100 200", "up 100 200"]);
    wait_until("the mark", || fanlight.screenshot("touch").at(100, 200) == 0xff_c040);
    expect("input swipe 10 10 300 10 50", &["down 10 10", "up 300 10"]);
    expect("input touch 0=1,1+1=2,2 0=up", &["down 1 1", "pointer_down 2 2", "pointer_up 1 1", "up 2 2"]);
    expect("input stylus 5 5 9 9 10", &["down 5 5", "up 9 9"]);
    expect("input mouse move 7 8", &["hover_enter 7 8"]);
    expect("input mouse scroll 0 -1", &["scroll 7 8"]);
    expect("input mouse click", &["hover_exit 7 8", "down 7 8", "button_press 7 8", "button_release 7 8", "up 7 8"]);
}

#[test]
fn the_dialog_example_closes_on_a_touch_outside() {
    let fanlight = Running::headless(&[]);
    let _app = fanlight.spawn(example("dialog"), &[]);
    fanlight.await_window("Panel");

    wait_until("the dialog", || {
        let shot = fanlight.screenshot("dialog");
        [shot.at(5, 5), shot.at(200, 200), shot.at(400, 380)] == [0x1a_334d, 0xf0_f0f0, 0xff_c040]
    });

    fanlight.fanlight(&["input", "tap", "5", "5"]);
    wait_until("the dialog to go", || fanlight.windows().len() == 1);
}

#[test]
fn the_overlay_example_can_be_dragged() {
    let fanlight = Running::headless(&[]);
    let _app = fanlight.spawn(example("overlay"), &[]);
    fanlight.await_window("Bubble");
    fanlight.fanlight(&["input", "swipe", "40", "40", "240", "140", "50"]);
    wait_until("the move", || fanlight.windows()[0]["frame"] == serde_json::json!([232, 132, 328, 228]));
}

#[test]
fn the_wallpaper_example_scrolls() {
    let fanlight = Running::headless(&[]);
    let _app = fanlight.spawn(example("wallpaper"), &[]);
    fanlight.await_window("Wallpaper");
    fanlight.await_window("Home");
    assert_eq!(fanlight.screenshot("wallpaper").at(0, 0), 0x00_0080);

    fanlight.fanlight(&["input", "tap", "320", "5"]);
    wait_until("the scroll", || fanlight.screenshot("wallpaper").at(0, 0) == 0x3f_0080);
}

#[test]
fn the_focus_observer_example_sees_another_processs_window() {
    let fanlight = Running::headless(&[]);
    let observed = fanlight.spawn(example("focus_observer"), &[]);
    let observer = fanlight.spawn(example("focus_observer"), &[&observed.next_line()]);
    assert_eq!(observer.next_line(), "focused");

    let _cover = fanlight.spawn(example("touch"), &[]);
    assert_eq!(observer.next_line(), "unfocused");
}

#[test]
fn the_layers_example_glides_to_a_touch() {
    let fanlight = Running::headless(&[]);
    let _app = fanlight.spawn(example("layers"), &[]);
    fanlight.await_window("Layers");

    fanlight.fanlight(&["input", "tap", "400", "300"]);
    wait_until("the card", || fanlight.fanlight(&["dump", "layers"]).contains("position=[400.0,300.0]"));
    let shot = fanlight.screenshot("layers");
    assert!(shot.at(10, 10) == 0xe0_6040 && shot.at(400, 300) & 0xff > 0x80 && shot.at(400, 300) >> 16 > 0x80);
}

#[test]
fn the_note_example_pastes_copies_and_takes_its_own_drag() {
    let fanlight = Running::headless(&[]);
    let app = fanlight.spawn(example("note"), &[]);
    fanlight.await_window("Note");

    let _owner = fanlight.copy("é");
    fanlight.fanlight(&["input", "key", "ctrl+v"]);
    assert_eq!(app.next_line(), "\"é\"");

    fanlight.fanlight(&["input", "swipe", "100", "100", "300", "300", "1500"]);
    assert_eq!(app.next_line(), "\"éé\"");

    fanlight.fanlight(&["input", "key", "ctrl+c"]);
    wait_until("the copy", || fanlight.clipboard() == "éé");
}
