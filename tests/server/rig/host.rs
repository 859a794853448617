//! An app that attaches, and writes down what its activities are told.
//!
//! Its desktop entry has the plain activities `a`, `b` and `c`, the translucent `glass`, the `portrait`
//! one, `elsewhere` with an affinity of its own, and one named after each launch mode.

use std::cell::{Cell, RefCell};
use std::os::unix::net::UnixStream;
use std::path::Path;

use fanlight::control::dump::Subject;
use fanlight_client::{
    Activity, ActivityId, Bundle, Event, Intent, IntentFlags, Launch, Lifecycle, Session, StartResult, Step, Window,
};
use serde_json::Value;

use super::Rig;

pub fn install_entries(folder: &Path) {
    let mut entry = String::from("[Desktop Entry]\nExec=/nonexistent\n");
    let mut add = |name: &str, key: &str| entry += &format!("[X-Fanlight Activity {name}]\n{key}\n");

    for name in ["a", "b", "c"] {
        add(name, "Name=Plain");
    }

    add("glass", "X-Fanlight-Translucent=true");
    add("portrait", "X-Fanlight-Orientation=portrait");
    add("elsewhere", "X-Fanlight-Affinity=elsewhere");

    for mode in ["singleTop", "singleTask", "singleInstance", "singleInstancePerTask"] {
        add(mode, &format!("X-Fanlight-LaunchMode={mode}"));
    }

    for app in ["app", "other", "home", "untrusted"] {
        std::fs::write(folder.join(app).with_extension("desktop"), &entry).unwrap();
    }
}

struct Instance {
    window: Window,
    activity: Activity,
    name: String,
}

pub struct Host<'a> {
    rig: &'a Rig,
    id: &'static str,
    pub session: Session,
    socket: UnixStream,
    /// A step that it leaves unanswered.
    pub ignores: Cell<Option<Lifecycle>>,
    pub draws: Cell<bool>,
    instances: RefCell<Vec<Instance>>,
    unanswered: RefCell<Vec<Step>>,
    log: RefCell<Vec<String>>,
}

impl Rig {
    pub fn host(&self, id: &'static str) -> Host<'_> {
        let socket = self.connect(id);
        let session = Session::from_stream(socket.try_clone().unwrap()).unwrap();
        session.attach(id).unwrap();
        let (instances, unanswered, log) = Default::default();

        Host {
            rig: self,
            id,
            session,
            socket,
            ignores: Cell::new(None),
            draws: Cell::new(true),
            instances,
            unanswered,
            log,
        }
    }

    /// The frontmost first.
    pub fn activities(&self) -> Vec<Value> {
        self.dump(Subject::Activities).as_array().unwrap().clone()
    }

    /// Each task's activities, with both lists from the bottom to the top.
    pub fn tasks(&self) -> Vec<String> {
        let activities: Vec<Value> = self.activities().into_iter().rev().collect();
        let names =
            |task: &[Value]| task.iter().map(|one| one["activity"].as_str().unwrap()).collect::<Vec<_>>().join(" ");
        activities.chunk_by(|a, b| a["task"] == b["task"]).map(names).collect()
    }

    /// The topmost activity with this name, or of this app.
    pub fn activity(&self, name: &str) -> Value {
        self.activities().into_iter().find(|one| one["activity"] == name || one["app_id"] == name).unwrap_or_default()
    }

    pub fn task_of(&self, name: &str) -> u32 {
        self.activity(name)["task"].as_u64().unwrap() as u32
    }
}

impl Host<'_> {
    pub fn intent(&self, name: &str) -> Intent {
        Intent::new(self.id).activity(name)
    }

    /// Starts the first as a launcher would, and each of the others from the one before. Nothing is left in the log.
    pub fn stack(&self, names: &[&str]) {
        self.launch(&self.intent(names[0]));
        for pair in names.windows(2) {
            self.start(pair[0], pair[1], IntentFlags::empty());
        }
        self.log();
    }

    pub fn launch(&self, intent: &Intent) -> StartResult {
        let result = self.session.start_activity(intent).unwrap();
        self.settle();
        result
    }

    pub fn start(&self, caller: &str, name: &str, flags: IntentFlags) -> StartResult {
        self.with(caller, |activity| activity.start(&self.intent(name).flags(flags)).unwrap())
    }

    /// Acts on the newest instance with this name, and lets all that follows happen.
    pub fn with<T>(&self, name: &str, act: impl FnOnce(&Activity) -> T) -> T {
        let result = act(&self.instances.borrow().iter().rfind(|instance| instance.name == name).unwrap().activity);
        self.settle();
        result
    }

    pub fn log(&self) -> Vec<String> {
        self.settle();
        self.log.take()
    }

    pub fn settle(&self) {
        loop {
            self.session.sync().unwrap();
            self.rig.call(|_| ());
            if std::iter::from_fn(|| self.session.try_next_event().unwrap()).map(|event| self.handle(event)).count()
                == 0
            {
                return;
            }
        }
    }

    /// As if killed, with no chance to tidy up.
    pub fn die(self) {
        self.socket.shutdown(std::net::Shutdown::Both).unwrap();
    }

    pub fn draw_all(&self) {
        self.draws.set(true);
        for instance in self.instances.borrow().iter() {
            instance.window.invalidate();
        }
        self.settle();
    }

    fn handle(&self, event: Event) {
        match event {
            Event::Launch(launch) => self.create(*launch),
            Event::Lifecycle(step) => {
                self.note(step.activity(), step.step().name());
                match step.step() {
                    ignored if Some(ignored) == self.ignores.get() => self.unanswered.borrow_mut().push(step),
                    Lifecycle::Stop => step.save_state(&Bundle::from([("saved".into(), "yes".into())])).unwrap(),
                    _ => {}
                }
            }
            Event::NewIntent(id, intent) => self.note(id, &format!("new intent{}", entries(&intent.extras))),
            Event::ActivityResult(id, result) => self
                .note(id, &format!("result {} {}{}", result.request_code, result.result_code, entries(&result.data))),
            Event::Back(id) => self.note(id, "back"),
            Event::ActivityRemoved(id) => self.instances.borrow_mut().retain(|instance| instance.activity.id() != id),
            Event::Redraw(id) if self.draws.get() => {
                for instance in self.instances.borrow().iter().filter(|instance| instance.window.id() == id) {
                    instance.window.draw(|canvas| canvas.fill(0xff00_0000 | color_of(&instance.name))).unwrap();
                }
            }
            _ => {}
        }
    }

    fn create(&self, Launch { activity, intent, saved_state, .. }: Launch) {
        let id = activity.id();
        let window = self.session.add_window(activity.base_window().title(&intent.activity)).unwrap();
        self.instances.borrow_mut().push(Instance { window, activity, name: intent.activity });
        self.note(id, &format!("create{}{}", entries(&intent.extras), entries(&saved_state.unwrap_or_default())));
    }

    fn note(&self, id: ActivityId, what: &str) {
        let instances = self.instances.borrow();
        self.log
            .borrow_mut()
            .push(format!("{} {what}", instances.iter().find(|instance| instance.activity.id() == id).unwrap().name));
    }
}

pub fn color_of(name: &str) -> u32 {
    0x10_0000 | u32::from(name.bytes().next().unwrap_or_default())
}

fn entries(bundle: &Bundle) -> String {
    bundle.iter().map(|(key, value)| format!(" {key}={value}")).collect()
}
