//! The dispatcher alone, on a display of 1000 by 1000, with windows that record what they are sent.
//! Scenario 32, resampling, is the client crate's.

mod keys;
mod pointers;
mod queues;
mod well_formed;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fanlight_protocol::{KeyAction, MotionAction};

use super::*;
use crate::config::Config;
use crate::geometry::{Placement, Point, Rect};
use crate::id::LayerId;
use crate::keyboard::{keysym_name, parse_keysym};
use crate::permission::App;

const LEFT: Rect = Rect::new(0, 0, 500, 1000);
const RIGHT: Rect = Rect::new(500, 0, 1000, 1000);
const FULL: Rect = Rect::new(0, 0, 1000, 1000);

const TOUCHSCREEN: DeviceId = DeviceId(1);
const MOUSE: DeviceId = DeviceId(2);
const KEYBOARD: u32 = 3;
const NOTHING: [&str; 0] = [];

/// A window's id is its name's letter.
fn id(name: char) -> WindowId {
    WindowId(name.into())
}

fn window(name: char, frame: Rect) -> InputWindow {
    let own = Rect::from(frame.size());
    let info = InputInfo {
        window: id(name),
        app: App { name: "app".into(), uid: 0 },
        activity: None,
        flags: InputFlags::empty(),
        occlusion: Occlusion::Block,
        frame: own,
        touchable: own.into(),
    };

    let layer = LayerId(name.into());
    let placement = Placement::at(frame.left, frame.top);

    InputWindow {
        layer,
        info: Arc::new(info),
        is_surface: false,
        touchable: own.into(),
        placement,
        frame,
        clip: FULL,
        alpha: 1.0,
    }
}

fn spy(name: char, frame: Rect) -> InputWindow {
    window(name, frame).with(InputFlags::SPY | InputFlags::TRUSTED_OVERLAY)
}

impl InputWindow {
    fn with(mut self, flags: InputFlags) -> Self {
        Arc::make_mut(&mut self.info).flags |= flags;
        self
    }

    fn of_app(mut self, name: &str) -> Self {
        Arc::make_mut(&mut self.info).app.name = name.into();
        self
    }
}

#[derive(Default)]
struct Wire {
    written: Vec<(WindowId, Delivery)>,
    /// The windows whose sockets take only so many more events.
    room: BTreeMap<WindowId, usize>,
}

impl Transport for Wire {
    fn write(&mut self, window: WindowId, delivery: &Delivery) -> Written {
        match self.room.get_mut(&window) {
            Some(0) => return Written::Full,
            Some(room) => *room -= 1,
            None => {}
        }

        self.written.push((window, delivery.clone()));
        Written::Done
    }
}

struct Bench {
    dispatcher: Dispatcher,
    reader: Reader,
    wire: Wire,
    now: Time,
    only_app: Option<Arc<str>>,
    /// The windows that do not answer.
    silent: BTreeSet<WindowId>,
    unanswered: Vec<(WindowId, u64)>,
    handles_keys: bool,
    /// Each message, with when and to whom it was written.
    log: Vec<(Time, WindowId, Message)>,
    effects: Vec<Effect>,
}

impl Bench {
    /// The windows are listed front to back.
    fn new(windows: impl IntoIterator<Item = InputWindow>) -> Self {
        Self::with_shortcuts(windows, Vec::new())
    }

    fn with_shortcuts(windows: impl IntoIterator<Item = InputWindow>, shortcuts: Vec<Shortcut>) -> Self {
        let mut bench = Self {
            dispatcher: Dispatcher::new(Config::default().input_settings(), Shortcuts::new(shortcuts)),
            reader: Reader::default(),
            wire: Wire::default(),
            now: Time::ZERO,
            only_app: None,
            silent: BTreeSet::new(),
            unanswered: Vec::new(),
            handles_keys: true,
            log: Vec::new(),
            effects: Vec::new(),
        };

        bench.reader.set_layout(vec![Place {
            mirror_of: None,
            display: DisplayId::DEFAULT,
            area: FULL,
            projection: FULL.size().into(),
            is_reachable: true,
        }]);
        bench.show(windows);
        bench
    }

    fn show(&mut self, windows: impl IntoIterator<Item = InputWindow>) {
        let windows: Vec<InputWindow> = windows.into_iter().collect();
        for window in &windows {
            if self.dispatcher.connection(window.id()).is_none() {
                self.dispatcher.open_channel(window.id(), Medium::Channel);
            }
        }

        self.dispatcher.set_windows(DisplayId::DEFAULT, windows, self.now);
        self.run();
    }

    fn focus(&mut self, name: char) {
        self.dispatcher.request_focus(FocusRequest { window: Some(id(name)), activity: Some(TokenId(1)) }, self.now);
        self.run();
    }

    /// Writes and answers until nothing more happens at this instant.
    fn run(&mut self) {
        loop {
            self.dispatcher.tick(self.now);
            self.dispatcher.pump(&mut self.wire, self.now);
            self.effects.extend(self.dispatcher.take_effects());

            for (window, delivery) in self.wire.written.drain(..) {
                self.unanswered.push((window, delivery.seq));
                self.log.push((self.now, window, delivery.message));
            }

            let answers: Vec<_> = self.unanswered.extract_if(.., |(window, _)| !self.silent.contains(window)).collect();
            if answers.is_empty() && !self.dispatcher.has_work() {
                return;
            }

            for (window, seq) in answers {
                self.dispatcher.finish(window, seq as u32, self.handles_keys, self.now);
            }
        }
    }

    /// Goes to a time, stopping at each deadline that the dispatcher asks for on the way.
    fn wait_until(&mut self, milliseconds: u64) {
        let end = Duration::from_millis(milliseconds);
        while let Some(deadline) = self.dispatcher.next_deadline().filter(|deadline| *deadline <= end) {
            assert!(deadline > self.now, "a deadline that has passed would make the loop spin");
            self.now = deadline;
            self.run();
        }
        self.now = end;
    }

    fn send(&mut self, device: DeviceId, event: DeviceEvent) -> Option<Outcome> {
        let mut outcome = None;
        for reading in self.reader.read(device, event) {
            outcome = Some(self.dispatcher.pointer(PointerInput {
                device: reading.device,
                display: reading.display,
                time: self.now,
                action: reading.action,
                buttons: reading.buttons,
                modifiers: Default::default(),
                only_app: self.only_app.clone(),
            }));
        }

        self.run();
        outcome
    }

    fn down(&mut self, slot: u32, x: impl Into<f64>, y: impl Into<f64>) -> Outcome {
        self.send(TOUCHSCREEN, DeviceEvent::TouchDown { slot, at: at(x, y) }).unwrap()
    }

    fn slide(&mut self, slot: u32, x: i32, y: i32) {
        self.send(TOUCHSCREEN, DeviceEvent::TouchMove { slot, at: at(x, y) });
        self.send(TOUCHSCREEN, DeviceEvent::TouchFrame);
    }

    fn up(&mut self, slot: u32) {
        self.send(TOUCHSCREEN, DeviceEvent::TouchUp { slot });
    }

    fn tap(&mut self, x: impl Into<f64>, y: impl Into<f64>) -> Outcome {
        let outcome = self.down(0, x, y);
        self.up(0);
        outcome
    }

    fn key(&mut self, name: &str, pressed: bool) {
        self.dispatcher.key(self.make_key(name, pressed), self.now);
        self.run();
    }

    fn make_key(&self, name: &str, pressed: bool) -> Key {
        let keysym = parse_keysym(name).unwrap();
        let mut key = Key { base_keysym: keysym, repeats: true, ..Key::default() };
        key.event.action = if pressed { KeyAction::Down } else { KeyAction::Up };
        key.event.device = KEYBOARD;
        key.event.code = keysym;
        key.event.keysym = keysym;
        key.event.time = self.now;
        key
    }

    /// What a window has been sent since this was last asked.
    fn got(&mut self, name: char) -> Vec<String> {
        self.log.extract_if(.., |(_, window, _)| *window == id(name)).map(|(.., message)| describe(&message)).collect()
    }

    fn got_when(&mut self, name: char) -> Vec<String> {
        let entries = self.log.extract_if(.., |(_, window, _)| *window == id(name));
        entries.map(|(time, _, message)| format!("{}: {}", time.as_millis(), describe(&message))).collect()
    }

    /// What the policy has been told since this was last asked.
    fn reports(&mut self) -> Vec<Effect> {
        self.effects.drain(..).filter(|effect| !matches!(effect, Effect::PointerDown { .. })).collect()
    }
}

fn at(x: impl Into<f64>, y: impl Into<f64>) -> Position {
    Position::Pixel(DisplayId::DEFAULT, Point::new(x, y))
}

fn describe(message: &Message) -> String {
    fn names(flags: impl bitflags::Flags) -> String {
        flags.iter_names().map(|(name, _)| format!(" {}", name.to_lowercase().replace("window_is_", ""))).collect()
    }

    match message {
        Message::Ping => "ping".into(),
        Message::Focus(focused) => format!("focus {focused}"),
        Message::Touchpad { gesture, .. } => format!("{gesture:?}"),
        Message::Key(Key { event, .. }) => {
            let repeat = if event.repeat_count > 0 { format!(" #{}", event.repeat_count) } else { String::new() };
            format!("{} {}{repeat}{}", keysym_name(event.keysym), event.action.name(), names(event.flags))
        }
        Message::Motion { event, .. } => {
            let flags = if event.action == MotionAction::Cancel { String::new() } else { names(event.flags) };
            format!("{} {},{}{flags}", event.action.name(), event.pointer().x, event.pointer().y)
        }
    }
}
