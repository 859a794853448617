//! The limits past which a request is refused, and its client carries on.

use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use fanlight_client::{ActivityOptions, Error, Gravity, LayoutParams, ResultCode, Session, Transaction, WindowType};

use super::{Glutton, TIME_CAP, beside_a_bystander};
use crate::support::*;
use crate::wire::{Wire, text, text_at};

#[track_caller]
fn await_refused_transaction(session: &Session, reason: &str, mut apply: impl FnMut()) {
    wait_until(reason, || {
        apply();
        session.sync().unwrap();
        std::iter::from_fn(|| session.try_next_event().unwrap()).any(|event| format!("{event:?}").contains(reason))
    });
}

#[track_caller]
fn count_until_refused<T>(mut make: impl FnMut() -> Result<T, Error>) -> usize {
    let mut made = Vec::new();
    let started = Instant::now();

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

        let first = session.create_activity("deep").unwrap();
        let mut options = ActivityOptions::default();
        options.caller = Some(first.token().into());
        assert_eq!(count_until_refused(|| session.create_activity_with("deep", &options)), 255);

        let overlay = || LayoutParams::new(WindowType::APPLICATION_OVERLAY);
        assert!(session.add_window(overlay().size(16_384, 16_384).place(Gravity::LEFT, 100_000, 0)).is_ok());
        for params in [overlay().size(16_385, 1), overlay().place(Gravity::LEFT, 100_001, 0)] {
            assert_eq!(session.add_window(params).err().unwrap().code(), Some(ResultCode::InvalidParams));
        }

        let layers = Vec::from_iter((0..50).map(|_| session.create_layer().unwrap()));
        await_refused_transaction(&session, "a chain of over 48", || {
            let mut chain = Transaction::new();
            for pair in layers.windows(2) {
                chain.edit(&pair[1]).parent(Some(&pair[0]));
            }

            session.apply(chain).unwrap();
        });

        await_refused_transaction(&session, "256 transactions waiting", || {
            let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
            let mut late = Transaction::new();
            late.present_at(Duration::try_from(now).unwrap() + Duration::from_millis(900));
            session.apply(late).unwrap();

            for _ in 0..256 {
                session.apply(Transaction::new()).unwrap();
            }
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

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn an_intent_can_have_only_so_much_text() {
    const START_ACTIVITY: u32 = 4;

    beside_a_bystander(&[], |fanlight| {
        // The client crate would refuse it first.
        let mut wire = Wire::new(fanlight.connect()).unwrap();
        let manager = wire.bind("fanlight_activity_manager_v1", 1);

        let mut refusal_of = |data_bytes: usize| {
            let texts = [text("absent"), text(""), text(&"d".repeat(data_bytes))].concat();
            let reply = wire.create(manager, START_ACTIVITY, &[&texts[..], &[0; 7]].concat());
            text_at(&wire.await_event_of(reply).unwrap()[1..])
        };

        assert!(refusal_of(1025).contains("1024 bytes"));
        assert!(refusal_of(1024).contains("no desktop entry"));
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn an_ordinary_client_can_have_only_so_many_windows() {
    beside_a_bystander(&[], |fanlight| {
        let mut glutton = Glutton::new(fanlight);
        let started = Instant::now();
        for _ in 0..4097 {
            glutton.map(None);
            glutton.wire.sync().unwrap();
        }

        assert!(started.elapsed() < TIME_CAP);
        assert_eq!(fanlight.windows().len(), 4096 + 1);
        assert!(fanlight.place.read("log").contains("4096 windows"));
    });
}

#[test]
#[ignore = "needs the release build; scripts/test --all runs it"]
fn only_so_many_apps_can_be_launched() {
    let fanlight = crate::running::Running::capped(&[]);
    let launch =
        |app: usize| output_of(fanlight.place.command(FANLIGHT).args(["run-as", &format!("app{app}"), "--", "true"]));

    assert!((0..256).all(|app| launch(app).status.success()));
    assert!(String::from_utf8_lossy(&launch(256).stderr).contains("256"));
    assert!(launch(0).status.success());
}
