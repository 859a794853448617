//! Window frames against worked cases. The figures in `frames.jsonl` are those of the Android Open
//! Source Project: from its tests of `WindowLayout` and `Gravity`, or derived from that code.

use bitflags::Flags;
use fanlight::wm::Source;
use fanlight::wm::frames::{Inputs, compute};
use fanlight_protocol::{Insets, InsetsTypes, LayoutParams, PrivateFlags, Rect, Size, WindowFlags, WindowingMode};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Case {
    id: String,
    display: Rect,
    sources: Vec<CaseSource>,
    cutout_safe_insets: Option<Insets>,
    window_bounds: Rect,
    windowing_mode: WindowingMode,
    attached_frame: Option<Rect>,
    params: Value,
    requested_size: Size,
    requested_visible_types: InsetsTypes,
    compat_scale: f32,
    expected: serde_json::Map<String, Value>,
}

#[derive(Deserialize)]
struct CaseSource {
    #[serde(rename = "type")]
    kind: String,
    frame: Rect,
    visible: bool,
}

/// Android has flags that we do not, none of which bears on a frame.
fn keep_known<F: Flags>(names: &mut Value) {
    names.as_array_mut().unwrap().retain(|name| F::from_name(&name.as_str().unwrap().to_uppercase()).is_some());
}

/// What differs from the expected frames.
fn mismatches(mut case: Case) -> Vec<String> {
    keep_known::<WindowFlags>(&mut case.params["flags"]);
    keep_known::<PrivateFlags>(&mut case.params["private_flags"]);
    let params: LayoutParams =
        serde_json::from_value(case.params).unwrap_or_else(|error| panic!("{}: {error}", case.id));

    let source = |source: &CaseSource| {
        Source::new(serde_json::from_value(json!([source.kind])).unwrap(), source.frame, source.visible, case.display)
    };

    let frames = json!(compute(&Inputs {
        params: &params,
        sources: &case.sources.iter().map(source).collect::<Vec<_>>(),
        display: case.display,
        cutout: case.cutout_safe_insets.unwrap_or_default(),
        bounds: case.window_bounds,
        windowing_mode: case.windowing_mode,
        attached: case.attached_frame,
        requested_size: case.requested_size,
        requested_visible: case.requested_visible_types,
        scale: case.compat_scale,
    }));

    assert!(case.expected.contains_key("frame"), "{} expects no frame", case.id);
    let wrong = case.expected.iter().filter(|(name, expected)| frames[name] != **expected);
    wrong.map(|(name, expected)| format!("{}: {name} is {}, not {expected}", case.id, frames[name])).collect()
}

#[test]
fn frame_vectors() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frames.jsonl");
    let path = std::env::var("FANLIGHT_FRAME_VECTORS").unwrap_or(own.into());
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));

    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let cases: Vec<Case> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty(), "{path} has no cases");

    let faults: Vec<String> = cases.into_iter().flat_map(mismatches).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
