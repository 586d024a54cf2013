//! A table in the format that its file's name asks for.

use std::path::Path;

use super::parquet;
use super::style::Style;
use super::text::TextWriter;
use super::{
    Cell, Column, Finished, Output, OutputFile, Sink, WriteOptions, ending, format_ending, integers,
};
use crate::{Error, Result};

/// The rows that are handed to a sink at once.
const RUN_ROWS: usize = 1 << 10;

/// Writes a table, whole or not at all.
pub struct TableWriter(Table);

enum Table {
    Text(Box<TextWriter>),
    Other(Box<dyn Sink>),
}

impl TableWriter {
    /// Starts a table in a file or in the user's own sink.
    pub fn open(
        output: &Output,
        columns: &'static [Column],
        options: &WriteOptions,
    ) -> Result<Self> {
        match output {
            Output::Named(path) => Self::create(path, columns, options),
            Output::Given(open) => Ok(Self(Table::Other(open(columns)?))),
        }
    }

    /// Starts a table; text has one header row.
    pub fn create(path: &Path, columns: &'static [Column], options: &WriteOptions) -> Result<Self> {
        Self::with_default(Style::Tsv, path, columns, options)
    }

    /// Starts an edge list: plain lines with no header, unless the name asks for a table.
    pub fn create_edge_list(
        path: &Path,
        columns: &'static [Column],
        options: &WriteOptions,
    ) -> Result<Self> {
        Self::with_default(Style::Plain, path, columns, options)
    }

    /// Plain lines with no header, whatever the file's name.
    pub fn plain(file: OutputFile) -> Self {
        Self(Table::Text(Box::new(TextWriter::new(file, Style::Plain, &[], 1))))
    }

    /// CSV, whatever the file's name.
    pub fn csv(file: OutputFile, columns: &[Column]) -> Self {
        Self(Table::Text(Box::new(TextWriter::new(file, Style::Csv, columns, 1))))
    }

    fn with_default(
        default: Style,
        path: &Path,
        columns: &'static [Column],
        options: &WriteOptions,
    ) -> Result<Self> {
        let style = style(path, default)?;
        let file = OutputFile::create(path, options)?;
        Ok(Self(match style {
            Some(style) => {
                Table::Text(Box::new(TextWriter::new(file, style, columns, options.threads)))
            }
            None => Table::Other(parquet::open(file, columns, options)?),
        }))
    }

    /// Makes the ids strings, where a format has types, even if these are all integers.
    pub fn use_strings(&mut self) {
        self.sink().use_strings();
    }

    /// Adds a row.
    #[inline]
    pub fn row(&mut self, cells: &[Cell]) -> Result<()> {
        self.sink().row(cells)
    }

    /// Adds `count` rows, each of which `row_at` makes from its index. Text is spelled on several threads.
    #[inline]
    pub fn rows<'a, const N: usize>(
        &mut self,
        count: usize,
        row_at: impl Fn(usize) -> [Cell<'a>; N] + Sync,
    ) -> Result<()> {
        match &mut self.0 {
            Table::Text(writer) => writer.push_rows(count, row_at, TextWriter::flush),
            Table::Other(sink) => {
                let mut values = Vec::new();
                for first in (0..count).step_by(RUN_ROWS) {
                    let mut rows = first..count.min(first + RUN_ROWS);
                    if !(integers::gather(rows.clone(), &row_at, 1 << 63, &mut values)
                        && sink.try_integer_rows(&values)?)
                    {
                        rows.try_for_each(|index| sink.row(&row_at(index)))?;
                    }
                }
                Ok(())
            }
        }
    }

    /// Passes on the rows so far, for a reader at the other end of a pipe.
    pub fn flush(&mut self) -> Result<()> {
        self.sink().flush()
    }

    /// Completes the table.
    pub fn finish(self) -> Result<Finished> {
        match self.0 {
            Table::Text(writer) => writer.finish(),
            Table::Other(sink) => sink.finish(),
        }
    }

    /// What takes its rows.
    pub fn sink(&mut self) -> &mut dyn Sink {
        match &mut self.0 {
            Table::Text(writer) => &mut **writer,
            Table::Other(sink) => &mut **sink,
        }
    }
}

/// The style of text that `path` asks for; `None` for Parquet.
fn style(path: &Path, default: Style) -> Result<Option<Style>> {
    match format_ending(path).as_str() {
        "csv" => Ok(Some(Style::Csv)),
        "tsv" | "tab" => Ok(Some(Style::Tsv)),
        "parquet" => Ok(None),
        "txt" | "edges" | "el" | "out" | "" if !["xz", "bz2"].contains(&ending(path).as_str()) => {
            Ok(Some(default))
        }
        _ => Err(Error::usage(format!(
            "{}: end the name in .tsv, .csv or .txt, perhaps followed by .gz or .zst, or in .parquet",
            path.display()
        ))),
    }
}

/// Whether the table `path` is in a format that is written a group of rows at a time.
pub fn buffers_rows(path: &Path) -> bool {
    matches!(style(path, Style::Tsv), Ok(None))
}

/// The style of the table `path`, if its name asks for text.
pub fn text_style(path: &Path) -> Option<Style> {
    style(path, Style::Tsv).ok().flatten()
}
