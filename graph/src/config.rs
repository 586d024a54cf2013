//! TOML files of settings, with errors that name the file and line.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// The `version` key of a file of settings. It may be left out, and 1 is the only one so far.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "i64")]
pub struct Version;

impl TryFrom<i64> for Version {
    type Error = String;

    fn try_from(version: i64) -> Result<Self, String> {
        (version == 1).then_some(Self).ok_or(format!("version {version} needs a later release"))
    }
}

/// Parses `text`; errors call it `name`.
pub fn parse<T: DeserializeOwned>(name: &str, text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
        let line = 1 + memchr::memchr_iter(b'\n', before).count();
        Error::failed(format!("{name}: line {line}: {}", error.message().replace('\n', "; ")))
    })
}
