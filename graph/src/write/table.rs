//! Rows of ids and numbers, as TSV, CSV or a plain edge list.

use std::path::Path;

use super::{Finished, OutputFile, format_ending};
use crate::ids::Id;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 1 << 18;

/// One value of a row.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// A user's id, written as it was read.
    Id(Id<'a>),
    /// A count or an index.
    Count(u64),
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Tsv,
    Csv,
    /// Spaces and no header, which is what most graph tools read.
    Plain,
}

/// Writes a table in the format that the file's name asks for.
pub struct TableWriter {
    file: OutputFile,
    style: Style,
    buffer: Vec<u8>,
}

impl TableWriter {
    /// Starts a table with one header row.
    pub fn create(path: &Path, columns: &[&str]) -> Result<Self> {
        Self::with_style(path, Self::style(path)?, columns)
    }

    /// Starts an edge list: plain `u v` lines, or a table in a `.tsv` or `.csv`.
    pub fn create_edge_list(path: &Path) -> Result<Self> {
        let is_table = matches!(format_ending(path).as_str(), "tsv" | "csv");
        let style = Self::style(path)?;
        Self::with_style(path, if is_table { style } else { Style::Plain }, &["src", "dst"])
    }

    fn style(path: &Path) -> Result<Style> {
        match format_ending(path).as_str() {
            "csv" => Ok(Style::Csv),
            "tsv" | "txt" | "tab" | "edges" | "" => Ok(Style::Tsv),
            other => Err(Error::usage(format!(
                "{}: cannot write .{other}; end the name in .tsv, .csv or .txt, \
                 perhaps followed by .gz or .zst",
                path.display()
            ))),
        }
    }

    fn with_style(path: &Path, style: Style, columns: &[&str]) -> Result<Self> {
        let mut table = Self { file: OutputFile::create(path)?, style, buffer: Vec::new() };
        if style != Style::Plain {
            let header: Vec<_> = columns.iter().map(|c| Cell::Id(Id::Text(c.as_bytes()))).collect();
            table.row(&header)?;
        }
        Ok(table)
    }

    /// Adds a row.
    #[inline]
    pub fn row(&mut self, cells: &[Cell]) -> Result<()> {
        let separator = match self.style {
            Style::Tsv => b'\t',
            Style::Csv => b',',
            Style::Plain => b' ',
        };
        for (column, cell) in cells.iter().enumerate() {
            match *cell {
                Cell::Id(Id::Number(value)) | Cell::Count(value) => {
                    self.buffer.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
                }
                Cell::Id(Id::Text(text)) => self.text(text, separator),
            }
            self.buffer.push(if column + 1 == cells.len() { b'\n' } else { separator });
        }
        if self.buffer.len() >= BUFFER_BYTES { self.drain() } else { Ok(()) }
    }

    fn text(&mut self, text: &[u8], separator: u8) {
        let guarded = self.style == Style::Csv && looks_like_formula(text);
        let splits = |byte: &u8| match self.style {
            Style::Tsv => b"\t\r\n".contains(byte),
            Style::Csv => b",\"\r\n".contains(byte),
            Style::Plain => b" \t,;\r\n".contains(byte),
        };
        debug_assert!(splits(&separator));
        let is_comment = self.style == Style::Plain && matches!(text, [b'#' | b'%' | b'/', ..]);
        if is_comment || matches!(text, [b'"' | b' ', ..] | [.., b' ']) || text.iter().any(splits) {
            self.buffer.push(b'"');
            self.buffer.extend(guarded.then_some(b'\''));
            for &byte in text {
                self.buffer.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
            }
            self.buffer.push(b'"');
        } else {
            self.buffer.extend(guarded.then_some(b'\''));
            self.buffer.extend_from_slice(text);
        }
    }

    fn drain(&mut self) -> Result<()> {
        self.file.put(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    /// Completes the table.
    pub fn finish(mut self) -> Result<Finished> {
        self.drain()?;
        self.file.finish()
    }
}

/// Whether a CSV cell needs an apostrophe in front to stay text in a spreadsheet.
///
/// Text that already has apostrophes before such a start gets one more, so that removing one
/// always gives the id back. A negative integer is harmless and is left alone.
fn looks_like_formula(text: &[u8]) -> bool {
    let rest = &text[text.iter().take_while(|&&byte| byte == b'\'').count()..];
    match rest {
        [b'-', ..] => !crate::ids::is_integer(rest),
        [b'=' | b'+' | b'@' | b'\t' | b'\r', ..] => true,
        _ => false,
    }
}
