//! A table in the format that its file's name asks for.

use std::path::Path;

use super::parquet::ParquetWriter;
use super::text::{Style, TextWriter};
use super::{Cell, Column, Finished, OutputFile, WriteOptions, ending, format_ending};
use crate::{Error, Result};

enum Writer {
    Text(TextWriter),
    Parquet(ParquetWriter),
}

/// Writes a table, whole or not at all.
pub struct TableWriter(Writer);

impl TableWriter {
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
        Self(Writer::Text(TextWriter::new(file, Style::Plain, &[])))
    }

    /// CSV, whatever the file's name.
    pub fn csv(file: OutputFile, columns: &[Column]) -> Self {
        Self(Writer::Text(TextWriter::new(file, Style::Csv, columns)))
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
            Some(style) => Writer::Text(TextWriter::new(file, style, columns)),
            None => Writer::Parquet(ParquetWriter::new(file, columns, &options.scratch)?),
        }))
    }

    /// Makes the ids strings, where a format has types, even if these are all integers.
    pub fn use_strings(&mut self) {
        if let Writer::Parquet(writer) = &mut self.0 {
            writer.use_strings();
        }
    }

    /// Adds a row.
    #[inline]
    pub fn row(&mut self, cells: &[Cell]) -> Result<()> {
        match &mut self.0 {
            Writer::Text(writer) => writer.row(cells),
            Writer::Parquet(writer) => writer.row(cells),
        }
    }

    /// Passes on the rows so far, for a reader at the other end of a pipe.
    pub fn flush(&mut self) -> Result<()> {
        if let Writer::Text(writer) = &mut self.0 { writer.drain() } else { Ok(()) }
    }

    /// Completes the table.
    pub fn finish(self) -> Result<Finished> {
        match self.0 {
            Writer::Text(writer) => writer.finish(),
            Writer::Parquet(writer) => writer.finish(),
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
