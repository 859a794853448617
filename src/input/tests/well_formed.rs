//! Whatever happens to windows and devices, each window sees only streams that begin once and end once.

use fanlight_protocol::{BTN_LEFT, KeyFlags, MotionEvent, Scroll, Tool};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::testing::check;

const NAMES: [char; 5] = ['A', 'B', 'C', 'D', 'E'];
const KEYS: [&str; 4] = ["a", "b", "Escape", "Home"];
const DEVICES: [DeviceId; 5] = [DeviceId(1), DeviceId(2), DeviceId(4), DeviceId(5), DeviceId(6)];

#[derive(Clone, Debug)]
enum Step {
    Device(DeviceId, DeviceEvent),
    Key(&'static str, bool),
    Show(Vec<(char, Rect, InputFlags, bool)>),
    Focus(char),
    Pilfer(char),
    Transfer(char, char),
    Silence(char, bool),
    Block(char, bool),
    HandleKeys(bool),
    Wait(u64),
}

fn step() -> impl Strategy<Value = Step> {
    let name = || select(&NAMES[..]);
    let place = || (0..1000, 0..1000).prop_map(|(x, y)| at(x, y));
    let contact = select(vec![StylusContact::Away, StylusContact::Hovering, StylusContact::Down, StylusContact::Down]);

    let touch = prop_oneof![
        3 => (0..3_u32, place()).prop_map(|(slot, at)| DeviceEvent::TouchDown { slot, at }),
        3 => (0..3_u32, place()).prop_map(|(slot, at)| DeviceEvent::TouchMove { slot, at }),
        2 => (0..3_u32).prop_map(|slot| DeviceEvent::TouchUp { slot }),
        3 => Just(DeviceEvent::TouchFrame),
    ];
    let mouse = prop_oneof![
        2 => place().prop_map(DeviceEvent::MouseTo),
        2 => (0..2_u32, any::<bool>()).prop_map(|(button, pressed)| DeviceEvent::Button { code: BTN_LEFT + button, pressed }),
        1 => Just(DeviceEvent::Scroll(Scroll::default())),
    ];

    let pen = (place(), contact).prop_map(|(at, contact)| StylusState {
        at,
        contact,
        is_eraser: false,
        pressure: 1.0,
        tilt: (0.0, 0.0),
        moves_cursor: false,
    });

    let flags = (any::<u32>(), any::<u32>()).prop_map(|(a, b)| InputFlags::from_bits_truncate(a & b));
    let shown =
        (name(), select(vec![LEFT, RIGHT, FULL, Rect::new(200, 200, 800, 800)]), flags, proptest::bool::weighted(0.2));

    prop_oneof![
        12 => (select(&DEVICES[..2]), touch).prop_map(|(device, event)| Step::Device(device, event)),
        6 => (select(&DEVICES[2..4]), mouse).prop_map(|(device, event)| Step::Device(device, event)),
        2 => pen.prop_map(|state| Step::Device(DEVICES[4], DeviceEvent::Stylus(state))),
        1 => select(&DEVICES[..]).prop_map(|device| Step::Device(device, DeviceEvent::Reset)),
        5 => (select(&KEYS[..]), any::<bool>()).prop_map(|(key, pressed)| Step::Key(key, pressed)),
        3 => vec(shown, 0..6).prop_map(Step::Show),
        2 => name().prop_map(Step::Focus),
        2 => prop_oneof![name().prop_map(Step::Pilfer), (name(), name()).prop_map(|(from, to)| Step::Transfer(from, to))],
        2 => (name(), any::<bool>(), any::<bool>()).prop_map(|(name, blocks, on)| if blocks { Step::Block(name, on) } else { Step::Silence(name, on) }),
        1 => any::<bool>().prop_map(Step::HandleKeys),
        2 => select(vec![20, 600, 6000]).prop_map(Step::Wait),
    ]
}

fn perform(bench: &mut Bench, held: &mut BTreeSet<&'static str>, step: Step) {
    match step {
        Step::Device(device, event) => {
            bench.send(device, event);
        }
        Step::Key(key, true) if held.insert(key) => bench.key(key, true),
        Step::Key(key, false) if held.remove(key) => bench.key(key, false),
        Step::Key(..) => {}
        Step::Show(mut windows) => {
            let mut seen = BTreeSet::new();
            windows.retain(|(name, ..)| seen.insert(*name));
            let make = |(name, frame, flags, is_foreign)| {
                window(name, frame).with(flags).of_app(if is_foreign { "other" } else { "app" })
            };

            bench.show(windows.into_iter().map(make));
        }
        Step::Focus(name) => bench.focus(name),
        Step::Pilfer(name) => {
            bench.dispatcher.pilfer(id(name), bench.now);
        }
        Step::Transfer(from, to) => {
            bench.dispatcher.transfer(id(from), id(to), bench.now);
        }
        Step::Silence(name, true) => {
            bench.silent.insert(id(name));
        }
        Step::Silence(name, false) => {
            bench.silent.remove(&id(name));
        }
        Step::Block(name, true) => {
            bench.wire.room.insert(id(name), 0);
        }
        Step::Block(name, false) => {
            bench.wire.room.remove(&id(name));
        }
        Step::HandleKeys(handles) => bench.handles_keys = handles,
        Step::Wait(milliseconds) => bench.wait_until(bench.now.as_millis() as u64 + milliseconds),
    }
    bench.run();
}

/// What one window believes, from what it has been sent.
#[derive(Debug, Default, PartialEq)]
struct Belief {
    /// By device.
    pointers: BTreeMap<u32, BTreeSet<u32>>,
    hovering: BTreeSet<u32>,
    keys: BTreeSet<(u32, bool)>,
    has_focus: bool,
}

impl Belief {
    fn take(&mut self, message: &Message, medium: Medium) {
        match message {
            Message::Touchpad { .. } => unreachable!("no touchpad is driven"),
            Message::Ping => {}
            Message::Focus(focused) => {
                assert_ne!(std::mem::replace(&mut self.has_focus, *focused), *focused, "focus was told twice");
                assert!(self.keys.is_empty(), "a key is down across a change of focus");
            }
            Message::Key(Key { event, .. }) => {
                let key = (event.code, event.flags.contains(KeyFlags::FALLBACK));
                assert!(self.has_focus, "a key came without focus");

                match event.action {
                    KeyAction::Down => {
                        assert_eq!(self.keys.insert(key), event.repeat_count == 0, "a key went down twice");
                    }
                    _ => {
                        self.keys.remove(&key);
                    }
                }
            }
            Message::Motion { event, .. } => self.take_motion(event, medium),
        }
    }

    fn take_motion(&mut self, event: &MotionEvent, medium: Medium) {
        let listed: BTreeSet<u32> = event.pointers.iter().map(|pointer| pointer.id).collect();
        let mut held = self.pointers.remove(&event.device).unwrap_or_default();
        assert!(!listed.is_empty());

        match event.action {
            MotionAction::Down | MotionAction::PointerDown => {
                assert_eq!(held.is_empty(), event.action == MotionAction::Down);
                assert!(held.insert(event.pointer().id) && held == listed);

                // `wl_pointer` goes from hovering to pressed and back without a word.
                assert!(!self.hovering.remove(&event.device) || medium == Medium::Seat, "a hover did not end");
            }
            MotionAction::Up | MotionAction::PointerUp => {
                assert!(held == listed && held.remove(&event.pointer().id));
                assert_eq!(held.is_empty(), event.action == MotionAction::Up);
                if medium == Medium::Seat && event.pointer().tool != Tool::Finger {
                    self.hovering.insert(event.device);
                }
            }
            MotionAction::Cancel => assert_eq!(std::mem::take(&mut held), listed),
            MotionAction::Move | MotionAction::ButtonPress | MotionAction::ButtonRelease => assert_eq!(held, listed),
            MotionAction::HoverEnter => assert!(held.is_empty() && self.hovering.insert(event.device)),
            MotionAction::HoverMove => assert!(self.hovering.contains(&event.device)),
            MotionAction::HoverExit => assert!(self.hovering.remove(&event.device)),
            _ => {}
        }

        if !held.is_empty() {
            self.pointers.insert(event.device, held);
        }

        assert!(
            medium == Medium::Seat || self.pointers.len() + self.hovering.len() <= 1,
            "a channel has two devices at once"
        );
    }
}

#[test]
fn every_stream_that_begins_also_ends() {
    check(256, vec(step(), 1..150), |steps| {
        let medium = |name: char| if name > 'C' { Medium::Seat } else { Medium::Channel };
        let shortcuts = ["Home", "a+b"].map(|text| crate::keyboard::parse_shortcut(text).unwrap());
        let mut bench = Bench::with_shortcuts([], shortcuts.into());
        let mut held = BTreeSet::new();

        for name in NAMES {
            bench.dispatcher.open_channel(id(name), medium(name));
        }

        bench.show([window('A', LEFT), window('D', RIGHT)]);
        bench.focus('A');

        // In the end every device lets go, and every window catches up.
        let let_go = DEVICES.into_iter().chain([Reader::MOUSE]).map(|device| Step::Device(device, DeviceEvent::Reset));
        let catch_up = NAMES.into_iter().flat_map(|name| [Step::Block(name, false), Step::Silence(name, false)]);
        let ending = let_go.chain(KEYS.map(|key| Step::Key(key, false))).chain(catch_up).chain([Step::Wait(20_000)]);

        for step in steps.into_iter().chain(ending) {
            perform(&mut bench, &mut held, step);
        }

        for name in NAMES {
            let mut belief = Belief::default();
            for (.., message) in bench.log.iter().filter(|(_, window, _)| *window == id(name)) {
                belief.take(message, medium(name));
            }

            let has_focus = bench.dispatcher.focused_window() == Some(id(name));
            assert_eq!(belief, Belief { has_focus, ..Belief::default() }, "window {name} is left waiting for an end");
        }
    });
}
