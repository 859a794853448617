//! Values that are checked as they are read, so that an error has a line.

use std::ffi::OsString;
use std::marker::PhantomData;
use std::time::Duration;

use fanlight_protocol::WindowingMode;
use serde::de::value::{MapAccessDeserializer, StringDeserializer};
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounded<const LEAST: i64, const MOST: i64>(pub i64);

impl<const LEAST: i64, const MOST: i64> Bounded<LEAST, MOST> {
    pub fn millis(self) -> Duration {
        Duration::from_millis(self.0 as u64)
    }

    pub fn unless_zero(self) -> Option<Duration> {
        (self.0 != 0).then(|| self.millis())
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

/// A program and its arguments: a list, or one text that is split as a shell would, though none runs it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct CommandLine(pub Vec<String>);

impl CommandLine {
    pub fn words(&self) -> Vec<OsString> {
        self.0.iter().map(OsString::from).collect()
    }
}

impl<'de> Deserialize<'de> for CommandLine {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let words = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(line) => shlex::split(&line),
            list => list.try_into::<Vec<String>>().ok(),
        };

        let words = words.filter(|words| words.first().is_some_and(|program| !program.is_empty()));
        words.map(Self).ok_or_else(|| D::Error::custom("a command needs a program, as in [\"foot\", \"--maximized\"]"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Windowing {
    Fullscreen,
    Freeform,
    Pinned,
}

impl From<Windowing> for WindowingMode {
    fn from(windowing: Windowing) -> Self {
        match windowing {
            Windowing::Fullscreen => Self::Fullscreen,
            Windowing::Freeform => Self::Freeform,
            Windowing::Pinned => Self::Pinned,
        }
    }
}

/// Offers a name as our enums spell theirs: in lower case, with dashes.
pub(super) fn from_name<E>(name: &str) -> StringDeserializer<E> {
    StringDeserializer::new(name.trim().to_lowercase().replace('_', "-"))
}

/// Reads an enum by its name in any letter case.
pub(super) fn any_case<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::deserialize(from_name(&String::deserialize(deserializer)?))
}

pub(super) fn some_in_any_case<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    any_case(deserializer).map(Some)
}

/// One of a list of tables, whose keys must make sense together.
pub(super) trait Rule {
    fn fault(&self) -> Option<&'static str>;
}

/// Checks each rule while it is being read, so that a fault has that rule's line and not the first one's.
pub(super) fn rules<'de, T: Rule + Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    Ok(Vec::<Sound<T>>::deserialize(deserializer)?.into_iter().map(|Sound(rule)| rule).collect())
}

struct Sound<T>(T);

impl<'de, T: Rule + Deserialize<'de>> Deserialize<'de> for Sound<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Sound(PhantomData))
    }
}

impl<'de, T: Rule + Deserialize<'de>> Visitor<'de> for Sound<PhantomData<T>> {
    type Value = Sound<T>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Sound<T>, A::Error> {
        let rule = T::deserialize(MapAccessDeserializer::new(map))?;
        rule.fault().map_or(Ok(Sound(rule)), |fault| Err(A::Error::custom(fault)))
    }
}
