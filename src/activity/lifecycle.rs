//! From what is visible to the steps that each activity is taken through.

use std::time::Duration;

use fanlight_protocol::{Bundle, IntentFlags, Lifecycle};

use super::record::Delivery;
use super::{ActivityManager, Effect, Host, Record, State};
use crate::id::TokenId;
use crate::time::Time;
use crate::wm::WindowManager;

/// A pass can call for another, as when a failed launch uncovers what was behind it.
const MAX_PASSES: usize = 16;

/// The result of an activity that set none.
pub(super) const RESULT_CANCELED: i32 = 0;

/// How long the answer to a step is waited for. A resume's says that the activity is idle.
fn patience(step: Lifecycle) -> Option<Duration> {
    match step {
        Lifecycle::Pause => Some(Duration::from_millis(500)),
        Lifecycle::Resume | Lifecycle::Destroy => Some(Duration::from_secs(10)),
        Lifecycle::Stop => Some(Duration::from_secs(11)),
        _ => None,
    }
}

impl ActivityManager {
    /// Places windows, and brings every activity's state into line with them.
    pub fn reconcile(&mut self, wm: &mut WindowManager, now: Time) {
        for _ in 0..MAX_PASSES {
            wm.place(now);
            if self.reconciled == Some(wm.generation()) && self.next_deadline().is_none_or(|deadline| deadline > now) {
                return;
            }

            self.reconciled = Some(wm.generation());
            self.generation += 1;

            for activity in wm.take_removed_activities() {
                self.forget(wm, activity);
            }

            self.active.extend(wm.requested_activities());
            let active: Vec<TokenId> = self.active.iter().copied().collect();

            for activity in &active {
                self.check_deadlines(wm, *activity, now);
            }

            for activity in &active {
                self.pause_if_due(wm, *activity, now);
            }

            for activity in &active {
                self.bring_up_if_due(wm, *activity, now);
            }

            for activity in &active {
                self.put_down_if_due(wm, *activity, now);
            }

            let is_at_rest = |record: &Record| {
                matches!(record.state, State::Stopped | State::Destroyed)
                    && record.next_deadline().is_none()
                    && !record.is_finishing
            };

            self.active.retain(|activity| self.records.get(activity).is_some_and(|record| !is_at_rest(record)));
        }
        wm.place(now);
    }

    /// Takes the answer to a step. One that comes too late changes nothing, but its state is kept.
    pub fn acknowledge(
        &mut self,
        wm: &mut WindowManager,
        activity: TokenId,
        serial: u32,
        state: Option<Bundle>,
        now: Time,
    ) {
        let Some(record) = self.stir(activity) else { return };
        record.saved_state = state.or(record.saved_state.take());

        if record.awaited.take_if(|(awaited, _)| *awaited == serial).is_some() {
            self.complete_step(wm, activity, now);
        }
    }

    /// Takes an activity out of its back stack. It is destroyed once what it uncovers is in place.
    pub fn finish(&mut self, wm: &mut WindowManager, activity: TokenId, result_code: i32, data: Bundle) {
        let Some(record) = self.stir(activity).filter(|record| !record.is_finishing) else { return };
        record.is_finishing = true;
        if matches!(record.host, Host::Attached(_)) && record.state == State::Resumed {
            wm.prepare_transition(true);
        }

        let task = record.task;
        let result_to = record.result_to.take();
        wm.mark_finishing(activity);

        if let Some((caller, request_code)) = result_to {
            self.deliver(caller, Delivery::Result { request_code, result_code, data });
        }
        if self.running_in(wm, task).is_empty() {
            self.leave_task(wm, task);
        }
    }

    /// Removes an activity and its windows at once, with no further steps.
    pub fn remove(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        self.finish(wm, activity, RESULT_CANCELED, Bundle::new());
        wm.retire_token(activity, now);
        self.forget(wm, activity);
    }

    pub(super) fn deliver(&mut self, activity: TokenId, delivery: Delivery) {
        const MAX_DELIVERIES: usize = 256;
        if let Some(record) = self.stir(activity).filter(|record| record.deliveries.len() < MAX_DELIVERIES) {
            record.deliveries.push(delivery);
        }
    }

    fn forget(&mut self, wm: &WindowManager, activity: TokenId) {
        if let Some(record) = self.records.remove(&activity) {
            self.effects.push(Effect::Removed(activity));
            if let Some((caller, request_code)) = record.result_to {
                self.deliver(
                    caller,
                    Delivery::Result { request_code, result_code: RESULT_CANCELED, data: Bundle::new() },
                );
            }

            if record.is_launching() {
                let message = format!("{:?} was closed before it had drawn", record.info.app.id);
                self.effects.push(Effect::Fault { launch: Some(activity), message });
            }

            if self.running_in(wm, record.task).is_empty() {
                self.tasks.remove(&record.task);
                self.locked.take_if(|locked| *locked == record.task);
            }
        }
        self.reconciled = None;
    }

    fn check_deadlines(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        self.check_launch(wm, activity, now);
        let Some(record) = self.records.get_mut(&activity) else { return };
        if record.awaited.take_if(|(_, deadline)| *deadline <= now).is_none() {
            return;
        }

        let step = match record.state {
            State::Pausing => Lifecycle::Pause,
            State::Stopping => Lifecycle::Stop,
            State::Destroying => Lifecycle::Destroy,
            _ => Lifecycle::Resume,
        };

        let waited = patience(step).unwrap_or_default().as_millis();
        let message = format!("{:?} did not answer a {} within {waited} ms", record.info.app.id, step.name());
        self.effects.push(Effect::Fault { launch: None, message });
        self.complete_step(wm, activity, now);
    }

    /// An intent or a result is only ever handed to an activity that is not resumed.
    fn pause_if_due(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(record) = self.records.get(&activity).filter(|record| record.state == State::Resumed) else { return };
        if !wm.activity_record(activity).is_some_and(|shown| shown.is_in_front) || !record.deliveries.is_empty() {
            self.take_step(wm, activity, Lifecycle::Pause, now);
        }
    }

    fn bring_up_if_due(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(is_in_front) =
            wm.activity_record(activity).filter(|shown| shown.visible_requested).map(|shown| shown.is_in_front)
        else {
            return;
        };

        // A process starts while the activity before is still pausing, but nothing else does.
        self.find_host(wm, activity, now);
        let Some(record) = self.records.get(&activity).filter(|record| !record.is_finishing) else { return };
        if record.host.session().is_none() || self.active_records().any(|(_, record)| record.state == State::Pausing) {
            return;
        }

        if let (Host::Attached(session), false) = (record.host, record.has_instance()) {
            let intent = record.intent.clone();
            let saved_state = record.saved_state.clone();
            self.effects.push(Effect::Launch { activity, session, intent, saved_state });
            self.take_step(wm, activity, Lifecycle::Create, now);
        }

        if !matches!(self.records[&activity].state, State::Started | State::Paused | State::Resumed) {
            self.take_step(wm, activity, Lifecycle::Start, now);
        }
        if is_in_front && self.records[&activity].state != State::Resumed {
            self.hand_over_deliveries(activity);
            self.take_step(wm, activity, Lifecycle::Resume, now);
        }
    }

    /// Stops and destroys what is out of sight, once what replaces it has resumed and drawn.
    fn put_down_if_due(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(record) = self.records.get(&activity) else { return };
        let is_out_of_sight =
            wm.activity_record(activity).is_none_or(|shown| !shown.visible && !shown.visible_requested)
                && !wm.is_leaving(activity);

        match record.state {
            State::Initializing | State::Destroyed if record.is_finishing => return self.remove(wm, activity, now),
            State::Initializing if is_out_of_sight && matches!(record.host, Host::Passive(_)) => {
                self.take_step(wm, activity, Lifecycle::Stop, now);
            }
            State::Paused | State::Started if is_out_of_sight && !self.is_changing_over(wm) => {
                if record.intent.flags.contains(IntentFlags::NO_HISTORY) {
                    self.finish(wm, activity, RESULT_CANCELED, Bundle::new());
                }
                self.take_step(wm, activity, Lifecycle::Stop, now);
            }
            _ => {}
        }

        if self.records.get(&activity).is_some_and(|record| record.is_finishing && record.state == State::Stopped) {
            self.take_step(wm, activity, Lifecycle::Destroy, now);
        }
    }

    /// Whether something in front has yet to resume, and say that it has.
    fn is_changing_over(&self, wm: &WindowManager) -> bool {
        let is_coming = |activity: TokenId| {
            let is_unsettled = |record: &Record| record.state != State::Resumed || record.awaited.is_some();
            wm.activity_record(activity).is_some_and(|shown| shown.is_in_front)
                && self.records.get(&activity).is_some_and(is_unsettled)
        };

        wm.requested_activities().any(is_coming)
    }

    fn hand_over_deliveries(&mut self, activity: TokenId) {
        let Some(record) = self.records.get_mut(&activity) else { return };
        let is_listening = matches!(record.host, Host::Attached(_));

        self.effects.extend(record.deliveries.drain(..).filter(|_| is_listening).map(|delivery| match delivery {
            Delivery::Intent(intent) => Effect::NewIntent { activity, intent },
            Delivery::Result { request_code, result_code, data } => {
                Effect::Result { activity, request_code, result_code, data }
            }
        }));
    }

    fn take_step(&mut self, wm: &mut WindowManager, activity: TokenId, step: Lifecycle, now: Time) {
        let Some(record) = self.records.get_mut(&activity) else { return };
        record.state = match step {
            Lifecycle::Start => State::Started,
            Lifecycle::Resume => State::Resumed,
            Lifecycle::Pause => State::Pausing,
            Lifecycle::Stop => State::Stopping,
            Lifecycle::Destroy => State::Destroying,
            _ => State::Initializing,
        };

        if step == Lifecycle::Stop {
            record.last_surfaces = wm.drawn_surfaces(activity);
        }

        self.last_serial = self.last_serial.wrapping_add(1);
        let serial = self.last_serial;
        record.awaited = patience(step).map(|patience| (serial, now + patience));

        match (record.host, step) {
            (Host::Attached(_), _) => self.effects.push(Effect::Step { activity, step, serial }),
            (_, Lifecycle::Destroy) => self.effects.push(Effect::Close(activity)),
            _ => {
                record.awaited = None;
                self.complete_step(wm, activity, now);
            }
        }
    }

    fn complete_step(&mut self, wm: &mut WindowManager, activity: TokenId, now: Time) {
        let Some(record) = self.records.get_mut(&activity) else { return };
        match record.state {
            State::Pausing => record.state = State::Paused,
            State::Stopping => record.state = State::Stopped,
            State::Destroying => self.remove(wm, activity, now),
            _ => {}
        }
    }
}
