//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

/// Checks a property on the same cases every time. `FANLIGHT_TEST_SEED` picks others, and
/// `FANLIGHT_TEST_CASES` how many.
pub fn check<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u32>().expect(name));
    let config = Config {
        cases: number("FANLIGHT_TEST_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(number("FANLIGHT_TEST_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        ..Config::default()
    };

    let outcome = TestRunner::new(config).run(&strategy, |value| {
        property(value);
        Ok(())
    });
    if let Err(TestError::Fail(fault, input)) = &outcome {
        panic!("{fault}\nfor {input:?}");
    }
    outcome.unwrap();
}

/// One of `items`, for any index.
pub fn pick<T: Clone>(items: &[T], index: usize) -> Option<T> {
    items.get(index.checked_rem(items.len())?).cloned()
}
