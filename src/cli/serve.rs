//! Running the compositor as a process: its flags, its log, its runtime folder and its signals.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use calloop::signals::{Signal, Signals};
use clap::builder::NonEmptyStringValueParser;
use tempfile::TempDir;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::{service, supervisor};
use crate::backend::{Host, Kind};
use crate::catalog::Catalog;
use crate::clock::Clock;
use crate::config::{Config, Source};
use crate::geometry::Mode;
use crate::render::Choice;
use crate::server::supervision::Supervision;
use crate::server::{Compositor, Options, StateFiles};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Where to show the displays
    #[arg(long, value_enum, default_value_t)]
    backend: Kind,
    /// What draws
    #[arg(long, value_enum, default_value_t)]
    renderer: Choice,
    /// Add a headless or nested display of this size. Without any there is one, of 1280x720 at 60 Hz
    #[arg(long, value_name = "WxH[@HZ]")]
    output: Vec<Mode>,
    /// Read this config, not the one that the XDG rules find
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Listen under this name, not the first free wayland-N
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    socket: Option<String>,
    /// Start no system UI
    #[arg(long)]
    bare: bool,
    /// Lock the screen to COMMAND, with no permissions, system UI or shortcuts, and keep it running
    #[arg(long)]
    kiosk: bool,
    /// Bring the compositor and its tasks back if it crashes or hangs, as is usual on a TTY
    #[arg(long, overrides_with = "no_supervise")]
    supervise: bool,
    /// Do not supervise it, even on a TTY
    #[arg(long)]
    no_supervise: bool,
    /// The first app and its arguments, started with no shell. Fanlight goes on when it ends
    #[arg(last = true)]
    command: Vec<OsString>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    start_log()?;

    let source = Source::new(arguments.config.clone());
    let supervision = Supervision::from_env()?;
    let (runtime_dir, _private_dir) = runtime_dir()?;
    let files = supervision.as_ref().map(|supervision| StateFiles::new(&runtime_dir, &supervision.name));
    let config = load_config(&source, files)?;

    let Arguments { backend, renderer, output: outputs, socket, bare, kiosk, command, supervise, no_supervise, .. } =
        arguments;
    if supervision.is_none() && (supervise || (!no_supervise && backend.takes_seat())) {
        return supervisor::run(backend, &runtime_dir, socket.as_deref(), config.security.public_socket);
    }

    // Before any thread starts, so that all of them leave these signals to the loop.
    let signals = Signals::new(&[Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP])?;
    let own_ui = vec![std::env::current_exe().unwrap_or_else(|_| "fanlight".into()).into(), "system-ui".into()];

    let options = Options {
        backend: supervision.as_ref().map_or(backend, |supervision| supervision.backend),
        supervision,
        renderer,
        outputs,
        config,
        config_source: Some(source),
        system_ui: (!bare).then_some(own_ui),
        runtime_dir,
        socket,
        command,
        kiosk,
        catalog: Catalog::from_env(),
        decorates: true,
        serves_x11: true,
        clock: Clock::Monotonic,
    };

    let compositor = Compositor::start(options)?;

    let handle = compositor.event_loop.handle();
    handle.insert_source(signals, |_, (), server| server.quit(Ok(()))).map_err(|error| error.error)?;
    service::report_ready(&handle)?;
    drop(handle);

    compositor.run()
}

/// A fault in a config that was saved during the session must not keep that session from coming back.
fn load_config(source: &Source, files: Option<StateFiles>) -> Result<Config> {
    let Some(files) = files else { return source.load() };

    source.load().and_then(|config| config.layout().map(|_| config)).or_else(|error| {
        let Some(config) = files.last_good_config() else { return Err(error) };
        tracing::warn!("the config from before the crash stays in effect: {error:#}");
        Ok(config)
    })
}

pub(super) fn start_log() -> Result<()> {
    let filter = std::env::var("FANLIGHT_LOG").ok().filter(|filter| !filter.is_empty());
    let targets: Targets = filter.as_deref().unwrap_or("fanlight=info").parse().map_err(|error| {
        anyhow!("FANLIGHT_LOG is malformed ({error}); write a level such as `debug`, or `fanlight=debug,smithay=info`")
    })?;

    let lines =
        tracing_subscriber::fmt::layer().without_time().with_target(filter.is_some()).with_writer(std::io::stderr);
    tracing_subscriber::registry().with(lines.log_internal_errors(false)).with(targets).init();
    Ok(())
}

/// The folder for sockets. One that we had to make goes when it is dropped.
fn runtime_dir() -> Result<(PathBuf, Option<TempDir>)> {
    let given = std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|folder| !folder.as_os_str().is_empty());
    if let Some(folder) = given.as_ref().filter(|folder| folder.is_absolute() && folder.is_dir()) {
        return Ok((folder.clone(), None));
    }

    let private = tempfile::Builder::new().prefix("fanlight-").permissions(PermissionsExt::from_mode(0o700)).tempdir();
    let private =
        private.context("there is no folder for sockets; set XDG_RUNTIME_DIR to one that you can write to")?;
    let fault = if given.is_some() { "is not the absolute path of a folder" } else { "is not set" };

    tracing::warn!(
        "XDG_RUNTIME_DIR {fault}, so a private folder stands in: XDG_RUNTIME_DIR={}",
        private.path().display()
    );
    Ok((private.path().to_owned(), Some(private)))
}
