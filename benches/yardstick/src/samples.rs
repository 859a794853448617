//! From many timings to the figures that are reported.

use serde_json::{Value, json};

pub fn percentiles(mut samples: Vec<f64>, unit: &str) -> Value {
    samples.sort_by(f64::total_cmp);
    let at = |percent: usize| samples.get(samples.len() * percent / 100).copied();
    json!({ format!("p50_{unit}"): at(50), format!("p99_{unit}"): at(99) })
}
