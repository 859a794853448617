//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::{self, RngSeed, TestError, TestRunner};

use crate::activity::ActivityManager;
use crate::config::Config;
use crate::geometry::Size;
use crate::input::{Dispatcher, Shortcuts};
use crate::model::{Model, Power};
use crate::wm::{DisplayInfo, WindowManager};

/// Checks a property on the same cases every time. `FANLIGHT_TEST_SEED` picks others, and
/// `FANLIGHT_TEST_CASES` how many.
pub fn check<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u32>().expect(name));
    let config = test_runner::Config {
        cases: number("FANLIGHT_TEST_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(number("FANLIGHT_TEST_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        ..Default::default()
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

pub fn display(name: &str, size: Size) -> DisplayInfo {
    DisplayInfo { name: name.into(), size, refresh_mhz: 60_000, density: 160, ..DisplayInfo::default() }
}

/// A model with one display, of 500 by 1000, and the default settings.
pub fn empty_model() -> Model {
    let config = Config::default();
    let mut handles = 0..;
    let wm = WindowManager::new(display("test", Size::new(500, 1000)), Box::new(move || handles.next().unwrap()));

    Model::new(
        wm,
        ActivityManager::new(config.launch.timeout()),
        Dispatcher::new(config.input_settings(), Shortcuts::default()),
        Power::default(),
    )
}
