//! Seeded nonsense for all that the server parses. The server must only survive it.

mod config;
mod control;
mod packets;
mod requests;

use std::time::{Duration, Instant};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub struct Dice(TestRng);

impl Dice {
    fn new(seed: u32) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8)))
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count.max(1)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    /// Changes, adds or cuts off a few bytes.
    fn mangle(&mut self, bytes: &mut Vec<u8>) {
        for _ in 0..=self.below(3) {
            let (place, byte) = (self.below(bytes.len()), self.below(256) as u8);
            match self.below(8) {
                0 => bytes.truncate(place),
                1 | 2 => bytes.insert(place, byte),
                _ => bytes.get_mut(place).into_iter().for_each(|old| *old = byte),
            }
        }
    }
}

/// Runs `count` cases, or for as long as `FANLIGHT_TEST_SECONDS` says.
fn fuzz(count: u32, mut case: impl FnMut(u32)) {
    struct Culprit(u32);

    impl Drop for Culprit {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat it with FANLIGHT_TEST_SEED={} FANLIGHT_TEST_CASES=1", self.0);
            }
        }
    }

    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u32>().unwrap());
    let (first, count) = (number("FANLIGHT_TEST_SEED").unwrap_or(1), number("FANLIGHT_TEST_CASES").unwrap_or(count));
    let end = number("FANLIGHT_TEST_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds.into()));

    let seeds = (first..).take_while(|seed| end.map_or(*seed < first + count, |end| Instant::now() < end));
    let done = seeds.map(Culprit).inspect(|culprit| case(culprit.0)).count();
    println!("{done} cases");
}
