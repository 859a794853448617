use serde_json::{Value, json};

use crate::activity::Host;
use crate::id::TokenId;
use crate::wayland::Frontend;
use crate::wm::Container;

pub(super) fn dump(frontend: &Frontend) -> Value {
    let wm = &frontend.model.wm;
    let activities = wm.all_tasks().flat_map(|task| wm.activities_in(task).into_iter().rev());
    activities.filter_map(|activity| describe(frontend, activity)).collect()
}

/// Unlike an organizer, a reader of this gets no token.
pub fn tasks(frontend: &Frontend) -> Value {
    let described = frontend.tasks().into_iter().map(|task| {
        json!({
            "task": task.id,
            "app_id": task.app_id,
            "label": task.label,
            "title": task.title,
            "display": task.display,
            "windowing_mode": task.windowing_mode,
            "bounds": task.bounds,
            "flags": task.flags,
        })
    });
    described.collect()
}

fn describe(frontend: &Frontend, id: TokenId) -> Option<Value> {
    let wm = &frontend.model.wm;
    let activities = &frontend.model.activities;
    let record = activities.record(id)?;
    let shown = wm.activity_record(id)?;
    let configuration = wm.configuration(Container::Token(id));

    Some(json!({
        "id": id,
        "app_id": *record.info.app.id,
        "activity": record.info.name,
        "task": record.task,
        "state": record.state,
        "visible": shown.visible,
        "focused": wm.focus().activity == Some(id),
        "finishing": record.is_finishing,
        "pid": record.host.session().and_then(|session| wm.session(session)).map(|session| session.pid),
        "has_lifecycle": matches!(record.host, Host::Attached(_)),
        "has_saved_state": record.saved_state.is_some(),
        "launch_mode": record.info.launch_mode,
        "display": configuration.display,
        "windowing_mode": configuration.windowing_mode,
        "activity_type": configuration.activity_type,
        "bounds": configuration.bounds,
        "locked": activities.is_locked(record.task),
    }))
}
