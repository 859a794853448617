//! `fanlight trace`: records for a while, then writes a page to look through and timings for Perfetto.

mod page;
mod perfetto;
mod recording;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use calloop::EventLoop;
use calloop::signals::{Signal, Signals};

use self::recording::Recording;
use super::print;
use crate::control::{Client, Topic};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Where the page goes
    #[arg(default_value = "fanlight-trace.html")]
    file: PathBuf,
    /// How long to record, up to an hour. Ctrl+C ends it sooner
    #[arg(long, short, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    duration: Duration,
    /// Where the timings go, if not beside the page as a .json
    #[arg(long, value_name = "FILE")]
    perfetto: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().ok().filter(|seconds| (0.0..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "write a number of seconds, up to 3600".into())
}

pub(super) fn run(Arguments { file, duration, perfetto }: Arguments) -> Result<()> {
    let timings = perfetto.unwrap_or_else(|| file.with_extension("json"));
    ensure!(
        timings != file,
        "the page and the timings cannot both be {}; end the page's name in .html",
        file.display()
    );

    // Before the thread starts, so that it inherits their being held back.
    let signals = Signals::new(&[Signal::SIGINT, Signal::SIGTERM])?;
    let (lines, stop) = Client::from_env()?.follow(Topic::Trace)?;

    // A recording may be hard to repeat, so a path that will not do is found out first.
    let outputs = [open(&file)?, open(&timings)?];
    eprintln!("fanlight: recording for {} s; Ctrl+C ends it sooner", duration.as_secs_f64());
    std::thread::spawn(move || {
        _ = wait(signals, duration);
        stop();
    });

    let mut recording = Recording::default();
    for line in lines {
        if !recording.take(line?) {
            break;
        }
    }

    let texts = [page::write(&recording)?, perfetto::write(&recording).to_string()];
    for ((mut output, text), path) in outputs.into_iter().zip(texts).zip([&file, &timings]) {
        _ = output.set_len(0);
        output.write_all(text.as_bytes()).with_context(|| format!("cannot write {}", path.display()))?;
    }

    print::line(&format!(
        "{}: the page is {}, and {} is for Perfetto",
        recording.summary(),
        file.display(),
        timings.display()
    ))
}

/// What is there stays until there is something to replace it.
fn open(path: &Path) -> Result<File> {
    let opened = File::options().write(true).create(true).truncate(false).open(path);
    opened.with_context(|| format!("cannot write {}", path.display()))
}

fn wait(signals: Signals, duration: Duration) -> Result<()> {
    let mut event_loop = EventLoop::try_new()?;
    event_loop.handle().insert_source(signals, |_, (), ()| {}).map_err(|error| error.error)?;
    Ok(event_loop.dispatch(duration, &mut ())?)
}
