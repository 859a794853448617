//! The slow rigs, which `scripts/test --all` runs on a release build.

mod guest;
#[path = "../support/mod.rs"]
mod support;
mod wlcs;
mod yardstick;

fn release_binary() -> String {
    support::cargo_build(&["--release"]).join("release/fanlight").to_str().unwrap().into()
}
