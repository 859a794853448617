//! The recording as one HTML file, which fetches nothing.

use anyhow::Result;

use super::recording::Recording;
use crate::cli::print;

const MARKUP: &str = include_str!("../../../resources/trace/page.html");
const STYLE: &str = include_str!("../../../resources/trace/page.css");
const SCRIPTS: [&str; 5] = [
    include_str!("../../../resources/trace/recording.js"),
    include_str!("../../../resources/trace/timeline.js"),
    include_str!("../../../resources/trace/stage.js"),
    include_str!("../../../resources/trace/panels.js"),
    include_str!("../../../resources/trace/main.js"),
];

pub(super) fn write(recording: &Recording) -> Result<String> {
    // With no `<` in it, no title can end the element that holds the data. It goes in last, so none can pass for a slot.
    let data = print::escaped(&serde_json::to_string(recording)?).replace('<', "\\u003c");
    Ok(MARKUP
        .replace("/* style */", STYLE)
        .replace("/* script */", &SCRIPTS.concat())
        .replace("/* recording */", &data))
}
