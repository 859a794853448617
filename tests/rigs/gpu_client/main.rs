//! A client for the guest, of the protocols that need a DRM device: `gpu-client fence|fuzz`.

#[path = "../../support/dice.rs"]
mod dice;
mod monkey;
mod stage;

use std::fs::File;
use std::os::fd::OwnedFd;
use std::time::Duration;

use anyhow::{Result, bail};
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::control::Device;

use self::stage::{App, Image, Stage};

fn main() -> Result<()> {
    let card = DrmDeviceFd::new(OwnedFd::from(File::options().read(true).write(true).open("/dev/dri/card0")?).into());
    match std::env::args().nth(1).as_deref() {
        Some("fence") => fence(&card),
        Some("fuzz") => monkey::run(&card),
        _ => bail!("usage: gpu-client fence|fuzz"),
    }
}

/// Shows a red dmabuf, commits a green one, and finishes that only once `/tmp/go` exists.
fn fence(card: &DrmDeviceFd) -> Result<()> {
    let mut stage = Stage::new(card)?;
    for (color, point) in [(0xff_0000, 1), (0x00_ff00, 2)] {
        stage.show(&stage.buffer(&Image::new(card, (800, 600), color)?), point);
    }

    stage.queue.roundtrip(&mut App)?;
    card.syncobj_timeline_signal(&stage.handles[..1], &[1])?;

    while !std::fs::exists("/tmp/go")? {
        std::thread::sleep(Duration::from_millis(50));
    }

    card.syncobj_timeline_signal(&stage.handles[..1], &[2])?;
    card.syncobj_timeline_wait(&stage.handles[1..], &[1], i64::MAX, true, true, false)?;
    println!("red is released");

    loop {
        stage.queue.blocking_dispatch(&mut App)?;
    }
}
