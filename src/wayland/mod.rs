//! The Wayland side: each request is checked and becomes a call on the model, and what the model
//! decides becomes events.

mod activation;
mod anchored;
mod buffers;
mod capture;
mod census;
mod clients;
mod constraints;
mod courier;
mod cursor;
mod dmabuf;
mod exchange;
mod frames;
mod heads;
mod idle;
mod idle_notify;
mod image_copy;
mod native;
mod object;
mod ordinary;
mod output;
mod output_power;
mod poller;
mod pressure;
mod screencopy;
mod seat;
mod security_context;
mod serving;
mod shm;
mod shortcuts_inhibit;
mod single_pixel;
mod surface;
mod taskbar;
mod tasks;
mod text;
mod toplevel_list;
mod turnstile;
mod virtual_keyboard;
mod virtual_pointer;
mod x11;
mod xdg;

pub use buffers::Loan;
pub use capture::{ClientCapture, Subject, View};
pub use frames::{Beat, Feedback};
pub use heads::Proposal;
pub use security_context::Sandbox;
pub use serving::Ready;
pub use tasks::{Apps, Launching};
use wayland_server::{Display, DisplayHandle};

use self::anchored::Anchored;
use self::buffers::Buffers;
use self::capture::Captures;
use self::clients::Clients;
use self::constraints::Constraints;
use self::cursor::Cursor;
use self::dmabuf::DeviceBuffers;
use self::exchange::Exchange;
use self::frames::Frames;
use self::heads::Heads;
use self::idle::Inhibitors;
use self::idle_notify::IdleWatches;
use self::image_copy::ImageCopy;
use self::native::Native;
use self::ordinary::Ordinary;
use self::output::Outputs;
use self::output_power::OutputPower;
use self::screencopy::Screencopy;
use self::seat::Seat;
use self::serving::Serving;
use self::shortcuts_inhibit::ShortcutInhibitors;
use self::surface::Surfaces;
use self::taskbar::Taskbars;
use self::text::Text;
use self::toplevel_list::ToplevelLists;
use self::xdg::Shell;
use crate::access::Access;
use crate::clock::Clock;
use crate::config;
use crate::devices::{Devices, Report};
use crate::id::{DeviceId, SessionId, WindowId};
use crate::input::{self, Outcome, ShortcutId};
use crate::keyboard::Layout;
use crate::model::{Event, Model};
use crate::time::Time;
use crate::watchdog::Watchdog;
use crate::wm::{self, WindowEvent};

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

/// The state that requests are dispatched to: the model, and one part for each protocol.
pub struct Frontend {
    pub model: Model,
    pub devices: Devices,
    pub clock: Clock,
    /// There is one under a supervisor.
    pub watchdog: Option<Watchdog>,
    apps: Apps,
    handle: DisplayHandle,
    clients: Clients,
    serving: Serving,
    surfaces: Surfaces,
    buffers: Buffers,
    device_buffers: DeviceBuffers,
    outputs: Outputs,
    heads: Heads,
    inhibitors: Inhibitors,
    seat: Seat,
    cursor: Cursor,
    shell: Shell,
    native: Native,
    ordinary: Ordinary,
    anchored: Anchored,
    exchange: Exchange,
    text: Text,
    constraints: Constraints,
    shortcut_inhibitors: ShortcutInhibitors,
    idle_watches: IdleWatches,
    output_power: OutputPower,
    taskbars: Taskbars,
    x11: Option<x11::X11>,
    unframed: virtual_pointer::Unframed,
    frames: Frames,
    image_copy: ImageCopy,
    toplevel_lists: ToplevelLists,
    /// Counts the changes of windows' titles and responsiveness, which the window manager does not.
    window_changes: u64,
    captures: Captures,
    screencopy: Screencopy,
    notices: Vec<Notice>,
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
        activation::offer(&handle);
        shm::offer(&handle);
        security_context::offer(&handle);
        single_pixel::offer(&handle);
        frames::offer(&handle);
        virtual_keyboard::offer(&handle);
        virtual_pointer::offer(&handle);

        let mut surfaces = Surfaces::new(&handle);
        let clients = Clients::new(&handle, access)?;
        Ok(Self {
            buffers: Buffers::new(clients.poller.clone()),
            serving: Serving::new()?,
            device_buffers: DeviceBuffers::default(),
            heads: Heads::new(&handle),
            inhibitors: Inhibitors::new(&handle),
            outputs: Outputs::new(&handle),
            seat: Seat::new(&handle, model.input.settings()),
            cursor: Cursor::new(&handle, &mut model.scene, surfaces.issue_layer_id(), cursor),
            shell: Shell::new(&handle),
            native: Native::new(&handle),
            ordinary: Ordinary::default(),
            anchored: Anchored::new(&handle),
            exchange: Exchange::new(&handle),
            text: Text::new(&handle),
            constraints: Constraints::new(&handle),
            shortcut_inhibitors: ShortcutInhibitors::new(&handle),
            idle_watches: IdleWatches::new(&handle),
            output_power: OutputPower::new(&handle),
            taskbars: Taskbars::new(&handle),
            watchdog: None,
            x11: None,
            unframed: Default::default(),
            screencopy: Screencopy::new(&handle),
            frames: Frames::default(),
            image_copy: ImageCopy::new(&handle),
            toplevel_lists: ToplevelLists::new(&handle),
            window_changes: 0,
            captures: Captures::default(),
            notices: Vec::new(),
            apps,
            model,
            devices,
            clock,
            handle,
            surfaces,
            clients,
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
        self.devices.keyboards.set_shared_layout(layout, now).into_iter().for_each(|key| self.model.key(key, now));
    }

    pub fn window_changes(&self) -> u64 {
        self.window_changes
    }

    /// Lets the model act on all that has happened, and tells clients what follows from it.
    pub fn settle(&mut self) {
        self.end_overdue_frames();
        loop {
            let events = self.model.settle(self.clock.now());
            let is_quiet = events.is_empty();

            events.into_iter().for_each(|event| self.follow(event));
            self.deliver_input();
            if is_quiet && !self.model.input.has_work() {
                break;
            }
        }

        self.review_power();
        self.review_idleness();
        self.review_constraints();
        self.review_shortcuts();
        self.confirm_lock();
        self.publish_output_power();
        self.publish_to_taskbars();
        self.publish_heads();
        self.publish_tasks();
        self.publish_toplevels();
        self.request_wanted_frames();
        self.place_cursor();
        self.buffers.forget(self.model.scene.take_dropped_buffers());
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// The window that a client's surface is, by the surface's number on that client's connection.
    pub fn window_by_protocol_id(&self, session: SessionId, number: u32) -> Option<WindowId> {
        let is_it = |id: &&WindowId| {
            let surface = self.model.wm.window(**id).and_then(|window| self.surfaces.get(window.content));
            surface.is_some_and(|surface| wayland_server::Resource::id(&surface.resource).protocol_id() == number)
        };
        self.model.wm.session(session)?.windows.iter().find(is_it).copied()
    }

    /// Asks a window's client to close it.
    pub fn request_close(&self, window: WindowId) {
        let main = self.model.wm.main_window(window);
        self.native.request_close(main);
        self.x11.iter().for_each(|x11| x11.close(main));
        self.ordinary.layer_of(main).into_iter().for_each(|layer| self.shell.request_close(layer));
    }

    fn focused_session(&self) -> Option<SessionId> {
        Some(self.model.wm.window(self.model.focus()?)?.session)
    }

    fn follow(&mut self, event: Event) {
        match event {
            Event::Wm(wm::Effect::Window(window, event)) => {
                if let WindowEvent::Removed(_) = event {
                    self.seat.forget_window(window, self.clock.now());
                }
                self.tell_ordinary_window(window, &event);
                self.tell_native_window(window, event);
            }
            Event::Wm(wm::Effect::DisplayChanged(display) | wm::Effect::DisplayRemoved(display)) => {
                self.heads.is_stale = true;
                self.update_outputs();
                self.announce_display(display);
                self.follow_displays_with_anchored();
            }
            Event::Wm(wm::Effect::Synced { laggards }) => self.end_sync(laggards),
            Event::FocusChanged { from, to } => {
                self.offer_selection_to_focus();
                self.follow_focus_with_text();
                self.follow_focus_with_x11();
                self.activate_toplevels(from, to);
                self.native.tell_focus_observers(from, to);
            }
            Event::Activity(effect) => self.follow_activity(effect),
            Event::CornerTapped => self.notices.push(Notice::CornerTapped),
            Event::Drag(step) => self.follow_drag(step),
            Event::Input(effect) => self.follow_input(effect),
        }
    }

    fn follow_input(&mut self, effect: input::Effect) {
        match effect {
            input::Effect::PointerDown { window, .. } => self.dismiss_popups_for_press_on(window),
            input::Effect::NotResponding { window, reason } => self.report_not_responding(window, reason),
            input::Effect::Responding(window) => self.report_responding(window),
            input::Effect::NoFocusedWindow { activity, reason } => self.report_no_window(activity, &reason),
            input::Effect::ChannelBroken { window, reason } => {
                tracing::debug!("the input channel of window {window} is broken: {reason}");
                self.close_channel(window);
            }
            input::Effect::Shortcut(shortcut) => self.notices.push(Notice::Shortcut(shortcut)),
            input::Effect::KeySettled { ticket, outcome } => self.notices.push(Notice::KeySettled { ticket, outcome }),
        }
    }
}
