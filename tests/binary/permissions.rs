//! The permission table in full: all that is privileged, tried by each kind of client.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use fanlight_client::*;
use serde_json::{Value, json};

use crate::privileged::PRIVILEGED_GLOBALS;
use crate::running::{Place, Running};
use crate::support::*;
use crate::wire::{Wire, text};

type Attempt = fn(&Session) -> Result<(), Error>;

fn add(session: &Session, window_type: WindowType, change: impl FnOnce(&mut LayoutParams)) -> Result<(), Error> {
    let mut params = LayoutParams::new(window_type);
    change(&mut params);
    session.add_window(params).map(drop)
}

/// The same, for a window that needs nothing but for the change.
fn add_own(session: &Session, change: impl FnOnce(&mut LayoutParams)) -> Result<(), Error> {
    let activity = session.create_activity("own")?;
    add(session, WindowType::APPLICATION, |params| {
        *params = activity.base_window();
        change(params);
    })
}

fn create_task(session: &Session, change: impl FnOnce(&mut ActivityOptions)) -> Result<(), Error> {
    let mut options = ActivityOptions::default();
    change(&mut options);
    session.create_activity_with("own", &options).map(drop)
}

const PRIVILEGED_REQUESTS: [(&str, Attempt); 17] = [
    ("system-windows", |session| add(session, WindowType::SYSTEM_DIALOG, |_| {})),
    ("system-windows", |session| add(session, WindowType::STATUS_BAR, |_| {})),
    ("system-windows", |session| add_own(session, |params| params.private_flags = PrivateFlags::TRUSTED_OVERLAY)),
    ("system-windows", |session| add_own(session, |params| params.private_flags = PrivateFlags::SHOW_FOR_ALL_USERS)),
    ("system-windows", |session| {
        add_own(session, |params| params.private_flags = PrivateFlags::SYSTEM_APPLICATION_OVERLAY)
    }),
    ("system-windows", |session| {
        add_own(session, |params| params.private_flags = PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY)
    }),
    ("overlays", |session| add(session, WindowType::APPLICATION_OVERLAY, |_| {})),
    ("status-bar", |session| {
        add_own(session, |params| params.provided_insets.push(ProvidedInsets::new(InsetsTypes::STATUS_BARS)))
    }),
    ("hide-overlays", |session| {
        add_own(session, |params| params.private_flags = PrivateFlags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS)
    }),
    ("monitor-input", |session| add_own(session, |params| params.input_features = InputFeatures::SPY)),
    ("manage-tokens", |session| session.register_token(WindowType::WALLPAPER, 0).map(drop)),
    ("manage-tasks", |session| create_task(session, |options| options.activity_type = ActivityType::Home)),
    ("manage-tasks", |session| create_task(session, |options| options.windowing_mode = Some(WindowingMode::Pinned))),
    ("manage-tasks", |session| session.attach("victim").map(drop)),
    ("start-apps", |session| session.start_activity(&Intent::new("victim")).map(drop)),
    ("capture", |session| {
        session.create_layer()?.capture(Rect::new(0, 0, 1, 1), &mut session.create_image(Size::new(1, 1))?)
    }),
    ("user", |session| {
        let activity = session.create_activity("own")?;
        let mut options = AddOptions::default();
        options.user = Some(7);
        session.add_window_with(activity.base_window(), &options).map(drop)
    }),
];

fn privileged_commands() -> Vec<(&'static str, Value)> {
    let scales = json!({ "window": 1, "transition": 1, "animator": 1 });
    vec![
        ("inspect", json!({ "dump": { "subject": "Windows", "with_keys": false } })),
        ("monitor-input", json!({ "dump": { "subject": "Input", "with_keys": true } })),
        ("inspect", json!({ "follow": "Events" })),
        ("monitor-input", json!({ "follow": "Trace" })),
        ("inject-input", json!({ "point": { "steps": [], "display": 0 } })),
        ("inject-input", json!({ "type": { "strokes": [] } })),
        ("capture", json!({ "screencap": { "Display": 0 } })),
        ("manage-tasks", json!({ "start": { "intent": { "app_id": "victim" }, "awaits_frame": false } })),
        ("manage-tasks", json!("tasks")),
        ("manage-tasks", json!({ "arrange": "Home" })),
        ("manage-tasks", json!({ "force_stop": { "app": "victim" } })),
        ("manage-tasks", json!({ "kill": { "app": "victim" } })),
        ("manage-tasks", json!({ "set_kiosk": "locked" })),
        ("manage-permissions", json!({ "socket_for": { "app": "victim" } })),
        (
            "manage-permissions",
            json!({ "change_permission": { "app": "victim", "permission": "capture", "granted": true } }),
        ),
        ("users", json!({ "switch_user": { "user": 0 } })),
        ("display-settings", json!({ "change_display": { "display": 0, "setting": { "Density": null } } })),
        ("display-settings", json!({ "add_display": { "size": [16, 16], "refresh_mhz": 60_000 } })),
        ("display-settings", json!({ "remove_display": 9 })),
        ("display-settings", json!({ "set_screens_on": true })),
        ("display-settings", json!({ "animation_scales": scales })),
        ("display-settings", json!("reload")),
    ]
}

fn kiosk() -> Running {
    Running::configured("[[kiosk.app]]\nid = 'shop'\nrun = 'sleep 600'", &["--kiosk"])
}

/// The complaint, if any, for each privileged request.
fn refusals_of_requests(connect: &dyn Fn() -> UnixStream) -> impl Iterator<Item = (&'static str, String)> {
    let try_it =
        |attempt: Attempt| attempt(&Session::from_stream(connect()).unwrap()).err().map(|error| error.to_string());
    PRIVILEGED_REQUESTS.into_iter().map(move |(permission, attempt)| (permission, try_it(attempt).unwrap_or_default()))
}

fn refusals_of_commands(connect: &dyn Fn() -> UnixStream) -> impl Iterator<Item = (&'static str, String)> {
    privileged_commands().into_iter().map(|(permission, command)| {
        let mut stream = connect();
        let mut line = String::new();
        writeln!(stream, "{command}").unwrap();
        BufReader::new(stream).read_line(&mut line).unwrap();

        let refusal = serde_json::from_str::<Value>(&line).unwrap()["Err"].as_str().unwrap_or_default().to_owned();
        assert!(!refusal.contains("not understood"), "{command}: {refusal}");
        (permission, refusal)
    })
}

fn assert_all_refused(refusals: impl Iterator<Item = (&'static str, String)>) {
    for (index, (permission, refusal)) in refusals.enumerate() {
        let cause =
            if permission == "user" { "names a user".into() } else { format!("needs the `{permission}` permission") };
        assert!(refusal.contains(&cause), "attempt {index} should need {permission}, but got {refusal:?}");
    }
}

fn assert_has_nothing(fanlight: &Running, connect: &dyn Fn() -> UnixStream) {
    let all = Wire::new(fanlight.connect()).unwrap().globals;
    let own = Wire::new(connect()).unwrap().globals;
    assert_eq!(Vec::from_iter(all.keys().filter(|interface| !own.contains_key(*interface))), PRIVILEGED_GLOBALS);

    for interface in PRIVILEGED_GLOBALS {
        let mut guesser = Wire::new(connect()).unwrap();
        guesser.bind_name(all[interface], interface, 1);
        assert!(guesser.sync().is_err(), "{interface} can be bound by its number");
    }

    assert_all_refused(refusals_of_requests(connect));
}

fn control_beside(socket: &Path) -> PathBuf {
    fanlight::control::control_path(socket)
}

#[test]
fn a_trusted_client_is_refused_nothing_for_want_of_a_permission() {
    let fanlight = kiosk();
    let (connect, call) =
        (|| fanlight.connect(), || UnixStream::connect(fanlight.place.file("control-wayland-1")).unwrap());

    for (permission, refusal) in refusals_of_requests(&connect).chain(refusals_of_commands(&call)) {
        assert!(!refusal.contains("` permission") && !refusal.contains("names a user"), "{permission}: {refusal}");
    }
}

#[test]
fn a_kiosks_app_is_refused_everything() {
    let fanlight = kiosk();
    let socket = PathBuf::from(fanlight.tell("run-as shop -- printenv WAYLAND_DISPLAY").trim());

    assert_has_nothing(&fanlight, &|| UnixStream::connect(&socket).unwrap());
    assert_all_refused(refusals_of_commands(&|| UnixStream::connect(control_beside(&socket)).unwrap()));
}

#[test]
fn a_sandboxed_client_is_refused_everything_and_has_no_control_socket() {
    let fanlight = Running::headless(&[]);
    let socket = fanlight.place.file("sandbox");
    let mut engine = Wire::new(fanlight.connect()).unwrap();
    let listener = UnixListener::bind(&socket).unwrap();
    let (lifeline, _held) = UnixStream::pair().unwrap();

    let manager = engine.bind("wp_security_context_manager_v1", 1);
    let context = engine.create(manager, 1, &[]);
    engine.send(context, 2, &text("boxed"));
    engine.send(context, 4, &[]);
    engine.flush_with(&[listener.as_fd(), lifeline.as_fd()]);
    engine.sync().unwrap();

    assert_has_nothing(&fanlight, &|| UnixStream::connect(&socket).unwrap());
    assert!(!control_beside(&socket).exists());
}

#[test]
#[ignore = "needs root; scripts/test --all runs it"]
fn another_user_is_refused_everything() {
    const NOBODY: libc::uid_t = 65534;
    let fanlight = Running::headless(&[]);
    let socket = fanlight.place.file("wayland-1");

    for path in [fanlight.place.folder.path(), &socket, &control_beside(&socket)] {
        fs::set_permissions(path, PermissionsExt::from_mode(0o777)).unwrap();
    }

    let connect_as_nobody = |path: PathBuf| {
        let connect = || {
            // SAFETY: the bare system call changes this thread alone, which ends once it has connected.
            let status = unsafe { libc::syscall(libc::SYS_setresuid, NOBODY, NOBODY, NOBODY) };
            assert_eq!(status, 0, "this test needs root");
            UnixStream::connect(path).unwrap()
        };

        std::thread::spawn(connect).join().unwrap()
    };

    assert_has_nothing(&fanlight, &|| connect_as_nobody(socket.clone()));
    assert_all_refused(refusals_of_commands(&|| connect_as_nobody(control_beside(&socket))));
}

#[test]
fn no_capture_and_no_input_gets_past_the_lock_screen() {
    let fanlight = Running::headless(&[]);
    let _terminal = fanlight.terminal();
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    fanlight.fanlight(&["input", "text", "cat >typed\n"]);

    let surface = fanlight.await_window("foot")["surface"].to_string();
    let sources = [&[][..], &["--task", "foot"], &["--layer", &surface]];
    let green_of = |source: &[&str]| fanlight.screenshot_of("locked", source).bounds_of(0x00_ff00);
    wait_until("green", || sources.iter().all(|source| green_of(source).is_some()));

    let locker = fanlight.spawn("swaylock", &["--color", "993366"]);
    wait_until("the lock", || fanlight.screenshot("locked").is_mostly(0x99_3366));
    assert_eq!(sources.map(green_of), [None; 3]);

    for attempt in ["input text secret\n --target foot", "input tap 9 9 --target foot"] {
        assert!(!output_of(fanlight.place.command(FANLIGHT).args(attempt.split(' '))).status.success());
    }

    fanlight.tell("input key ctrl+alt+BackSpace super+q");

    // swaylock unlocks on this signal.
    locker.signal(rustix::process::Signal::USR1);
    fanlight.await_window("foot");
    fanlight.tell("input text after\n");
    wait_until("only what came afterwards", || fanlight.place.read("typed") == "after\n");
}

#[test]
fn handles_are_128_random_bits() {
    let handles = Vec::from_iter((0..2).flat_map(|_| {
        let fanlight = Running::headless(&[]);
        let session = Session::from_stream(fanlight.connect()).unwrap();

        let of_one = |_| {
            let activity = session.create_activity("app").unwrap();
            let layer = session.create_layer().unwrap();
            let window = session.add_window(activity.base_window()).unwrap();

            [
                activity.token().into(),
                window.token(),
                window.focus_handle(),
                layer.export().unwrap(),
                session.activation_token().unwrap(),
            ]
        };

        Vec::from_iter((0..20).flat_map(of_one).map(|handle| u128::from_str_radix(&handle, 16).unwrap()))
    }));

    assert_eq!(std::collections::BTreeSet::from_iter(&handles).len(), 200);
    for bit in 0..128 {
        assert!((40..160).contains(&handles.iter().filter(|handle| *handle >> bit & 1 == 1).count()), "bit {bit}");
    }
}

#[test]
fn a_spawned_app_inherits_no_descriptor_and_typed_keys_reach_no_log() {
    let place = Place::new();
    let mut command = place.command("sh");
    command.env("FANLIGHT_LOG", "trace").args([
        "-c",
        r#"exec "$0" --backend headless --supervise 9</dev/null"#,
        FANLIGHT,
    ]);
    let fanlight = Running::start(place, command);

    let _terminal = fanlight.terminal();
    let recorder = fanlight.spawn("sh", &["-c", r#"exec "$0" trace --duration 600 trace.html 2>&1"#, FANLIGHT]);
    recorder.next_line();
    fanlight.fanlight(&["input", "text", "touch Ωж-typed\n"]);
    wait_until("the typing", || fanlight.place.file("Ωж-typed").exists());
    recorder.signal(rustix::process::Signal::INT);
    recorder.next_line();

    let kept =
        ["log", "trace.html", "trace.json", "fanlight-state-wayland-1.json"].map(|file| fanlight.place.read(file));
    for text in kept.into_iter().chain([fanlight.dump("input").to_string()]) {
        assert!(
            !text.is_empty()
                && !["Ω", "ж", "Greek_OMEGA", "Cyrillic_zhe", "keysym"].iter().any(|trace| text.contains(trace))
        );
    }

    fanlight.install_script("lister", "exec ls /proc/self/fd >listed");
    output_of(fanlight.place.command(FANLIGHT).args(["am", "start", "lister"]));
    wait_until("the list", || fanlight.place.read("listed").ends_with('\n'));
    assert_eq!(fanlight.place.read("listed"), "0\n1\n2\n3\n", "the last is the list's own");
}
