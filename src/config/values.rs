//! Values that are checked as they are read, so that an error has a line.

use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounded<const LEAST: i64, const MOST: i64>(pub i64);

impl<const LEAST: i64, const MOST: i64> Bounded<LEAST, MOST> {
    pub fn millis(self) -> Duration {
        Duration::from_millis(self.0 as u64)
    }
}

impl<'de, const LEAST: i64, const MOST: i64> Deserialize<'de> for Bounded<LEAST, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        checked(deserializer, |value| (LEAST..=MOST).contains(value), &format!("must be from {LEAST} to {MOST}"))
            .map(Self)
    }
}

pub(super) fn checked<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
    is_valid: impl Fn(&T) -> bool,
    rule: &str,
) -> Result<T, D::Error> {
    Some(T::deserialize(deserializer)?).filter(is_valid).ok_or_else(|| D::Error::custom(rule))
}
