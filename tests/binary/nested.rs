//! Fanlight as a window of sway, of itself, and of an X server.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use rustix::process::geteuid;
use serde_json::{Value, json};

use crate::running::{Place, Process, Running};
use crate::support::*;

const GREEN: u32 = 0x00_ff00;

/// sway refuses to run as root.
const NOBODY: u32 = 65534;

fn nest_in(variable: &str, host: impl AsRef<std::ffi::OsStr>) -> Running {
    let place = Place::new();
    let mut command = place.command(FANLIGHT);
    command.arg("--bare");
    command.env(variable, host);
    Running::start(place, command)
}

#[track_caller]
fn await_display(fanlight: &Running, size: [i32; 2], density: u32) {
    wait_until("the host's size and scale", || {
        let displays: Value = serde_json::from_str(&fanlight.fanlight(&["dump", "displays", "--json"])).unwrap();
        displays[0]["size"] == json!(size) && displays[0]["density"] == density
    });
}

/// What has become of the last key. A change of modifiers alone has no code.
#[track_caller]
fn await_last_key(fanlight: &Running, event: &str) {
    wait_until(event, || {
        let dump: Value = serde_json::from_str(&fanlight.fanlight(&["dump", "input", "--json", "--keys"])).unwrap();
        let last = dump["recent"].as_array().unwrap().iter().rfind(|record| record["code"].as_u64() > Some(0));
        last.is_some_and(|record| record["event"] == event)
    });
}

#[test]
fn under_sway_it_takes_the_hosts_keys_size_and_scale() {
    let host = Place::new();
    fs::write(host.file("config"), "output * mode 800x600\nxwayland disable\nswaybg_command -\ndefault_border none\n")
        .unwrap();
    let mut sway = host.command("sway");

    sway.args(["-c", "config"])
        .env("WLR_BACKENDS", "headless")
        .env("WLR_RENDERER", "pixman")
        .env_remove("WAYLAND_DISPLAY");
    if geteuid().is_root() {
        std::os::unix::fs::chown(host.folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        sway.uid(NOBODY).gid(NOBODY);
    }

    let _sway = Process::start(sway.stderr(Stdio::null()));
    wait_until("sway's socket", || std::os::unix::net::UnixStream::connect(host.file("wayland-1")).is_ok());

    let fanlight = nest_in("WAYLAND_DISPLAY", host.file("wayland-1"));
    let _foot = fanlight.terminal();
    await_display(&fanlight, [800, 600], 160);

    // sway's seat has a keyboard only while wtype runs, so wtype waits on its input until we have bound it.
    let mut wtype = Process::start(host.command("wtype").args(["-k", "Shift_L", "-s", "500", "-k", "Shift_L", "-"]));
    wait_until("the host's keyboard", || fanlight.fanlight(&["dump", "input"]).contains("key up"));
    wtype.child.stdin.take().unwrap().write_all(GREEN_COMMAND.as_bytes()).unwrap();

    wait_until("the answer", || fanlight.place.read("answer") == "42\n");
    wait_until("a green window on the host", || {
        run(host.command("grim").arg(keepsake("nested")));
        Screenshot::read(&keepsake("nested")).is_mostly(GREEN)
    });

    run(host.command("sh").args(["-c", "swaymsg -s sway-ipc.*.sock 'output * mode 1000x700 scale 2'"]));
    await_display(&fanlight, [1000, 700], 320);
    wait_until("a full window on the host", || {
        run(host.command("grim").arg(keepsake("nested-scaled")));
        Screenshot::read(&keepsake("nested-scaled")).is_mostly(GREEN)
    });
}

#[test]
fn touches_pass_through_and_a_modifier_is_released_when_the_host_takes_focus() {
    let host = Running::headless(&[]);
    let fanlight = nest_in("WAYLAND_DISPLAY", host.place.file("wayland-1"));
    let touch = fanlight.spawn(example("touch"), &[]);
    fanlight.await_window("Touch");

    host.fanlight(&["wm", "density", "320"]);
    await_display(&fanlight, [640, 480], 320);
    wait_until("the host to show it", || host.screenshot("nested-touch").at(639, 479) == 0x20_4060);
    host.fanlight(&["input", "tap", "200", "300"]);
    assert_eq!([touch.next_line(), touch.next_line()], ["down 200 300", "up 200 300"]);

    // Shift is held until wtype's input ends.
    let _foot = fanlight.terminal();
    let _held = host.spawn("wtype", &["-M", "shift", "-P", "Shift_L", "-"]);
    await_last_key(&fanlight, "key down");

    let _thief = host.terminal();
    await_last_key(&fanlight, "key up");
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the answer", || fanlight.place.read("answer") == "42\n");
}

#[test]
fn under_x11_it_takes_the_hosts_layout_pointer_size_and_scale() {
    let host = Place::new();
    let server =
        Process::start(host.command("Xvfb").args(["-displayfd", "1", "-noreset", "-screen", "0", "1280x720x24"]));
    let display = format!(":{}", server.next_line());
    let x11 = |script: &str| run(host.command("sh").args(["-c", script]).env("DISPLAY", &display));
    x11("setxkbmap de && xprop -root -f RESOURCE_MANAGER 8s -set RESOURCE_MANAGER 'Xft.dpi: 144'");

    let mut fanlight = nest_in("DISPLAY", &display);
    await_display(&fanlight, [1280, 720], 240);
    x11("xdotool search --class fanlight windowsize 900 700 windowfocus --sync");
    await_display(&fanlight, [900, 700], 240);

    let foot = fanlight.terminal();
    x11("xdotool type 'echo zyö >answer\n'");
    wait_until("the German text", || fanlight.place.read("answer") == "zyö\n");

    x11("xdotool keydown shift");
    await_last_key(&fanlight, "key down");
    x11("xdotool windowfocus --sync $(xdotool search --maxdepth 0 '')");
    await_last_key(&fanlight, "key up");
    x11("xdotool keyup shift");

    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("a green window on the host", || {
        x11("xwd -root -silent -out screen");
        let bytes = fs::read(host.file("screen")).unwrap();
        bytes.rchunks_exact(4).filter(|pixel| pixel[..3] == GREEN.to_le_bytes()[..3]).count() > 900 * 700 / 2
    });

    drop(foot);

    let touch = fanlight.spawn(example("touch"), &[]);
    fanlight.await_window("Touch");
    wait_until("the example alone", || fanlight.screenshot("nested-x11").is_mostly(0x20_4060));
    x11("xdotool mousemove 200 300 click 1");
    assert!(std::iter::repeat_with(|| touch.next_line()).any(|line| line == "down 200 300"));

    server.signal(rustix::process::Signal::TERM);
    assert_eq!(wait_for("its end", || fanlight.process.child.try_wait().unwrap()).code(), Some(1));
    assert!(fanlight.place.read("log").contains("lost the X server"));
}
