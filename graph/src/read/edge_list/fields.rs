//! One line cut into fields.

use std::ops::Range;

/// What stands between columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Separator {
    /// Any run of spaces and tabs.
    Blank,
    /// Exactly this byte; spaces around a field are dropped.
    Byte(u8),
}

impl Separator {
    pub fn name(self) -> &'static str {
        match self {
            Self::Blank => "spaces or tabs",
            Self::Byte(b'\t') => "tabs",
            Self::Byte(b',') => "commas",
            Self::Byte(b';') => "semicolons",
            Self::Byte(_) => "bars",
        }
    }

    #[inline]
    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Blank => byte == b' ' || byte == b'\t',
            Self::Byte(separator) => byte == separator,
        }
    }
}

/// A quoted field runs past the end of the line.
#[derive(Debug)]
pub(in crate::read) struct OpenQuote;

/// The fields of the latest line, with quotes removed.
#[derive(Default)]
pub(in crate::read) struct Fields {
    text: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Fields {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    #[inline]
    pub fn get(&self, column: usize) -> Option<&[u8]> {
        self.ranges.get(column).map(|range| &self.text[range.clone()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.ranges.iter().map(|range| &self.text[range.clone()])
    }

    /// Cuts `line`, up to a comment: a `#` or `%` between blanks, or after an integer and a blank.
    pub fn split(&mut self, line: &[u8], separator: Separator) -> Result<(), OpenQuote> {
        self.text.clear();
        self.ranges.clear();
        let mut rest = line;
        loop {
            rest = trim_start(rest, separator);
            if separator == Separator::Blank && (rest.is_empty() || self.is_comment(rest)) {
                return Ok(());
            }
            let start = self.text.len();
            let after = match self.unquote(rest, separator)? {
                Some(after) => after,
                None => {
                    let end = rest.iter().position(|&byte| separator.matches(byte));
                    let (field, after) = rest.split_at(end.unwrap_or(rest.len()));
                    let comment = comment_in(field).filter(|_| !self.ranges.is_empty());
                    self.text.extend_from_slice(trim_end(&field[..comment.unwrap_or(field.len())]));
                    if comment.is_some() { &[] } else { after }
                }
            };
            self.ranges.push(start..self.text.len());
            let Some((_, next)) = after.split_first() else { return Ok(()) };
            rest = next;
        }
    }

    /// Makes a leading `+` or `-` a field of its own, if it is not one.
    pub fn part_sign(&mut self) {
        if let Some([b'+' | b'-', rest @ ..]) = self.get(0).filter(|first| first.len() > 1) {
            let Range { start, end } = self.ranges[0];
            let rest = end - trim_start(rest, Separator::Blank).len()..end;
            self.ranges.splice(..1, [start..start + 1, rest]);
        }
    }

    fn is_comment(&self, rest: &[u8]) -> bool {
        let follows_integer = || self.iter().last().is_some_and(crate::ids::is_integer);
        match rest {
            _ if self.ranges.is_empty() => false,
            [b'#' | b'%'] | [b'#' | b'%', b' ' | b'\t', ..] => true,
            [b'#' | b'%', ..] => follows_integer(),
            _ => false,
        }
    }

    /// Takes a quoted field from the start of `rest` and gives what follows it.
    ///
    /// Text after the closing quote means that the quotes are part of the field.
    fn unquote<'a>(
        &mut self,
        rest: &'a [u8],
        separator: Separator,
    ) -> Result<Option<&'a [u8]>, OpenQuote> {
        let Some(mut inside) = rest.strip_prefix(b"\"") else { return Ok(None) };
        let start = self.text.len();
        loop {
            let quote = memchr::memchr(b'"', inside).ok_or(OpenQuote)?;
            self.text.extend_from_slice(&inside[..quote]);
            inside = &inside[quote + 1..];
            let Some(next) = inside.strip_prefix(b"\"") else { break };
            self.text.push(b'"');
            inside = next;
        }
        let after =
            if separator == Separator::Blank { inside } else { trim_start(inside, separator) };
        match after {
            [] => Ok(Some(after)),
            [byte, ..] if separator.matches(*byte) => Ok(Some(after)),
            [b'#', ..] if after.len() < inside.len() => Ok(Some(&[])),
            // Line breaks are there only if lines were joined, so the quote was a stray one.
            _ if self.text[start..].contains(&b'\n') => Err(OpenQuote),
            _ => {
                self.text.truncate(start);
                Ok(None)
            }
        }
    }
}

/// Where a trailing comment starts within an unquoted field.
#[inline]
fn comment_in(field: &[u8]) -> Option<usize> {
    let mark = field.iter().position(|&byte| byte == b'#')?;
    let (before, comment) = field.split_at(mark);
    let stands_apart = matches!(comment, [_, b' ', ..]) || crate::ids::is_integer(trim_end(before));
    (matches!(before, [.., b' ' | b'\t']) && stands_apart).then_some(mark)
}

/// Drops blanks, and the no-break spaces and byte-order marks that pasting leaves.
#[inline]
pub(in crate::read) fn trim_start(mut text: &[u8], separator: Separator) -> &[u8] {
    loop {
        text = match text {
            [b'\t', ..] if separator == Separator::Byte(b'\t') => return text,
            [b' ' | b'\t', rest @ ..] | [0xc2, 0xa0, rest @ ..] => rest,
            [0xef, 0xbb, 0xbf, rest @ ..] => rest,
            _ => return text,
        }
    }
}

#[inline]
fn trim_end(mut text: &[u8]) -> &[u8] {
    while let [rest @ .., b' ' | b'\t'] | [rest @ .., 0xc2, 0xa0] = text {
        text = rest;
    }
    text
}
