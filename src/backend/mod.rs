//! Where pictures go and input comes from: a TTY's hardware, a window of a desktop, or memory.

pub mod headless;
mod nested;
mod screen;
mod swapchain;
mod tty;
mod x11;

use anyhow::{Context, Result};
use calloop::LoopHandle;
pub use screen::{ModeRefused, Painter, Screen, ScreenInfo, ScreenLost};
use smithay::backend::drm::DrmDeviceFd;
use wayland_client::Connection;

use crate::config::DeviceRule;
use crate::devices::{DeviceInfo, Report, Switch};
use crate::geometry::Mode;
use crate::id::{DeviceId, DisplayId, ScreenId};
use crate::keyboard::Leds;
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Kind {
    /// Nested in a desktop, tty on a virtual terminal, and otherwise headless
    #[default]
    Auto,
    /// The seat's own screens and input devices
    Tty,
    /// A window of a Wayland or X11 desktop
    Nested,
    /// Memory only, for remote use and tests
    Headless,
}

impl Kind {
    pub fn takes_seat(self) -> bool {
        // Connecting to a host that was handed over as a descriptor would use it up.
        let has_host = || std::env::var_os("WAYLAND_SOCKET").is_some() || Backend::find_host().is_some();
        self == Self::Tty || (self == Self::Auto && tty::is_on_virtual_terminal() && !has_host())
    }
}

/// What a backend is started with.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The sizes of the displays, where there are no monitors.
    pub outputs: &'a [Mode],
    pub devices: &'a [DeviceRule],
}

/// What a backend can tell the server.
pub trait Host: 'static {
    /// Call this once, before adding a screen. `card` is what will show the frames.
    fn choose_renderer(&mut self, card: Option<&DrmDeviceFd>) -> Result<()>;
    fn add_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId>;
    fn change_screen(&mut self, screen: ScreenId, info: ScreenInfo);
    /// The screen has lost its contents.
    fn repaint(&mut self, screen: ScreenId);
    fn remove_screen(&mut self, screen: ScreenId);
    fn display_on(&self, screen: ScreenId) -> Option<DisplayId>;
    /// The last frame shown has reached the user.
    fn flipped(&mut self, screen: ScreenId, time: Time);
    /// While another session has the seat, nothing is drawn.
    fn set_active(&mut self, is_active: bool);
    fn add_device(&mut self, info: DeviceInfo) -> DeviceId;
    /// Where the touches of a touchscreen or a pen go, if anywhere.
    fn display_under(&self, device: DeviceId) -> Option<DisplayId>;
    fn report(&mut self, device: DeviceId, report: Report, time: Time);
    fn switched(&mut self, switch: Switch, is_on: bool);
    fn now(&self) -> Time;
    fn quit(&mut self, outcome: Result<()>);
}

/// What the server can ask of a backend that has the seat.
pub trait Seat {
    fn switch_vt(&self, vt: i32);
    fn set_leds(&self, leds: Leds);
    fn set_device_rules(&self, rules: &[DeviceRule]);
}

pub enum Backend {
    Tty,
    Wayland(Connection),
    X11(Box<x11::Link>),
    Headless,
}

impl Backend {
    /// Call this before making our own socket, or a stale `WAYLAND_DISPLAY` could lead back to us.
    pub fn choose(kind: Kind) -> Result<Self> {
        let no_host =
            "there is no desktop to nest in; set WAYLAND_DISPLAY or DISPLAY to one, or use --backend headless";
        match kind {
            Kind::Tty => Ok(Self::Tty),
            Kind::Headless => Ok(Self::Headless),
            Kind::Nested => Self::find_host().context(no_host),
            Kind::Auto => Ok(Self::find_host().unwrap_or_else(Self::without_host)),
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Tty => Kind::Tty,
            Self::Wayland(_) | Self::X11(_) => Kind::Nested,
            Self::Headless => Kind::Headless,
        }
    }

    fn find_host() -> Option<Self> {
        Connection::connect_to_env().ok().map(Self::Wayland).or_else(|| x11::connect().map(Box::new).map(Self::X11))
    }

    fn without_host() -> Self {
        if tty::is_on_virtual_terminal() {
            return Self::Tty;
        }

        tracing::info!("running headless, as there is no desktop and this is no virtual terminal");
        Self::Headless
    }

    pub fn start<H: Host>(
        self,
        handle: &LoopHandle<'static, H>,
        host: &mut H,
        Settings { outputs, devices }: Settings<'_>,
    ) -> Result<Option<Box<dyn Seat>>> {
        if !matches!(self, Self::Tty) {
            host.choose_renderer(None)?;
        } else if !outputs.is_empty() {
            tracing::warn!("--output is ignored on a TTY; give a monitor its mode in the config's [[display]]");
        }

        match self {
            Self::Tty => return tty::start(handle, host, devices).map(Some),
            Self::Wayland(connection) => nested::start(handle, host, connection, outputs)?,
            Self::X11(link) => x11::start(handle, host, *link, outputs)?,
            Self::Headless => headless::start(host, outputs)?,
        }
        Ok(None)
    }
}
