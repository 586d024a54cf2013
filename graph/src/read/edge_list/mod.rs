//! Edge lists: SNAP files, CSV, TSV, and anything else with one edge a line.

mod dialect;
mod fields;
mod integers;
mod texts;

use dialect::{Comments, Dialect};
use fields::{Fields, Separator};
use integers::Shape;

use super::lines::{Lines, MAX_LINE_BYTES};
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::{Format, ReadOptions, Value, words};
use crate::error::excerpt;
use crate::ids::{Id, MAX_ID_BYTES, is_integer};
use crate::{Error, Extra, Result};

pub(super) struct EdgeList {
    lines: Lines,
    format: Format,
    dialect: Dialect,
    fields: Fields,
    /// The latest row, which quotes can spread over several lines.
    row: Vec<u8>,
    row_number: u64,
    pairs: [[u64; 2]; 128],
    comments: u64,
    comments_are_stated: bool,
    has_signs: bool,
}

impl EdgeList {
    pub fn new(mut lines: Lines, format: Format, options: &ReadOptions) -> Result<Self> {
        let dialect = Dialect::detect(&mut lines, format, options)?;
        for _ in 0..dialect.skipped {
            lines.next()?;
        }
        Ok(Self {
            lines,
            format,
            dialect,
            fields: Fields::default(),
            row: Vec::new(),
            row_number: 0,
            pairs: [[0; 2]; 128],
            comments: 0,
            comments_are_stated: options.comments.is_some(),
            has_signs: options.has_signs(),
        })
    }
}

impl Reader for EdgeList {
    fn lines(&mut self) -> Option<&mut Lines> {
        Some(&mut self.lines)
    }

    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        self.read_rows(sink)?;
        let comments = match self.comments {
            0 => String::new(),
            count => format!(", {count} comment line{}", if count == 1 { "" } else { "s" }),
        };
        Ok(self.dialect.describe() + &comments)
    }

    /// Counts the edges, parsing only where the lines are not all plainly edges.
    fn count(mut self: Box<Self>) -> Result<Option<Count>> {
        let mut edges = 0;
        loop {
            let chunk = self.lines.chunk()?;
            let bytes = chunk.len();
            if let Some(lines) = plain_lines(chunk, &self.dialect.comments) {
                self.lines.consume(bytes, lines);
                edges += lines;
                continue;
            }
            // Enough rows to repay the scan that failed.
            for _ in 0..1 + bytes / 16 {
                if self.next_row()?.transpose()?.is_none() {
                    return Ok(Some(Count { edges, took_pass: true }));
                }
                edges += 1;
            }
        }
    }
}

impl EdgeList {
    /// Reads every edge.
    pub fn read_rows(&mut self, sink: &mut Sink) -> Result<()> {
        let shape = self.shape();
        loop {
            if let Some(shape) = shape {
                while !self.may_wait() && self.read_plain_lines(shape, sink)? {}
            }
            if self.may_wait() {
                sink.flush()?;
            }
            let row = match self.next_row()? {
                Some(row) => row.and_then(|()| Ok((self.ends()?, self.extra()?))),
                None => return Ok(()),
            };
            match row {
                Ok(([src, dst], extra)) => sink.edge(src, dst, extra)?,
                Err(error) => sink.bad_line(error)?,
            }
        }
    }

    fn may_wait(&self) -> bool {
        self.lines.may_wait(|line| self.dialect.comments.is_row(line))
    }

    /// Takes lines by the fast paths, and says whether there were any.
    fn read_plain_lines(&mut self, shape: Shape, sink: &mut Sink) -> Result<bool> {
        let (chunk, pairs) = (self.lines.chunk()?, &mut self.pairs);
        let (mut lines, mut bytes) = integers::parse(chunk, shape, pairs);
        sink.numbers(&pairs[..lines])?;
        let first_name = self.dialect.header.as_ref().map(|names| &names[0][..]);
        while lines < pairs.len()
            && !self.comments_are_stated
            && let Some(([src, dst], length)) =
                texts::line(&chunk[bytes..], shape).filter(|line| Some(line.0[0]) != first_name)
        {
            sink.edge(Id::parse(src), Id::parse(dst), Extra::default())?;
            (lines, bytes) = (lines + 1, bytes + length);
        }
        self.lines.consume(bytes, lines as u64);
        Ok(lines > 0)
    }

    /// An error in the last line.
    pub fn error_at_end(&self, cause: String) -> Error {
        self.lines.error(cause)
    }

    fn shape(&self) -> Option<Shape> {
        let (separators, columns) = match (self.dialect.separator, &self.dialect.header) {
            (Separator::Blank, _) => (*b" \t", usize::MAX),
            (Separator::Byte(byte), names) => {
                ([byte; 2], names.as_ref().map_or(usize::MAX, Vec::len))
            }
        };
        let digits_comment = (b'0'..=b'9').any(|digit| self.dialect.comments.matches(&[digit]));
        (self.dialect.columns.all().eq([0, 1]) && !digits_comment)
            .then_some(Shape { separators, columns })
    }

    /// Moves to the next row that should be an edge, and cuts it into fields.
    ///
    /// The inner error is that of a bad line, after which the reading can go on.
    fn next_row(&mut self) -> Result<Option<Result<()>>> {
        loop {
            let Some(line) = self.lines.next()? else { return Ok(None) };
            if Comments::is_empty(line) {
                continue;
            }
            self.row.clear();
            self.row.extend_from_slice(line);
            self.row_number = self.lines.number();
            if !self.dialect.comments.matches(&self.row) {
                break;
            }
            self.skip_comment()?;
        }
        let separator = self.dialect.separator;
        while self.fields.split(&self.row, separator).is_err() {
            let has_ends = self.dialect.columns.ends.iter().all(|&end| end < self.fields.len());
            if separator == Separator::Blank && has_ends {
                break;
            }
            if !has_ends {
                return Ok(Some(Err(self.error("a quote is not closed"))));
            }
            if !self.extend_row()? {
                return Err(self.error("a quote is not closed"));
            }
        }
        if self.fields.len() == 1 && self.dialect.header.is_none() {
            self.try_other_separator();
        }
        if self.has_signs {
            self.fields.part_sign();
            if self.fields.get(0).and_then(|text| Value::Sign.parse(text)).is_none() {
                return Ok(Some(Err(self.error("expected + or - at the start"))));
            }
        }
        Ok(Some(Ok(())))
    }

    /// Adds lines to the row, up to one that can close its open quote.
    fn extend_row(&mut self) -> Result<bool> {
        const MAX_LINES: u64 = 1_000;
        if self.lines.origin.is_some() {
            return Err(self.error("a row that spans lines cannot be shared among --loaders"));
        }
        while self.row.len() < MAX_LINE_BYTES && self.lines.number() - self.row_number < MAX_LINES {
            let Some(line) = self.lines.next()? else { break };
            self.row.push(b'\n');
            self.row.extend_from_slice(line);
            if line.contains(&b'"') {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Passes over a comment, unless it could as well be an edge, such as one from a hashtag.
    fn skip_comment(&mut self) -> Result<()> {
        self.comments += 1;
        let (Some(names), Separator::Byte(_)) = (&self.dialect.header, self.dialect.separator)
        else {
            return Ok(());
        };
        let starts_word = self.row.get(1).is_some_and(|byte| byte.is_ascii_alphabetic());
        let is_whole = self.fields.split(&self.row, self.dialect.separator).is_ok();
        if starts_word && is_whole && self.fields.len() == names.len() && !self.comments_are_stated
        {
            let mark = char::from(self.row[0]);
            return Err(self.error(format!(
                "this may be a comment or an edge; pass --comments '{mark}' or --comments ''"
            )));
        }
        Ok(())
    }

    /// Lets one file mix separators, where that cannot cut a name in two.
    fn try_other_separator(&mut self) {
        let other = dialect::separator(&self.row, self.format);
        let mut fields = Fields::default();
        if fields.split(&self.row, other).is_ok()
            && (other != Separator::Blank || fields.iter().take(2).all(is_integer))
        {
            self.fields = fields;
        }
    }

    /// The ends of the edge in the current row.
    fn ends(&self) -> Result<[Id<'_>; 2]> {
        if let Some(names) = &self.dialect.header {
            self.check_against(names)?;
        }
        let [src, dst] = self.dialect.columns.ends;
        Ok([self.id(src)?, self.id(dst)?])
    }

    fn extra(&self) -> Result<Extra> {
        let read = |column: usize, parse: &dyn Fn(&[u8]) -> Option<f64>, expected: &str| {
            self.fields
                .get(column)
                .and_then(parse)
                .ok_or_else(|| self.error(format!("{expected} in column {}", column + 1)))
        };
        let mut extra = Extra::default();
        if let Some((kind, column)) = self.dialect.columns.value {
            extra.value = read(
                column,
                &|text| kind.parse(text).filter(|&value| kind.admits(value)),
                kind.expectation(),
            )?;
        }
        if let Some(column) = self.dialect.columns.time {
            extra.time = read(column, &words::time, "expected a time")?;
        }
        Ok(extra)
    }

    fn check_against(&self, names: &[Vec<u8>]) -> Result<()> {
        let has_extra = self.dialect.separator != Separator::Blank
            && self.fields.iter().skip(names.len()).any(|field| !field.is_empty());
        let (found, expected) = (self.fields.len(), names.len());
        if has_extra {
            Err(self.error(format!("{found} columns, but the header has {expected}")))
        } else if found < expected && self.lines.ended_abruptly() {
            Err(self.error(format!("the file is cut short: {found} columns of {expected}")))
        } else if self.fields.iter().eq(names) {
            Err(self.error("the header is repeated; pass each file by its own name"))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn id(&self, column: usize) -> Result<Id<'_>> {
        let text = self.fields.get(column).unwrap_or_default();
        let is_plain = text.iter().all(|byte| (b' '..0x7f).contains(byte));
        if is_plain && (1..=MAX_ID_BYTES).contains(&text.len()) {
            return Ok(Id::parse(text));
        }
        if self.row.iter().any(|&byte| byte < b' ' && !b"\t\n".contains(&byte)) {
            Err(self.error("control characters; this is not a text edge list"))
        } else if text.is_empty() {
            let separator = self.dialect.separator.name();
            Err(self.error(format!("no id in column {} (split at {separator})", column + 1)))
        } else {
            Id::checked(text).map_err(|cause| self.error(cause))
        }
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.lines.error_at(self.row_number, format!("{cause}: {}", excerpt(&self.row)))
    }
}

/// The number of lines in `chunk`, if each is sure to be one edge or an error.
fn plain_lines(chunk: &[u8], comments: &Comments) -> Option<u64> {
    let starts_id = |byte: u8| byte.is_ascii_digit() | (byte | 0x20).is_ascii_lowercase();
    let letters_comment = (0..=127).any(|byte| starts_id(byte) && comments.matches(&[byte]));
    if letters_comment || !starts_id(*chunk.first()?) || chunk.last() != Some(&b'\n') {
        return None;
    }
    // Byte-wide sums and no branches, so that the compiler can use vector instructions.
    let mut lines = 1;
    for (bytes, next) in chunk.chunks(224).zip(chunk[1..].chunks(224)) {
        let (mut ends, mut odd) = (0u8, false);
        for (&byte, &next) in bytes.iter().zip(next) {
            ends = ends.wrapping_add(u8::from(byte == b'\n'));
            odd |= (byte == b'"')
                | ((byte == b'\n') & !starts_id(next))
                | ((byte == b'\r') & (next != b'\n'));
        }
        if odd {
            return None;
        }
        lines += u64::from(ends);
    }
    Some(lines)
}
