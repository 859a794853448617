//! Commands of every kind on the control socket, with their values and then their bytes changed at random.

use std::io::Write;
use std::os::unix::net::UnixStream;

use fanlight::control::dump::Subject;
use fanlight::control::{Request, control_path};
use serde_json::{Value, json};

use super::{Dice, fuzz};
use crate::rig::Rig;

fn commands() -> Vec<Value> {
    let steps = json!([
        { "FingerDown": [0, [5, 5]] }, { "FingerMove": [0, [9, 9]] }, { "FingerUp": 0 }, { "MouseTo": [5, 5] },
        { "Button": { "code": 272, "pressed": true } }, { "Wheel": [1, 1] }, { "PenDown": [5, 5] }, { "PenUp": [5, 5] },
    ]);
    let arrangements = json!([
        "Home", "Back", "NextTask", "Unlock", { "Focus": 1 }, { "Close": 1 }, { "Minimize": 2 }, { "Maximize": [1, true] },
        { "SetMode": [1, "freeform", [0, 0, 50, 50]] }, { "SetMode": [2, "pinned", [0, 0, 50, 50]] }, { "Split": [1, 2] },
        { "SetSplitRatio": [0, 0.5] }, { "Move": [1, 1] }, { "SetDisplayMode": [0, "freeform"] }, { "Lock": 1 },
    ]);
    let settings =
        json!([{ "Density": 200 }, { "Size": [64, 48] }, { "Rotation": { "quarter_turns": 1, "is_fixed": true } }]);
    let subjects =
        ["Tree", "Windows", "Activities", "Displays", "Input", "Layers", "Frames", "Clients", "Screens", "Power"];

    let plain = json!([
        { "point": { "steps": steps, "display": 0, "target": null } },
        { "type": { "strokes": [[97, true], [97, false]], "target": "app" } },
        { "screencap": { "Display": 0 } }, { "screencap": { "Task": 1 } }, { "screencap": { "Layer": 1 } },
        { "start": { "intent": { "app_id": "app", "data": "x" }, "display": 0, "mode": "freeform", "awaits_frame": true } },
        { "force_stop": { "app": "other" } }, { "kill": { "app": "app" } }, { "socket_for": { "app": "app" } },
        { "change_permission": { "app": "app", "permission": "overlays", "granted": false } },
        { "switch_user": { "user": 0 } }, { "set_screens_on": true }, { "remove_display": 1 },
        { "add_display": { "size": [32, 32], "refresh_mhz": 60_000, "name": "extra", "mirror_of": null } },
        { "add_display": { "size": [32, 32], "refresh_mhz": 60_000, "name": null, "mirror_of": 0 } },
        { "animation_scales": { "window": 1, "transition": 1, "animator": 1 } },
        { "follow": "Events" }, { "follow": "Trace" }, { "set_kiosk": "unlocked" },
        "tasks", "await_rest", "x11_display", "stop_following", "reload",
    ]);

    let each = |list: &Value| list.as_array().unwrap().clone().into_iter();
    let arranging = each(&arrangements).map(|command| json!({ "arrange": command }));
    let changing = each(&settings).map(|setting| json!({ "change_display": { "display": 0, "setting": setting } }));
    let dumping = subjects.map(|subject| json!({ "dump": { "subject": subject, "with_keys": true } }));
    each(&plain).chain(arranging).chain(changing).chain(dumping).collect()
}

fn distort(value: &mut Value, dice: &mut Dice) {
    let numbers = json!([0, 1, 2, 3, 17, 255, -1, 0.5, 1e300, -1e300, 100_000, i32::MAX, i32::MIN, u32::MAX, u64::MAX]);
    match value {
        Value::Object(fields) => {
            for field in fields.values_mut() {
                distort(field, dice);
            }
        }
        Value::Array(items) => {
            for item in items.iter_mut() {
                distort(item, dice);
            }
        }
        _ if !dice.one_in(4) => {}
        Value::Number(_) => *value = dice.pick(numbers.as_array().unwrap()).clone(),
        Value::Bool(flag) => *flag = !*flag,
        _ => *value = dice.pick(&[json!(""), json!("\0"), json!("../é"), json!("x".repeat(5000)), json!(null)]).clone(),
    }
}

#[test]
fn no_command_harms_the_server() {
    let commands = commands();
    for command in &commands {
        assert!(serde_json::from_value::<Request>(command.clone()).is_ok(), "{command}");
    }

    fuzz(12, |seed| {
        let rig = Rig::with("[animation]", &["100x100"]);
        let mut dice = Dice::new(seed);
        let client = rig.client("app");
        let _windows = ["first", "second"].map(|name| client.window(name, 0xff));
        let mut callers = Vec::new();

        for _ in 0..80 {
            let mut command = dice.pick(&commands).clone();
            distort(&mut command, &mut dice);
            let mut line = command.to_string().into_bytes();

            if dice.one_in(12) {
                dice.mangle(&mut line);
            }

            // Some stay, with their fingers down and their feeds unread.
            let mut caller = UnixStream::connect(control_path(&rig.socket())).unwrap();
            caller.write_all(&[&line[..], b"\n"].concat()).unwrap();
            rig.advance(*dice.pick(&[0, 20, 300]));

            if dice.one_in(6) {
                callers.push(caller);
            }
        }

        assert!(rig.command(Request::Dump { subject: Subject::Displays, with_keys: false })[0].is_object());
    });
}
