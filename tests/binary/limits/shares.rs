//! Shortages and floods, which slow only those that cause them.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::{Glutton, TIME_CAP, beside_a_bystander};
use crate::running::Running;
use crate::support::*;
use crate::wire::{DISPLAY, Wire, message};

fn processor_ticks(fanlight: &Running) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", fanlight.pid)).unwrap();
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
    let mut stream = stream;
    let mut sink = vec![0; 1 << 16];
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
    let _terminal = fanlight.terminal();
    let is_over = AtomicBool::new(false);
    let syncs = fanlight.connect();
    let control = UnixStream::connect(fanlight.place.file("control-wayland-1")).unwrap();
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

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn a_crowd_of_windows_in_sight_is_resized_at_once_and_ended_once_its_requests_take_too_long() {
    const SET_FULLSCREEN: u32 = 11;
    const UNSET_FULLSCREEN: u32 = 12;

    beside_a_bystander(&[], |fanlight| {
        let mut glutton = Glutton::new(fanlight);
        let parent = glutton.map(None);
        for _ in 0..2000 {
            glutton.map(Some(parent));
            glutton.wire.sync().unwrap();
        }

        let started = Instant::now();
        fanlight.tell("wm rotation 90");
        assert!(started.elapsed() < TIME_CAP);

        // Each of these has all of the windows placed anew.
        let refusal = glutton.until_ended("a long turn", started, |own| {
            for _ in 0..200 {
                own.wire.send(parent, SET_FULLSCREEN, &[0]);
                own.wire.send(parent, UNSET_FULLSCREEN, &[]);
            }
        });

        assert!(refusal.contains("1 s for each 4 KiB"), "{refusal}");
    });
}
