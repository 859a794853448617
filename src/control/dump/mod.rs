//! `fanlight dump`: the compositor's state as JSON. Fields may be added, but never removed or changed.

mod activities;
mod frames;
mod input;
mod layers;
mod screens;
mod tree;
mod windows;

pub use activities::tasks;
use fanlight_protocol::to_millionths;
pub use frames::{describe as frame, milliseconds};
pub use input::outcome;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Status;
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
    /// The scene's layers, and why any is not visible
    Layers,
    /// Each display's latest frames, and who is to blame for any that was missed
    Frames,
    /// Each connection's identity and permissions
    Clients,
    /// Every monitor, used or not, with its modes
    Screens,
    /// Whether the screens are on, and what keeps them so
    Power,
    /// The config that is in effect, why a reload was refused, and the kiosk's state
    Session,
}

pub fn dump(frontend: &Frontend, status: &Status, subject: Subject, with_keys: bool) -> Value {
    match subject {
        Subject::Tree => tree::dump(frontend),
        Subject::Windows => {
            frontend.model.wm.all_windows().into_iter().map(|id| windows::describe(frontend, id)).collect()
        }
        Subject::Activities => activities::dump(frontend),
        Subject::Displays => displays(frontend),
        Subject::Input => input::dump(frontend, with_keys),
        Subject::Layers => layers::dump(frontend),
        Subject::Frames => frames::dump(frontend),
        Subject::Clients => clients(frontend),
        Subject::Screens => screens::dump(frontend),
        Subject::Session => json!(status),
        Subject::Power => screens::power(frontend),
    }
}

fn displays(frontend: &Frontend) -> Value {
    let wm = &frontend.model.wm;
    let areas = wm.display_areas();

    let described = wm.displays().map(|(id, display)| {
        json!({
            "id": id,
            "name": display.info.name,
            "size": display.info.size,
            "position": [areas[&id].left, areas[&id].top],
            "natural_size": display.base.natural_size(),
            "panel_size": display.base.size,
            "rotation": u16::from(display.rotation) * 90,
            "user_rotation": u16::from(display.base.user_rotation) * 90,
            "fixed_rotation": display.base.is_rotation_fixed,
            "virtual": display.info.is_virtual,
            "mirror_of": display.info.mirror_of,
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
            "backed_up": frontend.clients.is_backed_up(id),
            "permissions": session.permissions.iter().collect::<Vec<_>>(),
        })
    });
    described.collect()
}
