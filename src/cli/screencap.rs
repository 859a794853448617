//! `fanlight screencap`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::am::find_task;
use crate::control::{Client, Source};
use crate::id::{DisplayId, LayerId};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// `-` is standard output
    file: PathBuf,
    /// A whole display
    #[arg(long, default_value_t = 0, value_name = "ID", group = "source")]
    display: u64,
    /// A task by itself, even one that is out of sight: its number, or an app id
    #[arg(long, group = "source")]
    task: Option<String>,
    /// A layer and its children, by its id in `dump layers`
    #[arg(long, value_name = "ID", group = "source")]
    layer: Option<u64>,
}

pub(super) fn run(Arguments { file, display, task, layer }: Arguments) -> Result<()> {
    let mut client = Client::from_env()?;
    let source = match task {
        Some(task) => Source::Task(find_task(&mut client, &task)?),
        None => layer.map_or(Source::Display(DisplayId(display)), |layer| Source::Layer(LayerId(layer))),
    };

    let (size, rgb) = client.screencap(source)?;

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header()?.write_image_data(&rgb)?;

    let written = if file == Path::new("-") { io::stdout().write_all(&bytes) } else { std::fs::write(&file, bytes) };
    written.with_context(|| format!("cannot write {}", file.display()))
}
