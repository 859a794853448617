//! Putting together what an activity is told in several messages.

use std::collections::BTreeMap;
use std::rc::Rc;

use fanlight_protocol::client::fanlight_activity_v1::{Event as Message, FanlightActivityV1};
use fanlight_protocol::{Bundle, Intent, IntentFlags, Lifecycle};
use wayland_client::Proxy;

use crate::activity::Activity;
use crate::event::Event;
use crate::ids::ActivityId;
use crate::inbox::ActivityTag;
use crate::lifecycle::{ActivityResult, Launch, Step};
use crate::wire::Wire;

/// Only those that are part-way through being told something.
#[derive(Default)]
pub(super) struct Activities(BTreeMap<ActivityId, Incoming>);

struct Incoming {
    proxy: FanlightActivityV1,
    /// Those that wait for the event that they belong to.
    entries: Bundle,
    /// What it is being launched with, until the step `create`.
    launch: Option<(Intent, Option<Bundle>)>,
}

impl Activities {
    pub fn begin_launch(&mut self, proxy: FanlightActivityV1) {
        if let Some(id) = proxy.data::<ActivityTag>().map(|tag| tag.id) {
            self.0.insert(id, Incoming { proxy, entries: Bundle::new(), launch: Some(Default::default()) });
        }
    }

    pub fn handle(&mut self, proxy: FanlightActivityV1, message: Message, wire: &Rc<Wire>) -> Option<Event> {
        let id = proxy.data::<ActivityTag>().filter(|_| proxy.is_alive())?.id;
        let incoming = self.0.entry(id).or_insert(Incoming { proxy, entries: Bundle::new(), launch: None });
        let event = incoming.handle(message, id, wire);

        self.0.retain(|_, own| own.proxy.is_alive() && (own.launch.is_some() || !own.entries.is_empty()));
        event
    }
}

impl Incoming {
    fn handle(&mut self, message: Message, id: ActivityId, wire: &Rc<Wire>) -> Option<Event> {
        match message {
            Message::Entry { key, value } => {
                self.entries.insert(key, value);
            }
            Message::SavedState => {
                let (_, saved_state) = self.launch.as_mut()?;
                *saved_state = Some(std::mem::take(&mut self.entries));
            }
            Message::Intent { app_id, activity, location: data, flags } => {
                let flags = IntentFlags::from_bits_truncate(flags);
                let mut intent = Intent::new(app_id).activity(activity).data(data).flags(flags);
                intent.extras = std::mem::take(&mut self.entries);

                match &mut self.launch {
                    Some((first, _)) => *first = intent,
                    None => return Some(Event::NewIntent(id, intent)),
                }
            }
            Message::Result { request_code, result_code } => {
                let data = std::mem::take(&mut self.entries);
                let result = ActivityResult { request_code: request_code as u16, result_code, data };
                return Some(Event::ActivityResult(id, result));
            }
            Message::Lifecycle { step, serial } => return self.take_step(step, serial, id, wire),
            Message::Back => return Some(Event::Back(id)),
            Message::Removed => return Some(Event::ActivityRemoved(id)),
            _ => {}
        }
        None
    }

    fn take_step(&mut self, step: u32, serial: u32, id: ActivityId, wire: &Rc<Wire>) -> Option<Event> {
        if let Some((intent, saved_state)) = self.launch.take() {
            let token = self.proxy.data::<ActivityTag>()?.token.get()?.clone().ok()?;
            let activity = Activity::new(Rc::downgrade(wire), self.proxy.clone(), id, token);
            return Some(Event::Launch(Box::new(Launch { activity, intent, saved_state })));
        }

        let Some(step) = Lifecycle::from_wire(step) else {
            self.proxy.acknowledge(serial, None);
            return None;
        };

        Some(Event::Lifecycle(Step::new(Rc::downgrade(wire), self.proxy.clone(), id, step, serial)))
    }
}
