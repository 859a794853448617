//! The subcommands' end of the control socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

use super::{Reply, Request, Source, Topic, control_path};
use crate::geometry::Size;

/// A compositor that is starting makes its control socket an instant after its Wayland socket.
const STARTUP_GRACE: Duration = Duration::from_millis(500);

/// Longer than a key can wait in the dispatcher.
const REPLY_TIMEOUT: Duration = Duration::from_secs(60);

pub struct Client(BufReader<UnixStream>);

impl Client {
    /// Connects to the compositor that `WAYLAND_DISPLAY` names.
    pub fn from_env() -> Result<Self> {
        let name = std::env::var_os("WAYLAND_DISPLAY").filter(|name| !name.is_empty());
        let name = PathBuf::from(
            name.context("WAYLAND_DISPLAY is not set; set it to the name that Fanlight printed as it started")?,
        );
        if name.is_absolute() {
            return Self::connect(&name);
        }

        let folder = std::env::var_os("XDG_RUNTIME_DIR")
            .context("XDG_RUNTIME_DIR is not set; set it to the folder of Fanlight's socket")?;
        Self::connect(&Path::new(&folder).join(name))
    }

    pub fn connect(wayland_socket: &Path) -> Result<Self> {
        let path = control_path(wayland_socket);
        let deadline = Instant::now() + STARTUP_GRACE;

        let stream = loop {
            match UnixStream::connect(&path) {
                Err(_) if wayland_socket.exists() && Instant::now() < deadline => {
                    std::thread::sleep(STARTUP_GRACE / 100);
                }
                connected => break connected,
            }
        };

        let stream = stream.map_err(|error| {
            anyhow!("no Fanlight answers at {} ({error}); check WAYLAND_DISPLAY", wayland_socket.display())
        })?;

        Ok(Self(BufReader::new(stream)))
    }

    pub fn call(&mut self, request: &Request) -> Result<Value> {
        // A launch has a deadline of its own, which the config can make longer than ours.
        let is_launch = matches!(request, Request::Start { .. });
        self.0.get_ref().set_read_timeout((!is_launch).then_some(REPLY_TIMEOUT))?;

        let mut line = serde_json::to_string(request)? + "\n";
        self.0.get_mut().write_all(line.as_bytes()).context("the compositor has hung up")?;

        line.clear();
        ensure!(
            self.0.read_line(&mut line).context("the compositor does not answer")? > 0,
            "the compositor has hung up"
        );
        serde_json::from_str::<Reply>(&line)?.map_err(|fault| anyhow!(fault))
    }

    /// Gives the lines of a feed, and a function that asks for its end.
    pub fn follow(mut self, topic: Topic) -> Result<(impl Iterator<Item = Result<Value>>, impl Fn() + Send + use<>)> {
        self.call(&Request::Follow(topic))?;
        self.0.get_ref().set_read_timeout(None)?;

        let stream = self.0.get_ref().try_clone()?;
        let request = serde_json::to_string(&Request::StopFollowing)? + "\n";
        let whole_lines = std::iter::from_fn(move || {
            let mut line = Vec::new();
            self.0.read_until(b'\n', &mut line).ok().filter(|_| line.ends_with(b"\n")).map(|_| line)
        });

        let values = whole_lines.map(|line| Ok(serde_json::from_slice(&line)?));
        Ok((values, move || _ = (&stream).write_all(request.as_bytes())))
    }

    /// For a request that moves things. Returns once they have come to rest.
    pub fn change(&mut self, request: &Request) -> Result<Value> {
        let answer = self.call(request)?;
        self.call(&Request::AwaitRest).map(|_| answer)
    }

    /// A picture's size, and three bytes for each of its pixels.
    pub fn screencap(&mut self, source: Source) -> Result<(Size, Vec<u8>)> {
        let size: Size = serde_json::from_value(self.call(&Request::Screencap(source))?)?;
        let mut rgb = vec![0; size.width as usize * size.height as usize * 3];
        self.0.read_exact(&mut rgb).context("the screenshot was cut short")?;
        Ok((size, rgb))
    }
}
