//! Links the release binary so that less of it is resident. `docs/performance.md` has the figures.
//!
//! Both measures are optional, and are left out where the linker or the C library does not take them.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

/// The kernel maps code in large runs. This puts what the compositor runs side by side, so that few runs are needed.
const HOT_CODE: &str = "resources/hot-code.ld";

/// The loader reads all relocations, and this makes them a fiftieth of the size.
const PACKED_RELOCATIONS: &str = "-Wl,-z,pack-relative-relocs";

fn main() {
    println!("cargo::rerun-if-changed={HOT_CODE}");
    if variable("PROFILE") != "release" {
        return;
    }

    let trial = Path::new(&variable("OUT_DIR")).join("trial");
    let order = format!("-T{}/{HOT_CODE}", variable("CARGO_MANIFEST_DIR"));
    if links(&trial, &order) {
        println!("cargo::rustc-link-arg-bins={order}");
    }

    let is_native = variable("HOST") == variable("TARGET");
    if is_native && links(&trial, PACKED_RELOCATIONS) && succeeds(&mut Command::new(&trial)) {
        println!("cargo::rustc-link-arg-bins={PACKED_RELOCATIONS}");
    }
}

/// Whether an empty program can be linked with this argument, in the way that the real one will be.
fn links(program: &Path, argument: &str) -> bool {
    let source = program.with_extension("rs");
    std::fs::write(&source, "fn main() {}").expect("cargo's folder can be written to");

    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(source).arg("-o").arg(program).args(["--target", &variable("TARGET")]);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    succeeds(rustc.arg(format!("-Clink-arg={argument}")))
}

fn succeeds(command: &mut Command) -> bool {
    command.stderr(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
