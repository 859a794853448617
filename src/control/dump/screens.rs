use serde_json::{Value, json};

use crate::geometry::Mode;
use crate::panel::Head;
use crate::wayland::Frontend;

pub(super) fn dump(frontend: &Frontend) -> Value {
    let describe = |Head { panel, mode, display, is_covered, .. }: &Head| {
        json!({
            "name": panel.name,
            "make": panel.make,
            "model": panel.model,
            "size_mm": panel.size_mm,
            "built_in": panel.is_built_in,
            "covered": is_covered,
            "display": display,
            "renderer": frontend.dmabufs.gpu_name().map_or("cpu", |_| "gles"),
            "gpu": frontend.dmabufs.gpu_name(),
            "mode": as_in_config(mode),
            "modes": panel.modes.iter().map(as_in_config).collect::<Vec<_>>(),
        })
    };

    frontend.outputs.heads.all().iter().map(describe).collect()
}

pub(super) fn power(frontend: &Frontend) -> Value {
    let power = &frontend.model.power;
    json!({
        "screens_on": power.is_awake(),
        "off_reason": power.sleep_cause(),
        "screen_off_ms": power.timeout().map(|timeout| timeout.as_millis() as u64),
        "idle_ms": frontend.clock.now().saturating_sub(power.last_use()).as_millis() as u64,
        "kept_on_by": frontend.windows_keeping_screens_on().collect::<std::collections::BTreeSet<_>>(),
        "lid_closed": frontend.devices.is_lid_closed,
        "tablet_mode": frontend.devices.is_in_tablet_mode,
    })
}

fn as_in_config(Mode { size, refresh_mhz }: &Mode) -> String {
    format!("{}x{}@{}", size.width, size.height, f64::from(*refresh_mhz) / 1000.0)
}
