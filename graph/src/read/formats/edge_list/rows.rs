//! The rows of an edge list, one at a time: comments are passed over, and quoted line breaks joined.

use std::fmt::Display;

use crate::error::excerpt;
use crate::ids::is_integer;
use crate::read::detect::{self, Dialect, NamesFrom};
use crate::read::text::fields::{Comments, Fields, Syntax};
use crate::read::text::lines::{self, Lines};
use crate::read::text::numbers;
use crate::read::text::separator::Separator;
use crate::read::{Format, ReadOptions};
use crate::{Error, Result};

/// The most lines that quotes may spread a row over.
const MOST_LINES: usize = 1_000;

pub(super) struct Rows {
    pub lines: Lines,
    pub dialect: Dialect,
    /// The latest row, and its fields.
    pub row: Vec<u8>,
    pub fields: Fields,
    /// The line on which that row starts.
    number: u64,
    /// The comment lines so far.
    pub comments: u64,
    pub comments_are_stated: bool,
    /// A warning about a comment that may be data, until the reader takes it.
    pub doubt: Option<String>,
    /// Whether such a warning could still be news.
    may_doubt: bool,
    /// Whether a line may have another separator than the first had, and then in which format.
    mixed_format: Option<Format>,
    starts_with_sign: bool,
}

impl Rows {
    /// The rows below any header.
    pub fn new(
        lines: Lines,
        dialect: Dialect,
        format: Format,
        options: &ReadOptions,
    ) -> Result<Self> {
        // Where ids are numbers, `#1 2` is plainly an edge that was put aside.
        let has_text_ids = !dialect.table.is_integers(dialect.columns.ends[0]);
        let mut rows = Self {
            row: Vec::new(),
            fields: Fields::default(),
            number: 0,
            comments: 0,
            comments_are_stated: options.comments.is_some(),
            doubt: None,
            may_doubt: options.comments.is_none() && has_text_ids,
            mixed_format: (options.delimiter.is_none() && dialect.header().is_none())
                .then_some(format),
            starts_with_sign: options.has_signs(),
            lines,
            dialect,
        };
        if let NamesFrom::Header { line, .. } = rows.dialect.names_from {
            for _ in 1..line {
                rows.lines.next()?;
            }
            // The names may have line breaks too.
            rows.take_line()?;
            let _ = rows.split()?;
        }
        while rows.lines.number() < rows.dialect.counts_end && rows.take_line()? {}
        Ok(rows)
    }

    /// Whether the source is live, and the next row may have to be waited for.
    pub fn may_wait(&self) -> bool {
        self.lines.may_wait(|line| self.dialect.comments.is_row(line))
    }

    /// An error in the latest row.
    pub fn error(&self, cause: impl Display) -> Error {
        self.lines.error_at(self.number, format!("{cause}: {}", excerpt(&self.row)))
    }

    fn take_line(&mut self) -> Result<bool> {
        let Some(line) = self.lines.next()? else { return Ok(false) };
        self.row.clear();
        self.row.extend_from_slice(line);
        self.number = self.lines.number();
        Ok(true)
    }

    /// Moves to the next row that should be an edge, and cuts it into fields.
    ///
    /// The inner error is the cause of a bad line, after which the reading can go on.
    pub fn next(&mut self) -> Result<Option<Result<(), &'static str>>> {
        loop {
            if !self.take_line()? {
                return Ok(None);
            }
            if Comments::is_empty(&self.row) {
                continue;
            }
            if !self.dialect.comments.matches(&self.row) {
                break;
            }
            self.skip_comment()?;
        }
        if let Err(cause) = self.split()? {
            return Ok(Some(Err(cause)));
        }
        if self.fields.may_have_cut_text {
            self.reconsider_trailing_comment();
        }
        if let Some(format) = self.mixed_format.filter(|_| self.fields.len() == 1) {
            self.try_other_separator(format);
        }
        if self.starts_with_sign {
            self.fields.part_sign();
            if self.fields.get(0).and_then(numbers::sign).is_none() {
                return Ok(Some(Err("expected + or - at the start")));
            }
        }
        Ok(Some(Ok(())))
    }

    /// Cuts the row into fields, with the further lines that its quotes take in.
    fn split(&mut self) -> Result<Result<(), &'static str>> {
        const OPEN_QUOTE: &str = "a quote is not closed";
        let syntax = self.dialect.syntax;
        if self.fields.split(&self.row, syntax).is_ok() {
            return Ok(Ok(()));
        }
        let has_ends = self.dialect.columns.ends.iter().all(|&end| end < self.fields.len());
        if syntax.separator == Separator::Blank {
            return Ok(if has_ends { Ok(()) } else { Err(OPEN_QUOTE) });
        }
        if self.lines.origin.is_some() {
            return Err(self.error("a row that spans lines cannot be shared among --loaders"));
        }
        if self.join_lines()? {
            Ok(Ok(()))
        } else if has_ends {
            // The next lines may be more of this cell or rows of their own, so none can be trusted.
            Err(self.error(OPEN_QUOTE))
        } else {
            Ok(Err(OPEN_QUOTE))
        }
    }

    /// Adds the next lines to the row, if with them its quotes close. Otherwise they stay unread.
    fn join_lines(&mut self) -> Result<bool> {
        let (mut quoted_lines, mut length) = (0, 0);
        loop {
            quoted_lines += 1;
            let ahead = self.lines.preview(quoted_lines, |line| line.contains(&b'"'))?;
            let count = lines::split(ahead).count();
            if ahead.len() == length || count > MOST_LINES {
                return Ok(false);
            }
            length = ahead.len();
            let joined = std::iter::once(&self.row[..])
                .chain(lines::split(ahead))
                .collect::<Vec<_>>()
                .join(&b'\n');
            if self.fields.split(&joined, self.dialect.syntax).is_ok() {
                self.lines.consume(length, count as u64);
                self.row = joined;
                return Ok(true);
            }
            // Quotes come in pairs, so an even number that still does not close has a stray one.
            if memchr::memchr_iter(b'"', &joined).count().is_multiple_of(2) {
                return Ok(false);
            }
        }
    }

    /// Passes over a comment, unless it could as well be an edge, such as one from a hashtag.
    fn skip_comment(&mut self) -> Result<()> {
        self.comments += 1;
        let is_header = self.dialect.names_from == NamesFrom::Comment { line: self.number };
        if self.comments_are_stated
            || is_header
            || self.fields.split(&self.row, self.dialect.syntax).is_err()
        {
            return Ok(());
        }
        let starts_word = self.row.get(1).is_some_and(|byte| byte.is_ascii_alphabetic());
        let is_whole_row =
            self.dialect.header().is_some_and(|names| names.len() == self.fields.len());
        if starts_word && is_whole_row && self.dialect.syntax.separator != Separator::Blank {
            let mark = char::from(self.row[0]);
            return Err(self.error(format!(
                "this may be a comment or an edge; pass --comments '{mark}' or --comments ''"
            )));
        }
        if self.may_doubt
            && let Some(cause) =
                detect::doubt_of_comment(&self.row, self.fields.len(), &self.dialect.table)
        {
            self.raise_doubt(cause);
        }
        Ok(())
    }

    /// `C # sharp` is a whole cell if only then the row has all its columns. Otherwise it is in doubt.
    fn reconsider_trailing_comment(&mut self) {
        let mut whole = Fields::default();
        let syntax = Syntax { has_trailing_comments: false, ..self.dialect.syntax };
        let width = self.dialect.table.width();
        if self.fields.len() < width
            && whole.split(&self.row, syntax).is_ok()
            && whole.len() == width
        {
            self.fields = whole;
        } else if self.may_doubt && self.dialect.columns.ends.contains(&(self.fields.len() - 1)) {
            let row = excerpt(&self.row);
            self.raise_doubt(format!(
                "in {row}, # is read as the start of a comment; \
                 pass --comments '' if it is part of the id, or --comments '#'"
            ));
        }
    }

    fn raise_doubt(&mut self, cause: String) {
        self.doubt = Some(format!("{}: {cause}", self.lines.place_of(self.number)));
        self.may_doubt = false;
    }

    /// Lets one file mix separators, where that cannot cut a name in two.
    fn try_other_separator(&mut self, format: Format) {
        let separator = detect::separator_of_line(&self.row, format);
        let mut fields = Fields::default();
        if fields.split(&self.row, Syntax { separator, ..self.dialect.syntax }).is_ok()
            && (separator != Separator::Blank || fields.iter().take(2).all(is_integer))
        {
            self.fields = fields;
        }
    }
}
