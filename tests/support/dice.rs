//! What the fuzzers share: seeded choices, and the loop over seeds.

use std::time::{Duration, Instant};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// The tamest come first.
pub const NUMBERS: [i32; 20] =
    [0, 0, 0, 1, 1, 1, 2, 3, 4, 16, 100, 256, 2038, 16_384, 1 << 30, -1, -256, -100_000, i32::MIN, i32::MAX];

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u32) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8)))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count.max(1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }
}

/// Runs `count` cases, or for as long as `FANLIGHT_TEST_SECONDS` says.
pub fn fuzz(count: u32, mut case: impl FnMut(u32)) {
    struct Culprit(u32);

    impl Drop for Culprit {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat it with FANLIGHT_TEST_SEED={} FANLIGHT_TEST_CASES=1", self.0);
            }
        }
    }

    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u32>().unwrap());
    let first = number("FANLIGHT_TEST_SEED").unwrap_or(1);
    let count = number("FANLIGHT_TEST_CASES").unwrap_or(count);
    let end = number("FANLIGHT_TEST_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds.into()));

    let seeds = (first..).take_while(|seed| end.map_or(*seed < first + count, |end| Instant::now() < end));
    let done = seeds.map(Culprit).inspect(|culprit| case(culprit.0)).count();
    println!("{done} cases");
}
