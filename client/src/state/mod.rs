//! What is known from the compositor's messages, and the events that they make.

mod activities;
mod exchange;
mod layout;
mod tasks;
mod text;
mod window;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use fanlight_protocol::client::fanlight_transaction_v1::{self, FanlightTransactionV1};
use fanlight_protocol::client::{fanlight_session_v1, fanlight_window_id_v1};
use fanlight_protocol::{DisplayFlags, Size, from_millionths, join_time};

use self::activities::Activities;
use self::exchange::Exchange;
pub(crate) use self::tasks::Tasks;
use self::text::TextInput;
pub(crate) use self::window::WindowState;
use crate::event::{Display, Event};
use crate::ids::WindowId;
use crate::inbox::{Message, refusal};
use crate::transaction::Progress;
use crate::wire::Wire;

#[derive(Default)]
pub(crate) struct State {
    pub events: VecDeque<Event>,
    pub windows: BTreeMap<WindowId, WindowState>,
    pub displays: BTreeMap<u32, Display>,
    pub animator_scale: f32,
    pub tasks: Tasks,
    pub text: TextInput,
    pub exchange: Exchange,
    activities: Activities,
}

impl State {
    pub fn handle(&mut self, message: Message, wire: &Rc<Wire>) {
        if let Some(event) = self.event_for(message, wire) {
            self.events.push_back(event);
        }
    }

    fn event_for(&mut self, message: Message, wire: &Rc<Wire>) -> Option<Event> {
        match message {
            Message::Session(message) => self.handle_session(message),
            Message::Window(id, message) => self.windows.get_mut(&id)?.handle(message),
            Message::Frame(id, time) => {
                self.windows.get_mut(&id)?.begin_frame(time);
                None
            }
            Message::Vsync(id, message) => {
                self.windows.get_mut(&id)?.handle_vsync(message);
                None
            }
            Message::Focus(id, fanlight_window_id_v1::Event::Focus { focused }) => {
                Some(Event::FocusObserved(id, focused != 0))
            }
            Message::Focus(..) => None,
            Message::Transaction(id, proxy, message) => Some(Event::Transaction(id, progress_of(&proxy, message)?)),
            Message::Launch(proxy) => {
                self.activities.begin_launch(proxy);
                None
            }
            Message::Activity(proxy, message) => self.activities.handle(proxy, message, wire),
            Message::Organizer(message) => self.tasks.handle(message),
            Message::Text(message) => self.text.handle(message),
            Message::Exchange(message) => self.exchange.handle(message, wire),
            Message::DragEnded { was_taken } => Some(Event::DragEnded { was_taken }),
        }
    }

    fn handle_session(&mut self, message: fanlight_session_v1::Event) -> Option<Event> {
        match message {
            fanlight_session_v1::Event::Display { display: id, name, width, height, density, flags } => {
                let flags = DisplayFlags::from_bits_truncate(flags);
                let display = Display { id, name, size: Size::new(width, height), density, flags };
                let before = self.displays.insert(id, display.clone());
                (before.as_ref() != Some(&display)).then_some(Event::Display(display))
            }
            fanlight_session_v1::Event::DisplayRemoved { display } => {
                self.displays.remove(&display).map(|_| Event::DisplayRemoved(display))
            }
            fanlight_session_v1::Event::AnimatorScale { scale } => {
                self.animator_scale = from_millionths(scale);
                None
            }
            _ => None,
        }
    }
}

fn progress_of(proxy: &FanlightTransactionV1, message: fanlight_transaction_v1::Event) -> Option<Progress> {
    let ending = match message {
        fanlight_transaction_v1::Event::Committed => return Some(Progress::Committed),
        fanlight_transaction_v1::Event::Presented { time_hi, time_lo } => {
            Progress::Presented(join_time(time_hi, time_lo))
        }
        fanlight_transaction_v1::Event::Discarded => Progress::Discarded,
        fanlight_transaction_v1::Event::Refused { code, reason } => Progress::Refused(refusal(code, reason)),
        _ => return None,
    };

    proxy.destroy();
    Some(ending)
}
