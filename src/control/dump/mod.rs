//! `fanlight dump`: the compositor's state as JSON. Fields may be added, but never removed or changed.

mod activities;
mod input;
mod tree;
mod windows;

pub use activities::tasks;
use fanlight_protocol::to_millionths;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::id::LayerId;
use crate::scene::{Content, Scene};
use crate::wayland::Frontend;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Subject {
    /// The containers, from the root down to each window
    #[default]
    Tree,
    /// Every window, topmost first, and why it is hidden if it is
    Windows,
    /// Every activity, the frontmost first, with its task and its state
    Activities,
    /// Sizes, densities, and who has focus and why
    Displays,
    /// Focus, gestures, queues, and what became of the last events
    Input,
    /// The scene's layers
    Layers,
    /// Each connection's identity and permissions
    Clients,
}

pub fn dump(frontend: &Frontend, subject: Subject, with_keys: bool) -> Value {
    match subject {
        Subject::Tree => tree::dump(frontend),
        Subject::Windows => {
            frontend.model.wm.all_windows().into_iter().map(|id| windows::describe(frontend, id)).collect()
        }
        Subject::Activities => activities::dump(frontend),
        Subject::Displays => displays(frontend),
        Subject::Input => input::dump(frontend, with_keys),
        Subject::Layers => layers(frontend),
        Subject::Clients => clients(frontend),
    }
}

fn displays(frontend: &Frontend) -> Value {
    let wm = &frontend.model.wm;
    let described = wm.displays().map(|(id, display)| {
        json!({
            "id": id,
            "name": display.info.name,
            "size": display.info.size,
            "refresh_mhz": display.info.refresh_mhz,
            "density": display.info.density,
            "cutout": display.info.cutout,
            "private_to": display.info.private_to.as_deref(),
            "windowing_mode": display.default_mode,
            "split_ratio": display.split.map(|split| f64::from(to_millionths(split.ratio)) / 1e6),
            "divider": display.divider(),
            "has_keys": wm.focused_display() == id,
            "focus": display.focus,
            "focus_reason": display.focus_reason.to_string(),
            "ime_input_target": display.ime.input_target,
            "ime_layering_target": display.ime.layering_target,
            "wallpaper_target": display.wallpaper_target,
        })
    });
    described.collect()
}

fn clients(frontend: &Frontend) -> Value {
    let mut sessions: Vec<_> = frontend.model.wm.sessions().collect();
    sessions.sort_by_key(|(id, _)| *id);

    let described = sessions.into_iter().map(|(id, session)| {
        json!({
            "id": id,
            "identity": *session.app.name,
            "pid": session.pid,
            "uid": session.app.uid,
            "user": session.user,
            "windows": session.windows,
            "tokens": session.tokens,
            "backed_up": frontend.is_backed_up(id),
            "permissions": session.permissions.iter().collect::<Vec<_>>(),
        })
    });
    described.collect()
}

/// The counts include what is on no display, so that a leak shows.
fn layers(frontend: &Frontend) -> Value {
    let (wm, scene) = (&frontend.model.wm, &frontend.model.scene);
    let roots = wm.displays().filter_map(|(id, _)| wm.display_layer(id));

    json!({
        "layer_count": scene.layer_count(),
        "buffer_count": frontend.buffer_count(),
        "displays": roots.map(|root| layer(scene, root)).collect::<Value>(),
    })
}

fn layer(scene: &Scene, id: LayerId) -> Value {
    let Some(state) = scene.layer(id) else { return Value::Null };
    let mut children = state.children.clone();
    children.sort_by_key(|child| std::cmp::Reverse((scene.layer(*child).map(|child| child.z), *child)));

    let (kind, size) = match &state.content {
        Content::None => ("container", None),
        Content::Color(_) => ("color", None),
        Content::Buffer(buffer) => ("buffer", Some(buffer.layer_size)),
    };
    json!({
        "kind": kind,
        "id": id,
        "z": state.z,
        "relative_to": state.relative_to,
        "position": [state.placement.origin.x, state.placement.origin.y],
        "size": size,
        "crop": state.crop,
        "alpha": state.alpha,
        "hidden": state.hidden,
        "secure": state.secure,
        "children": children.into_iter().map(|child| layer(scene, child)).collect::<Value>(),
    })
}
