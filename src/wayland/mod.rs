//! The Wayland side: each request is checked and becomes a call on the model, and what the model
//! decides becomes events.

mod anchored;
mod buffer;
mod capture;
mod connection;
mod courier;
mod cursor;
mod dmabuf;
mod exchange;
mod frames;
mod grab;
mod idle;
mod injection;
mod native;
mod object;
mod ordinary;
mod output;
mod seat;
mod security_context;
mod settling;
mod surface;
mod tasks;
mod text;
mod x11;
mod xdg;

use wayland_server::{Display, DisplayHandle, Resource};

use self::anchored::Anchored;
use self::buffer::Buffers;
pub use self::buffer::Loan;
use self::capture::Captures;
pub use self::capture::{ClientCapture, Subject, View};
pub use self::connection::Ready;
use self::connection::{Clients, Serving};
use self::cursor::Cursor;
use self::dmabuf::Dmabufs;
use self::exchange::Exchange;
use self::frames::Frames;
pub use self::frames::{Beat, Feedback};
use self::grab::Grabs;
use self::idle::Idle;
use self::injection::Unframed;
use self::native::Native;
use self::ordinary::Ordinary;
use self::output::Outputs;
pub use self::output::Proposal;
use self::seat::Seat;
pub use self::security_context::Sandbox;
use self::surface::Surfaces;
use self::tasks::Tasks;
pub use self::tasks::{Apps, Launching};
use self::text::Text;
use self::x11::X11;
use self::xdg::Shell;
use crate::access::Access;
use crate::clock::Clock;
use crate::devices::{Devices, Report};
use crate::id::{DeviceId, SessionId, WindowId};
use crate::input::{Outcome, ShortcutId};
use crate::keyboard::Layout;
use crate::model::Model;
use crate::time::Time;
use crate::watchdog::Watchdog;
use crate::{config, input};

/// What only the server can act on.
#[derive(Debug)]
pub enum Notice {
    Shortcut(ShortcutId),
    KeySettled { ticket: u64, outcome: Outcome },
    Launching(Launching),
    Proposed(Proposal),
    Sandbox(Sandbox),
    Kill(SessionId),
    CornerTapped,
}

/// The state that requests are dispatched to: the model, and a part for each folder here.
///
/// A part keeps its own state, and is lent what else it needs. Only what must span several parts is a method of this.
pub struct Frontend {
    pub model: Model,
    pub devices: Devices,
    pub clock: Clock,
    pub apps: Apps,
    /// There is one under a supervisor.
    pub watchdog: Option<Watchdog>,
    handle: DisplayHandle,
    notices: Vec<Notice>,

    pub clients: Clients,
    serving: Serving,

    surfaces: Surfaces,
    pub buffers: Buffers,
    pub dmabufs: Dmabufs,
    pub outputs: Outputs,
    pub frames: Frames,
    captures: Captures,

    native: Native,
    ordinary: Ordinary,
    shell: Shell,
    anchored: Anchored,
    x11: Option<X11>,
    tasks: Tasks,

    seat: Seat,
    pub cursor: Cursor,
    grabs: Grabs,
    unframed: Unframed,
    text: Text,
    exchange: Exchange,
    idle: Idle,
}

impl Frontend {
    /// Offers every global on `display`.
    pub fn new(
        display: &Display<Self>,
        mut model: Model,
        devices: Devices,
        access: Access,
        apps: Apps,
        cursor: &config::Cursor,
        clock: Clock,
    ) -> anyhow::Result<Self> {
        let handle = display.handle();
        frames::offer(&handle);
        injection::offer(&handle);
        security_context::offer(&handle);

        let mut surfaces = Surfaces::new(&handle);
        let clients = Clients::new(&handle, access)?;
        let buffers = Buffers::new(&handle, clients.poller.clone());
        let cursor = Cursor::new(&handle, &mut model.scene, surfaces.issue_layer_id(), cursor);

        Ok(Self {
            clients,
            serving: Serving::new()?,
            surfaces,
            buffers,
            dmabufs: Dmabufs::new(&handle),
            outputs: Outputs::new(&handle),
            frames: Frames::default(),
            captures: Captures::new(&handle),
            native: Native::new(&handle),
            ordinary: Ordinary::default(),
            shell: Shell::new(&handle),
            anchored: Anchored::new(&handle),
            x11: None,
            tasks: Tasks::new(&handle),
            seat: Seat::new(&handle, model.input.settings()),
            cursor,
            grabs: Grabs::new(&handle),
            unframed: Unframed::default(),
            text: Text::new(&handle),
            exchange: Exchange::new(&handle),
            idle: Idle::new(&handle),
            model,
            devices,
            clock,
            apps,
            watchdog: None,
            handle,
            notices: Vec::new(),
        })
    }

    /// Takes a report from a device that the user has in hand, as opposed to a virtual one.
    pub fn report_physical(&mut self, device: DeviceId, report: Report, time: Time) {
        if let Report::Pointer(event) = &report {
            self.cursor.observe(event);
        }
        self.report(device, report, time);
    }

    pub fn report_virtual(&mut self, device: DeviceId, report: Report) {
        self.report(device, report, self.clock.now());
    }

    fn report(&mut self, device: DeviceId, report: Report, time: Time) {
        if let Report::Pointer(input::DeviceEvent::MouseBy(delta)) = report {
            self.send_relative_motion(delta, time);
        }
        self.devices.report(&mut self.model, device, report, time, self.clock.now());
    }

    pub fn set_input_settings(&mut self, settings: input::Settings) {
        self.seat.set_repeat(&settings);
        self.model.input.set_settings(settings);
    }

    /// Changes the physical keyboards' layout. A client is sent it with its next key.
    pub fn set_layout(&mut self, layout: Layout) {
        let now = self.clock.now();
        for key in self.devices.keyboards.set_shared_layout(layout, now) {
            self.model.key(key, now);
        }
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// The window that a client's surface is, by the surface's number on that client's connection.
    pub fn window_by_protocol_id(&self, session: SessionId, number: u32) -> Option<WindowId> {
        let is_it = |id: &&WindowId| {
            let surface = self.model.wm.window(**id).and_then(|window| self.surfaces.get(window.content));
            surface.is_some_and(|surface| surface.resource.id().protocol_id() == number)
        };

        self.model.wm.session(session)?.windows.iter().find(is_it).copied()
    }

    /// Asks a window's client to close it.
    pub fn request_close(&self, window: WindowId) {
        let main = self.model.wm.main_window(window);
        self.native.request_close(main);
        if let Some(x11) = &self.x11 {
            x11.close(main);
        }

        if let Some(layer) = self.ordinary.layer_of(main) {
            self.shell.request_close(layer);
        }
    }
}
