//! What is shipped, tried away from the checkout: the Debian package, and the crates that apps depend on.

use std::fs;
use std::process::Command;

use crate::manual::example_in;
use crate::running::{Place, Process, Running};
use crate::support::*;

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn the_debian_package_is_whole_and_shows_an_app() {
    let package = run(&mut Command::new(format!("{PROJECT}/scripts/package")));
    let place = Place::new();
    run(place.command("dpkg-deb").args(["--extract", package.trim(), "root"]));

    let dependencies = run(place.command("dpkg-deb").args(["--field", package.trim(), "Depends"]));
    for name in ["libinput10", "libseat1", "libxkbcommon0", "libgbm1", "libudev1", "xkb-data"] {
        assert!(dependencies.contains(name), "{dependencies}");
    }

    for (file, content) in [
        ("share/wayland-sessions/fanlight.desktop", "Exec=fanlight"),
        ("lib/systemd/user/fanlight.service", "ExecStart=fanlight"),
        ("lib/systemd/system/fanlight-kiosk@.service", "--kiosk"),
        ("share/fanlight/fanlight.xml", "fanlight_window_v1"),
        ("share/doc/fanlight/copyright", "smithay"),
        ("share/zsh/vendor-completions/_fanlight", "force-stop"),
        ("share/fish/vendor_completions.d/fanlight.fish", "force-stop"),
    ] {
        assert!(place.read(&format!("root/usr/{file}")).contains(content), "{file}");
    }

    for (page, content) in
        [("fanlight", "XDG_RUNTIME_DIR"), ("fanlight-am-start", "--wait"), ("fanlight-config", "accent")]
    {
        let mut man = place.command("man");
        let text = run(man.env("LANG", "C").args(["--warnings", "--manpath", "root/usr/share/man", page]));
        assert!(text.contains(content), "{text}");
    }

    let complete = "source root/usr/share/bash-completion/completions/fanlight
        COMP_WORDS=(fanlight am forc) COMP_CWORD=2; _fanlight fanlight forc am; echo ${COMPREPLY[@]}";
    assert_eq!(run(place.command("bash").args(["-c", complete])), "force-stop\n");

    let mut command = place.command(place.file("root/usr/bin/fanlight"));
    command.args(["--backend", "headless"]);
    let fanlight = Running::start(place, command);
    fanlight.await_window("Launcher");

    let _terminal = fanlight.terminal();
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("a green screen", || fanlight.screenshot("packaged").is_mostly(0x00_ff00));
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn the_manuals_first_app_builds_against_the_packaged_crates_and_gets_a_touch() {
    let outside = tempfile::tempdir().unwrap();
    let target = format!("{}/outside", env!("CARGO_TARGET_TMPDIR"));
    let cargo = |folder: &std::path::Path, arguments: &str| {
        run(Command::new(env!("CARGO")).current_dir(folder).env("CARGO_TARGET_DIR", &target).args(arguments.split(' ')))
    };

    cargo(PROJECT.as_ref(), "package --locked --allow-dirty --no-verify -p fanlight-protocol -p fanlight-client");
    let unpack = |name: &str| {
        let folder = format!("{name}-{}", env!("CARGO_PKG_VERSION"));
        run(Command::new("tar").current_dir(&outside).args(["-xmf", &format!("{target}/package/{folder}.crate")]));
        assert!(outside.path().join(&folder).join("LICENSE").is_file());
        format!("{name} = {{ path = '../{folder}' }}\n")
    };

    cargo(outside.path(), "new --vcs none dot");
    let app = outside.path().join("dot");
    let manifest = fs::read_to_string(app.join("Cargo.toml")).unwrap();
    let client = unpack("fanlight-client");
    let protocol = unpack("fanlight-protocol");
    fs::write(app.join("Cargo.toml"), format!("{manifest}{client}[patch.crates-io]\n{protocol}")).unwrap();
    fs::write(app.join("src/main.rs"), example_in("writing-an-app.md", "rust")).unwrap();

    // It holds the versions to those that are tested.
    fs::copy(format!("{PROJECT}/Cargo.lock"), app.join("Cargo.lock")).unwrap();
    cargo(&app, "build");
    let crates = cargo(&app, "tree --prefix none");
    assert!(crates.contains("wayland-client") && !crates.contains("smithay") && !crates.contains("wayland-server"));

    let fanlight = Running::headless(&[]);
    let _app = Process::start(&mut fanlight.place.command(format!("{target}/debug/dot")));
    fanlight.await_window("org.example.Dot");
    fanlight.tell("input tap 100 200");
    wait_until("the dot", || fanlight.screenshot("dot").bounds_of(0xff_c040) == Some([92, 192, 108, 208]));
}
