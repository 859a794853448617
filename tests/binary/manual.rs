//! The manual's examples, run as they are printed.

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;

use crate::apps::signal_owner;
use crate::running::{Place, Running};
use crate::support::*;

fn blocks_in(page: &str, language: &str) -> Vec<String> {
    let opening = format!("```{language}\n");
    page.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}

/// The first block of code in this language on a page of the manual.
pub fn example_in(page: &str, language: &str) -> String {
    let text = fs::read_to_string(format!("{PROJECT}/docs/{page}")).unwrap();
    blocks_in(&text, language).into_iter().next().expect("a block of code")
}

fn script(place: &Place, text: &str) -> Command {
    let path = format!("{}:{}", Path::new(FANLIGHT).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut bash = place.command("timeout");
    bash.env("PATH", path).args(["120", "bash", "-e", "-c", text]);
    bash
}

#[test]
fn the_headless_session_of_the_command_line_page_works() {
    let place = Place::new();
    run(&mut script(&place, &example_in("command-line.md", "sh")));

    assert_eq!(Screenshot::read(&place.file("terminal.png")).width, 720);
    assert!(place.read("windows.json").contains(r#""app_id":"foot""#));
}

#[test]
fn the_c_client_of_the_protocol_page_builds_and_gets_a_touch() {
    let fanlight = Running::headless(&[]);
    for folder in ["protocols", "client"] {
        std::os::unix::fs::symlink(format!("{PROJECT}/{folder}"), fanlight.place.file(folder)).unwrap();
    }

    let strictly =
        "cc() { command cc -Wall -Wextra -Werror $@; }; wayland-scanner() { command wayland-scanner --strict $@; }";
    run(&mut script(&fanlight.place, &format!("{strictly}\n{}", example_in("protocol.md", "sh"))));

    let mut app = fanlight.spawn(fanlight.place.file("window"), &[]);
    fanlight.await_window("fanlight.example.c");
    assert!(fanlight.screenshot("c").is_mostly(0x20_a040));
    fanlight.fanlight(&["input", "tap", "12", "34"]);
    assert_eq!((app.next_line(), app.child.wait().unwrap().success()), ("down 12 34".into(), true));
}

#[test]
fn every_example_in_the_docs_and_every_shipped_config_loads() {
    let files_in =
        |folder: &str| fs::read_dir(format!("{PROJECT}/{folder}")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        files_in("docs").chain(files_in("")).filter(|path| path.extension().is_some_and(|ending| ending == "md"));

    let mut examples = Vec::from_iter(files_in("resources/examples").map(|path| fs::read_to_string(path).unwrap()));
    for page in pages.map(|path| fs::read_to_string(path).unwrap()) {
        let blocks = blocks_in(&page, "toml").into_iter();
        examples.extend(blocks.filter(|block| !block.contains("[dependencies]")));
    }

    assert!(examples.len() >= 10, "{examples:?}");

    let place = Place::new();
    for example in examples {
        fs::write(place.file("example.toml"), example).unwrap();
        run(place.command(FANLIGHT).args(["check-config", "example.toml"]));
    }
}

#[test]
fn the_remote_session_of_the_running_page_serves_its_screen() {
    let page = fs::read_to_string(format!("{PROJECT}/docs/running.md")).unwrap();
    let line = page.lines().find(|line| line.contains("-- wayvnc")).unwrap();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();

    let place = Place::new();
    let mut command = place.command(FANLIGHT);
    command.args(line.replace("5900", &port.to_string()).split(' ').skip(1));
    let fanlight = Running::start(place, command);

    let mut viewer = wait_for("wayvnc", || TcpStream::connect(("127.0.0.1", port)).ok());
    viewer.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let mut exchange = |request: &[u8], length: usize| {
        let mut answer = vec![0; length];
        viewer.write_all(request).and_then(|()| viewer.read_exact(&mut answer)).unwrap();
        answer
    };

    // The version, no password, and a shared session. The answer to that begins with the screen's size.
    let version = exchange(&[], 12);
    exchange(&version, 2);
    exchange(&[1], 4);
    assert_eq!(exchange(&[1], 4), [1280_u16, 800].map(u16::to_be_bytes).concat());

    // It would log an error at the compositor's going.
    let clients = fanlight.dump("clients");
    signal_owner(
        clients.as_array().unwrap().iter().find(|client| client["identity"] == "wayvnc").unwrap(),
        Signal::KILL,
    );
}
