use std::process::Command;

use fanlight::backend::headless::MemoryScreen;
use fanlight::backend::{Host, ModeRefused, Painter, Screen, ScreenInfo};
use fanlight::config::DeviceKind;
use fanlight::control::dump::Subject;
use fanlight::devices::{DeviceInfo, Switch};
use fanlight::geometry::Mode;
use fanlight::id::{BufferId, DisplayId, ScreenId};
use fanlight::panel::Panel;
use fanlight::scene::Pacing;
use serde_json::{Value, json};

use crate::rig::*;

/// It refuses modes that are wider than this.
struct Picky(i32, MemoryScreen);

impl Screen for Picky {
    fn show(&mut self, painter: Painter<'_>) -> anyhow::Result<Vec<BufferId>> {
        anyhow::ensure!(painter.mode.size.width <= self.0, ModeRefused);
        assert_eq!(painter.size(), painter.mode.size);
        self.1.show(painter)
    }
}

impl Rig {
    fn plug(&self, name: &'static str, widest: i32) -> ScreenId {
        let modes: Vec<Mode> = ["800x600", "1600x900@50", "640x480@75"].map(|mode| mode.parse().unwrap()).into();
        let panel = Panel { modes: modes.clone(), is_built_in: name.starts_with("DSI"), ..Panel::named(name) };

        let info = ScreenInfo::new(panel, modes[0], Pacing::Timer);
        let screen = Picky(widest, MemoryScreen::default());
        let screen = self.call(move |compositor| compositor.server.add_screen(info, Box::new(screen)).unwrap());
        self.advance(200);
        screen
    }

    fn displays(&self, field: &str) -> Value {
        self.dump(Subject::Displays).as_array().unwrap().iter().map(|display| display[field].clone()).collect()
    }

    /// Whether wlr-randr succeeds.
    fn randr(&self, arguments: &str) -> bool {
        let mut command = Command::new("wlr-randr");
        command.args(arguments.split(' ')).env("WAYLAND_DISPLAY", self.socket()).env("XDG_RUNTIME_DIR", "/");
        let output = std::thread::spawn(move || command.output().expect("scripts/setup installs wlr-randr"));

        let deadline = std::time::Instant::now() + PATIENCE;
        while !output.is_finished() {
            assert!(std::time::Instant::now() < deadline, "wlr-randr gets no answer");
            self.frame();
        }

        output.join().unwrap().status.success()
    }
}

#[test]
fn a_mode_that_is_lacking_or_refused_gives_way_to_one_that_works() {
    let rig = Rig::with("[[display]]\nmode = '1600x900'\n[[display]]\nname = 'DP-4'\nmode = '1x1'", &["400x300"]);
    for (name, widest) in [("DP-1", 1600), ("DP-2", 800), ("DP-3", 700), ("DP-4", 1600), ("DP-5", 0)] {
        rig.plug(name, widest);
    }

    assert_eq!(rig.displays("name"), json!(["HEADLESS-1", "DP-1", "DP-2", "DP-3", "DP-4"]));
    assert_eq!(rig.displays("size"), json!([[1600, 900], [1600, 900], [800, 600], [640, 480], [800, 600]]));
    assert_eq!(rig.displays("refresh_mhz"), json!([60_000, 50_000, 60_000, 75_000, 60_000]));
}

#[test]
fn wlr_randr_changes_what_it_names_and_a_refusal_undoes_all_of_it() {
    let rig = Rig::with("", &["400x300"]);
    rig.plug("DP-1", 800);

    assert!(rig.randr("--output DP-1 --mode 640x480 --scale 2 --transform 90 --pos -240,10"));
    let all = || ["size", "density", "position"].map(|field| rig.displays(field));
    let changed = [json!([[400, 300], [480, 640]]), json!([160, 320]), json!([[0, 0], [-240, 10]])];
    assert_eq!(all(), changed);

    assert!(!rig.randr("--output DP-1 --mode 1600x900 --scale 1"));
    assert!(!rig.randr("--output DP-1 --custom-mode 123x456"));
    assert!(!rig.randr("--output HEADLESS-1 --scale 2 --output DP-1 --scale 100"));
    assert!(rig.randr("--dryrun --output DP-1 --off"));
    assert_eq!(all(), changed);

    assert!(rig.randr("--output HEADLESS-1 --off"));
    assert_eq!((rig.displays("id"), rig.displays("name")), (json!([0]), json!(["DP-1"])));
    assert!(rig.randr("--output HEADLESS-1 --on --custom-mode 500x200@30"));

    assert_eq!(
        (rig.displays("size"), rig.displays("mirror_of")),
        (json!([[480, 640], [500, 200]]), json!([null, null]))
    );
}

#[test]
fn a_monitor_mirrors_by_name_or_by_place_and_its_tasks_move() {
    let rig = Rig::with("[[display]]\nname = 'DP-1'\nmirror = 'headless-1'", &["400x300"]);
    let app = rig.app("app");
    let _shown = app.start("app", 0x00_ff00);
    rig.plug("DP-1", 800);
    assert_eq!((rig.displays("mirror_of"), rig.colors_on(1, [(790, 590)])), (json!([null, 0]), [0x00_ff00]));

    assert!(rig.randr("--output DP-1 --pos 400,0"));
    assert_eq!((rig.displays("mirror_of"), rig.colors_on(2, [(790, 590)])), (json!([null, null]), [0]));
    assert!(rig.randr("--output DP-1 --pos 0,0"));
    assert_eq!(rig.displays("mirror_of"), json!([null, 0]));
}

#[test]
fn a_touchscreen_follows_its_panel_and_a_closed_lid_hands_over_to_a_monitor() {
    let rig = Rig::with("", &["400x300"]);
    let glass = DeviceInfo { kinds: vec![DeviceKind::Touchscreen], ..DeviceInfo::default() };
    let glass = rig.call(|compositor| compositor.server.add_device(glass));
    let under = || rig.call(move |compositor| compositor.server.display_under(glass));
    let set_lid = |is_closed| rig.call(move |compositor| compositor.server.switched(Switch::Lid, is_closed));

    rig.plug("DSI-1", 800);
    assert_eq!(under(), Some(DisplayId(1)));
    rig.unplug_display(0);
    assert_eq!(under(), Some(DisplayId(0)));

    let app = rig.app("app");
    let _shown = app.start("app", 0x00_ff00);
    set_lid(true);
    assert_eq!((under(), rig.displays("name"), rig.colors([(5, 5)])), (None, json!(["DSI-1"]), [0]));

    rig.plug("DP-1", 800);
    app.settle();
    assert_eq!((under(), rig.displays("name"), rig.colors([(5, 5)])), (None, json!(["DP-1"]), [0x00_ff00]));
    set_lid(false);
    assert_eq!(under(), Some(DisplayId(2)));
}

#[test]
fn windows_that_open_while_there_is_no_screen_appear_when_one_comes() {
    let rig = Rig::new();
    let client = rig.client("app");
    rig.unplug_display(0);

    let _window = client.window("late", 0x00_ff00);
    rig.mouse_to(900, 900);
    rig.plug("DP-1", 800);
    rig.advance(2000);
    assert_eq!((rig.displays("name"), rig.colors([(5, 5)])), (json!(["DP-1"]), [0x00_ff00]));
    assert!(client.log().iter().any(|event| event.starts_with("late 800x600")));
}
