//! Other drivers, buffers of the GPU, and what goes wrong.

use super::*;

#[track_caller]
fn assert_one_sentence(text: &str, start: &str) {
    assert!(text.starts_with(&format!("fanlight: {start}")) && text.lines().count() == 1, "{text}");
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn a_plain_driver_works_and_a_missing_seat_or_card_is_explained() {
    let guest = Guest::start(&["--gpu", "bochs"]);
    guest.run_typed_command_in_foot("auto", "tty-bochs");

    // There is no plane for the cursor, so it is drawn.
    guest.ttyvm(&["move", "600", "100"]);
    wait_until("the cursor", || guest.screenshot("tty-bochs").at(602, 106) != GREEN);

    guest.ttyvm(&["key", "ctrl-alt-backspace"]);
    wait_until("the exit", || guest.shell("ls $XDG_RUNTIME_DIR/wayland-1").contains("No such file"));
    guest.assert_console_is_back("tty-bochs-ended");

    let start = format!("{} --backend tty", guest.fanlight);
    assert_one_sentence(
        &guest.shell(&format!("LIBSEAT_BACKEND=seatd SEATD_SOCK=/run/none {start}")),
        "there is no seat to take;",
    );

    // The first to open a card is its master.
    guest.as_root("sleep 1000 </dev/dri/card0 >/dev/null 2>&1 &");
    assert_one_sentence(&guest.shell(&start), "/dev/dri/card0 is busy; stop");

    guest.as_root("rm /dev/dri/card0");
    assert_one_sentence(&guest.shell(&start), "the seat does not let us open /dev/dri/card0");
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn clients_outlive_their_card_and_the_session_outlives_a_crash() {
    let guest = Guest::start(&["--gpu", "bochs"]);
    guest.run_typed_command_in_foot("cpu", "tty-vanishing");
    guest.ttyvm(&["type", "while sleep 0.05; do printf .; done\n"]);

    let driver = "cd /sys/bus/pci/drivers/bochs-drm";
    let address = guest.as_root(&format!("{driver}; ls -d 0000:*"));
    guest.as_root(&format!("{driver}; echo {} >unbind", address.trim()));
    guest.await_displays(&["NONE"]);
    guest.await_focus("foot");

    guest.as_root(&format!("{driver}; echo {} >bind", address.trim()));
    wait_until("the card's return", || {
        guest.dump("displays")[0]["name"] != "NONE" && guest.screenshot("tty-vanishing").is_mostly(GREEN)
    });

    let parent = guest.shell(&format!("cut -d ' ' -f 4 /proc/{}/stat", guest.dump("windows")[0]["pid"]));
    guest.shell(&format!("kill -KILL {parent}"));
    wait_until("the restart", || guest.log().matches("ready, on").count() == 2);
    guest.await_focus("foot");
    guest.ttyvm(&["type", GREEN_COMMAND]);
    wait_until("the app's return", || guest.screenshot("tty-recovered").is_mostly(GREEN));

    let compositor = guest.shell(&format!("cut -d ' ' -f 4 /proc/{}/stat", guest.dump("windows")[0]["pid"]));
    guest.shell(&format!("kill -KILL $(cut -d ' ' -f 4 /proc/{}/stat)", compositor.trim()));
    guest.assert_console_is_back("tty-crashed");
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn a_dmabuf_waits_for_its_fence_and_is_scanned_out_until_something_covers_it() {
    let guest = Guest::start(&["--kernel", "linux-image-6.12-amd64"]);
    guest.session("[animation]\ntransition_scale = 0\n[input]\nnot_responding_ms = 3600000", &["--renderer", "gles"]);
    let direct = || guest.dump("frames")[0]["frames"].as_array().unwrap().last().unwrap()["direct_buffers"].clone();

    // Only root may open the card by itself.
    let folder = guest.shell("printf %s $XDG_RUNTIME_DIR");
    let client = format!("WAYLAND_DISPLAY={folder}/wayland-1 {}", example("gpu-client").display());

    // Nonsense comes first, so that the rest shows it to have done no harm.
    assert!(guest.as_root(&format!("{client} fuzz 2>/dev/null")).contains("60 cases"));
    wait_until("the buffers to go", || guest.dump("layers")["buffer_count"] == 0);
    assert_eq!(guest.log().matches("ready, on").count(), 1);

    guest.as_root(&format!("{client} fence >{folder}/fenced 2>&1 &"));
    wait_until("the first buffer", || guest.screenshot("tty-dmabuf").is_mostly(0xff_0000));

    guest.shell("touch /tmp/go");
    guest.await_file("fenced", "red is released");
    wait_until("the second buffer", || guest.screenshot("tty-dmabuf").is_mostly(GREEN) && direct() == 1);

    // This kernel offers no plane for the cursor.
    guest.ttyvm(&["move", "600", "100"]);
    wait_until("composition", || direct() == 0 && guest.screenshot("tty-dmabuf").at(602, 106) != GREEN);
    assert!(guest.screenshot("tty-dmabuf").is_mostly(GREEN));
    guest.end_expecting(|line| line.contains(r#"WARN disconnected "uid 0" for a bad request"#));
}
