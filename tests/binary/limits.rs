//! Each limit, tried on the release build under a cap on its memory, beside an app that must not notice.

use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use fanlight_client::{Error, LayoutParams, ResultCode, Session, Transaction, WindowType};

use crate::running::Running;
use crate::support::*;
use crate::wire::{DISPLAY, Wire, message, text};

const TIME_CAP: Duration = Duration::from_secs(30);

/// A client with the objects that most excesses start from.
struct Glutton {
    wire: Wire,
    compositor: u32,
    subcompositor: u32,
    shm: u32,
    shell: u32,
    surface: u32,
    pool: u32,
    /// Whatever an excess wants to keep from one step to the next.
    kept: u32,
}

impl Glutton {
    fn new(fanlight: &Running) -> Self {
        let mut wire = Wire::new(fanlight.connect()).unwrap();
        let [compositor, subcompositor, shm, shell] =
            ["wl_compositor", "wl_subcompositor", "wl_shm", "xdg_wm_base"].map(|name| wire.bind(name, 1));
        let (surface, pool) = (wire.create(compositor, 0, &[]), wire.pool(shm, 4096));
        Self { wire, compositor, subcompositor, shm, shell, surface, pool, kept: 0 }
    }

    fn kept_or(&mut self, make: impl FnOnce(&mut Self) -> u32) -> u32 {
        if self.kept == 0 {
            self.kept = make(self);
        }
        self.kept
    }

    fn xdg_surface(&mut self) -> u32 {
        let surface = self.wire.create(self.compositor, 0, &[]);
        self.wire.create(self.shell, 2, &[surface])
    }

    fn subsurface_of(&mut self, parent: u32) -> u32 {
        let child = self.wire.create(self.compositor, 0, &[]);
        self.wire.create(self.subcompositor, 1, &[child, parent]);
        child
    }

    fn grow_region(&mut self, rects: u32) -> u32 {
        let region = self.kept_or(|own| own.wire.create(own.compositor, 1, &[]));
        (0..rects).for_each(|index| self.wire.send(region, 1, &[index * 2, 0, 1, 1]));
        region
    }
}

type Excess = (&'static str, fn(&mut Glutton));

const EXCESSES: [Excess; 17] = [
    ("8192 of wl_surface", |own| {
        let role = own.xdg_surface();
        let toplevel = own.wire.create(role, 1, &[]);
        if own.kept != 0 {
            own.wire.send(own.kept, 1, &[toplevel]);
        }
        own.kept = toplevel;
    }),
    ("256 of xdg_popup", |own| {
        let (role, positioner) = (own.xdg_surface(), own.wire.create(own.shell, 1, &[]));
        own.wire.send(positioner, 1, &[1, 1]);
        own.wire.send(positioner, 2, &[0, 0, 1, 1]);
        own.wire.create(role, 2, &[own.kept, positioner]);
        own.kept = role;
    }),
    ("8192 of wl_surface", |own| _ = own.wire.create(own.compositor, 0, &[])),
    ("16384 of wl_buffer", |own| _ = own.wire.create(own.pool, 0, &[0, 1, 1, 4, 0])),
    ("256 of wl_registry", |own| _ = own.wire.create(DISPLAY, 1, &[])),
    ("131072 objects", |own| _ = own.wire.create(own.surface, 3, &[])),
    ("8192 pools", |own| _ = own.wire.pool(own.shm, 4096)),
    ("64 GiB", |own| _ = own.wire.pool(own.shm, 1 << 30)),
    ("1024 subsurfaces", |own| _ = own.subsurface_of(own.surface)),
    ("nested 32 deep", |own| {
        let parent = own.kept_or(|own| own.surface);
        own.kept = own.subsurface_of(parent);
    }),
    ("4096 rectangles", |own| _ = own.grow_region(1)),
    ("256 of wl_keyboard", |own| {
        let seat = own.kept_or(|own| own.wire.bind("wl_seat", 1));
        own.wire.create(seat, 1, &[]);
    }),
    ("128 types", |own| {
        let source = own.kept_or(|own| {
            let manager = own.wire.bind("wl_data_device_manager", 3);
            own.wire.create(manager, 0, &[])
        });
        own.wire.send(source, 0, &text("text/plain"));
    }),
    ("256 commits waiting", |own| {
        let timer = own.kept_or(|own| {
            let manager = own.wire.bind("wp_commit_timing_manager_v1", 1);
            own.wire.create(manager, 1, &[own.surface])
        });
        own.wire.send(timer, 0, &[1, 0, 0]);
        own.wire.send(own.surface, 6, &[]);
    }),
    ("256 MiB of memory", |own| {
        let region = own.grow_region(if own.kept == 0 { 4000 } else { 0 });
        let surface = own.wire.create(own.compositor, 0, &[]);
        [4, 5].into_iter().for_each(|set_region| own.wire.send(surface, set_region, &[region]));
    }),
    ("9000 descriptors", |own| {
        own.wire.send(own.surface, 2, &[0; 4]);
        own.wire.flush_with(&[std::io::stderr().as_fd(); 28]);
    }),
    // It never reads, so it cannot be told why.
    ("Connection", |own| {
        (0..100_000).for_each(|_| _ = own.wire.create(DISPLAY, 0, &[]));
        _ = own.wire.flush();
    }),
];

/// The bystander must still get its input, and the compositor must have let go of all that the others had.
fn beside_a_bystander(limits: &[&str], test: impl FnOnce(&Running)) {
    let fanlight = Running::capped(limits);
    let _terminal = fanlight.terminal();
    let descriptors = fanlight.descriptors();

    test(&fanlight);
    wait_until("the descriptors to be closed", || fanlight.descriptors() <= descriptors);
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the bystander's answer", || fanlight.place.read("answer") == "42\n");
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn a_client_that_passes_a_limit_is_told_which_and_ended() {
    beside_a_bystander(&[], |fanlight| {
        for (limit, step) in EXCESSES {
            let (mut glutton, started) = (Glutton::new(fanlight), Instant::now());
            let refusal = loop {
                assert!(started.elapsed() < TIME_CAP, "no refusal for {limit}");
                (0..50).for_each(|_| step(&mut glutton));
                if let Err(refusal) = glutton.wire.sync() {
                    break refusal;
                }
            };

            let has_hung_up = limit == "Connection" && refusal == "UnexpectedEof";
            assert!(refusal.contains(limit) || has_hung_up, "{refusal:?} does not speak of {limit}");
            println!("{limit}: refused after {:?}", started.elapsed());
        }
    });
}

#[track_caller]
fn count_until_refused<T>(mut make: impl FnMut() -> Result<T, Error>) -> usize {
    let (mut made, started) = (Vec::new(), Instant::now());
    loop {
        assert!(started.elapsed() < TIME_CAP, "only {} were made in time", made.len());
        match make() {
            Ok(one) => made.push(one),
            Err(error) if error.code() == Some(ResultCode::LimitReached) => return made.len(),
            Err(error) => panic!("{error}"),
        }
    }
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn a_native_client_that_passes_a_limit_is_refused_and_carries_on() {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile);
    rustix::process::setrlimit(
        rustix::process::Resource::Nofile,
        rustix::process::Rlimit { current: limit.maximum, ..limit },
    )
    .unwrap();

    beside_a_bystander(&[], |fanlight| {
        let session = Session::from_stream(fanlight.connect()).unwrap();
        assert_eq!(count_until_refused(|| session.add_window(LayoutParams::new(WindowType::APPLICATION_OVERLAY))), 512);
        assert_eq!(count_until_refused(|| session.register_token(WindowType::WALLPAPER, 0)), 4096);
        assert_eq!(count_until_refused(|| session.create_layer()), 4096);
        assert_eq!(count_until_refused(|| session.create_activity("many")), 8191);

        wait_until("a refused transaction", || {
            let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
            let mut late = Transaction::new();
            late.present_at(Duration::try_from(now).unwrap() + Duration::from_millis(900));
            session.apply(late).unwrap();
            (0..256).for_each(|_| _ = session.apply(Transaction::new()).unwrap());
            session.sync().unwrap();

            let mut events = std::iter::from_fn(|| session.try_next_event().unwrap());
            events.any(|event| format!("{event:?}").contains("256 transactions waiting"))
        });
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn one_app_can_have_only_so_many_connections() {
    beside_a_bystander(&[], |fanlight| {
        let connections = Vec::from_iter((0..513).map(|_| Wire::new(fanlight.connect())));
        assert_eq!(connections[512].as_ref().err().unwrap(), "an app can have 512 connections");

        let mut callers =
            Vec::from_iter((0..129).map(|_| UnixStream::connect(fanlight.place.file("control-wayland-1")).unwrap()));
        assert!(std::io::read_to_string(callers.pop().unwrap()).unwrap().contains("128 commands at once"));
    });
}

fn processor_ticks(fanlight: &Running) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", fanlight.process.child.id())).unwrap();
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn without_descriptors_newcomers_wait_and_nothing_spins() {
    beside_a_bystander(&["--nofile=100"], |fanlight| {
        let crowd = Vec::from_iter((0..80).map(|_| fanlight.connect()));
        let last = fanlight.connect();
        wait_until("the shortage", || fanlight.place.read("log").contains("new clients must wait"));

        let before = processor_ticks(fanlight);
        std::thread::sleep(Duration::from_secs(1));
        assert!(processor_ticks(fanlight) - before < 20);

        drop(crowd);
        assert!(Wire::new(last).is_ok());
    });
}

/// Writes faster than anything could be served, and reads all that comes back.
fn flood(stream: &UnixStream, bytes: &[u8], is_over: &AtomicBool) {
    let (mut stream, mut sink) = (stream, vec![0; 1 << 16]);
    stream.set_write_timeout(Some(Duration::from_secs(60))).unwrap();

    std::thread::scope(|scope| {
        scope.spawn(move || while stream.read(&mut sink).is_ok_and(|count| count > 0) {});
        while !is_over.load(Relaxed) && stream.write_all(bytes).is_ok() {}
        _ = stream.shutdown(std::net::Shutdown::Both);
    });
}

#[test]
fn floods_of_requests_commands_and_connections_do_not_keep_an_app_from_its_input() {
    let fanlight = Running::headless(&[]);
    let (_terminal, is_over) = (fanlight.terminal(), AtomicBool::new(false));
    let (syncs, control) = (fanlight.connect(), UnixStream::connect(fanlight.place.file("control-wayland-1")).unwrap());
    let socket = fanlight.place.file("wayland-1");

    std::thread::scope(|scope| {
        let syncing = scope.spawn(|| flood(&syncs, &message(DISPLAY, 0, &[2]).repeat(10_000), &is_over));
        scope.spawn(|| flood(&control, "\"x11_display\"\n".repeat(1000).as_bytes(), &is_over));
        scope.spawn(|| {
            std::iter::repeat_with(|| UnixStream::connect(&socket)).take_while(|_| !is_over.load(Relaxed)).count()
        });

        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
            wait_until("a green screen", || fanlight.screenshot("flooded").is_mostly(0x00_ff00));
            assert!(!syncing.is_finished(), "the flooding client was ended, rather than slowed");
        }));
        is_over.store(true, Relaxed);
        outcome.unwrap();
    });
}
