//! What has been recorded. States mostly repeat each other, so each distinct node of a tree is kept once.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Value, json};

/// Recording ends early once this much is held, as a browser could not open much more.
const MAX_BYTES: usize = 128 << 20;

#[derive(Default, Serialize)]
pub(super) struct Recording {
    /// Their `children` are places in this list.
    pub nodes: Vec<Value>,
    pub states: Vec<Value>,
    pub inputs: Vec<Value>,
    pub answers: Vec<Value>,
    pub frames: Vec<Value>,
    /// Where the recorder fell behind, and by how many lines.
    pub gaps: Vec<Value>,
    pub end_ms: Option<f64>,
    #[serde(skip)]
    places: HashMap<String, usize>,
    #[serde(skip)]
    bytes: usize,
}

impl Recording {
    /// Returns whether to go on.
    pub fn take(&mut self, mut line: Value) -> bool {
        let event = line.as_object_mut().and_then(|line| line.shift_remove("event")).unwrap_or_default();
        if event == "state" {
            let time = line["time_ms"].take();
            let mut state = line["state"].take();
            let [displays, layers] = ["displays", "layers"].map(|list| self.keep_all(state[list].take()));
            line = json!({ "time_ms": time, "displays": displays, "tree": self.keep(state["tree"].take()), "layers": layers });
        }

        self.bytes += line.to_string().len();
        match event.as_str().unwrap_or_default() {
            "state" => self.states.push(line),
            "input" => self.inputs.push(line),
            "answer" => self.answers.push(line),
            "frame" => self.frames.push(line),
            "missed" => self.gaps.push(line),
            "end" => self.end_ms = line["time_ms"].as_f64(),
            _ => {}
        }

        event != "end" && self.bytes < MAX_BYTES
    }

    pub fn summary(&self) -> String {
        let counts =
            format!("{} states, {} input events, {} frames", self.states.len(), self.inputs.len(), self.frames.len());
        let gaps = if self.gaps.is_empty() { "" } else { ", with gaps where the recorder fell behind" };
        let cut = if self.end_ms.is_some() { "" } else { ", cut short" };
        format!("{counts}{gaps}{cut}")
    }

    fn keep_all(&mut self, list: Value) -> Vec<usize> {
        let Value::Array(nodes) = list else { return Vec::new() };
        nodes.into_iter().map(|node| self.keep(node)).collect()
    }

    fn keep(&mut self, mut node: Value) -> usize {
        if let Some(children) = node.get_mut("children") {
            *children = self.keep_all(children.take()).into();
        }

        *self.places.entry(node.to_string()).or_insert_with_key(|text| {
            self.bytes += text.len();
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}
