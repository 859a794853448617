use std::fs;
use std::process::Command;

use rustix::process::Signal;

use crate::running::{Place, Running};
use crate::support::*;

/// The one line that a failing command prints.
#[track_caller]
fn complaint(command: &mut Command) -> String {
    let output = output_of(command);
    let text = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with(" INFO")).collect();

    assert!(matches!(output.status.code(), Some(1 | 2)) && lines.len() == 1, "{command:?}: {text}");
    lines[0].into()
}

#[test]
fn a_start_that_cannot_work_gets_one_sentence_with_the_cure() {
    let cases: [(&[&str], &str); 8] = [
        (&["--output", "big"], "write WxH or WxH@HZ"),
        (&["--backend", "x12"], "possible values: auto, tty, nested, headless"),
        (&["--bogus"], "see --help"),
        (&["--backend", "nested"], "set WAYLAND_DISPLAY"),
        (&["--backend", "headless", "--renderer", "gles"], "use --renderer cpu"),
        (&["--backend", "headless", "--kiosk"], "name it after `--`"),
        (&["--backend", "headless", "--config", "absent.toml"], "cannot read the config absent.toml"),
        (&["--backend", "headless", "--", "no-such-program"], "check that it is installed"),
    ];

    let place = Place::new();
    for (arguments, cure) in cases {
        let line =
            complaint(place.command(FANLIGHT).args(arguments).env("__EGL_VENDOR_LIBRARY_FILENAMES", "/dev/null"));
        assert!(line.contains(cure), "{line}");
    }

    assert_eq!(fs::read_dir(place.folder.path()).unwrap().count(), 0, "a failed start leaves files");
}

#[test]
fn a_taken_socket_name_is_refused_and_its_owner_is_unharmed() {
    let fanlight = Running::headless(&[]);
    fs::write(fanlight.place.file("notes"), "precious").unwrap();

    for name in ["wayland-1", "notes"] {
        let line = complaint(fanlight.place.command(FANLIGHT).args(["--backend", "headless", "--socket", name]));
        assert!(line.contains("is taken; choose another"), "{line}");
    }

    assert_eq!((fanlight.windows().len(), fanlight.place.read("notes")), (0, "precious".into()));
}

#[test]
fn with_no_runtime_folder_a_private_one_is_made_named_and_removed() {
    let place = Place::new();
    let mut command = place.command(FANLIGHT);
    command.env_remove("XDG_RUNTIME_DIR").env_remove("WAYLAND_DISPLAY");
    let mut fanlight = Running::start(place, command);

    let log = fanlight.place.read("log");
    assert!(log.contains("running headless"), "{log}");
    let folder = log.lines().find_map(|line| line.split_once("XDG_RUNTIME_DIR=")).unwrap().1;
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(folder).unwrap()) & 0o777, 0o700);
    run(fanlight.place.command(FANLIGHT).env("XDG_RUNTIME_DIR", folder).arg("dump"));

    fanlight.process.signal(Signal::TERM);
    assert!(fanlight.process.child.wait().unwrap().success() && !fs::exists(folder).unwrap());
}

#[test]
fn a_subcommand_that_fails_says_why() {
    assert!(complaint(Place::new().command(FANLIGHT).arg("dump")).contains("no Fanlight answers"));

    let cases: [(&[&str], &str); 9] = [
        (&["input", "key", "nokey"], "is not a key"),
        (&["input", "key", "a"], "no window has focus"),
        (&["input", "text", "bell\x07"], "no key types"),
        (&["input", "tap", "9999", "1"], "is off display 0, which is 640x480"),
        (&["input", "tap", "nan", "1"], "give a number"),
        (&["input", "tap", "1", "1", "--target", "app"], "no touchable window"),
        (&["input", "touch", "0=up"], "is not down"),
        (&["screencap", "a.png", "--display", "3"], "there is no display 3"),
        (&["wm", "density", "3"], "from 80 to 1280"),
    ];
    let fanlight = Running::headless(&[]);
    for (arguments, cause) in cases {
        let line = complaint(fanlight.place.command(FANLIGHT).args(arguments));
        assert!(line.contains(cause), "{line}");
    }
}

#[test]
fn an_apps_title_cannot_write_to_the_terminal() {
    let fanlight = Running::headless(&[]);
    let title = "evil\x1b[2J\u{9b}\nline";
    let _foot = fanlight.spawn("foot", &["--log-level=error", "--title", title, "sh"]);
    assert_eq!(fanlight.await_window("foot")["title"], title);

    for subject in ["windows", "tree"] {
        assert!(fanlight.fanlight(&["dump", subject]).contains(r#"title="evil\u{1b}[2J\u{9b}\nline""#));
    }
}

#[test]
fn the_config_is_found_by_the_xdg_rules_and_can_be_checked() {
    let place = Place::new();
    fs::create_dir_all(place.file(".config/fanlight")).unwrap();
    fs::write(place.file(".config/fanlight/config.toml"), "[[display]]\nscale = 2\n").unwrap();
    fs::write(place.file("bad.toml"), "[keyboard]\nlayout = 'nowhere'\n").unwrap();
    let refusal = output_of(place.command(FANLIGHT).args(["check-config", "bad.toml"])).stderr;
    assert!(String::from_utf8_lossy(&refusal).contains("line 2: xkb has no keyboard layout \"nowhere\""));

    let mut command = place.command(FANLIGHT);
    command.args(["--backend", "headless"]);
    assert_eq!(Running::start(place, command).fanlight(&["wm", "density"]), "320\n");
}
