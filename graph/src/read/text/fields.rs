//! One line cut into fields.

use std::ops::Range;

use super::separator::Separator;
use crate::ids::is_integer;

/// How the lines of a table are written.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Syntax {
    pub separator: Separator,
    /// Whether a `#` after text can start a comment. After an integer it always can.
    pub has_trailing_comments: bool,
    /// Whether a field that starts with `(` runs to its `)`, as networkx writes a tuple.
    pub has_tuples: bool,
}

impl Syntax {
    pub fn new(separator: Separator) -> Self {
        Self { separator, has_trailing_comments: true, has_tuples: false }
    }
}

/// The characters that start a comment line.
#[derive(Clone)]
pub(in crate::read) struct Comments(Vec<u8>);

impl Comments {
    /// Those that the user has `stated`, or else `#` and `%`.
    pub fn new(stated: Option<&str>) -> Self {
        Self(stated.unwrap_or("#%").into())
    }

    /// Whether `line` has only blanks and separators, as a spreadsheet's empty rows do.
    #[inline]
    pub fn is_empty(line: &[u8]) -> bool {
        // Ctrl-Z ends a file from DOS.
        trim_start(line, Separator::Blank).iter().all(|byte| b" \t,;\"\x1a".contains(byte))
    }

    #[inline]
    pub fn matches(&self, line: &[u8]) -> bool {
        trim_start(line, Separator::Blank).first().is_some_and(|first| self.0.contains(first))
    }

    /// Whether `line` is neither empty nor a comment.
    pub fn is_row(&self, line: &[u8]) -> bool {
        !Self::is_empty(line) && !self.matches(line)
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
    /// Whether a comment was cut from the last field, where it could as well be more of its text.
    pub may_have_cut_text: bool,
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
    pub fn split(&mut self, line: &[u8], syntax: Syntax) -> Result<(), OpenQuote> {
        self.text.clear();
        self.ranges.clear();
        self.may_have_cut_text = false;
        let separator = syntax.separator;
        let mut rest = line;
        loop {
            rest = trim_start(rest, separator);
            if separator == Separator::Blank && (rest.is_empty() || self.is_comment(rest, syntax)) {
                return Ok(());
            }
            let start = self.text.len();
            let after = match self.unquote(rest, separator)? {
                Some(after) => after,
                None => self.take_plain(rest, syntax),
            };
            self.ranges.push(start..self.text.len());
            let Some(next) = separator.strip(after) else { return Ok(()) };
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

    fn is_comment(&self, rest: &[u8], syntax: Syntax) -> bool {
        let follows_integer = || self.iter().last().is_some_and(is_integer);
        match rest {
            _ if self.ranges.is_empty() => false,
            _ if self.ranges.len() == 1 && !syntax.has_trailing_comments => false,
            [b'#' | b'%'] | [b'#' | b'%', b' ' | b'\t', ..] => true,
            [b'#' | b'%', ..] => follows_integer(),
            _ => false,
        }
    }

    /// Takes a field without quotes from the start of `rest` and gives what follows it.
    #[inline]
    fn take_plain<'a>(&mut self, rest: &'a [u8], syntax: Syntax) -> &'a [u8] {
        let tuple = if syntax.has_tuples { tuple_length(rest) } else { 0 };
        let end = syntax.separator.find(&rest[tuple..]).map_or(rest.len(), |end| tuple + end);
        let (field, after) = rest.split_at(end);
        let Some(mark) = self.comment_in(field, syntax) else {
            self.text.extend_from_slice(trim_end(field));
            return after;
        };
        self.text.extend_from_slice(trim_end(&field[..mark]));
        &[]
    }

    /// Where a trailing comment starts within a field.
    #[inline]
    fn comment_in(&mut self, field: &[u8], syntax: Syntax) -> Option<usize> {
        let mark = field.iter().position(|&byte| byte == b'#')?;
        let (before, comment) = field.split_at(mark);
        if self.ranges.is_empty() || !matches!(before, [.., b' ' | b'\t']) {
            return None;
        }
        let before = trim_end(before);
        match comment {
            _ if is_integer(before) => Some(mark),
            [_, b' ', ..] if super::numbers::number(before).is_some() => Some(mark),
            // Before a digit it is the number sign, as in `Apt # 4`.
            [_, b' ', b'0'..=b'9', ..] => None,
            [_, b' ', ..] if syntax.has_trailing_comments => {
                self.may_have_cut_text = true;
                Some(mark)
            }
            _ => None,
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
            _ if separator.strip(after).is_some() => Ok(Some(after)),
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

/// The length of the tuple that `text` starts with, or 0 if it starts with none.
pub(in crate::read) fn tuple_length(text: &[u8]) -> usize {
    let mut depth = 0;
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'(' => depth += 1,
            _ if depth == 0 => break,
            b')' if depth == 1 => return at + 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    0
}

/// Drops blanks, and the no-break spaces and byte-order marks that pasting leaves.
#[inline(always)]
pub(in crate::read) fn trim_start(text: &[u8], separator: Separator) -> &[u8] {
    // Nearly every field starts with plain ASCII, and should not pay for a call.
    if let [b'!'..=b'~', ..] = text { text } else { trim_odd_start(text, separator) }
}

fn trim_odd_start(mut text: &[u8], separator: Separator) -> &[u8] {
    loop {
        text = match text {
            [b' ' | b'\t', ..]
                if separator != Separator::Blank && separator.strip(text).is_some() =>
            {
                return text;
            }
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
