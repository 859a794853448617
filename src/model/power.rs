//! Whether the screens are on, in PowerManagerService's role. What turns them on does nothing else.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::id::DeviceId;
use crate::input::{DeviceEvent, GestureStep, StylusContact};
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SleepCause {
    Idleness,
    Command,
}

#[derive(Debug, Default)]
pub struct Power {
    /// Without one, the screens never go off by themselves.
    timeout: Option<Duration>,
    last_use: Time,
    is_kept_on: bool,
    sleep: Option<SleepCause>,
    /// The fingers that woke the screens and are still down, each with its slot. A pen has none.
    waking_contacts: BTreeSet<(DeviceId, Option<u32>)>,
}

impl Power {
    pub fn new(timeout: Option<Duration>, now: Time) -> Self {
        Self { timeout, last_use: now, ..Self::default() }
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    /// A new one counts from now, so that shortening it does not put the screens out at once.
    pub fn set_timeout(&mut self, timeout: Option<Duration>, now: Time) {
        if std::mem::replace(&mut self.timeout, timeout) != timeout {
            self.last_use = now;
        }
    }

    pub fn last_use(&self) -> Time {
        self.last_use
    }

    pub fn sleep_cause(&self) -> Option<SleepCause> {
        self.sleep
    }

    pub fn is_awake(&self) -> bool {
        self.sleep.is_none()
    }

    pub fn go_to_sleep(&mut self) {
        self.sleep = Some(SleepCause::Command);
    }

    /// The user is there. Returns whether that woke the screens.
    pub fn wake(&mut self, time: Time) -> bool {
        self.last_use = self.last_use.max(time);
        self.sleep.take().is_some()
    }

    /// The wait for idleness starts anew when the last window that kept the screens on has gone.
    pub fn review(&mut self, is_kept_on: bool, now: Time) {
        if std::mem::replace(&mut self.is_kept_on, is_kept_on) {
            self.last_use = now;
        }
        if self.next_deadline().is_some_and(|deadline| deadline <= now) {
            self.sleep = Some(SleepCause::Idleness);
        }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.timeout.filter(|_| self.is_awake() && !self.is_kept_on).map(|timeout| self.last_use + timeout)
    }

    /// Whether a key is spent on waking. A release never is, so the key that turns the screens off leaves them off.
    pub(super) fn takes_key(&mut self, is_down: bool, time: Time) -> bool {
        is_down && self.wake(time)
    }

    /// Whether a pointer's event is spent on waking, as is all of a hand that lands on a dark screen.
    pub(super) fn takes_pointer(&mut self, device: DeviceId, event: &DeviceEvent, time: Time) -> bool {
        let land = |power: &mut Self, slot| {
            let is_waking = power.wake(time) || power.waking_contacts.iter().any(|(other, _)| *other == device);
            if is_waking {
                power.waking_contacts.insert((device, slot));
            }
            is_waking
        };

        match *event {
            DeviceEvent::TouchDown { slot, .. } => land(self, Some(slot)),
            DeviceEvent::TouchUp { slot } => self.waking_contacts.remove(&(device, Some(slot))),
            DeviceEvent::Stylus(state) if state.contact == StylusContact::Down => land(self, None),
            DeviceEvent::Stylus(_) | DeviceEvent::Reset => {
                self.waking_contacts.retain(|(other, _)| *other != device);
                false
            }
            DeviceEvent::Button { pressed: true, .. } | DeviceEvent::Scroll(_) => self.wake(time),
            DeviceEvent::Touchpad(gesture) if matches!(gesture.step, GestureStep::Begin { .. }) => self.wake(time),
            DeviceEvent::MouseBy(_) | DeviceEvent::MouseTo(_) => {
                self.wake(time);
                false
            }
            _ => {
                self.last_use = self.last_use.max(time);
                false
            }
        }
    }
}
