//! The manual's reference pages are what their sources say, and its links lead somewhere.

mod commands;
mod links;
mod protocol;

use std::fs;
use std::path::Path;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// With `FANLIGHT_TEST_REWRITE` set, a page that differs is also brought up to date.
#[track_caller]
fn assert_current(page: &str, expected: &str) {
    let path = Path::new(PROJECT).join("docs/reference").join(page);
    let is_current = fs::read_to_string(&path).is_ok_and(|text| text == expected);

    if !is_current && std::env::var_os("FANLIGHT_TEST_REWRITE").is_some() {
        fs::write(&path, expected).unwrap();
    }
    assert!(is_current, "{page} was out of date; FANLIGHT_TEST_REWRITE=1 cargo test --test manual writes it anew");
}

/// Nothing, if there are no rows.
fn table<const COLUMNS: usize>(heading: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    let line = |cells: [String; COLUMNS]| format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
    let body: String = rows.map(line).collect();

    if body.is_empty() {
        return body;
    }
    format!("\n{}|{}\n{body}", line(heading.map(String::from)), "---|".repeat(COLUMNS))
}
