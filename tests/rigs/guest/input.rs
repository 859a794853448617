//! Devices beyond keys, mice and fingers, and their settings.

use super::*;

const CONFIG: &str = "
[switches]
tablet_mode_on = 'screen-off'

[[device]]
name = 'ttyvm touchscreen'
calibration = [-1, 0, 1, 0, 1, 0]
";

impl Guest {
    fn add_device(&self, name: &str) {
        self.as_root(&format!(
            "touch /tmp/{name}; tail -f /tmp/{name} | {PROJECT}/tests/rigs/uinput {name} >/dev/null 2>&1 &"
        ));
        self.await_device(name, true);
    }

    fn send(&self, device: &str, frames: &str) {
        self.as_root(&format!("echo '{frames}' >>/tmp/{device}"));
    }
}

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn pens_switches_touchpads_and_settings_work() {
    let guest = Guest::start(&[]);
    guest.session(CONFIG, &[]);
    guest.start_touch_example();

    guest.ttyvm(&["touch", "0=100,200", "0=up"]);
    guest.await_file("touches", "down 700 200");

    guest.add_device("pen");
    guest.send("pen", "x=250 y=500 near=1\ntip=1 pressure=800\ntip=0 pressure=0\nnear=0");
    guest.await_file("touches", "down 200 300");

    guest.add_device("switches");
    guest.send("switches", "lid=1");
    wait_until("the lid", || guest.dump("power")["lid_closed"] == true);
    guest.send("switches", "lid=0\ntablet_mode=1");
    wait_until("the switch's action", || guest.dump("power")["screens_on"] == false);
    guest.send("switches", "tablet_mode=0");
    wait_until("the screen", || guest.dump("power")["screens_on"] == true);

    guest.shell("WAYLAND_DEBUG=1 gtk3-demo --run=gestures >$XDG_RUNTIME_DIR/gestures 2>&1 &");
    guest.await_focus("gtk3-demo");
    guest.ttyvm(&["move", "400", "300"]);

    let apart = (0..12)
        .map(|step| format!("0={},{}+1={},{}", 380 - step * 20, 280 - step * 15, 420 + step * 20, 320 + step * 15));
    let frames: Vec<String> = apart.chain(["0=up+1=up".into()]).collect();
    wait_until("a pinch", || {
        run(guest.command().args(["touch", "--pad"]).args(&frames));
        guest.shell("grep 'gesture_pinch.*update' $XDG_RUNTIME_DIR/gestures").contains("update")
    });
    guest.end_cleanly();
}
