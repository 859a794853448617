//! Every link within the project leads to a file, and to a heading in it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::PROJECT;

fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs", "docs/reference"].map(|folder| Path::new(PROJECT).join(folder));
    let files = folders.into_iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|ending| ending == "md")).collect()
}

fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let headings = text.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |character: &char| character.is_alphanumeric() || "-_".contains(*character);

    headings.map(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let mut count = 0;

    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());

        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };

            assert!(target.exists(), "{link} in {page:?}");
            assert!(anchor.is_empty() || anchors(&target).contains(&anchor.into()), "{link} in {page:?}");
            count += 1;
        }
    }
    assert!(count > 100);
}

#[test]
fn the_readme_lists_every_page() {
    let readme = include_str!("../../README.md");

    for page in pages().iter().filter(|page| page.parent() != Some(Path::new(PROJECT))) {
        let link = format!("({})", page.strip_prefix(PROJECT).unwrap().display());
        assert!(readme.contains(&link), "{link}");
    }
}
