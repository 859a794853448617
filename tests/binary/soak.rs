//! 10,000 clients that connect, draw and die at random, while displays come and go.

use std::any::Any;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use fanlight::control::{Client, Request};
use fanlight::geometry::Size;
use fanlight::id::DisplayId;
use fanlight_client::{ActivityOptions, Error, Session, Transaction};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::json;

use crate::running::Running;
use crate::support::*;
use crate::wire::Wire;

/// It dies with no goodbye when it is dropped.
struct Mortal {
    socket: UnixStream,
    _belongings: Box<dyn Any>,
}

impl Drop for Mortal {
    fn drop(&mut self) {
        _ = self.socket.shutdown(Shutdown::Both);
    }
}

/// Goes as far as `steps` says towards a window on screen.
fn ordinary(stream: UnixStream, steps: u32) -> Box<dyn Any> {
    let mut wire = Wire::new(stream).unwrap();
    let [compositor, shm, shell, seat] =
        ["wl_compositor", "wl_shm", "xdg_wm_base", "wl_seat"].map(|name| wire.bind(name, 1));
    wire.bind("wl_output", 2);

    for device in 0..3 {
        wire.create(seat, device, &[]);
    }

    let surface = wire.create(compositor, 0, &[]);
    let pool = wire.pool(shm, 64 * 64 * 4);
    let buffer = wire.create(pool, 0, &[0, 64, 64, 256, 0]);
    let role = wire.create(shell, 2, &[surface]);
    let toplevel = wire.create(role, 1, &[]);

    let [decorator, viewporter, presentation] =
        ["zxdg_decoration_manager_v1", "wp_viewporter", "wp_presentation"].map(|name| wire.bind(name, 1));
    wire.create(decorator, 1, &[toplevel]);
    wire.create(viewporter, 1, &[surface]);
    let feedback = wire.new_id();
    wire.send(presentation, 1, &[surface, feedback]);

    for step in 0..steps {
        if step > 0 {
            wire.send(surface, 1, &[buffer, 0, 0]);
            wire.create(surface, 3, &[]);
        }

        wire.send(surface, 6, &[]);
    }

    wire.sync().unwrap();
    Box::new(wire)
}

fn native(stream: UnixStream, steps: u32, display: u32) -> Result<Box<dyn Any>, Error> {
    let session = Session::from_stream(stream)?;
    let mut options = ActivityOptions::default();
    options.display = display;
    let activity = session.create_activity_with("mortal", &options)?;
    let window = session.add_window(activity.base_window().size(64, 64))?;

    for _ in 0..steps {
        window.draw(|canvas| canvas.fill(0xff80_4020))?;
    }

    let layer = window.create_layer()?;
    let mut transaction = Transaction::new();
    transaction.edit(&layer).color(0xff).alpha(0.5);
    session.apply(transaction)?;
    Ok(Box::new((layer, window, activity, session)))
}

fn soak(fanlight: &Running, random: &mut TestRng, count: u32) {
    let mut control = Client::connect(&fanlight.place.file("wayland-1")).unwrap();
    let mut living = Vec::new();
    let mut displays = Vec::new();

    for _ in 0..count {
        let socket = fanlight.connect();
        let steps = random.next_u32() % 4;
        let stream = socket.try_clone().unwrap();
        let display = displays.last().copied().filter(|_| steps.is_multiple_of(2));

        let belongings = match random.next_u32() % 2 {
            0 => ordinary(stream, steps),
            _ => native(stream, steps, display.map_or(0, |id: DisplayId| id.0 as u32)).unwrap(),
        };

        living.push(Mortal { socket, _belongings: belongings });

        while living.len() > random.next_u32() as usize % 40 {
            living.swap_remove(random.next_u32() as usize % living.len());
        }

        match random.next_u32() % 60 {
            0 if displays.len() < 3 => {
                let added = control.call(&Request::AddDisplay {
                    size: Size::new(200, 150),
                    refresh_mhz: 60_000,
                    name: None,
                    mirror_of: None,
                });

                displays.push(serde_json::from_value(added.unwrap()).unwrap());
            }
            1 if !displays.is_empty() => {
                control.call(&Request::RemoveDisplay(displays.remove(0))).unwrap();
            }
            2 => {
                fanlight.tell("input tap 320 240");
            }
            _ => {}
        }
    }

    for display in displays {
        drop(control.call(&Request::RemoveDisplay(display)).unwrap());
    }
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn ten_thousand_mortal_clients_leave_nothing_behind() {
    let fanlight = Running::capped(&[]);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);

    let objects = || {
        let layers = fanlight.dump("layers");
        let lists = ["clients", "windows", "activities", "displays", "tree"].map(|subject| fanlight.dump(subject));
        let mappings = std::fs::read_to_string(format!("/proc/{}/maps", fanlight.process.child.id())).unwrap();

        json!([
            lists,
            layers["layer_count"],
            layers["buffer_count"],
            fanlight.dump("input")["queues"],
            mappings.matches("memfd:").count()
        ])
    };

    // The first keyboard brings the one file that all of them share.
    drop(ordinary(fanlight.connect(), 0));
    wait_until("its end", || fanlight.dump("clients") == json!([]));
    let at_first = objects();
    let descriptors = (0..20).map(|_| fanlight.descriptors()).min().unwrap();

    let mut heaps = Vec::new();
    for _ in 0..5 {
        soak(&fanlight, &mut random, 2000);
        wait_until("the objects to go", || objects() == at_first);
        wait_until("the descriptors to be closed", || fanlight.descriptors() <= descriptors);
        heaps.push(fanlight.heap_kib());
    }

    println!("{descriptors} descriptors; KiB after each 2,000 clients: {heaps:?}");
    assert!(heaps[4] < heaps[0] + 1024, "{heaps:?}");
}
