use std::fs;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::running::Running;
use crate::support::*;

const GREEN: u32 = 0x00_ff00;

#[test]
fn headless_foot_appears_runs_a_typed_command_and_shows_the_result() {
    let fanlight = Running::headless(&["--", "foot", "sh"]);
    let window = fanlight.await_window("foot");
    assert_eq!((&window["frame"], &window["focused"]), (&serde_json::json!([0, 0, 640, 480]), &true.into()));
    assert!(!fanlight.screenshot("headless").is_mostly(GREEN));

    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the answer", || fanlight.place.read("answer") == "42\n");
    wait_until("a green screen", || fanlight.screenshot("headless").is_mostly(GREEN));

    let tree = fanlight.fanlight(&["dump", "tree"]);
    let names = ["RootWindowContainer", "DisplayContent", "TaskDisplayArea", "Task ", "ActivityRecord", "WindowState"];
    assert!(names.map(|name| tree.find(name).unwrap()).is_sorted(), "{tree}");
}

#[test]
fn a_stopped_foot_is_reported_after_five_seconds_and_runs_the_command_once_continued() {
    let fanlight = Running::headless(&[]);
    let foot = fanlight.terminal();
    foot.signal(Signal::STOP);

    let typed = Instant::now();
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the report", || fanlight.windows()[0]["responsive"] == false);
    assert!(typed.elapsed() >= Duration::from_millis(4500));
    assert!(fanlight.place.read("log").contains("\"foot\" is not responding: waited 5"));
    assert_eq!(fanlight.place.read("answer"), "");

    foot.signal(Signal::CONT);
    wait_until("the answer", || fanlight.place.read("answer") == "42\n");
    wait_until("recovery", || fanlight.windows()[0]["responsive"] == true);
}

#[test]
fn any_text_and_chords_reach_a_terminal() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    let text = "Ünïcödé: ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ абвгдежзийклмноп 日本語 🙂 <&'\"\\>";

    fanlight.fanlight(&["input", "text", &format!("cat >typed\n{text}\nforgotten")]);
    fanlight.fanlight(&["input", "key", "ctrl+u", "shift+a", "Return"]);
    wait_until("the text", || fanlight.place.read("typed") == format!("{text}\nA\n"));
}

#[test]
fn wtype_grim_and_wl_clipboard_work_unchanged() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    run(fanlight.place.command("wtype").arg(GREEN_COMMAND));

    wait_until("a green capture", || {
        run(fanlight.place.command("grim").arg("grim.png"));
        Screenshot::read(&fanlight.place.file("grim.png")).is_mostly(GREEN)
    });

    let _owner = fanlight.copy("copied");
    assert_eq!(run(&mut fanlight.place.command("wl-paste")), "copied\n");
}

#[test]
fn clients_that_die_leave_no_descriptor_behind() {
    let fanlight = Running::headless(&[]);
    let descriptors = || fs::read_dir(format!("/proc/{}/fd", fanlight.process.child.id())).unwrap().count();

    let open_and_kill = || {
        let clients = (fanlight.terminal(), fanlight.spawn(example("dialog"), &[]));
        fanlight.await_window("Panel");
        drop(clients);
        wait_until("the windows to go", || fanlight.windows().is_empty());
    };

    // The first keyboard makes the one file that all clients' keymaps come from.
    let before = descriptors() + 1;
    for _ in 0..3 {
        open_and_kill();
    }

    wait_until("the descriptors to close", || descriptors() == before);
}

#[test]
fn a_kiosks_app_has_no_permissions_and_is_restarted() {
    let script = format!("{FANLIGHT} dump windows 2>>refusals");
    let fanlight = Running::headless(&["--kiosk", "--", "sh", "-c", &script]);
    wait_until("a restart", || fanlight.place.read("refusals").matches("needs the `inspect` permission").count() >= 2);

    fanlight.fanlight(&["run-as", "trusted", "--", FANLIGHT, "dump", "windows"]);
    let refused =
        output_of(fanlight.place.command(FANLIGHT).args(["run-as", "sh", "--", FANLIGHT, "input", "tap", "1", "1"]));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("`inject-input`") && !refused.status.success());
}

#[test]
fn grim_and_screencap_give_the_same_pixels_in_every_rotation() {
    let fanlight = Running::headless(&[]);
    let _app = fanlight.spawn(example("dialog"), &[]);
    fanlight.await_window("Panel");

    for (degrees, width) in [("0", 640), ("90", 480), ("180", 640), ("270", 480)] {
        fanlight.fanlight(&["wm", "rotation", degrees]);
        wait_until("the same pixels", || {
            run(fanlight.place.command("grim").arg("grim.png"));
            let theirs = Screenshot::read(&fanlight.place.file("grim.png"));
            let ours = fanlight.screenshot("rotated");

            (theirs.width, ours.width) == (width, width)
                && theirs.pixels == ours.pixels
                && ours.pixels.contains(&0xff_c040)
        });
    }
}
