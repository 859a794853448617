//! `wl_seat`, which only emits: the dispatcher has decided who gets what.
//!
//! Each client has a record of what it has been told, because a backed-up client hears of events
//! long after the others. Nothing is sent that does not fit that record.

mod gestures;
mod keyboard;
mod pointer;
mod relative;
mod tablet;
mod touch;

use fanlight_protocol::Tool;
use rustc_hash::FxHashMap;
use smithay::utils::SERIAL_COUNTER;
use wayland_server::protocol::wl_seat::{self, Capability, WlSeat};
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, Resource};

use self::keyboard::Keyboard;
pub(super) use self::keyboard::KeymapFile;
pub(super) use self::pointer::CursorImage;
use self::pointer::Pointer;
use self::tablet::Tablets;
use self::touch::Touch;
use super::object::{Call, Handled, Object};
use super::{Frontend, object};
use crate::id::{SessionId, WindowId};
use crate::input::{Message, Settings};
use crate::keyboard::Keyboards;
use crate::time::Time;

/// The window that an event is for, and its surface unless that has been destroyed meanwhile.
#[derive(Clone, Copy)]
pub(super) struct Addressee<'a> {
    pub window: WindowId,
    pub surface: Option<&'a WlSurface>,
}

#[derive(Default)]
struct ClientSeat {
    keyboard: Keyboard,
    pointer: Pointer,
    touch: Touch,
    tablets: Tablets,
}

pub(super) struct Seat {
    clients: FxHashMap<SessionId, ClientSeat>,
    /// Whose each window is that has been sent anything.
    owners: FxHashMap<WindowId, SessionId>,
    /// The client that the pointer last entered.
    hovered: Option<SessionId>,
    keymap_file: KeymapFile,
    /// Repeats a second, and milliseconds before the first.
    pub repeat: (i32, i32),
    handle: DisplayHandle,
}

impl Seat {
    pub fn new(handle: &DisplayHandle, settings: &Settings) -> Self {
        object::offer::<WlSeat>(handle, 9, None);
        gestures::offer(handle);
        relative::offer(handle);
        tablet::offer(handle);

        Self {
            clients: FxHashMap::default(),
            owners: FxHashMap::default(),
            hovered: None,
            handle: handle.clone(),
            keymap_file: KeymapFile::default(),
            repeat: repeat_of(settings),
        }
    }

    pub fn set_repeat(&mut self, settings: &Settings) {
        if std::mem::replace(&mut self.repeat, repeat_of(settings)) != self.repeat {
            for client in self.clients.values() {
                client.keyboard.tell_repeat(self.repeat);
            }
        }
    }

    pub fn emit(&mut self, session: SessionId, to: Addressee<'_>, message: &Message, keyboards: &Keyboards) {
        self.owners.insert(to.window, session);
        let client = self.clients.entry(session).or_default();

        match message {
            Message::Ping => {}
            Message::Focus(true) => client.keyboard.enter(to, &keyboards.initial_state(), &mut self.keymap_file),
            Message::Focus(false) => client.keyboard.leave(to.window),
            Message::Key(key) => client.keyboard.key(to.window, key, &mut self.keymap_file),
            Message::Touchpad { gesture, time } => client.pointer.gesture(to.window, *gesture, *time),
            Message::Motion { event, .. } if event.pointer().tool == Tool::Finger => client.touch.motion(to, event),
            Message::Motion { event, .. } if event.pointer().tool != Tool::Mouse && client.tablets.is_wanted() => {
                client.tablets.motion(&self.handle, to, event);
            }
            Message::Motion { event, .. } => {
                client.pointer.motion(to, event);
                self.hovered = if client.pointer.is_inside() { Some(session) } else { self.hovered };
            }
        }
    }

    /// Ends what a window's client was told had begun, as its queue is gone with it.
    pub fn forget_window(&mut self, window: WindowId, now: Time) {
        if let Some(client) = self.owners.remove(&window).and_then(|session| self.clients.get_mut(&session)) {
            client.keyboard.leave(window);
            client.pointer.leave_window(window, now);
            client.touch.lift_window(window, now);
            client.tablets.leave_window(window, now);
        }
    }

    /// This is the last moment at which an event can name the surface.
    pub fn leave_surface(&mut self, session: SessionId, surface: &WlSurface, now: Time) {
        if let Some(client) = self.clients.get_mut(&session) {
            client.keyboard.leave_surface(surface);
            client.pointer.leave_surface(surface, now);
            client.touch.lift_surface(surface, now);
        }
    }

    /// The gesture is about to be cancelled, but to the client it goes on, as a drag.
    pub fn start_drag(&mut self, session: SessionId) {
        if let Some(client) = self.clients.get_mut(&session) {
            client.pointer.forget_buttons();
            client.touch.lend_fingers();
        }
    }

    pub fn end_drag(&mut self, session: SessionId, now: Time) {
        if let Some(client) = self.clients.get_mut(&session) {
            client.touch.lift_lent_fingers(now);
        }
    }

    pub fn forget_client(&mut self, session: SessionId) {
        self.clients.remove(&session);
    }
}

fn repeat_of(settings: &Settings) -> (i32, i32) {
    let rate = settings.repeat_interval.map_or(0, |interval| interval.as_secs_f64().recip().round() as i32);
    (rate, settings.repeat_delay.as_millis() as i32)
}

pub(super) fn next_serial() -> u32 {
    SERIAL_COUNTER.next_serial().into()
}

impl Object<WlSeat> for () {
    /// Every capability is always there, as a virtual device can appear and act in the same instant.
    fn bound(&self, _: &mut Frontend, seat: WlSeat, _: SessionId) {
        if seat.version() >= wl_seat::EVT_NAME_SINCE {
            seat.name("seat0".into());
        }
        seat.capabilities(Capability::Pointer | Capability::Keyboard | Capability::Touch);
    }

    fn request(&self, frontend: &mut Frontend, call: Call<WlSeat>, request: wl_seat::Request) -> Handled {
        let Seat { clients, keymap_file, repeat, .. } = &mut frontend.seat;
        let client = clients.entry(call.session).or_default();

        match request {
            wl_seat::Request::GetPointer { id } => client.pointer.add(call.init.init(id, ())),
            wl_seat::Request::GetTouch { id } => client.touch.add(call.init.init(id, ())),
            wl_seat::Request::GetKeyboard { id } => {
                let initial = frontend.devices.keyboards.initial_state().keymap;
                client.keyboard.add(call.init.init(id, ()), initial, *repeat, keymap_file);
            }
            _ => {}
        }
        Ok(())
    }
}
