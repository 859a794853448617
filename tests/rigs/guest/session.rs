//! A whole session, with each renderer.

use super::*;

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn with_the_cpu() {
    live_through_a_session("cpu");
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn with_gles() {
    live_through_a_session("gles");
}

fn live_through_a_session(renderer: &str) {
    let guest = Guest::start(&[]);
    let name = &format!("tty-{renderer}");
    guest.run_typed_command_in_foot(renderer, name);
    assert_eq!(guest.dump("screens")[0]["renderer"], renderer);
    assert_ne!(guest.dump("clients")[0]["uid"], 0);

    switch_away_and_back(&guest, name);
    guest.start_touch_example();
    point_and_touch(&guest, name);
    plug_and_unplug(&guest, name);
    rotate(&guest, name);
    sleep_and_wake(&guest);

    guest.end_cleanly();
    guest.assert_console_is_back(&format!("{name}-ended"));
}

/// Twenty switches, with a key held at each, while the terminal animates.
fn switch_away_and_back(guest: &Guest, name: &str) {
    let is_on = |vt: &str| guest.shell("cat /sys/class/tty/tty0/active").trim() == vt;
    guest.ttyvm(&["type", "while sleep 0.2; do printf .; done & cat >$XDG_RUNTIME_DIR/typed\n"]);

    for round in 0..10 {
        guest.ttyvm(&["key", "--down", "ctrl_r"]);
        guest.ttyvm(&["key", "ctrl-alt-f2"]);
        wait_until("the second terminal", || {
            is_on("tty2") && !guest.screenshot(&format!("{name}-away")).is_mostly(GREEN)
        });

        guest.ttyvm(&["key", "ctrl-alt-f1"]);
        wait_until("the repaint", || is_on("tty1") && guest.screenshot(&format!("{name}-back")).is_mostly(GREEN));
        guest.await_device("Keyboard", true);
        guest.ttyvm(&["key", "--up", "ctrl_r"]);
        guest.ttyvm(&["type", &format!("a{round}\n")]);
    }

    guest.await_file("typed", "a9");
    assert_eq!(guest.file("typed"), (0..10).map(|round| format!("a{round}\n")).collect::<String>());

    let before = guest.screenshot(name).pixels;
    wait_until("the animation", || guest.screenshot(name).pixels != before);
}

fn point_and_touch(guest: &Guest, name: &str) {
    assert_eq!(guest.planes().len(), 1, "there is a cursor before a mouse has moved");
    guest.ttyvm(&["move", "600", "100"]);
    guest.ttyvm(&["click", "left"]);
    guest.await_file("touches", "down 600 100");

    // Once the plane has it, the cursor is in no screenshot of the primary one.
    let is_near = |plane: &String| ["+59", "+600"].iter().any(|x| plane.contains(&format!("crtc-pos=64x64{x}")));
    wait_until("the cursor's plane", || guest.planes().iter().any(is_near));
    wait_until("the mark alone", || {
        let screenshot = guest.screenshot(name);
        (0..20).all(|offset| screenshot.at(600 + offset / 2, 100 + offset) == MARK)
    });

    guest.ttyvm(&["touch", "0=200,300+1=500,400"]);
    wait_until("both marks", || {
        let screenshot = guest.screenshot(&format!("{name}-touch"));
        [screenshot.at(200, 300), screenshot.at(500, 400)] == [MARK; 2]
    });

    guest.ttyvm(&["touch", "0=up+1=up"]);
    guest.await_file("touches", "pointer_up");
    wait_until("the cursor to go", || guest.planes().len() == 1);
}

fn plug_and_unplug(guest: &Guest, name: &str) {
    for is_plugged in [false, true] {
        guest.ttyvm(&["device", "keyboard", if is_plugged { "on" } else { "off" }]);
        guest.await_device("Keyboard", is_plugged);
    }

    guest.ttyvm(&["key", "caps_lock"]);
    wait_until("the lamp", || guest.shell("cat /sys/class/leds/*capslock/brightness").contains('1'));

    guest.ttyvm(&["output", "1", "on", "--size", "1024x768"]);
    guest.await_displays(&["Virtual-1", "Virtual-2"]);
    guest.shell("wlr-randr --output Virtual-2 --pos 0,0");
    wait_until("the mirror", || guest.screenshot_of("1", &format!("{name}-mirror")).is_mostly(SLATE));

    for (output, state, expected) in [("0", "off", "Virtual-2"), ("1", "off", "NONE"), ("0", "on", "Virtual-1")] {
        guest.ttyvm(&["output", output, state, "--size", "800x600"]);
        guest.await_displays(&[expected]);
    }

    wait_until("the windows' return", || guest.screenshot(&format!("{name}-replugged")).is_mostly(SLATE));
}

fn rotate(guest: &Guest, name: &str) {
    assert_eq!(guest.shell("wlr-randr --output Virtual-1 --transform 90"), "");
    wait_until("the turn", || guest.dump("windows")[0]["frame"] == serde_json::json!([0, 0, 600, 800]));
    guest.fanlight(&["wm", "rotation", "90"]);

    guest.ttyvm(&["touch", "0=100,200"]);
    guest.await_file("touches", "down 400 100");
    wait_until("the mark", || guest.screenshot(&format!("{name}-turned")).at(100, 200) == MARK);
    guest.ttyvm(&["touch", "0=up"]);

    assert_eq!(guest.shell("wlr-randr --output Virtual-1 --transform normal --mode 1024x768"), "");
    wait_until("the new mode", || {
        let screenshot = guest.screenshot(&format!("{name}-mode"));
        screenshot.width == 1024 && screenshot.at(1023, 767) == SLATE
    });
}

fn sleep_and_wake(guest: &Guest) {
    guest.fanlight(&["wm", "screen", "off"]);
    wait_until("the CRTC to stop", || guest.planes().is_empty());

    let downs = || guest.file("touches").matches("down").count();
    let before = downs();
    guest.ttyvm(&["touch", "0=10,10", "0=up"]);
    wait_until("the CRTC to start", || guest.planes().len() == 1);
    guest.ttyvm(&["touch", "0=400,300", "0=up"]);
    guest.await_file("touches", "up 51");
    assert_eq!(downs(), before + 1);
}
