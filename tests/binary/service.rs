//! Running under a service manager.

use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use crate::running::{Place, Running};
use crate::support::*;

#[test]
fn the_manager_hears_of_readiness_and_life_and_apps_cannot_speak_for_us() {
    let place = Place::new();
    let manager = UnixDatagram::bind(place.file("notify")).unwrap();
    manager.set_read_timeout(Some(Duration::from_secs(60))).unwrap();

    let mut command = place.command("sh");
    command.args([
        "-c",
        r#"WATCHDOG_PID=$$ exec "$0" --backend headless -- sh -c 'env >env; mv env environment'"#,
        FANLIGHT,
    ]);
    command.env("NOTIFY_SOCKET", place.file("notify")).env("WATCHDOG_USEC", "90000");
    let fanlight = Running::start(place, command);

    let notices = [(); 3].map(|()| {
        let mut bytes = [0; 64];
        let length = manager.recv(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes[..length]).trim().to_owned()
    });

    assert_eq!(notices, ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);

    let environment = wait_for("the app", || Some(fanlight.place.read("environment")).filter(|text| !text.is_empty()));
    assert!(!environment.contains("NOTIFY_SOCKET") && !environment.contains("WATCHDOG"), "{environment}");
}

#[test]
fn the_screen_is_switched_from_the_command_line_with_either_renderer() {
    for renderer in ["cpu", "gles"] {
        let fanlight = Running::headless(&["--renderer", renderer]);
        let _app = fanlight.spawn(example("touch"), &[]);
        fanlight.await_window("Touch");
        assert!(fanlight.fanlight(&["dump", "screens"]).contains(&format!("renderer={renderer}")));

        for (state, color) in [("off", 0), ("on", 0x20_4060)] {
            fanlight.fanlight(&["wm", "screen", state]);
            assert_eq!(fanlight.fanlight(&["wm", "screen"]).trim(), state);
            assert!(fanlight.screenshot("screen").is_mostly(color));
        }

        assert!(!fanlight.place.read("log").contains("WARN"));
    }
}
