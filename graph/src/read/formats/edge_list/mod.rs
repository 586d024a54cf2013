//! Edge lists: SNAP files, CSV, TSV, and anything else with one edge a line.
//!
//! Most lines take one of the fast paths in `integers` and `texts`. Any other is cut into fields by
//! `rows`, and read here.

mod in_messages;
mod integers;
mod rows;
#[cfg(target_arch = "x86_64")]
mod short_lines;
mod texts;

use std::fmt::Display;

pub(super) use in_messages::InMessages;
use integers::Shape;
use rows::Rows;

use super::reader::{Count, Reader};
use crate::ids::{Id, MAX_ID_BYTES};
use crate::read::detect::{Condition, Dialect, KnownHeader, NamesFrom};
use crate::read::intake::{Cell, Fault, Intake, Place};
use crate::read::text::attributes;
use crate::read::text::fields::Comments;
use crate::read::text::lines::Lines;
use crate::read::text::separator::Separator;
use crate::read::{Format, ReadOptions};
use crate::{Error, Extra, Result, WarningKind, with_best_instructions};

pub(super) struct EdgeList {
    name: &'static str,
    rows: Rows,
    pairs: [[u64; 2]; 128],
}

impl EdgeList {
    pub fn new(
        mut lines: Lines,
        format: Format,
        options: &ReadOptions,
        known_header: KnownHeader,
    ) -> Result<Self> {
        let dialect = Dialect::detect(&mut lines, format, options, known_header)?;
        Ok(Self {
            name: "edge list",
            rows: Rows::new(lines, dialect, format, options)?,
            pairs: [[0; 2]; 128],
        })
    }

    /// The same, for a format that is an edge list under another `name`.
    pub fn called(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Whether one of the first rows has `cell` in `column`.
    pub fn sample_has(&self, column: usize, cell: &str) -> bool {
        self.rows.dialect.table.cells(column).any(|found| found == cell)
    }

    /// Takes each record's value from `column`, whatever was detected.
    pub fn read_value_from(&mut self, column: usize) {
        self.rows.dialect.columns.value = Some(column);
    }

    /// An error in the last line.
    pub fn error_at_end(&self, cause: impl Display) -> Error {
        self.rows.lines.error(cause)
    }

    /// Fills in the intake's layout.
    fn describe(&self, intake: &mut Intake) -> Result<()> {
        let dialect = &self.rows.dialect;
        intake.layout.format = self.name.into();
        dialect.describe(&mut intake.layout);
        intake.take_columns(&dialect.columns, &dialect.table)
    }

    /// Reads every edge.
    pub fn read_rows(&mut self, intake: &mut Intake) -> Result<()> {
        self.describe(intake)?;
        let shape = self.shape();
        let before = intake.records();
        self.rows.comments += intake.start().unwrap_or_default().comment_lines;
        loop {
            if let Some(shape) = shape {
                while !self.rows.may_wait() && self.read_plain_lines(shape, intake)? {
                    intake.offer_place(|| self.place())?;
                }
            }
            if self.rows.may_wait() {
                intake.flush()?;
            }
            let row = self.rows.next();
            if let Some(cause) = self.rows.doubt.take() {
                intake.warn(WarningKind::Comments, cause)?;
            }
            let Some(row) = row? else { break };
            let added = row.map_err(Fault::from).and_then(|()| self.add_row(intake));
            intake.settle(added, |cause| self.rows.error(cause))?;
            intake.offer_place(|| self.place())?;
        }
        let rows = Condition::RowsNumber(match intake.start() {
            Some(_) => intake.records_of_source(),
            None => intake.records() - before,
        });
        for doubt in self.rows.dialect.columns.doubts.iter().filter(|doubt| doubt.condition == rows)
        {
            intake.warn(doubt.kind, &doubt.cause)?;
        }
        if let count @ 1.. = self.rows.comments {
            intake
                .layout
                .remarks
                .push(format!("{count} comment line{}", if count == 1 { "" } else { "s" }));
        }
        Ok(())
    }

    /// The place of the next row.
    fn place(&self) -> Place {
        Place { offset: self.rows.lines.offset(), comment_lines: self.rows.comments }
    }

    /// What the fast paths need to know, if they can read this file.
    fn shape(&self) -> Option<Shape> {
        let dialect = &self.rows.dialect;
        let (separators, columns) = match dialect.syntax.separator {
            Separator::Blank if !dialect.syntax.has_tuples => (*b" \t", usize::MAX),
            Separator::Byte(byte) if !byte.is_ascii_alphanumeric() => {
                ([byte; 2], dialect.header().map_or(usize::MAX, <[_]>::len))
            }
            _ => return None,
        };
        let digits_comment = (b'0'..=b'9').any(|digit| dialect.comments.matches(&[digit]));
        (dialect.columns.all().eq([0, 1]) && !digits_comment)
            .then_some(Shape { separators, columns })
    }

    /// Takes lines by the fast paths, and says whether there were any.
    fn read_plain_lines(&mut self, shape: Shape, intake: &mut Intake) -> Result<bool> {
        let (chunk, pairs) = (self.rows.lines.chunk()?, &mut self.pairs);
        let (mut lines, mut bytes) = integers::parse(chunk, shape, pairs);
        let taken = intake.numbers(&pairs[..lines])?;
        if taken < lines {
            // The next line is wrong, and is left for the general reader to say where it stands.
            (lines, bytes) = integers::parse(chunk, shape, &mut pairs[..taken]);
        }
        let first_name = self.rows.dialect.header().map(|names| names[0].as_bytes());
        while lines < pairs.len()
            && !self.rows.comments_are_stated
            && let Some(([src, dst], length)) =
                texts::line(&chunk[bytes..], shape).filter(|line| Some(line.0[0]) != first_name)
        {
            match intake.edge(Id::parse(src), Id::parse(dst), Extra::default()) {
                Ok(()) => (lines, bytes) = (lines + 1, bytes + length),
                Err(Fault::Record(_)) => break,
                Err(Fault::Fatal(error)) => return Err(error),
            }
        }
        self.rows.lines.consume(bytes, lines as u64);
        Ok(lines > 0)
    }

    /// Adds the edge in the current row.
    fn add_row(&self, intake: &mut Intake) -> Result<(), Fault> {
        let dialect = &self.rows.dialect;
        if let Some(names) = dialect.header() {
            self.check_against(names)?;
        }
        let [src, dst] = dialect.columns.ends;
        let (src, dst) = (self.id(src)?, self.id(dst)?);
        let in_column = |column: usize| {
            move |fault| match fault {
                Fault::Record(cause) => {
                    Fault::Record(format!("{cause} in column {}", dialect.table.show(column)))
                }
                fatal => fatal,
            }
        };
        let mut extra = Extra::default();
        if let Some(column) = dialect.columns.value {
            match self.cell(column) {
                // An edge to which networkx gives no weight weighs 1.
                Cell::Null if dialect.names_from == NamesFrom::Attributes => {}
                cell => extra.value = intake.values.value(&cell).map_err(in_column(column))?,
            }
        }
        if let Some(column) = dialect.columns.time {
            extra.time = intake.values.time(&self.cell(column)).map_err(in_column(column))?;
        }
        intake.edge(src, dst, extra)
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        let dialect = &self.rows.dialect;
        let text = if dialect.names_from == NamesFrom::Attributes {
            let key = dialect.table.name(column).as_bytes();
            attributes::entries(&self.rows.row).find(|entry| entry.0 == key).map(|entry| entry.1)
        } else {
            self.rows.fields.get(column)
        };
        text.map_or(Cell::Null, Cell::text)
    }

    fn check_against(&self, names: &[String]) -> Result<(), String> {
        let fields = &self.rows.fields;
        let has_extra = self.rows.dialect.syntax.separator != Separator::Blank
            && fields.iter().skip(names.len()).any(|field| !field.is_empty());
        let (found, expected) = (fields.len(), names.len());
        if has_extra {
            Err(format!("{found} columns, but the header has {expected}"))
        } else if found < expected && self.rows.lines.ended_abruptly() {
            Err(format!("the file is cut short: {found} columns of {expected}"))
        } else if fields.iter().eq(names.iter().map(String::as_bytes))
            && !names.iter().all(|name| name.parse::<u64>().is_ok())
        {
            // A header of counts may by chance be an edge too.
            Err("the header is repeated; pass each file by its own name".into())
        } else {
            Ok(())
        }
    }

    #[inline]
    fn id(&self, column: usize) -> Result<Id<'_>, String> {
        let text = self.rows.fields.get(column).unwrap_or_default();
        let id = Id::parse(text);
        let is_plain = || text.iter().all(|byte| (b' '..0x7f).contains(byte));
        if matches!(id, Id::Number(_)) || (is_plain() && (1..=MAX_ID_BYTES).contains(&text.len())) {
            return Ok(id);
        }
        let separator = self.rows.dialect.syntax.separator;
        let is_control = |&byte: &u8| {
            byte < b' ' && !b"\t\n".contains(&byte) && separator != Separator::Byte(byte)
        };
        if self.rows.row.iter().any(is_control) {
            Err("control characters; this is not a text edge list".into())
        } else if text.is_empty() {
            Err(format!("no id in column {} (split at {})", column + 1, separator.name()))
        } else {
            Id::checked(text)
        }
    }
}

impl Reader for EdgeList {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        self.read_rows(intake)
    }

    /// Counts the edges, parsing only where the lines are not all plainly edges.
    fn count(mut self: Box<Self>) -> Result<Option<Count>> {
        let mut edges = 0;
        loop {
            let chunk = self.rows.lines.chunk()?;
            let bytes = chunk.len();
            let comments = &self.rows.dialect.comments;
            if let Some(lines) = with_best_instructions(
                #[inline(always)]
                || plain_lines(chunk, comments),
            ) {
                self.rows.lines.consume(bytes, lines);
                edges += lines;
                continue;
            }
            // Enough rows to repay the scan that failed.
            for _ in 0..1 + bytes / 16 {
                let Some(row) = self.rows.next()? else {
                    return Ok(Some(Count { edges, took_pass: true }));
                };
                row.map_err(|cause| self.rows.error(cause))?;
                edges += 1;
            }
        }
    }

    fn lines(&mut self) -> Option<&mut Lines> {
        Some(&mut self.rows.lines)
    }

    fn header(&self) -> Option<Vec<String>> {
        self.rows.dialect.header().map(<[_]>::to_vec)
    }
}

/// The number of lines in `chunk`, if each is sure to be one edge or an error.
#[inline(always)]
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
