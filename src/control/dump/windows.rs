use serde_json::{Value, json};

use crate::id::WindowId;
use crate::wayland::Frontend;
use crate::wm::Container;

pub(super) fn describe(frontend: &Frontend, id: WindowId) -> Value {
    let wm = &frontend.model.wm;
    let Some(window) = wm.window(id) else { return Value::Null };

    json!({
        "id": id,
        "app_id": wm.app_id_of(id),
        "title": window.params.title,
        "pid": window.pid,
        "type": window.params.window_type,
        "display": wm.display_of(Container::Window(id)),
        "frame": window.layout.frames.frame,
        "visible": window.is_visible(),
        "focused": frontend.model.focus() == Some(id),
        "responsive": frontend.complaint(id).is_none(),
        "hidden": window.hidden,
        "hidden_reason": window.hidden.map(|hidden| hidden.to_string()),
        "not_responding_reason": frontend.complaint(id),
        "identity": *window.app.name,
        "user": window.user,
        "protocol": window.kind,
        "parent": window.parent,
        "token": window.token,
        "task": wm.activity_of(id).map(|activity| activity.task),
        "layer": window.layer,
        "flags": window.params.flags,
        "draw_state": window.draw_state,
        "exiting": window.exiting,
        "surface": window.surface,
    })
}
