//! `NAME[:key=value,...]`, the way that partitioners and generators are named.

use std::{fmt::Display, ops::RangeBounds, str::FromStr};

use crate::{Error, Result};

/// A setting that a partitioner or generator accepts.
#[derive(Debug)]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// The value when none is given; empty if it is worked out from the input.
    pub default: &'static str,
    /// One line for the user.
    pub about: &'static str,
}

impl Parameter {
    /// A parameter for a registry entry.
    pub const fn new(name: &'static str, default: &'static str, about: &'static str) -> Self {
        Self { name, default, about }
    }
}

/// Splits a spec into its name and its settings.
pub fn split(spec: &str) -> (&str, &str) {
    spec.split_once(':').unwrap_or((spec, ""))
}

/// The settings of one spec, checked against the parameters that its owner declares.
#[derive(Clone, Debug)]
pub struct Settings {
    owner: &'static str,
    declared: &'static [Parameter],
    given: Vec<(&'static str, String)>,
}

impl Settings {
    /// Parses `key=value,...`, refusing unknown and repeated keys.
    pub fn parse(owner: &'static str, declared: &'static [Parameter], text: &str) -> Result<Self> {
        let mut given: Vec<(&'static str, String)> = Vec::new();
        for setting in text.split(',').filter(|setting| !setting.is_empty()) {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let Some(parameter) = declared.iter().find(|parameter| parameter.name == key) else {
                let names: Vec<_> = declared.iter().map(|parameter| parameter.name).collect();
                let names = if names.is_empty() { "none".into() } else { names.join(", ") };
                let message = format!("{owner} has no parameter {key:?}; it takes {names}");
                return Err(Error::usage(message));
            };
            if value.is_empty() {
                return Err(Error::usage(format!("{owner}: {key} needs a value: {key}=VALUE")));
            }
            if given.iter().any(|(name, _)| *name == key) {
                return Err(Error::usage(format!("{owner}: {key} is given twice")));
            }
            given.push((parameter.name, value.into()));
        }
        Ok(Self { owner, declared, given })
    }

    /// The value of `key` as written, or else its default.
    pub fn text(&self, key: &str) -> &str {
        let given = self.given.iter().find(|(name, _)| *name == key);
        given.map(|(_, value)| value.as_str()).unwrap_or_else(|| {
            let declared = self.declared.iter().find(|parameter| parameter.name == key);
            declared.expect("only declared parameters are read").default
        })
    }

    /// Every parameter that has a value, defaults included.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let all = self.declared.iter().map(|parameter| (parameter.name, self.text(parameter.name)));
        all.filter(|(_, value)| !value.is_empty())
    }

    /// The error for a value of `key` that is not what was `expected`.
    pub fn invalid(&self, key: &str, expected: impl Display) -> Error {
        Error::usage(format!("{}: {key}={}: expected {expected}", self.owner, self.text(key)))
    }

    /// The value of `key`, for a type whose parse error says what was expected.
    pub fn get<T: FromStr<Err = &'static str>>(&self, key: &str) -> Result<T> {
        self.text(key).parse().map_err(|expected| self.invalid(key, expected))
    }

    /// The value of `key`, a number within `range`.
    pub fn number<T>(&self, key: &str, range: std::ops::RangeInclusive<T>) -> Result<T>
    where
        T: FromStr + PartialOrd + Display,
    {
        let value = self.text(key).replace('_', "").parse().ok();
        value.filter(|value| RangeBounds::contains(&range, value)).ok_or_else(|| {
            self.invalid(key, format!("a number from {} to {}", range.start(), range.end()))
        })
    }

    /// The value that `key` names among `choices`.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(name, _)| *name == self.text(key));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.invalid(key, format!("one of {}", names.join(", ")))
        })
    }

    /// `read` applied to `key`, unless it has neither a value nor a default.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        (!self.text(key).is_empty()).then(|| read(self, key)).transpose()
    }
}
