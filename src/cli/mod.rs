//! The command line: the compositor itself, and the subcommands that talk to a running one.

mod am;
mod events;
mod input;
mod manual;
mod print;
mod probe;
mod run_as;
mod screencap;
mod serve;
mod service;
mod supervisor;
mod trace;
mod wm;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::config::Source;
use crate::control::dump::Subject;
use crate::control::{Client, KioskState, Request};
use crate::permission::Permission;

/// Android's window system for plain Linux, as a Wayland compositor.
///
/// Without a subcommand, it runs the compositor. Subcommands talk to the one that WAYLAND_DISPLAY names.
#[derive(Debug, Parser)]
#[command(name = "fanlight", version, args_conflicts_with_subcommands = true, subcommand_value_name = "SUBCOMMAND")]
#[command(after_long_help = manual::SURROUNDINGS)]
struct CommandLine {
    #[command(flatten)]
    serve: serve::Arguments,
    #[command(subcommand)]
    subcommand: Option<Command>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Print the compositor's state
    Dump {
        #[arg(value_enum, default_value_t)]
        subject: Subject,
        /// Print JSON, whose fields only ever grow
        #[arg(long)]
        json: bool,
        /// In `dump input`, also show key codes and typed text
        #[arg(long)]
        keys: bool,
    },
    /// Inject touches, keys, text or mouse events
    Input(input::Arguments),
    /// Save a display, a task or a layer as a PNG, without the cursor and with secure layers black
    Screencap(screencap::Arguments),
    /// Be a client that takes commands as JSON lines, and prints results and events likewise
    Probe {
        /// Keep the windows once the input ends
        #[arg(long)]
        stay: bool,
    },
    /// Start and stop apps, and arrange their tasks
    ///
    /// A task is named by its number, or by an app id for that app's frontmost task.
    #[command(subcommand)]
    Am(am::Am),
    /// Change a display
    Wm(wm::Wm),
    /// Grant or withdraw an app's permission, until the compositor exits
    #[command(subcommand)]
    Permission(PermissionChange),
    /// Run a program with the identity, and so the permissions, of an app
    RunAs {
        app: String,
        #[arg(last = true, required = true)]
        command: Vec<OsString>,
    },
    /// Print the state, and then each change to it, as JSON lines
    Events,
    /// Record windows, layers, input and frames, and write a page to look through them
    Trace(trace::Arguments),
    /// Lift a kiosk's lock for maintenance, or put it back
    #[command(subcommand)]
    Kiosk(KioskChange),
    /// Read the config again now, and say what is wrong with it
    Reload,
    /// Check a config file, without a running compositor
    CheckConfig {
        /// Without one, the file that the XDG rules find
        file: Option<PathBuf>,
    },
    /// Be the system UI, as the compositor has it do
    SystemUi,
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into man1 and man5 of a folder, such as ~/.local/share/man
    ManPages { folder: PathBuf },
}

#[derive(Debug, Subcommand)]
enum KioskChange {
    /// Show only the kiosk's apps again
    Lock,
    /// Bring back the system UI, shortcuts and other apps
    Unlock,
}

#[derive(Debug, Subcommand)]
enum PermissionChange {
    /// Give a permission to an identity, as `dump clients` shows it
    Grant { app: String, permission: Permission },
    /// Take a permission from an identity
    Revoke { app: String, permission: Permission },
}

/// What the manual's reference is made from.
pub fn definition() -> clap::Command {
    CommandLine::command()
}

pub fn main() -> ExitCode {
    let arguments = match CommandLine::try_parse() {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => {
            eprintln!("fanlight: {}", print::usage_error(&error));
            return ExitCode::from(2);
        }
        Err(help) => help.exit(),
    };

    match arguments.subcommand.map_or_else(|| serve::run(arguments.serve), run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<supervisor::AlreadyReported>() => ExitCode::FAILURE,
        // Whoever was reading, such as `head`, has seen enough.
        Err(error) if error.downcast_ref::<print::OutputClosed>().is_some() => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("fanlight: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    let call = |request: Request| Client::from_env()?.call(&request);

    match command {
        Command::Dump { subject, json, keys } => {
            let dump = call(Request::Dump { subject, with_keys: keys })?;
            if json { print::json(&dump) } else { print::line(&print::dump(subject, &dump)) }
        }
        Command::Input(arguments) => input::run(arguments),
        Command::Screencap(arguments) => screencap::run(arguments),
        Command::Probe { stay } => probe::run(stay),
        Command::Am(command) => am::run(command),
        Command::Wm(command) => wm::run(command),
        Command::Permission(PermissionChange::Grant { app, permission }) => {
            call(Request::ChangePermission { app, permission, granted: true }).map(drop)
        }
        Command::Permission(PermissionChange::Revoke { app, permission }) => {
            call(Request::ChangePermission { app, permission, granted: false }).map(drop)
        }
        Command::RunAs { app, command } => run_as::run(app, &command),
        Command::Events => events::run(),
        Command::Trace(arguments) => trace::run(arguments),
        Command::Kiosk(KioskChange::Lock) => {
            Client::from_env()?.change(&Request::SetKiosk(KioskState::Locked)).map(drop)
        }
        Command::Kiosk(KioskChange::Unlock) => {
            Client::from_env()?.change(&Request::SetKiosk(KioskState::Unlocked)).map(drop)
        }
        Command::Reload => Client::from_env()?.change(&Request::Reload).map(drop),
        Command::CheckConfig { file } => {
            let config = Source::new(file).load()?;
            config.layout()?;
            let found = config.path.map(|path| format!("{} is valid", path.display()));
            print::line(found.as_deref().unwrap_or("there is no config, so the defaults apply"))
        }
        Command::SystemUi => serve::start_log().and_then(|()| crate::system_ui::run()),
        Command::Completions { shell } => manual::print_completions(definition(), shell),
        Command::ManPages { folder } => manual::write_pages(definition(), &folder),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        super::definition().debug_assert();
    }
}
