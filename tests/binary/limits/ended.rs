//! The limits past which a client is ended.

use std::os::fd::AsFd;
use std::time::Instant;

use super::{Glutton, beside_a_bystander};
use crate::wire::{DISPLAY, text};

type Excess = (&'static str, fn(&mut Glutton));

const EXCESSES: [Excess; 20] = [
    ("8192 of wl_surface", |own| {
        let role = own.xdg_surface();
        let toplevel = own.wire.create(role, 1, &[]);
        if own.kept != 0 {
            own.wire.send(own.kept, 1, &[toplevel]);
        }
        own.kept = toplevel;
    }),
    ("256 of xdg_popup", |own| {
        let role = own.xdg_surface();
        let positioner = own.wire.create(own.shell, 1, &[]);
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
    ("1024 of wl_output", |own| _ = own.wire.bind("wl_output", 1)),
    ("256 entries", |own| {
        let bundle = own.bundle();
        let key = own.wire.create(own.compositor, 1, &[]).to_string();
        own.wire.send(bundle, 1, &[text(&key), text("value")].concat());
    }),
    ("1024 bytes", |own| {
        let bundle = own.bundle();
        own.wire.send(bundle, 1, &[text("key"), text(&"v".repeat(1025))].concat());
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
        for set_region in [4, 5] {
            own.wire.send(surface, set_region, &[region]);
        }
    }),
    ("9000 descriptors", |own| {
        own.wire.send(own.surface, 2, &[0; 4]);
        own.wire.flush_with(&[std::io::stderr().as_fd(); 28]);
    }),
    // It never reads, so it cannot be told why.
    ("Connection", |own| {
        for _ in 0..100_000 {
            own.wire.create(DISPLAY, 0, &[]);
        }
        _ = own.wire.flush();
    }),
];

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn a_client_that_passes_a_limit_is_told_which_and_ended() {
    beside_a_bystander(&[], |fanlight| {
        for (limit, step) in EXCESSES {
            let mut glutton = Glutton::new(fanlight);
            let started = Instant::now();
            let refusal = glutton.until_ended(limit, started, |own| (0..50).for_each(|_| step(own)));

            let has_hung_up = limit == "Connection" && refusal == "UnexpectedEof";
            assert!(refusal.contains(limit) || has_hung_up, "{refusal:?} does not speak of {limit}");
            println!("{limit}: refused after {:?}", started.elapsed());
        }
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn once_others_have_taken_most_of_the_mappings_a_client_can_have_only_a_few_pools() {
    beside_a_bystander(&[], |fanlight| {
        // They stop just short of 40,000, as the terminal has a few pools too and none of them must be the one ended.
        let mut crowd = Vec::from_iter((0..5).map(|_| Glutton::new(fanlight)));
        for own in &mut crowd {
            for _ in 0..7995 {
                own.wire.pool(own.shm, 4096);
                own.wire.sync().unwrap();
            }
        }

        let refusal =
            Glutton::new(fanlight).until_ended("pools", Instant::now(), |own| _ = own.wire.pool(own.shm, 4096));
        assert!(refusal.contains("32 pools"), "{refusal}");
    });
}
