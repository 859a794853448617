//! What the tests that start real programs share.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub const FANLIGHT: &str = env!("CARGO_BIN_EXE_fanlight");
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Typed at a shell, it fills a terminal with green and leaves a file. Echoing it does neither.
pub const GREEN_COMMAND: &str = "printf '\\033[48;2;0;255;0m\\033[2J'; echo $((6 * 7)) >$XDG_RUNTIME_DIR/answer\n";

/// Asks again and again, until there is an answer. The deadline allows for a guest under emulation.
#[track_caller]
pub fn wait_for<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let patience = std::env::var("FANLIGHT_TEST_PATIENCE").map_or(90, |seconds| seconds.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(patience);

    loop {
        if let Some(answer) = answer() {
            return answer;
        }

        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

#[track_caller]
pub fn output_of(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("cannot run {command:?}; scripts/setup installs it: {error}"))
}

/// What a command prints. It must succeed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = output_of(command);
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

/// Builds, and returns the folder that all profiles' output goes under.
pub fn cargo_build(arguments: &[&str]) -> PathBuf {
    run(Command::new(env!("CARGO")).current_dir(PROJECT).args(["build", "--locked", "--quiet"]).args(arguments));
    Path::new(FANLIGHT).ancestors().nth(2).unwrap().to_owned()
}

/// One of the client crate's examples.
pub fn example(name: &str) -> PathBuf {
    cargo_build(&["--workspace", "--examples"]).join("debug/examples").join(name)
}

pub struct Screenshot {
    pub width: usize,
    /// Each is `0xRRGGBB`.
    pub pixels: Vec<u32>,
}

impl Screenshot {
    pub fn read(file: &Path) -> Self {
        let mut reader = png::Decoder::new(BufReader::new(std::fs::File::open(file).unwrap())).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();

        let pixels =
            bytes.chunks(info.color_type.samples()).map(|pixel| u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]));
        Self { width: info.width as usize, pixels: pixels.collect() }
    }

    pub fn at(&self, x: usize, y: usize) -> u32 {
        self.pixels[y * self.width + x]
    }

    pub fn is_mostly(&self, color: u32) -> bool {
        self.pixels.iter().filter(|pixel| **pixel == color).count() > self.pixels.len() / 2
    }
}

/// Where a screenshot is kept for people to look at.
pub fn keepsake(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension("png")
}
