//! From text to a config. Names match in any letter case, and a fault names its line.

use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue, Deserializer};

use super::Config;
use super::advice::advise;

/// The keys of these tables are keyboard keys, whose own parser knows when case matters.
const TABLES_OF_KEYS: [&str; 2] = ["shortcuts", "fallback"];

struct Fault {
    span: Range<usize>,
    cause: String,
}

impl From<toml::de::Error> for Fault {
    fn from(error: toml::de::Error) -> Self {
        Self { span: error.span().unwrap_or_default(), cause: error.message().trim_end().into() }
    }
}

/// A line of the file.
#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn at(text: &str, offset: usize) -> Self {
        let index = text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        Self { number: index + 1, text: text.lines().nth(index).unwrap_or_default().trim().into() }
    }

    pub fn blame(&self, cause: &str) -> String {
        format!("line {}: {}\n    {}", self.number, printable(cause), printable(&self.text))
    }
}

impl Config {
    /// The error starts with the line, and ends by quoting it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = &super::text::with_plain_spaces(text);
        read(text).map_err(|Fault { span, cause }| {
            let is_key_of = |section: &str, key: &str| {
                !read(&format!("{section}\n{key} = 0")).is_err_and(|fault| fault.cause.starts_with("unknown field"))
            };

            Line::at(text, span.start).blame(&advise(&cause, is_key_of))
        })
    }
}

fn read(text: &str) -> Result<Config, Fault> {
    let mut root = DeTable::parse(text)?;
    fold_keys(root.get_mut())?;

    let keyboard = root.get_ref().get("keyboard");
    let layout = keyboard.map(|keyboard| keyboard.get_ref().get("layout").unwrap_or(keyboard));
    let layout_line = layout.map(|layout| Line::at(text, layout.span().start));

    let mut config = Config::deserialize(Deserializer::from(root))?;
    config.layout_line = layout_line;
    config.text = text.into();
    Ok(config)
}

/// Spells every key as the schema does: in lower case, with underscores.
fn fold_keys(table: &mut DeTable<'_>) -> Result<(), Fault> {
    for (key, mut value) in std::mem::take(table) {
        let name = key.get_ref().to_lowercase().replace('-', "_");
        match value.get_mut() {
            DeValue::Table(inner) if TABLES_OF_KEYS.contains(&name.as_str()) => {
                inner.iter_mut().try_for_each(|(_, value)| fold_within(value.get_mut()))?;
            }
            other => fold_within(other)?,
        }

        match (table.get_mut(name.as_str()).map(|earlier| (earlier.span(), earlier.get_mut())), value.get_mut()) {
            (None, _) => {
                table.insert(Spanned::new(key.span(), name.into()), value);
            }
            (Some((_, DeValue::Array(earlier))), DeValue::Array(more)) if more.iter().all(is_table) => {
                *earlier = in_file_order(earlier.iter().chain(more.iter()).cloned().collect());
            }
            (Some((earlier, _)), _) => {
                let span = if earlier.start > key.span().start { earlier } else { key.span() };
                return Err(Fault { span, cause: format!("`{name}` is given twice, in different spellings") });
            }
        }
    }
    Ok(())
}

fn fold_within(value: &mut DeValue<'_>) -> Result<(), Fault> {
    match value {
        DeValue::Table(table) => fold_keys(table),
        DeValue::Array(items) => items.iter_mut().try_for_each(|item| fold_within(item.get_mut())),
        _ => Ok(()),
    }
}

fn is_table(value: &Spanned<DeValue<'_>>) -> bool {
    value.get_ref().is_table()
}

/// Later rules win, so `[[App]]` and `[[app]]` must keep their places.
fn in_file_order(mut rules: Vec<Spanned<DeValue<'_>>>) -> DeArray<'_> {
    rules.sort_by_key(|rule| rule.span().start);
    rules.into_iter().collect()
}

fn printable(text: &str) -> String {
    text.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}
