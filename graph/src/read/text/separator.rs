//! What stands between the columns of a line.

use std::str::FromStr;

use crate::error::excerpt;

const MOST_BYTES: usize = 15;

/// What stands between columns. Except with `Blank`, spaces around a field are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// Any run of spaces and tabs.
    Blank,
    /// Exactly this byte.
    Byte(u8),
    /// Exactly the first so many of these bytes.
    Text([u8; MOST_BYTES], u8),
}

impl Separator {
    /// The separator that is spelled `text`, of 1 to 15 bytes.
    pub(in crate::read) fn exactly(text: &str) -> Self {
        if let [byte] = text.as_bytes() {
            return Self::Byte(*byte);
        }
        let mut bytes = [0; MOST_BYTES];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self::Text(bytes, text.len() as u8)
    }

    pub(in crate::read) fn name(self) -> String {
        match self {
            Self::Blank => "spaces or tabs".into(),
            Self::Byte(b'\t') => "tabs".into(),
            Self::Byte(b',') => "commas".into(),
            Self::Byte(b';') => "semicolons".into(),
            Self::Byte(b'|') => "bars".into(),
            Self::Byte(byte) => excerpt(&[byte]),
            Self::Text(bytes, length) => excerpt(&bytes[..length.into()]),
        }
    }

    /// Where the first one in `text` starts.
    #[inline]
    pub(in crate::read) fn find(&self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Blank => text.iter().position(|&byte| byte == b' ' || byte == b'\t'),
            Self::Byte(separator) => text.iter().position(|byte| byte == separator),
            Self::Text(bytes, length) => memchr::memmem::find(text, &bytes[..usize::from(*length)]),
        }
    }

    /// What follows the one that `text` starts with.
    #[inline]
    pub(in crate::read) fn strip<'a>(&self, text: &'a [u8]) -> Option<&'a [u8]> {
        match (self, text) {
            (Self::Blank, [b' ' | b'\t', rest @ ..]) => Some(rest),
            (Self::Byte(separator), [first, rest @ ..]) if first == separator => Some(rest),
            (Self::Text(bytes, length), _) => text.strip_prefix(&bytes[..usize::from(*length)]),
            _ => None,
        }
    }
}

impl FromStr for Separator {
    type Err = String;

    /// A tab is hard to type in a shell, so `\t` and `tab` stand for one.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = if text == "tab" { "\t".into() } else { text.replace("\\t", "\t") };
        if text == " " || text == "space" {
            return Ok(Self::Blank);
        }
        if text.is_empty() || text.len() > MOST_BYTES || text.contains(['"', '\r', '\n']) {
            return Err(format!(
                "expected 1 to {MOST_BYTES} bytes, with no quote and no line break"
            ));
        }
        Ok(Self::exactly(&text))
    }
}
