//! Starting apps from their desktop entries, with real processes.

use std::fs;

use serde_json::json;

use crate::apps::is_alive;
use crate::running::Running;
use crate::support::*;

const GREEN: u32 = 0x00_ff00;
const GREEN_FOOT: &str = "foot --log-level=error --config=/dev/null -o colors.background=00ff00 sleep 600";
const DECOR: u32 = 0x20_242b;

#[test]
fn foot_and_gtk_are_launched_switched_split_left_and_stopped() {
    let fanlight = Running::headless(&["--output", "1600x900"]);
    fanlight.install("terminal", &format!("Name=Terminal\nExec={GREEN_FOOT}"));
    fanlight.install("gtk", "Name=GTK\nExec=env NO_AT_BRIDGE=1 GSETTINGS_BACKEND=memory gtk3-demo-application");
    let shot = |name: &str| fanlight.screenshot_of(name, &["--display", "1"]);
    let gtk = "gtk3-demo-application";

    assert!(fanlight.am("start --wait --display 1 terminal").contains("first frame after"));
    wait_until("a green screen", || shot("launch-foot").is_mostly(GREEN));
    fanlight.am("start --wait gtk");
    fanlight.await_states(&["gtk resumed", "terminal stopped"]);
    fanlight.await_frame(gtk, [0, 0, 1600, 900]);
    wait_until("a white screen", || shot("launch-gtk").is_mostly(0xff_ffff));
    assert!(fanlight.screenshot_of("launch-task", &["--task", "terminal"]).is_mostly(GREEN));

    fanlight.am("start terminal");
    fanlight.await_states(&["terminal resumed", "gtk stopped"]);

    fanlight.am("split terminal gtk");
    fanlight.await_states(&["gtk resumed", "terminal resumed"]);
    fanlight.await_frame("Divider", [794, 0, 806, 900]);
    wait_until("the split", || [400, 800, 1200].map(|x| shot("launch-split").at(x, 700)) == [GREEN, DECOR, 0xff_ffff]);
    fanlight.fanlight(&["input", "--display", "1", "swipe", "800", "450", "600", "450", "100"]);
    fanlight.await_frame("foot", [0, 0, 594, 900]);
    fanlight.await_frame(gtk, [606, 0, 1600, 900]);

    fanlight.am("home");
    fanlight.await_states(&["gtk stopped", "terminal stopped"]);
    wait_until("an empty screen", || shot("launch-home").pixels.iter().all(|pixel| *pixel == 0));
    assert_eq!(fanlight.am("recents").lines().count(), 2);

    let pid = fanlight.activities()[0]["pid"].clone();
    fanlight.am("force-stop gtk");
    fanlight.await_states(&["terminal stopped"]);
    wait_until("the process to end", || !is_alive(&pid));
    fanlight.am("focus terminal");
    fanlight.await_frame("foot", [0, 0, 1600, 900]);

    fanlight.am("force-stop terminal");
    wait_until("the children to be reaped", || fanlight.children().is_empty());
}

#[test]
fn a_starting_window_shows_until_a_forked_child_draws_in_its_place() {
    let fanlight = Running::headless(&[]);
    fanlight.install_script("slow", &format!("(until [ -e go ]; do sleep 0.05; done; exec {GREEN_FOOT}) &"));

    fanlight.am("start slow");
    assert_eq!(
        json!([fanlight.windows()[0]["type"], fanlight.windows()[0]["visible"]]),
        json!(["application_starting", true])
    );
    wait_until("the name", || {
        let shot = fanlight.screenshot("starting");
        shot.is_mostly(DECOR) && (275..300).any(|y| (300..340).any(|x| shot.at(x, y) != DECOR))
    });

    fs::write(fanlight.place.file("go"), "").unwrap();
    fanlight.await_states(&["slow resumed"]);
    wait_until("the app alone", || fanlight.windows().len() == 1 && fanlight.screenshot("started").is_mostly(GREEN));
}

#[test]
fn a_launch_that_hands_over_to_a_running_instance_gets_its_window() {
    let fanlight = Running::headless(&[]);
    let _server = fanlight.spawn("foot", &["--server=server", "--log-level=error"]);
    wait_until("the server", || fanlight.place.file("server").exists());

    fanlight.install(
        "client",
        "Exec=footclient --server-socket=server --no-wait --app-id=handed sleep 600\nStartupWMClass=handed",
    );

    fanlight.am("start --wait client");
    fanlight.await_states(&["client resumed"]);
}

#[test]
fn each_failure_names_the_app_and_the_cause_and_returns_to_the_previous_activity() {
    let place = crate::running::Place::new();
    fs::write(place.file("config.toml"), "launch.timeout_ms = 1500").unwrap();
    let fanlight = Running::headless(&["--config", place.file("config.toml").to_str().unwrap()]);
    let _terminal = fanlight.terminal();

    fanlight.install("broken", "Name=Broken");
    fanlight.install("missing", "Exec=/no/such/program");
    fanlight.install_script("early", "exit 3");
    fanlight.install_script("quiet", "exit 0");
    fanlight.install_script("idle", "sleep 5");

    let causes = [
        ("unknown", "has no desktop entry"),
        ("broken", "has no Exec key"),
        ("missing", "No such file"),
        ("early", "exit status: 3"),
        ("quiet", "exited without opening a window"),
        ("idle", "did not attach or open a window within 1.5 s"),
    ];
    for (app, cause) in causes {
        let output = output_of(fanlight.place.command(FANLIGHT).args(["am", "start", "--wait", app]));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && message.contains(&format!("{app:?}")) && message.contains(cause),
            "{message}"
        );

        fanlight.await_states(&["foot resumed"]);
        wait_until("the terminal alone", || fanlight.windows().len() == 1 && fanlight.windows()[0]["focused"] == true);
    }
}

#[test]
fn a_title_bar_moves_resizes_maximises_and_closes_a_freeform_task() {
    let fanlight = Running::headless(&[]);
    let _terminal = fanlight.terminal();
    let input = |arguments: &str| fanlight.fanlight(&Vec::from_iter(["input"].into_iter().chain(arguments.split(' '))));

    fanlight.am("windowing foot freeform --bounds 100,100,400,300");
    fanlight.await_frame("Title bar", [100, 68, 400, 100]);
    input("swipe 150 80 200 130 1000");
    fanlight.await_frame("foot", [150, 150, 450, 350]);
    input("swipe 445 345 545 395 1000");
    fanlight.await_frame("foot", [150, 150, 550, 400]);
    fanlight.await_frame("Title bar", [150, 118, 550, 150]);
    fanlight.screenshot("freeform");

    input("tap 502 134");
    fanlight.await_frame("foot", [0, 32, 640, 480]);
    fanlight.await_frame("Title bar", [0, 0, 640, 32]);

    wait_until("the task to close", || {
        input("tap 624 16");
        fanlight.activities().is_empty()
    });
}

#[test]
fn the_colors_example_returns_a_result_and_keeps_it_through_the_death_of_its_process() {
    let fanlight = Running::headless(&[]);
    let app = "fanlight.example.colors";
    let entry = fs::read_to_string(format!("{PROJECT}/client/examples/{app}.desktop")).unwrap();

    fanlight.install(
        app,
        &entry.replace("[Desktop Entry]", "").replace("Exec=colors", &format!("Exec={}", example("colors").display())),
    );
    let await_color = |color| wait_until("the colour", || fanlight.screenshot("colors").is_mostly(color));

    fanlight.am(&format!("start --wait {app}"));
    fanlight.fanlight(&["input", "tap", "5", "5"]);
    fanlight.await_window("Picker");
    fanlight.await_states(&[&format!("{app} resumed"), &format!("{app} stopped")]);
    fanlight.fanlight(&["input", "tap", "320", "240"]);
    await_color(0x40_b060);

    fanlight.am("home");
    fanlight.await_states(&[&format!("{app} stopped")]);
    let pid = fanlight.activities()[0]["pid"].clone();
    fanlight.am(&format!("kill {app}"));
    fanlight.await_states(&[&format!("{app} destroyed")]);
    assert!(fanlight.screenshot_of("colors-task", &["--task", app]).is_mostly(0x40_b060));

    fanlight.am(&format!("start --wait {app}"));
    wait_until("the starting window to go", || fanlight.windows().len() == 1);
    await_color(0x40_b060);
    assert_ne!(fanlight.activities()[0]["pid"], pid);
}

#[test]
fn a_running_ordinary_app_is_run_again_for_a_file_and_force_stop_takes_no_namesake() {
    let fanlight = Running::headless(&[]);
    fanlight.install(
        "org.example.Editor",
        "Exec=foot --log-level=error --title=%u sleep 600\nX-Fanlight-LaunchMode=singleTask",
    );
    fanlight.install("editor", &format!("Exec={GREEN_FOOT}"));

    for app in ["editor", "org.example.Editor one", "org.example.Editor two"] {
        drop(fanlight.am(&format!("start --wait {app}")));
    }

    fanlight.await_window("two");
    fanlight.am("force-stop editor");
    fanlight.await_states(&["org.example.Editor resumed", "org.example.Editor stopped"]);
}
