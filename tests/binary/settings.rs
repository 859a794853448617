//! The config's effect on a running compositor.

use std::fs;

use serde_json::json;

use crate::apps::{is_alive, plain_app};
use crate::running::{Place, Running};
use crate::support::*;

impl Running {
    /// As an editor does it, by putting a new file in the old one's place.
    fn save_config(&self, bytes: impl AsRef<[u8]>) {
        fs::write(self.place.file("draft"), bytes).unwrap();
        fs::rename(self.place.file("draft"), self.place.file("config.toml")).unwrap();
    }

    #[track_caller]
    fn await_density(&self, density: u32) {
        wait_until(&format!("a density of {density}"), || self.dump("displays")[0]["density"] == density);
    }
}

#[test]
fn a_saved_config_takes_effect_and_a_bad_one_changes_nothing() {
    let fanlight = Running::configured("", &["--bare"]);
    fanlight.save_config("[[display]]\nscale = 2\n[shortcuts]\nF5 = { run = 'touch pressed' }");
    fanlight.await_density(320);
    fanlight.tell("input key F5");
    wait_until("the new shortcut", || fanlight.place.file("pressed").exists());

    fanlight.save_config("[[display]]\nscale = 3\nrotaton = 90");
    let fault = "line 3: unknown key `rotaton`; did you mean `rotation`?";
    wait_until("the complaint", || fanlight.place.read("log").contains(fault));
    assert!(fanlight.dump("session")["config_error"].as_str().unwrap().contains(fault));
    assert!(!output_of(fanlight.place.command(FANLIGHT).arg("reload")).status.success());
    fanlight.await_density(320);

    let from_notepad = "\u{feff}[[Display]]\r\nSCALE = 1.5\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    fanlight.save_config(Vec::from_iter(from_notepad));
    fanlight.await_density(240);
    assert_eq!(fanlight.dump("session")["config_error"], json!(null));
}

#[test]
fn a_config_whose_folder_is_made_later_is_found() {
    let fanlight = Running::headless(&[]);
    fs::create_dir_all(fanlight.place.file(".config/fanlight")).unwrap();
    fs::write(fanlight.place.file(".config/fanlight/config.toml"), "[[display]]\nscale = 2").unwrap();
    fanlight.await_density(320);
}

#[test]
fn a_new_theme_reaches_the_screen() {
    let fanlight = Running::configured("", &[]);
    fanlight.await_window("Launcher");

    let svg =
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="8" height="8" fill="red"/></svg>"#;
    fs::write(fanlight.place.file("red.svg"), svg).unwrap();
    fanlight.save_config("theme.wallpaper = 'red.svg'");
    wait_until("a red wallpaper", || fanlight.screenshot("theme").at(100, 400) >> 16 > 0xa0);
}

#[test]
fn autostarted_programs_open_where_their_rules_say_and_follow_the_config() {
    let rule = "[[app]]\nid = 'radio'\ndisplay = 'headless-2'\nwindowing = 'Freeform'\nbounds = [10, 50, 310, 250]";
    let config = format!("{rule}\n[[autostart]]\nid = 'radio'\nrun = '{}'\nrestart = true", plain_app("radio", 0));
    let fanlight = Running::configured(&config, &["--bare", "--output", "640x480"]);

    let radio = fanlight.await_window("radio");
    let activity = &fanlight.activities()[0];
    assert_eq!(json!([activity["display"], activity["bounds"]]), json!([1, [10, 50, 310, 250]]));

    fanlight.am("force-stop radio");
    let radio = fanlight.await_successor("radio", &radio);
    fanlight.save_config(rule);
    wait_until("its end", || !is_alive(&radio["pid"]));
}

#[test]
fn checking_and_starting_name_the_line_and_the_key_that_was_meant() {
    let place = Place::new();
    fs::write(place.file("slip.toml"), "# Mine\n[kiosk]\nexit_tap = 5\n").unwrap();

    for arguments in [&["check-config", "slip.toml"][..], &["--backend", "headless", "--config", "slip.toml"]] {
        let output = output_of(place.command(FANLIGHT).args(arguments));
        let expected =
            "fanlight: slip.toml, line 3: unknown key `exit_tap`; did you mean `exit_taps`?\n    exit_tap = 5\n";
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(1), expected));
    }
}
