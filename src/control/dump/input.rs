use serde_json::{Value, json};

use crate::devices::DeviceInfo;
use crate::id::{DeviceId, WindowId};
use crate::input::{Happening, MAX_OUTBOUND, Outcome, PointerUse, Record};
use crate::time::Time;
use crate::wayland::Frontend;

pub(super) fn dump(frontend: &Frontend, with_keys: bool) -> Value {
    let model = &frontend.model;
    let now = frontend.clock.now();

    json!({
        "focus": model.input.focused_window(),
        "requested_focus": model.focus(),
        "waiting_keys": model.input.waiting_keys(),
        "queue_limit": MAX_OUTBOUND,
        "devices": frontend.devices.plugged.iter().map(device).collect::<Value>(),
        "gestures": model.input.pointer_uses().map(gesture).collect::<Value>(),
        "queues": model.wm.all_windows().into_iter().filter_map(|window| queue(frontend, window)).collect::<Value>(),
        "recent": model.input.history().map(|record| event(record, now, with_keys)).collect::<Value>(),
    })
}

fn device((id, info): (&DeviceId, &DeviceInfo)) -> Value {
    json!({ "id": id, "name": info.name, "kinds": info.kinds, "display": info.display })
}

fn gesture(PointerUse { device, display, hovering, pointers, windows }: PointerUse) -> Value {
    json!({ "device": device, "display": display, "hovering": hovering, "pointers": pointers, "windows": windows })
}

fn queue(frontend: &Frontend, window: WindowId) -> Option<Value> {
    let connection = frontend.model.input.connection(window)?;
    let (outbound, waiting) = connection.queue_lengths();
    let (is_full, overflows) = connection.overflow();

    Some(json!({
        "window": window,
        "app_id": frontend.model.wm.app_id_of(window),
        "medium": connection.medium,
        "outbound": outbound,
        "waiting": waiting,
        "responsive": connection.is_responsive(),
        "not_responding_reason": frontend.complaint(window),
        "cancelled_as_full": is_full,
        "overflows": overflows,
        "broken": connection.broken(),
    }))
}

/// Its name, the windows that got the event, and why none did.
pub fn outcome(outcome: &Outcome) -> (&'static str, &[WindowId], Option<String>) {
    match outcome {
        Outcome::Delivered(windows) => ("delivered", windows.as_slice(), None),
        Outcome::Consumed => ("shortcut", &[][..], None),
        Outcome::Woke => ("woke", &[][..], None),
        Outcome::Dropped(reason) => ("dropped", &[][..], Some(reason.to_string())),
    }
}

fn event(record: &Record, now: Time, with_keys: bool) -> Value {
    let (outcome, windows, reason) = outcome(&record.outcome);
    let name = match record.happening {
        Happening::Pointer(name) => name,
        Happening::Key { down: true, .. } => "key down",
        Happening::Key { down: false, .. } => "key up",
    };

    let mut event = json!({
        "event": name,
        "count": record.count,
        "age_ms": now.saturating_sub(record.time).as_millis() as u64,
        "device": record.device,
        "outcome": outcome,
        "windows": windows,
        "reason": reason,
    });

    if let (Happening::Key { code, text, .. }, true) = (&record.happening, with_keys) {
        event["code"] = json!(code);
        event["text"] = json!(text);
    }
    event
}
