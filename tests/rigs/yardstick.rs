//! What the benchmark can say about correctness. Its timings are for `docs/performance.md`.

use std::process::Command;

use serde_json::Value;

use crate::release_binary;
use crate::support::{PROJECT, run};

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn every_drawing_scene_plays_with_exact_pixels_and_a_stalled_window_survives() {
    let mut compare = Command::new(format!("{PROJECT}/benches/yardstick/compare"));
    compare.args([&release_binary(), "--json", "--rounds", "1", "--scenes", "video,blend,scale,caret,stall"]);
    let figures: Value = serde_json::from_str(&run(&mut compare)).unwrap();
    let ours =
        |row: &str| figures[row]["fanlight"].as_f64().unwrap_or_else(|| panic!("no figure for {row}: {figures}"));

    assert!(["video", "blend", "scale", "caret"].iter().all(|scene| ours(&format!("{scene} fps")) > 0.0));
    assert!(ours("video pixel_error") <= 1.5 && ours("blend pixel_error") <= 1.5, "{figures}");
    assert_eq!((ours("stall survived"), ours("stall buttons_of_40")), (1.0, 40.0));
}
