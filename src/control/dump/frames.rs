use std::time::Duration;

use serde_json::{Value, json};

use crate::scene::{FrameRecord, Timeline};
use crate::wayland::Frontend;

pub(super) fn dump(frontend: &Frontend) -> Value {
    let none = Timeline::default();
    let described = frontend.model.wm.displays().map(|(id, display)| {
        let timeline = frontend.frames.timeline(id).unwrap_or(&none);
        json!({
            "display": id,
            "refresh_mhz": display.info.refresh_mhz,
            "presented": timeline.presented,
            "missed": timeline.missed,
            "frames": timeline.frames.iter().map(describe).collect::<Value>(),
        })
    });
    described.collect()
}

pub fn describe(frame: &FrameRecord) -> Value {
    let late_apps = frame.late_apps.iter().map(|app| json!({ "app_id": app.app_id, "late_ms": milliseconds(app.by) }));
    json!({
        "sequence": frame.sequence,
        "latched_ms": milliseconds(frame.latched),
        "expected_ms": milliseconds(frame.expected),
        "presented_ms": milliseconds(frame.presented),
        "drawing_ms": milliseconds(frame.drawn.saturating_sub(frame.latched)),
        "damaged_pixels": frame.damaged_pixels,
        "direct_buffers": frame.direct_buffers,
        "missed": frame.blame.is_some(),
        "blame": frame.blame,
        "late_apps": late_apps.collect::<Value>(),
    })
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
