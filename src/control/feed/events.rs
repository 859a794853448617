//! The state, and then the differences between one look at it and the next.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::now_ms;
use crate::control::Status;
use crate::control::dump::{Subject, dump};
use crate::wayland::Frontend;

/// The lists, each with what one of its items is called.
const LISTS: [(&str, &str); 3] = [("displays", "display"), ("activities", "activity"), ("windows", "window")];

/// The single values, each with the event that tells of its change.
const VALUES: [(&str, &str); 3] =
    [("focus", "focus_changed"), ("screens_on", "power_changed"), ("session", "session_changed")];

#[derive(Default)]
pub(super) struct Events {
    told: Option<Value>,
}

impl Events {
    pub fn changes(&mut self, frontend: &Frontend, status: &Status) -> Vec<Value> {
        let subject = |subject| dump(frontend, status, subject, false);
        let state = json!({
            "event": "state",
            "displays": subject(Subject::Displays),
            "activities": subject(Subject::Activities),
            "windows": subject(Subject::Windows),
            "focus": frontend.model.focus(),
            "screens_on": frontend.model.power.is_awake(),
            "session": status,
        });

        let mut lines = self.told.as_ref().map_or_else(|| vec![state.clone()], |told| differences(told, &state));
        for line in &mut lines {
            line["time_ms"] = now_ms(frontend).into();
        }

        self.told = Some(state);
        lines
    }
}

/// Nothing is named before it is added, or after it is removed.
fn differences(old: &Value, new: &Value) -> Vec<Value> {
    let mut lines = Vec::new();
    let mut removals = Vec::new();

    for (list, item) in LISTS {
        let before = by_id(&old[list]);
        let after = by_id(&new[list]);
        let line = |what: &str, value: &Value| json!({ "event": format!("{item}_{what}"), item: value });

        for (id, value) in after.iter().filter(|(id, value)| before.get(id) != Some(value)) {
            lines.push(line(if before.contains_key(id) { "changed" } else { "added" }, value));
        }

        removals.extend(before.iter().filter(|(id, _)| !after.contains_key(id)).map(|(_, gone)| line("removed", gone)));
    }

    for (name, event) in VALUES.into_iter().filter(|(name, _)| old[name] != new[name]) {
        lines.push(json!({ "event": event, name: new[name] }));
    }

    lines.extend(removals.into_iter().rev());

    let order = |state: &Value| ["windows", "activities"].map(|list| ids(&state[list]).collect::<Vec<_>>());
    if order(old) != order(new) {
        let [windows, activities] = order(new);
        lines.push(json!({ "event": "order_changed", "windows": windows, "activities": activities }));
    }
    lines
}

fn ids(list: &Value) -> impl Iterator<Item = u64> {
    list.as_array().into_iter().flatten().filter_map(|item| item["id"].as_u64())
}

fn by_id(list: &Value) -> BTreeMap<u64, &Value> {
    ids(list).zip(list.as_array().into_iter().flatten()).collect()
}
