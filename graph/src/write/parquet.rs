//! Parquet tables, with ids as signed 64-bit integers if all are, and otherwise as strings.
//!
//! Which it is shows only at the end of a stream, so the rows wait in a spill file.

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};

use super::{Cell, Column, Finished, OutputFile, Sink};
use crate::ids::Id;
use crate::spill::{Scratch, Spill};
use crate::{Error, Result};

/// A row group is at most this much, which bounds the memory.
const GROUP_BYTES: usize = 4 << 20;

struct ParquetWriter {
    file: OutputFile,
    columns: &'static [Column],
    /// A number is its 8 bytes. An id is a 4-byte length and its text, or length 0 and its value.
    rows: Vec<u8>,
    /// The earlier row groups, and their sizes.
    spill: Spill<u8>,
    groups: Vec<usize>,
    has_text: bool,
}

pub(super) fn open(
    file: OutputFile,
    columns: &'static [Column],
    scratch: &Scratch,
) -> Result<Box<dyn Sink>> {
    let spill = scratch.spill()?;
    Ok(Box::new(ParquetWriter {
        file,
        columns,
        rows: Vec::new(),
        spill,
        groups: Vec::new(),
        has_text: false,
    }))
}

impl Sink for ParquetWriter {
    fn use_strings(&mut self) {
        self.has_text = true;
    }

    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        for cell in cells {
            match *cell {
                Cell::Count(count) => self.rows.extend(count.to_le_bytes()),
                Cell::Number(number) => self.rows.extend(number.to_le_bytes()),
                Cell::Id(id) => self.id(id),
            }
        }
        if self.rows.len() >= GROUP_BYTES { self.end_group() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> Result<Finished> {
        self.end_group()?;
        let name = self.file.name().to_owned();
        let failed = |cause: ParquetError| Error::failed(format!("{name}: {cause}"));
        let fields = self.columns.iter().map(|column| match column {
            Column::Id(name) if self.has_text => format!("REQUIRED BYTE_ARRAY {name} (UTF8);"),
            Column::Id(name) | Column::Count(name) => format!("REQUIRED INT64 {name};"),
            Column::Number(name) => format!("REQUIRED DOUBLE {name};"),
        });
        let schema = parquet::schema::parser::parse_message_type(&format!(
            "message table {{ {} }}",
            fields.collect::<String>()
        ));
        let properties =
            Arc::new(WriterProperties::builder().set_compression(Compression::SNAPPY).build());
        let mut writer = SerializedFileWriter::new(
            &mut self.file,
            Arc::new(schema.map_err(failed)?),
            properties,
        )
        .map_err(failed)?;
        let mut start = 0;
        for &size in self.groups.iter().filter(|&&size| size > 0) {
            let mut rows = Vec::new();
            self.spill.read(start, size, &mut rows)?;
            start += size as u64;
            let columns = transpose(&rows, self.columns, self.has_text);
            writer
                .next_row_group()
                .and_then(|group| write_group(group, self.columns, columns))
                .map_err(failed)?;
        }
        writer.close().map_err(failed)?;
        self.file.finish()
    }
}

impl ParquetWriter {
    fn id(&mut self, id: Id) {
        if let Some(value) = id.as_signed() {
            return self.rows.extend([0; 4].into_iter().chain(value.to_le_bytes()));
        }
        let text = id.to_string();
        self.rows.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.into_bytes()));
        self.has_text = true;
    }

    fn end_group(&mut self) -> Result<()> {
        self.groups.push(self.rows.len());
        self.spill.append(&std::mem::take(&mut self.rows))
    }
}

/// A column's values, of which one kind is in use.
type Values = (Vec<i64>, Vec<ByteArray>);

fn transpose(mut rows: &[u8], columns: &[Column], has_text: bool) -> Vec<Values> {
    let mut values = vec![Values::default(); columns.len()];
    while !rows.is_empty() {
        for (column, (integers, texts)) in columns.iter().zip(&mut values) {
            let mut take = |count| rows.split_off(..count).expect("the rows are our own");
            let is_id = matches!(column, Column::Id(_));
            match if is_id { bytemuck::pod_read_unaligned::<u32>(take(4)).to_le() } else { 0 } {
                0 => match bytemuck::pod_read_unaligned::<i64>(take(8)).to_le() {
                    value if is_id && has_text => texts.push(value.to_string().into_bytes().into()),
                    value => integers.push(value),
                },
                length => texts.push(take(length as usize).to_vec().into()),
            }
        }
    }
    values
}

fn write_group(
    mut group: SerializedRowGroupWriter<&mut OutputFile>,
    columns: &[Column],
    values: Vec<Values>,
) -> Result<(), ParquetError> {
    for (column, (integers, texts)) in columns.iter().zip(values) {
        let mut writer = group.next_column()?.expect("the schema has these columns");
        match column {
            Column::Number(_) => writer.typed::<DoubleType>().write_batch(
                bytemuck::cast_slice(&integers),
                None,
                None,
            )?,
            _ if texts.is_empty() => {
                writer.typed::<Int64Type>().write_batch(&integers, None, None)?
            }
            _ => writer.typed::<ByteArrayType>().write_batch(&texts, None, None)?,
        };
        writer.close()?;
    }
    group.close().map(drop)
}
