//! The probe as an app with a lifecycle, and as an organizer.

use anyhow::{Context, Result, bail};
use fanlight_client::{Activity, ActivityId, Bundle, Event, Intent, Lifecycle, OrientationRequest, StartOptions, Step};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Probe, Thing, print, report};

pub(super) const COMMANDS: [&str; 9] =
    ["orientation", "attach", "start", "finish", "lifecycle", "to_front", "pin", "activation_token", "tasks"];

#[derive(Debug, Deserialize)]
#[serde(tag = "cmd", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Command {
    Attach {
        app_id: String,
    },
    Start {
        intent: Intent,
        caller: Option<String>,
        request_code: Option<u16>,
        activation: Option<String>,
        display: Option<u32>,
    },
    Finish {
        name: String,
        #[serde(default)]
        result_code: i32,
        #[serde(default)]
        data: Bundle,
    },
    Lifecycle {
        name: String,
        answers: Option<bool>,
        state: Option<Bundle>,
        handles_back: Option<bool>,
    },
    ToFront {
        name: String,
        activation: Option<String>,
    },
    Pin {
        name: String,
    },
    Orientation {
        name: String,
        orientation: OrientationRequest,
    },
    ActivationToken {},
    Tasks {},
}

pub(super) struct ProbeActivity {
    pub activity: Activity,
    /// What it saves when it is stopped.
    state: Option<Bundle>,
    /// Set while it gives no answers.
    unanswered: Option<Vec<Step>>,
}

impl ProbeActivity {
    pub fn new(activity: Activity) -> Self {
        Self { activity, state: None, unanswered: None }
    }
}

impl Probe {
    pub(super) fn execute_for_activities(&mut self, command: Command) -> Result<Value> {
        match command {
            Command::Attach { app_id } => return Ok(json!({ "waiting": self.session.attach(&app_id)? })),
            Command::Start { intent, caller, request_code, activation, display } => {
                let mut options = StartOptions::default();
                options.caller = caller.map(|caller| self.activity(&caller)).transpose()?;
                options.request_code = request_code;
                options.activation = activation;
                options.display = display;
                return Ok(json!({ "start_result": self.session.start_activity_with(&intent, &options)? }));
            }
            Command::Finish { name, result_code, data } => self.activity(&name)?.finish(result_code, &data)?,
            Command::Lifecycle { name, answers, state, handles_back } => {
                let Some(Thing::Activity(own)) = self.things.get_mut(&name) else {
                    bail!("no activity is named {name:?}")
                };

                if let Some(handles) = handles_back {
                    own.activity.set_handles_back(handles);
                }

                own.state = state.or(own.state.take());
                if let Some(answers) = answers {
                    own.unanswered = (!answers).then(|| own.unanswered.take().unwrap_or_default());
                }
            }
            Command::ToFront { name, activation } => self.activity(&name)?.bring_to_front(activation.as_deref())?,
            Command::Orientation { name, orientation } => self.activity(&name)?.set_orientation(orientation),
            Command::Pin { name } => self.activity(&name)?.enter_picture_in_picture()?,
            Command::ActivationToken {} => return Ok(json!({ "token": self.session.activation_token()? })),
            Command::Tasks {} => {
                return Ok(json!({ "tasks": self.organizer.as_ref().context("send `organize` first")?.tasks() }));
            }
        }
        Ok(json!({}))
    }

    /// Prints what an activity is told, and answers it.
    pub(super) fn follow_lifecycle(&mut self, event: Event) -> Result<()> {
        let (id, line) = match &event {
            Event::Launch(launch) => (
                launch.activity.id(),
                json!({ "event": "launch", "intent": launch.intent, "saved_state": launch.saved_state }),
            ),
            Event::Lifecycle(step) => (step.activity(), json!({ "event": "lifecycle", "step": step.step() })),
            Event::NewIntent(id, intent) => (*id, json!({ "event": "new_intent", "intent": intent })),
            Event::ActivityResult(id, result) => (
                *id,
                json!({ "event": "activity_result", "request_code": result.request_code, "result_code": result.result_code, "data": result.data }),
            ),
            Event::Back(id) => (*id, json!({ "event": "back" })),
            Event::ActivityRemoved(id) => (*id, json!({ "event": "activity_removed" })),
            _ => return Ok(()),
        };

        let step = match event {
            Event::Launch(launch) => {
                self.launches += 1;
                let own = ProbeActivity { state: launch.saved_state, ..ProbeActivity::new(launch.activity) };
                self.things.insert(format!("launch-{}", self.launches), Thing::Activity(own));
                None
            }
            Event::Lifecycle(step) => Some(step),
            _ => None,
        };

        let Some((name, own)) = self.find_activity(id) else { return Ok(()) };
        print::json(&report::merged(line, json!({ "name": name })))?;

        match (step, &mut own.unanswered, &own.state) {
            (Some(step), Some(unanswered), _) => unanswered.push(step),
            (Some(step), None, Some(state)) if step.step() == Lifecycle::Stop => step.save_state(state)?,
            _ => {}
        }
        Ok(())
    }

    fn activity(&self, name: &str) -> Result<&Activity> {
        match self.things.get(name) {
            Some(Thing::Activity(own)) => Ok(&own.activity),
            _ => bail!("no activity is named {name:?}"),
        }
    }

    fn find_activity(&mut self, id: ActivityId) -> Option<(&str, &mut ProbeActivity)> {
        self.things.iter_mut().find_map(|(name, thing)| match thing {
            Thing::Activity(own) if own.activity.id() == id => Some((name.as_str(), own)),
            _ => None,
        })
    }
}
