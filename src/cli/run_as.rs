//! `fanlight run-as`: becoming a program that connects through an app's own socket.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail};

use crate::control::{Client, Request};

pub(super) fn run(app: String, command: &[OsString]) -> Result<()> {
    let mut client = Client::from_env()?;
    let socket: PathBuf = serde_json::from_value(client.call(&Request::SocketFor { app })?)?;
    let x11_display: Option<String> = serde_json::from_value(client.call(&Request::X11Display)?)?;

    let mut program = Command::new(&command[0]);
    program.args(&command[1..]).env("WAYLAND_DISPLAY", socket).env_remove("DISPLAY");
    let error = program.envs(x11_display.map(|name| ("DISPLAY", name))).exec();
    bail!("cannot start {:?} ({error}); check that it is installed and on PATH", command[0])
}
