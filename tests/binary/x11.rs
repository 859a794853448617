//! X11 apps, through Xwayland.

use rustix::process::{Pid, Signal, kill_process};

use crate::running::{Process, Running};
use crate::support::*;

fn xterm(fanlight: &Running) -> Process {
    let terminal = fanlight.spawn(FANLIGHT, &["run-as", "xterm", "--", "xterm", "-e", "sh"]);
    fanlight.await_window("XTerm");
    terminal
}

/// The compositor starts no other process in these tests.
fn xwayland(fanlight: &Running) -> Option<Pid> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", fanlight.process.child.id())).unwrap();
    let children = threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("children")).ok());
    children.collect::<String>().split_whitespace().next().and_then(|pid| Pid::from_raw(pid.parse().unwrap()))
}

#[test]
fn xterm_takes_keys_and_shares_the_clipboard_both_ways() {
    let fanlight = Running::headless(&[]);
    let _xterm = xterm(&fanlight);
    let _owner = fanlight.copy("from Wayland");

    fanlight.fanlight(&["input", "text", "xclip -o -selection clipboard >pasted\n"]);
    wait_until("the paste", || fanlight.place.read("pasted") == "from Wayland");

    fanlight.fanlight(&["input", "text", "printf 'from X' | xclip -selection clipboard\n"]);
    wait_until("the copy", || fanlight.clipboard() == "from X");
}

#[test]
fn xwayland_starts_on_first_use_and_its_crash_takes_only_x11_apps() {
    let fanlight = Running::headless(&[]);
    let _foot = fanlight.terminal();
    assert_eq!(xwayland(&fanlight), None);

    let mut first = xterm(&fanlight);
    kill_process(xwayland(&fanlight).unwrap(), Signal::KILL).unwrap();
    wait_until("xterm to go", || fanlight.windows().len() == 1 && first.child.try_wait().unwrap().is_some());
    assert_eq!(fanlight.await_window("foot")["focused"], true);

    let _second = xterm(&fanlight);
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the answer", || fanlight.place.read("answer") == "42\n");
}
