//! Reads a pool's `KEY=VALUE` settings into a kind's typed parameters.

use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive, str::FromStr};

pub type Settings = BTreeMap<String, String>;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(pub String);

pub struct Options<'a> {
    given: &'a Settings,
    effective: Settings,
}

impl<'a> Options<'a> {
    pub fn new(given: &'a Settings) -> Self {
        Self {
            given,
            effective: Settings::new(),
        }
    }

    /// Reads `key` with `parse`; `expected` completes the sentence "KEY must be …".
    pub fn parsed<T>(
        &mut self,
        key: &str,
        default: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, OptionError> {
        let text = self.given.get(key).map_or(default, |text| text.trim());
        self.effective.insert(key.to_owned(), text.to_owned());
        parse(text).ok_or_else(|| OptionError(format!("{key} must be {expected}, not {text:?}")))
    }

    pub fn number<T: FromStr + Display + PartialOrd>(
        &mut self,
        key: &str,
        default: T,
        range: RangeInclusive<T>,
    ) -> Result<T, OptionError> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.parsed(key, &default.to_string(), &expected, |text| {
            text.parse().ok().filter(|value| range.contains(value))
        })
    }

    /// One of the named values; the first is the default.
    pub fn choice<T: Copy>(&mut self, key: &str, choices: &[(&str, T)]) -> Result<T, OptionError> {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        self.parsed(
            key,
            names[0],
            &format!("one of {}", names.join(", ")),
            |text| {
                let found = choices
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(text));
                found.map(|(_, value)| *value)
            },
        )
    }

    pub fn flag(&mut self, key: &str, default: bool) -> Result<bool, OptionError> {
        self.parsed(key, &default.to_string(), "true or false", parse_flag)
    }

    /// Refuses any key that the kind did not read.
    pub(super) fn finish(self, kind: &str) -> Result<Settings, OptionError> {
        match self
            .given
            .keys()
            .find(|key| !self.effective.contains_key(*key))
        {
            None => Ok(self.effective),
            Some(key) => {
                let known: Vec<&str> = self.effective.keys().map(String::as_str).collect();
                Err(OptionError(format!(
                    "{kind} has no setting {key:?}; its settings are: {}",
                    known.join(", ")
                )))
            }
        }
    }
}

pub fn parse_flag(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "on" | "1" => Some(true),
        "false" | "no" | "n" | "off" | "0" => Some(false),
        _ => None,
    }
}
