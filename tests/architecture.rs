//! The shape of the source: the model is pure, and imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A module may use only those before it.
const ORDER: [&str; 32] = [
    "id",
    "time",
    "glance",
    "geometry",
    "spelling",
    "permission",
    "input",
    "scene",
    "wm",
    "activity",
    "model",
    "heap",
    "mutex",
    "keyboard",
    "config",
    "watch",
    "catalog",
    "paint",
    "decorator",
    "system_ui",
    "access",
    "clock",
    "watchdog",
    "devices",
    "panel",
    "render",
    "xwm",
    "wayland",
    "backend",
    "control",
    "server",
    "cli",
];

/// The modules up to this one are the model.
const LAST_PURE: &str = "model";

const IMPURE: [&str; 12] = [
    "wayland_",
    "smithay",
    "calloop",
    "rustix",
    "libc",
    "tracing",
    "Instant",
    "SystemTime",
    "std::fs",
    "std::os",
    "std::env",
    "std::thread",
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|extension| extension != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// Each file under a path of the project with its text, leaving out tests.
fn code_in(path: &str) -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let is_test = |file: &PathBuf| file.strip_prefix(root).unwrap().to_str().unwrap().contains("tests");
    let files = sources(root.join(path)).into_iter().filter(|file| !is_test(file));
    files.map(|file| (file.clone(), fs::read_to_string(file).unwrap())).collect()
}

fn code_of(module: &str) -> Vec<(PathBuf, String)> {
    code_in(&format!("src/{module}"))
}

/// The names that follow `prefix` in the code, outside comments.
fn names_after<'a>(prefix: &'a str, code: &'a str) -> impl Iterator<Item = &'a str> {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(move |line| line.split(prefix).skip(1));

    paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split([',', ' ', '}']).collect(),
        None => vec![path.split([':', ';', '(']).next().unwrap()],
    })
}

fn assert_no_circle(mut imports: BTreeMap<PathBuf, BTreeSet<PathBuf>>) {
    // Take away those that need none of the rest, for as long as there are any.
    let is_leaf = |needs: &BTreeSet<PathBuf>, rest: &BTreeMap<_, _>| needs.iter().all(|need| !rest.contains_key(need));
    while let Some((leaf, _)) = imports.iter().find(|(_, needs)| is_leaf(needs, &imports)) {
        imports.remove(&leaf.clone());
    }

    assert!(imports.is_empty(), "these are in a circle, or depend on one: {:?}", imports.keys());
}

#[test]
fn the_model_touches_no_socket_file_or_clock() {
    let pure = ORDER.split_inclusive(|module| *module == LAST_PURE).next().unwrap();
    for (file, code) in pure.iter().flat_map(|module| code_of(module)) {
        assert_eq!(IMPURE.iter().find(|name| code.contains(*name)), None, "in {}", file.display());
    }
}

#[test]
fn imports_run_one_way() {
    let declared =
        include_str!("../src/lib.rs").lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(';'));
    assert_eq!(
        declared.filter(|module| !ORDER.contains(module)).collect::<Vec<_>>(),
        [""; 0],
        "modules without a place"
    );

    for (index, module) in ORDER.iter().enumerate() {
        for (file, code) in code_of(module) {
            let later = ORDER[index + 1..].iter().find(|later| code.contains(&format!("crate::{later}::")));
            assert_eq!(later, None, "in {}", file.display());
        }
    }
}

/// Within a folder, `mod.rs` holds what its files share, and may use them all. The files and sub-folders must have an order.
#[test]
fn the_parts_of_a_folder_form_no_circle() {
    let mut imports = BTreeMap::<PathBuf, BTreeSet<PathBuf>>::new();

    for root in ["src", "client/src"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(root);

        for (file, code) in code_in(root) {
            let module = if file.ends_with("mod.rs") { file.parent().unwrap().into() } else { file.with_extension("") };
            let siblings = names_after("super::", &code).map(|name| module.with_file_name(name));
            imports.entry(module.clone()).or_default().extend(siblings);

            // What a file takes from beside one of its folders, that whole folder takes.
            for part in module.ancestors().take_while(|part| *part != source) {
                let around = part.parent().unwrap().strip_prefix(&source).unwrap();
                let prefix = Path::new("crate").join(around).join("").to_str().unwrap().replace('/', "::");
                let neighbours = names_after(&prefix, &code).map(|name| part.with_file_name(name));
                imports.entry(part.into()).or_default().extend(neighbours.filter(|neighbour| neighbour != part));
            }
        }
    }

    assert_no_circle(imports);
}

#[test]
fn the_client_crates_modules_form_no_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("client/src");
    let mut imports = BTreeMap::<PathBuf, BTreeSet<PathBuf>>::new();

    for (file, code) in code_in("client/src") {
        let module = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap()).with_extension("");
        let needs: Vec<_> = names_after("use crate::", &code).collect();

        // What comes through the crate's root would hide where it is from.
        assert!(!needs.concat().contains(char::is_uppercase), "{} imports {needs:?}", file.display());
        imports.entry(module).or_default().extend(needs.into_iter().map(PathBuf::from));
    }

    assert_no_circle(imports);
}
