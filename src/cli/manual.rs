//! Man pages and shell completions, made from the command line's own definition and the default config.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use clap::Command;
use clap_complete::Shell;
use clap_mangen::roff::{Roff, roman};

use super::print;

const DEFAULT_CONFIG: &str = include_str!("../../resources/config.toml");

pub(super) const SURROUNDINGS: &str = "\
The config is fanlight/config.toml, under XDG_CONFIG_HOME or XDG_CONFIG_DIRS; see fanlight-config(5).

Sockets go in XDG_RUNTIME_DIR.

The log goes to standard error. FANLIGHT_LOG=debug, or a list such as fanlight=debug,smithay=info, says more.";

pub(super) fn print_completions(mut definition: Command, shell: Shell) -> Result<()> {
    // The generator would panic if its reader went away.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition, "fanlight", &mut script);
    print::line(String::from_utf8(script)?.trim_end())
}

pub(super) fn write_pages(definition: Command, folder: &Path) -> Result<()> {
    let commands = folder.join("man1");
    let formats = folder.join("man5");

    let write = || {
        fs::create_dir_all(&commands)?;
        fs::create_dir_all(&formats)?;
        clap_mangen::generate_to(definition, &commands)?;
        fs::write(formats.join("fanlight-config.5"), config_page().render())
    };

    write().with_context(|| format!("cannot write man pages into {folder:?}"))
}

fn config_page() -> Roff {
    let mut page = Roff::new();
    page.control("TH", ["fanlight-config", "5"]);
    page.control("SH", ["NAME"]).text([roman("fanlight-config - the settings of the Fanlight compositor")]);

    page.control("SH", ["DESCRIPTION"]).control("nf", []);
    for line in DEFAULT_CONFIG.lines() {
        page.text([roman(line)]);
    }

    page.control("fi", []);

    page.control("SH", ["SEE ALSO"]).text([roman("fanlight(1), fanlight-check-config(1)")]);
    page
}
