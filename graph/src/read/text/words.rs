//! Numbers set apart by blanks, as the formats with a header of counts have them.

use super::numbers::number;
use crate::error::excerpt;
use crate::ids::{MAX_VERTICES, digits};

/// The words of one line. Each error is a cause, to which the reader adds the file and line.
#[derive(Clone)]
pub(in crate::read) struct Words<'a>(pub &'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.0.trim_ascii_start();
        let word;
        (word, self.0) =
            rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        (!word.is_empty()).then_some(word)
    }
}

impl<'a> Words<'a> {
    /// The words of `line` up to a `%` or `#`.
    #[inline]
    pub fn before_comment(line: &'a [u8]) -> Self {
        Self(&line[..memchr::memchr2(b'%', b'#', line).unwrap_or(line.len())])
    }

    /// The weight that may end a line.
    #[inline]
    pub fn weight(&mut self) -> Result<f64, String> {
        if self.is_empty() { Ok(1.0) } else { self.number("a weight") }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.trim_ascii_start().is_empty()
    }

    #[inline]
    fn parse<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<T, String> {
        let word =
            self.next().ok_or_else(|| format!("expected {what}, found the end of the line"))?;
        parse(word).ok_or_else(|| format!("expected {what}, found {}", excerpt(word)))
    }

    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<u64, String> {
        self.parse(what, digits)
    }

    pub fn vertex_count(&mut self) -> Result<u64, String> {
        match self.integer("the number of vertices")? {
            count if count <= MAX_VERTICES as u64 => Ok(count),
            count => Err(format!("{count} vertices is above the limit of {MAX_VERTICES}")),
        }
    }

    /// A vertex from 1 to `last`.
    #[inline]
    pub fn vertex(&mut self, last: u64) -> Result<u64, String> {
        match self.integer("a vertex")? {
            vertex if (1..=last).contains(&vertex) => Ok(vertex),
            vertex => Err(format!("vertex {vertex} is outside 1 to {last}, the header's range")),
        }
    }

    #[inline]
    pub fn number(&mut self, what: &str) -> Result<f64, String> {
        self.parse(what, number)
    }
}
