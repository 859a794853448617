//! Where pictures go and input comes from: a TTY's hardware, a window of another compositor, or memory.

pub mod headless;
mod nested;
mod swapchain;
mod tty;

use std::str::FromStr;

use anyhow::{Context, Result};
use calloop::LoopHandle;
use wayland_client::Connection;

use crate::devices::Report;
use crate::geometry::{Region, Size};
use crate::id::{DeviceId, DisplayId, ScreenId};
use crate::render::{Canvas, MAX_SIDE};
use crate::scene::Pacing;
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Nested in a Wayland desktop, tty on a virtual terminal, and otherwise headless
    #[default]
    Auto,
    /// The seat's own screens and input devices
    Tty,
    /// A window of another Wayland compositor
    Nested,
    /// Memory only, for remote use and tests
    Headless,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub size: Size,
    /// In thousandths of a hertz.
    pub refresh_mhz: u32,
}

impl Default for Mode {
    fn default() -> Self {
        Self { size: Size::new(1280, 720), refresh_mhz: 60_000 }
    }
}

impl FromStr for Mode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (size, rate) = text.split_once('@').unwrap_or((text, "60"));
        let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
        let size = size.split_once(['x', 'X']).and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
        let rate = rate.parse::<f64>().ok().filter(|rate| (1.0..=1000.0).contains(rate));

        let usage =
            || format!("write WxH or WxH@HZ, such as 1280x720@60, with sides up to {MAX_SIDE} and 1 to 1000 Hz");
        size.zip(rate).map(|(size, rate)| Self { size, refresh_mhz: (rate * 1000.0).round() as u32 }).ok_or_else(usage)
    }
}

#[derive(Clone, Debug)]
pub struct ScreenInfo {
    pub name: String,
    pub mode: Mode,
    pub pacing: Pacing,
}

/// Draws the given part of the frame.
pub type Painter<'a> = &'a dyn Fn(&mut Canvas<'_>, &Region);

/// The half of a backend that lives on a display's own thread, where it is free to block.
pub trait Screen: Send {
    /// Has a frame drawn, which differs from the one before in `damage`, and presents it.
    fn show(&mut self, size: Size, damage: &Region, paint: Painter<'_>) -> Result<()>;

    /// The last frame, row after row, if reading it is cheap.
    fn pixels(&self) -> Option<&[u32]> {
        None
    }

    /// Someone else has had the hardware, so nothing about its state can be assumed.
    fn reset(&mut self) {}
}

/// What a backend can tell the server.
pub trait Host: 'static {
    fn add_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId>;
    fn resize_screen(&mut self, screen: ScreenId, size: Size);
    fn remove_screen(&mut self, screen: ScreenId);
    fn display_on(&self, screen: ScreenId) -> Option<DisplayId>;
    /// The last frame shown has reached the user.
    fn flipped(&mut self, screen: ScreenId, time: Time);
    /// While another session has the seat, nothing is drawn.
    fn set_active(&mut self, is_active: bool);
    fn add_device(&mut self) -> DeviceId;
    fn report(&mut self, device: DeviceId, report: Report, time: Time);
    fn now(&self) -> Time;
    fn quit(&mut self, outcome: Result<()>);
}

/// Switches to a virtual terminal, where the backend has any.
pub type VtSwitch = Box<dyn FnMut(i32)>;

pub enum Backend {
    Tty,
    Nested(Connection),
    Headless,
}

impl Backend {
    /// Call this before making our own socket, or a stale `WAYLAND_DISPLAY` could lead back to us.
    pub fn choose(kind: Kind) -> Result<Self> {
        let no_host = "there is no Wayland desktop to nest in; set WAYLAND_DISPLAY to one, or use --backend headless";
        match kind {
            Kind::Tty => Ok(Self::Tty),
            Kind::Headless => Ok(Self::Headless),
            Kind::Nested => Connection::connect_to_env().ok().map(Self::Nested).context(no_host),
            Kind::Auto => Ok(Connection::connect_to_env().map_or_else(|_| Self::without_host(), Self::Nested)),
        }
    }

    fn without_host() -> Self {
        if std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty()) {
            tracing::info!("running headless, as Fanlight can nest in a Wayland desktop but not in an X11 one");
        } else if tty::is_on_virtual_terminal() {
            return Self::Tty;
        } else {
            tracing::info!("running headless, as there is no Wayland desktop and this is no virtual terminal");
        }
        Self::Headless
    }

    /// `modes` sizes the displays of the backends that have no monitors.
    pub fn start<H: Host>(
        self,
        handle: &LoopHandle<'static, H>,
        host: &mut H,
        modes: &[Mode],
    ) -> Result<Option<VtSwitch>> {
        match self {
            Self::Tty => {
                if !modes.is_empty() {
                    tracing::warn!("--output is ignored on a TTY, where each monitor runs its preferred mode");
                }
                tty::start(handle, host).map(Some)
            }
            Self::Nested(connection) => nested::start(handle, host, connection, modes).map(|()| None),
            Self::Headless => headless::start(host, modes).map(|()| None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_has_a_size_and_perhaps_a_rate() {
        assert_eq!("800x600".parse(), Ok(Mode { size: Size::new(800, 600), refresh_mhz: 60_000 }));
        assert_eq!("1x2@59.94".parse(), Ok(Mode { size: Size::new(1, 2), refresh_mhz: 59_940 }));

        for malformed in ["", "800", "0x600", "800x-1", "800x600@", "800x600@0", "800x600@nan", "99999x1", "8x6x4"] {
            assert!(malformed.parse::<Mode>().is_err(), "{malformed}");
        }
    }
}
