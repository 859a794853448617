//! What an activity is told: its launch, its steps, new intents and results.

use std::fmt;
use std::rc::Weak;

use fanlight_protocol::client::fanlight_activity_v1::FanlightActivityV1;
use fanlight_protocol::{Bundle, Intent, Lifecycle};

use crate::activity::Activity;
use crate::error::Error;
use crate::ids::ActivityId;
use crate::params::with_bundle;
use crate::wire::Wire;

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
    wire: Weak<Wire>,
    proxy: FanlightActivityV1,
    activity: ActivityId,
    step: Lifecycle,
    /// Unset once it has been answered.
    serial: Option<u32>,
}

impl Step {
    pub(crate) fn new(
        wire: Weak<Wire>,
        proxy: FanlightActivityV1,
        activity: ActivityId,
        step: Lifecycle,
        serial: u32,
    ) -> Self {
        Self { wire, proxy, activity, step, serial: Some(serial) }
    }

    pub fn activity(&self) -> ActivityId {
        self.activity
    }

    pub fn step(&self) -> Lifecycle {
        self.step
    }

    /// Ends the step, with the state to bring the activity back from. Do this on [`Lifecycle::Stop`].
    pub fn save_state(mut self, state: &Bundle) -> Result<(), Error> {
        let Some((wire, serial)) = self.wire.upgrade().zip(self.serial) else { return Ok(()) };
        with_bundle(&wire, state, |state| self.proxy.acknowledge(serial, Some(state)))?;
        self.serial = None;
        Ok(())
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        if let Some(serial) = self.serial {
            self.proxy.acknowledge(serial, None);
        }
        if let Some(wire) = &self.wire.upgrade() {
            wire.flush_quietly();
        }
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
