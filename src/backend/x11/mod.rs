//! Each display as a window of an X11 desktop, which need offer only XInput 2.2.

mod seat;
mod window;

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use calloop::{LoopHandle, channel};
use x11rb::connection::Connection;
use x11rb::errors::ConnectionError;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xinput::ConnectionExt as _;
use x11rb::protocol::xproto::{self, ChangeWindowAttributesAux, ConnectionExt as _, EventMask};
use x11rb::resource_manager;
use x11rb::rust_connection::RustConnection;

use self::seat::Seat;
use self::window::Window;
use super::Host;
use crate::geometry::Mode;
use crate::scene::Pacing;
use crate::wm::DisplayInfo;

/// The density that X11 apps take for a scale of 1.
const PLAIN_DPI: f64 = 96.0;

x11rb::atom_manager! {
    Atoms: AtomsCookie { WM_PROTOCOLS, WM_DELETE_WINDOW, _XKB_RULES_NAMES, }
}

/// A connection to an X server.
pub struct Link {
    connection: RustConnection,
    root: xproto::Window,
    atoms: Atoms,
    /// By the host's frames, if it has the Present extension.
    pacing: Pacing,
}

pub(super) fn connect() -> Option<Link> {
    std::env::var_os("DISPLAY").filter(|name| !name.is_empty())?;
    let (connection, screen) = x11rb::connect(None).ok()?;

    let has_present = connection.present_query_version(1, 0).is_ok_and(|version| version.reply().is_ok());
    let root = connection.setup().roots[screen].root;
    let atoms = Atoms::new(&connection).ok()?.reply().ok()?;
    Some(Link { connection, root, atoms, pacing: if has_present { Pacing::Host } else { Pacing::Timer } })
}

struct Desktop {
    link: Arc<Link>,
    windows: Vec<Window>,
    seat: Seat,
}

pub(super) fn start<H: Host>(handle: &LoopHandle<'static, H>, host: &mut H, link: Link, modes: &[Mode]) -> Result<()> {
    let link = Arc::new(link);
    let input = link.connection.xinput_xi_query_version(2, 2).ok().and_then(|version| version.reply().ok());
    input
        .filter(|version| (version.major_version, version.minor_version) >= (2, 2))
        .context("the X server lacks XInput 2.2; nest in another, or use --backend headless")?;

    let wanted = if modes.is_empty() { vec![None] } else { modes.iter().copied().map(Some).collect() };
    let open = |(index, mode)| Window::open(&link, host, index, mode);
    let windows = wanted.into_iter().enumerate().map(open).collect::<Result<_>>()?;

    let follow_layout = ChangeWindowAttributesAux::new().event_mask(EventMask::PROPERTY_CHANGE);
    link.connection.change_window_attributes(link.root, &follow_layout)?;
    let mut desktop = Desktop { seat: Seat::new(&link, host), link: link.clone(), windows };
    link.connection.flush()?;

    // Any thread's request can read events off the socket, so the loop could not tell by polling that.
    let (sender, events) = channel::channel::<Result<Event, ConnectionError>>();
    let listen = move || {
        let mut is_open = true;
        while is_open {
            let event = link.connection.wait_for_event();
            is_open = event.is_ok() & sender.send(event).is_ok();
        }
    };

    std::thread::Builder::new().name("x11".into()).spawn(listen)?;

    let on_event = move |event, (): &mut (), host: &mut H| match event {
        channel::Event::Msg(Ok(event)) => desktop.follow(&event, host),
        channel::Event::Msg(Err(error)) => host.quit(Err(anyhow!("lost the X server: {error}"))),
        channel::Event::Closed => {}
    };

    handle.insert_source(events, on_event).map(drop).map_err(|error| anyhow!("cannot watch the X server: {error}"))
}

impl Link {
    fn scale(&self) -> f64 {
        let resources = resource_manager::new_from_resource_manager(&self.connection).ok().flatten();
        let dpi = resources.and_then(|resources| resources.get_value::<f64>("Xft.dpi", "").ok()?);
        dpi.map(|dpi| dpi / PLAIN_DPI).filter(|scale| DisplayInfo::SCALES.contains(scale)).unwrap_or(1.0)
    }
}

impl Desktop {
    fn follow(&mut self, event: &Event, host: &mut impl Host) {
        let atoms = &self.link.atoms;
        match event {
            Event::ClientMessage(message) if message.data.as_data32()[0] == atoms.WM_DELETE_WINDOW => host.quit(Ok(())),
            Event::PropertyNotify(change) if change.atom == atoms._XKB_RULES_NAMES => {
                self.seat.adopt_layout(&self.link, host);
            }
            Event::Error(error) => tracing::debug!("the X server refuses a request: {error:?}"),
            _ => {
                for window in &mut self.windows {
                    window.follow(event, host);
                }

                self.seat.follow(event, &self.windows, host);
            }
        }
    }
}
