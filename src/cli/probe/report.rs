//! The lines that the probe prints. Their fields may be added to, but never removed or changed.

use anyhow::Result;
use fanlight_client::{Display, Error, Event, Input, InputEvent, MotionEvent, Window, WindowId};
use serde_json::{Value, json};

use super::{Probe, Thing};
use crate::keyboard::keysym_name;

/// `base` with the fields of `extra` laid over it. What is no object replaces it.
pub(super) fn merged(base: Value, extra: Value) -> Value {
    match (base, extra) {
        (Value::Object(mut base), Value::Object(extra)) => {
            base.extend(extra);
            base.into()
        }
        (_, extra) => extra,
    }
}

pub(super) fn result(outcome: Result<Value>) -> Value {
    match outcome {
        Ok(details) => merged(json!({ "result": "ok" }), details),
        Err(error) => match error.downcast_ref::<Error>().and_then(Error::code) {
            Some(code) => json!({ "result": code, "code": code as i32, "error": error.to_string() }),
            None => json!({ "result": "error", "error": format!("{error:#}") }),
        },
    }
}

pub(super) fn layout(window: &Window) -> Value {
    let surroundings =
        json!({ "content": window.content(), "insets": window.insets(), "configuration": window.configuration() });
    merged(json!(window.frames()), surroundings)
}

pub(super) fn display(display: &Display) -> Value {
    json!({ "id": display.id, "name": display.name, "size": display.size, "density": display.density })
}

pub(super) fn event(probe: &Probe, event: &Event) -> Option<Value> {
    let of_window = |id: WindowId, event: &str, details: &dyn Fn(&Window) -> Value| {
        let (name, window) = probe.find(id)?;
        Some(merged(json!({ "event": event, "name": name }), details(&window.window)))
    };

    match event {
        Event::Input(input) => of_window(input.window(), "input", &|_| self::input(input)),
        Event::Animate(id, vsync) => of_window(*id, "vsync", &|_| {
            let [time, deadline, present, period] =
                [vsync.time, vsync.deadline, vsync.expected_present, vsync.period].map(|time| time.as_nanos() as u64);
            json!({ "time_ns": time, "deadline_ns": deadline, "expected_present_ns": present, "period_ns": period })
        }),
        Event::Resized(id) => of_window(*id, "resized", &layout),
        Event::Moved(id) => of_window(*id, "moved", &layout),
        Event::InsetsChanged(id) => of_window(*id, "insets_changed", &layout),
        Event::AppVisibility(id, visible) => of_window(*id, "app_visibility", &|_| json!({ "visible": visible })),
        Event::WallpaperOffsets(id, x, y) => of_window(*id, "wallpaper_offsets", &|_| json!({ "x": x, "y": y })),
        Event::CloseRequested(id) => of_window(*id, "close_requested", &|_| json!({})),
        Event::Removed(id, reason) => of_window(*id, "removed", &|_| json!({ "reason": reason })),
        Event::Display(changed) => Some(json!({ "event": "display", "display": display(changed) })),
        Event::DisplayRemoved(id) => Some(json!({ "event": "display_removed", "id": id })),
        Event::FocusObserved(id, focused) => {
            let (name, _) = probe
                .things
                .iter()
                .find(|(_, thing)| matches!(thing, Thing::Observer(observer) if observer.id() == *id))?;
            Some(json!({ "event": "focus_observed", "name": name, "focused": focused }))
        }
        Event::NotResponding(report) => Some(json!({
            "event": "not_responding",
            "id": report.window,
            "app_id": report.app_id,
            "pid": report.pid,
            "reason": report.reason,
        })),
        Event::TasksChanged => Some(json!({ "event": "tasks", "tasks": probe.organizer.as_ref()?.tasks() })),
        Event::Responding(id) => Some(json!({ "event": "responding", "id": id })),
        _ => None,
    }
}

fn input(input: &Input) -> Value {
    match input.event() {
        InputEvent::Focus(focused) => json!({ "event": "focus", "focused": focused }),
        InputEvent::Key(key) => json!({
            "event": "key",
            "action": key.action,
            "key": keysym_name(key.keysym),
            "code": key.code,
            "text": key.text,
            "modifiers": key.modifiers,
            "repeat_count": key.repeat_count,
            "flags": key.flags,
        }),
        InputEvent::Motion(last) => {
            let history: Value = input.history().iter().map(motion).collect();
            merged(motion(last), json!({ "event": "motion", "resampled": input.is_resampled(), "history": history }))
        }
        _ => json!({}),
    }
}

fn motion(motion: &MotionEvent) -> Value {
    json!({
        "action": motion.action,
        "x": motion.pointer().x,
        "y": motion.pointer().y,
        "action_index": motion.action_index,
        "pointers": motion.pointers,
        "flags": motion.flags,
        "modifiers": motion.modifiers,
        "buttons": motion.buttons,
        "action_button": motion.action_button,
        "scroll": motion.scroll,
        "time_ns": motion.time.as_nanos() as u64,
    })
}
