use serde_json::{Value, json};

use super::windows;
use crate::wayland::Frontend;
use crate::wm::{Container, TokenKind};

pub(super) fn dump(frontend: &Frontend) -> Value {
    describe(frontend, Container::Root)
}

/// Children are listed topmost first.
fn describe(frontend: &Frontend, container: Container) -> Value {
    let (kind, details) = details(frontend, container).unwrap_or(("", Value::Null));
    let children = frontend.model.wm.children(container).iter().rev().map(|child| describe(frontend, *child));

    let mut node = json!({ "kind": kind });
    for (name, value) in details.as_object().into_iter().flatten() {
        node[name] = value.clone();
    }

    if container != Container::Root {
        node["surface_control"] = json!(frontend.model.wm.layer_of(container));
    }

    node["children"] = children.collect();
    node
}

/// A container's name in Android, and what there is to say about it.
fn details(frontend: &Frontend, container: Container) -> Option<(&'static str, Value)> {
    let wm = &frontend.model.wm;

    Some(match container {
        Container::Root => ("RootWindowContainer", json!({ "user": wm.current_user() })),
        Container::Display(id) => {
            let info = &wm.display(id)?.info;
            ("DisplayContent", json!({ "id": id, "name": info.name, "size": info.size, "density": info.density }))
        }
        Container::Area(id) => {
            let area = wm.area(id)?;
            let kind = if area.holds_tasks() { "TaskDisplayArea" } else { "DisplayArea" };
            (kind, json!({ "name": area.name, "layers": [area.layers.start(), area.layers.end()] }))
        }
        Container::Task(id) => {
            let user = wm.task(id)?.user;
            let configuration = wm.configuration(container);
            let mode = configuration.windowing_mode;
            let kind = configuration.activity_type;

            (
                "Task",
                json!({ "id": id, "activity_type": kind, "windowing_mode": mode, "bounds": configuration.bounds, "user": user }),
            )
        }
        Container::Fragment(id) => ("TaskFragment", json!({ "id": id, "bounds": wm.configuration(container).bounds })),
        Container::Token(id) => match &wm.token(id)?.kind {
            TokenKind::Activity(activity) => (
                "ActivityRecord",
                json!({ "id": id, "app_id": activity.app_id, "visible": activity.visible, "finishing": activity.finishing }),
            ),
            TokenKind::Registered { window_type, .. } => {
                ("WindowToken", json!({ "id": id, "type": window_type, "registered": true }))
            }
            TokenKind::Implicit { window_type, .. } => {
                ("WindowToken", json!({ "id": id, "type": window_type, "registered": false }))
            }
        },
        Container::Window(id) => ("WindowState", windows::describe(frontend, id)),
    })
}
