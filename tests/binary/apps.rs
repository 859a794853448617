//! Installing apps under a running compositor, and watching what becomes of them.

use std::fs;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::running::Running;
use crate::support::*;

impl Running {
    pub fn install(&self, id: &str, keys: &str) {
        let folder = self.place.file(".local/share/applications");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(format!("{id}.desktop")), format!("[Desktop Entry]\nType=Application\n{keys}\n"))
            .unwrap();
    }

    /// Installs an app that is a shell script.
    pub fn install_script(&self, id: &str, script: &str) {
        fs::write(self.place.file(id), script).unwrap();
        self.install(id, &format!("Name={id}\nExec=sh {}", self.place.file(id).display()));
    }

    pub fn am(&self, arguments: &str) -> String {
        self.tell(&format!("am {arguments}"))
    }

    pub fn activities(&self) -> Vec<Value> {
        serde_json::from_value(self.dump("activities")).unwrap()
    }

    /// Waits for these apps and states, the frontmost first.
    #[track_caller]
    pub fn await_states(&self, states: &[&str]) {
        let describe = |one: &Value| format!("{} {}", one["app_id"].as_str().unwrap(), one["state"].as_str().unwrap());
        wait_until(&states.join(", "), || self.activities().iter().map(describe).eq(states.iter().copied()));
    }

    #[track_caller]
    pub fn await_frame(&self, name: &str, frame: [i32; 4]) {
        wait_until(&format!("{name} at {frame:?}"), || self.await_window(name)["frame"] == json!(frame));
    }

    /// Waits for a visible window of this name from another process than that of `earlier`.
    #[track_caller]
    pub fn await_successor(&self, name: &str, earlier: &Value) -> Value {
        wait_for(&format!("another {name}"), || {
            Some(self.await_window(name)).filter(|new| new["pid"] != earlier["pid"])
        })
    }

    #[track_caller]
    pub fn await_absence(&self, name: &str) {
        wait_until(&format!("{name} to go"), || !self.is_showing(name));
    }

    pub fn children(&self) -> String {
        let threads = fs::read_dir(format!("/proc/{}/task", self.process.child.id())).unwrap();
        threads.filter_map(|thread| fs::read_to_string(thread.unwrap().path().join("children")).ok()).collect()
    }
}

pub fn is_alive(pid: &Value) -> bool {
    fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z"))
}

pub fn signal_owner(window: &Value, signal: Signal) {
    kill_process(Pid::from_raw(window["pid"].as_i64().unwrap() as i32).unwrap(), signal).unwrap();
}

/// A terminal that is all of one colour, and has `id` as its app id.
pub fn plain_app(id: &str, color: u32) -> String {
    format!("foot --log-level=error --config=/dev/null --app-id={id} -o colors.background={color:06x} sleep 600")
}
