//! Parquet tables, with ids as signed 64-bit integers if all are, and otherwise as strings.
//!
//! Row groups are encoded on other threads as they fill. The type of the ids shows only at the end of a
//! stream, so the encoded groups wait in a spill file, and those that guessed wrong are encoded again.

mod chunk;

use std::sync::Arc;

use chunk::{Encoded, Values};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::SchemaDescriptor;

use super::in_order::InOrder;
use super::{Cell, Column, Finished, OutputFile, Sink, WriteOptions};
use crate::ids::Id;
use crate::spill::Spill;
use crate::{Error, Result};

/// The values of a row group take at most about this much, which bounds the memory.
const GROUP_BYTES: usize = 3 << 20;

/// The chunks of a row group, and its emptied lists. To use those again is much cheaper than fresh memory.
type EncodedGroup = (Result<Vec<Encoded>, ParquetError>, Vec<Values>);

struct ParquetWriter {
    file: OutputFile,
    columns: &'static [Column],
    has_text: bool,
    /// The columns of the row group that is filling, and their size.
    values: Vec<Values>,
    bytes: usize,
    encoding: InOrder<EncodedGroup>,
    /// The encoded chunks, group by group, and for each its length and what the file's footer says of it.
    spill: Spill<u8>,
    chunks: Vec<(usize, ColumnCloseResult)>,
}

pub(super) fn open(
    file: OutputFile,
    columns: &'static [Column],
    options: &WriteOptions,
) -> Result<Box<dyn Sink>> {
    Ok(Box::new(ParquetWriter {
        file,
        columns,
        has_text: false,
        values: columns.iter().map(|_| Values::default()).collect(),
        bytes: 0,
        encoding: InOrder::new(options.threads),
        spill: options.scratch.spill()?,
        chunks: Vec::new(),
    }))
}

impl Sink for ParquetWriter {
    fn use_strings(&mut self) {
        self.has_text = true;
        for (column, values) in self.columns.iter().zip(&mut self.values) {
            if matches!(column, Column::Id(_)) {
                values.spell_integers();
            }
        }
    }

    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        for (column, cell) in cells.iter().enumerate() {
            match *cell {
                Cell::Count(count)
                    if !self.has_text || !matches!(self.columns[column], Column::Id(_)) =>
                {
                    self.values[column].words.push(count as i64)
                }
                Cell::Count(count) => self.push_text(column, Id::Number(count)),
                Cell::Number(number) => self.values[column].words.push(number.to_bits() as i64),
                Cell::Id(id) => match id.as_signed() {
                    Some(value) if !self.has_text => self.values[column].words.push(value),
                    _ => self.push_text(column, id),
                },
            }
        }
        self.bytes += 8 * cells.len();
        if self.bytes >= GROUP_BYTES { self.end_group() } else { Ok(()) }
    }

    fn try_integer_rows(&mut self, mut values: &[u64]) -> Result<bool> {
        let columns = self.columns.len();
        while !self.has_text && !values.is_empty() {
            // A group ends at the same row as if they came singly.
            let room = columns * (GROUP_BYTES - self.bytes).div_ceil(8 * columns);
            let (taken, rest) = values.split_at(room.min(values.len()));
            for (column, own) in self.values.iter_mut().enumerate() {
                own.words.extend(taken.chunks_exact(columns).map(|row| row[column] as i64));
            }
            self.bytes += size_of_val(taken);
            if self.bytes >= GROUP_BYTES {
                self.end_group()?;
            }
            values = rest;
        }
        Ok(!self.has_text)
    }

    fn finish(mut self: Box<Self>) -> Result<Finished> {
        if self.bytes > 0 {
            self.end_group()?;
        }
        while let Some((group, _)) = self.encoding.wait_for_oldest() {
            self.keep(group)?;
        }
        let (name, schema) = (self.file.name().to_owned(), self.schema()?);
        let failed = |cause| failure(&name, &cause);
        let mut writer =
            SerializedFileWriter::new(&mut self.file, schema.root_schema_ptr(), Arc::default())
                .map_err(failed)?;
        let (mut chunks, mut start) = (self.chunks.into_iter(), 0);
        while chunks.len() > 0 {
            let mut group = writer.next_row_group().map_err(failed)?;
            for (column, (length, facts)) in schema.columns().iter().zip(&mut chunks) {
                let mut bytes = Vec::new();
                self.spill.read(start, length, &mut bytes)?;
                start += length as u64;
                let mut chunk = Encoded { bytes: bytes.into(), facts };
                if chunk.facts.metadata.column_type() != column.physical_type() {
                    let mut values = chunk.integers().map_err(failed)?;
                    values.spell_integers();
                    chunk = values.encode(Arc::clone(column)).map_err(failed)?;
                }
                group.append_column(&chunk.bytes, chunk.facts).map_err(failed)?;
            }
            group.close().map_err(failed)?;
        }
        writer.close().map_err(failed)?;
        self.file.finish()
    }
}

impl ParquetWriter {
    fn push_text(&mut self, column: usize, id: Id) {
        if !self.has_text {
            self.use_strings();
        }
        self.values[column].push_text(&id);
        self.bytes += match id {
            Id::Text(text) => text.len(),
            Id::Number(_) => 8,
        };
    }

    /// The columns, with the type that the ids have so far.
    fn schema(&self) -> Result<SchemaDescriptor> {
        let fields = self.columns.iter().map(|column| match column {
            Column::Id(name) if self.has_text => format!("REQUIRED BYTE_ARRAY {name} (UTF8);"),
            Column::Id(name) | Column::Count(name) => format!("REQUIRED INT64 {name};"),
            Column::Number(name) => format!("REQUIRED DOUBLE {name};"),
        });
        let message = format!("message table {{ {} }}", fields.collect::<String>());
        let schema =
            parse_message_type(&message).map_err(|cause| failure(self.file.name(), &cause))?;
        Ok(SchemaDescriptor::new(Arc::new(schema)))
    }

    fn end_group(&mut self) -> Result<()> {
        let fresh = self.columns.iter().map(|_| Values::default()).collect();
        let mut values = std::mem::replace(&mut self.values, fresh);
        let columns = self.schema()?.columns().to_vec();
        self.bytes = 0;
        let encode = move || {
            let chunks =
                values.iter_mut().zip(columns).map(|(values, column)| values.encode(column));
            (chunks.collect(), values)
        };
        let Some((earlier, emptied)) = self.encoding.start(encode) else { return Ok(()) };
        self.values = emptied;
        self.keep(earlier)
    }

    fn keep(&mut self, group: Result<Vec<Encoded>, ParquetError>) -> Result<()> {
        for Encoded { bytes, facts } in group.map_err(|cause| failure(self.file.name(), &cause))? {
            self.spill.append(&bytes)?;
            self.chunks.push((bytes.len(), facts));
        }
        Ok(())
    }
}

fn failure(name: &str, cause: &ParquetError) -> Error {
    Error::failed(format!("{name}: {cause}"))
}
