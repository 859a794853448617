//! What an activity is told: its launch, its steps, new intents and results.

use std::fmt;
use std::rc::Weak;

use fanlight_protocol::client::fanlight_activity_manager_v1::{self, FanlightActivityManagerV1};
use fanlight_protocol::client::fanlight_activity_v1::{Event as Message, FanlightActivityV1};
use fanlight_protocol::{Bundle, Intent, IntentFlags, Lifecycle, Refusal};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, event_created_child};

use crate::link::Link;
use crate::params::with_bundle;
use crate::state::{State, on_event, refusal};
use crate::{Activity, ActivityId, Error, Event};

pub const RESULT_OK: i32 = -1;
/// Also the result of an activity that was left by going back, or died.
pub const RESULT_CANCELED: i32 = 0;

/// The step `create`. Keep the activity for as long as it should exist.
#[derive(Debug)]
#[non_exhaustive]
pub struct Launch {
    pub activity: Activity,
    pub intent: Intent,
    /// What an instance in an earlier process passed to [`Step::save_state`].
    pub saved_state: Option<Bundle>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActivityResult {
    pub request_code: u16,
    pub result_code: i32,
    pub data: Bundle,
}

/// A step in an activity's life. Dropping it says that the step is done, which other activities may be waiting for.
pub struct Step {
    link: Weak<Link>,
    proxy: FanlightActivityV1,
    activity: ActivityId,
    step: Lifecycle,
    /// Unset once it has been answered.
    serial: Option<u32>,
}

impl Step {
    pub fn activity(&self) -> ActivityId {
        self.activity
    }

    pub fn step(&self) -> Lifecycle {
        self.step
    }

    /// Ends the step, with the state to bring the activity back from. Do this on [`Lifecycle::Stop`].
    pub fn save_state(mut self, state: &Bundle) -> Result<(), Error> {
        let Some((link, serial)) = self.link.upgrade().zip(self.serial) else { return Ok(()) };
        with_bundle(&link, state, |state| self.proxy.acknowledge(serial, Some(state)))?;
        self.serial = None;
        Ok(())
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        self.serial.into_iter().for_each(|serial| self.proxy.acknowledge(serial, None));
        self.link.upgrade().iter().for_each(|link| link.flush_quietly());
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Step")
            .field("activity", &self.activity)
            .field("step", &self.step)
            .finish_non_exhaustive()
    }
}

pub(crate) struct ActivityState {
    proxy: FanlightActivityV1,
    pub token: Option<Result<String, Refusal>>,
    /// Those that wait for the event that they belong to.
    entries: Bundle,
    /// What it is being launched with, until the step `create`.
    launch: Option<(Intent, Option<Bundle>)>,
}

impl ActivityState {
    pub fn new(proxy: FanlightActivityV1) -> Self {
        Self { proxy, token: None, entries: Bundle::new(), launch: None }
    }

    fn handle(&mut self, message: Message, id: ActivityId, link: &Weak<Link>) -> Option<Event> {
        match message {
            Message::Created { token } => self.token = Some(Ok(token)),
            Message::Refused { code, reason } => self.token = Some(Err(refusal(code, reason))),
            Message::Entry { key, value } => _ = self.entries.insert(key, value),
            Message::SavedState => self.launch.as_mut()?.1 = Some(std::mem::take(&mut self.entries)),
            Message::Intent { app_id, activity, location: data, flags } => {
                let mut intent =
                    Intent::new(app_id).activity(activity).data(data).flags(IntentFlags::from_bits_truncate(flags));
                intent.extras = std::mem::take(&mut self.entries);

                match &mut self.launch {
                    Some(launch) => launch.0 = intent,
                    None => return Some(Event::NewIntent(id, intent)),
                }
            }
            Message::Result { request_code, result_code } => {
                let (request_code, data) = (request_code as u16, std::mem::take(&mut self.entries));
                return Some(Event::ActivityResult(id, ActivityResult { request_code, result_code, data }));
            }
            Message::Lifecycle { step, serial } => return self.take_step(step, serial, id, link),
            Message::Back => return Some(Event::Back(id)),
            Message::Removed => return Some(Event::ActivityRemoved(id)),
            _ => {}
        }
        None
    }

    fn take_step(&mut self, step: u32, serial: u32, id: ActivityId, link: &Weak<Link>) -> Option<Event> {
        let (link, proxy) = (link.clone(), self.proxy.clone());

        if let Some((intent, saved_state)) = self.launch.take() {
            let activity = Activity::new(link, proxy, id, self.token.clone()?.ok()?);
            return Some(Event::Launch(Box::new(Launch { activity, intent, saved_state })));
        }
        let Some(step) = Lifecycle::from_wire(step) else {
            proxy.acknowledge(serial, None);
            return None;
        };
        Some(Event::Lifecycle(Step { link, proxy, activity: id, step, serial: Some(serial) }))
    }
}

on_event!(FanlightActivityV1, ActivityId, |state, message, id| {
    state.events.extend(state.activities.get_mut(id).and_then(|activity| activity.handle(message, *id, &state.link)));
});

impl Dispatch<FanlightActivityManagerV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &FanlightActivityManagerV1,
        event: fanlight_activity_manager_v1::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let fanlight_activity_manager_v1::Event::Launch { id: proxy } = event
            && let Some(&id) = proxy.data::<ActivityId>()
        {
            state
                .activities
                .insert(id, ActivityState { launch: Some(Default::default()), ..ActivityState::new(proxy) });
        }
    }

    event_created_child!(State, FanlightActivityManagerV1, [
        fanlight_activity_manager_v1::EVT_LAUNCH_OPCODE => (FanlightActivityV1, ActivityId::issue())
    ]);
}
