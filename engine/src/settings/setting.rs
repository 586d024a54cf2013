//! One setting: its name, its help, and what it does to a [`Config`].

use std::ffi::OsStr;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use streamcut_graph::{Error, Result};

use crate::config::Config;

/// What a setting's value is, with the function that puts it into a [`Config`].
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// It has no value, and is on or off.
    Switch(fn(&mut Config)),
    /// A text. The error says what was expected.
    Text(fn(&mut Config, &str) -> Result<(), String>),
    /// A file or a folder, which it may read.
    Path(fn(&mut Config, PathBuf) -> Result<()>),
}

/// Whether a value on a command line may start with a dash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dash {
    /// It would be taken for another flag.
    Never,
    /// If it is a negative number.
    InNumbers,
    /// Always.
    Always,
}

/// A flag of the program, which the library takes under the same name.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Its name, without the dashes in front.
    pub name: &'static str,
    /// The letter that stands for it on a command line.
    pub letter: Option<char>,
    /// Another name for it.
    pub alias: Option<&'static str>,
    /// What the help calls its value.
    pub value_name: &'static str,
    /// One line for the user.
    pub help: &'static str,
    /// The section of the help that it is in.
    pub heading: Option<&'static str>,
    /// Its value if none is given.
    pub default: Option<&'static str>,
    /// A setting that must be given with it.
    pub requires: Option<&'static str>,
    /// A setting that must not be given with it.
    pub conflicts_with: Option<&'static str>,
    /// Whether it may be given several times, each adding to the last.
    pub is_repeatable: bool,
    /// Whether its value may start with a dash.
    pub dash: Dash,
    /// What its value is.
    pub kind: Kind,
}

impl Setting {
    const fn new(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        kind: Kind,
    ) -> Self {
        Self {
            name,
            letter: None,
            alias: None,
            value_name,
            help,
            heading: None,
            default: None,
            requires: None,
            conflicts_with: None,
            is_repeatable: false,
            dash: Dash::Never,
            kind,
        }
    }

    pub(super) const fn switch(
        name: &'static str,
        help: &'static str,
        apply: fn(&mut Config),
    ) -> Self {
        Self::new(name, "", help, Kind::Switch(apply))
    }

    pub(super) const fn text(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        apply: fn(&mut Config, &str) -> Result<(), String>,
    ) -> Self {
        Self::new(name, value_name, help, Kind::Text(apply))
    }

    pub(super) const fn path(
        name: &'static str,
        value_name: &'static str,
        help: &'static str,
        apply: fn(&mut Config, PathBuf) -> Result<()>,
    ) -> Self {
        Self::new(name, value_name, help, Kind::Path(apply))
    }

    pub(super) const fn letter(self, letter: char) -> Self {
        Self { letter: Some(letter), ..self }
    }

    pub(super) const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub(super) const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(super) const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    pub(super) const fn requires(self, other: &'static str) -> Self {
        Self { requires: Some(other), ..self }
    }

    pub(super) const fn conflicts_with(self, other: &'static str) -> Self {
        Self { conflicts_with: Some(other), ..self }
    }

    pub(super) const fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    pub(super) const fn dash(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    /// Puts `value` into `config`.
    pub(super) fn apply(&self, config: &mut Config, value: &OsStr) -> Result<()> {
        let invalid = |cause: &str| {
            Error::usage(format!("invalid value {value:?} for --{}: {cause}", self.name))
        };
        match self.kind {
            Kind::Switch(apply) => apply(config),
            Kind::Path(apply) => apply(config, value.into())?,
            Kind::Text(apply) => {
                let text = value.to_str().ok_or_else(|| invalid("expected UTF-8"))?;
                apply(config, text).map_err(|cause| invalid(&cause))?;
            }
        }
        Ok(())
    }
}

/// Sets `field` to what `text` spells.
pub(super) fn parse<T: FromStr<Err: Display>>(field: &mut T, text: &str) -> Result<(), String> {
    *field = text.parse().map_err(|cause: T::Err| cause.to_string())?;
    Ok(())
}

/// Sets `field` to `Some` of what `text` spells.
pub(super) fn parse_some<T: FromStr<Err: Display>>(
    field: &mut Option<T>,
    text: &str,
) -> Result<(), String> {
    *field = Some(text.parse().map_err(|cause: T::Err| cause.to_string())?);
    Ok(())
}

/// Sets `field` to `Some` of `value`.
pub(super) fn put<T, E>(field: &mut Option<T>, value: T) -> Result<(), E> {
    *field = Some(value);
    Ok(())
}

/// The number that `text` spells, if it is in `range`.
pub(super) fn within<T: FromStr + PartialOrd + Display>(
    text: &str,
    range: RangeInclusive<T>,
) -> Result<T, String> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!("expected a number from {} to {}", range.start(), range.end())),
    }
}
