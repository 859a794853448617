//! The Wayland conformance suite, against the adapter in `tests/wlcs`.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{cargo_build, output_of, run};

/// Most of the suite's time is spent waiting, so more shards than cores still pay.
const SHARDS: usize = 4;

/// A test may be skipped only for lack of one of these.
const RETIRED: [&str; 3] = ["wl_shell", "zxdg_shell_v6", "gtk_primary_selection_device_manager"];

#[test]
#[ignore = "a slow rig; scripts/test --all runs it"]
fn every_test_passes_or_has_its_reason() {
    let adapter = cargo_build(&["--workspace"]).join("debug/libfanlight_wlcs.so");
    let runner = run(Command::new("pkg-config").args(["--variable=test_runner", "wlcs"]));

    let shard = |index: usize| {
        let folder = tempfile::tempdir().unwrap();
        let mut wlcs = Command::new("timeout");
        wlcs.args(["1200", runner.trim()]).arg(&adapter).env("XDG_RUNTIME_DIR", folder.path());
        wlcs.env("GTEST_TOTAL_SHARDS", SHARDS.to_string()).env("GTEST_SHARD_INDEX", index.to_string());
        String::from_utf8_lossy(&output_of(&mut wlcs).stdout).into_owned()
    };

    let log: String = std::thread::scope(|scope| {
        let shards: Vec<_> = (0..SHARDS).map(|index| scope.spawn(move || shard(index))).collect();
        shards.into_iter().map(|shard| shard.join().unwrap()).collect()
    });

    let listed = include_str!("../wlcs/exceptions.txt").lines().filter(|line| !line.starts_with('#'));
    let listed: BTreeSet<_> = listed.filter_map(|line| Some(line.split_once(": ")?.0)).collect();
    let tests: Vec<_> = log.split("[ RUN      ] ").skip(1).collect();
    let mut passed = 0;
    let mut failed = BTreeSet::new();

    for test in &tests {
        let name = test.lines().next().unwrap();
        let lacks = |protocol: &&str| test.contains(&format!("Missing extension: {protocol}"));

        if test.contains(&format!("[       OK ] {name}")) {
            passed += 1;
        } else if !RETIRED.iter().any(lacks) {
            assert!(listed.contains(name), "{test}");
            failed.insert(name);
        }
    }

    println!("{passed} of {} passed", tests.len());
    assert_eq!((failed, tests.len()), (listed, 1074));
    assert!(passed >= 750, "only {passed} passed");
}
