//! The limits past which some of the excess is dropped.

use fanlight_client::{Event, InputEvent, LayoutParams, MotionAction, Rect, Session, Transaction, Window, WindowType};

use super::{Glutton, TIME_CAP, beside_a_bystander};
use crate::running::Running;
use crate::support::*;

/// It covers the display, and has the keys.
fn black_window(fanlight: &Running, session: &Session) -> Window {
    let window = session.add_window(LayoutParams::new(WindowType::APPLICATION_OVERLAY).title("Black")).unwrap();
    window.draw(|canvas| canvas.fill(0xff00_0000)).unwrap();
    fanlight.await_window("Black");
    window
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn frame_callbacks_layers_and_fingers_do_not_pile_up() {
    beside_a_bystander(&[], |fanlight| {
        let mut glutton = Glutton::new(fanlight);
        let callbacks = Vec::from_iter((0..1025).map(|_| glutton.wire.create(glutton.surface, 3, &[])));
        glutton.wire.send(glutton.surface, 6, &[]);
        glutton.wire.await_event_of(callbacks[0]).unwrap();

        let session = Session::from_stream(fanlight.connect()).unwrap();
        let window = black_window(fanlight, &session);

        let fingers = Vec::from_iter((0..17).map(|finger| format!("{finger}={finger},9"))).join("+");
        output_of(fanlight.place.command(FANLIGHT).args(["input", "touch", &fingers]));
        let events = std::iter::repeat_with(|| session.next_event_within(TIME_CAP).unwrap().expect("a touch in time"));

        let counts = events.filter_map(|event| match event {
            Event::Input(input) => match input.event() {
                InputEvent::Motion(motion) => Some((motion.action, motion.pointers.len())),
                _ => None,
            },
            _ => None,
        });

        let held = counts.take_while(|(action, _)| ![MotionAction::Up, MotionAction::Cancel].contains(action));
        assert_eq!(held.map(|(_, count)| count).max(), Some(16));

        // Under thousands of veils too faint to change a pixel, the red one is left out. The green one is in front.
        let layers = Vec::from_iter((0..4000).map(|_| window.create_layer().unwrap()));
        let mut stack = Transaction::new();
        for (layer, z) in layers.iter().zip(0..) {
            stack.edit(layer).z(z).crop(Some(Rect::new(0, 0, 640, 480))).color(0).alpha(0.004).visible(true);
        }

        stack.edit(&layers[0]).color(0xff_0000).alpha(1.0);
        stack.edit(&layers[3999]).crop(Some(Rect::new(0, 0, 8, 8))).color(0x00_ff00).alpha(1.0);
        session.apply(stack).unwrap();

        let shot =
            wait_for("the layers", || Some(fanlight.screenshot("overdraw")).filter(|shot| shot.at(4, 4) == 0x00_ff00));
        let [_, red, green, _] = shot.at(100, 100).to_be_bytes();
        assert_eq!(red, green);
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn the_input_of_a_window_that_never_reads_is_cancelled() {
    beside_a_bystander(&[], |fanlight| {
        let session = Session::from_stream(fanlight.connect()).unwrap();
        let _window = black_window(fanlight, &session);

        wait_until("a full queue", || {
            output_of(fanlight.place.command(FANLIGHT).args(["input", "text", &"a".repeat(1000)]));
            let queues = fanlight.dump("input")["queues"].as_array().unwrap().clone();
            assert!(queues.iter().all(|queue| queue["outbound"].as_u64().unwrap() <= 4096 + 16));
            queues.iter().any(|queue| queue["cancelled_as_full"] == true)
        });
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn only_so_many_keys_wait_for_a_window() {
    let fanlight = Running::capped(&[]);
    let session = Session::from_stream(fanlight.connect()).unwrap();
    let _activity = session.create_activity("windowless").unwrap();

    let _typists = Vec::from_iter((0..80).map(|_| fanlight.spawn(FANLIGHT, &["input", "text", &"a".repeat(32)])));
    wait_until("a full queue", || fanlight.dump("input")["waiting_keys"] == 4096);
    wait_until("the keys to be dropped", || fanlight.dump("input")["waiting_keys"] == 0);
}
