//! Parquet: two columns of integers or strings, found by the rules of a CSV header.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::{ConvertedType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::ReadOptions;
use super::columns::Columns;
use super::reader::{Count, Reader};
use super::sink::Sink;
use crate::ids::Id;
use crate::{Error, Extra, Result};

const ROWS: usize = 1 << 12;

pub(super) struct Parquet {
    file: SerializedFileReader<File>,
    name: String,
    names: Vec<Vec<u8>>,
    columns: Columns,
}

enum Cell {
    Null,
    Integer(i128),
    Float(f64),
    Text(ByteArray),
}

/// The library panics on some damaged files.
fn guarded<T>(name: &str, work: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .unwrap_or(Err(ParquetError::General("damaged data".into())));
    outcome.map_err(|cause| {
        Error::failed(format!("{name}: cannot be read as Parquet, and may be cut short ({cause})"))
    })
}

impl Parquet {
    pub fn new(file: File, name: String, options: &ReadOptions) -> Result<Self> {
        let file = guarded(&name, || SerializedFileReader::new(file))?;
        let schema = file.metadata().file_metadata().schema_descr();
        let names: Vec<_> =
            schema.columns().iter().map(|column| column.path().string().into_bytes()).collect();
        let refuse = |cause: String| Error::failed(format!("{name}: {cause}"));
        let columns = Columns::find(Some(&names), options).map_err(refuse)?;
        for column in columns.all().map(|index| schema.column(index)) {
            let is_number = matches!(
                column.physical_type(),
                Type::INT32 | Type::INT64 | Type::FLOAT | Type::DOUBLE | Type::BYTE_ARRAY
            );
            if !is_number
                || column.max_rep_level() > 0
                || column.converted_type() == ConvertedType::DECIMAL
            {
                return Err(refuse(format!(
                    "column {:?} holds neither plain numbers nor strings",
                    column.name()
                )));
            }
        }
        Ok(Self { file, name, names, columns })
    }

    fn edge(&self, cells: &[Vec<Cell>], row: usize, sink: &mut Sink) -> Result<Result<()>, String> {
        let mut cells = cells.iter().map(|column| column.get(row).unwrap_or(&Cell::Null));
        let mut texts = [String::new(), String::new()];
        let [src, dst] = texts.each_mut().map(|text| id(cells.next(), text));
        let mut extra = Extra::default();
        if let Some((kind, _)) = self.columns.value {
            extra.value = amount(cells.next(), |text| kind.parse(text))
                .filter(|&value| kind.admits(value))
                .ok_or(kind.expectation())?;
        }
        if let Some(column) = self.columns.time {
            let per_second = match self
                .file
                .metadata()
                .file_metadata()
                .schema_descr()
                .column(column)
                .logical_type_ref()
            {
                Some(parquet::basic::LogicalType::Timestamp(stamp)) => match stamp.unit {
                    parquet::basic::TimeUnit::MILLIS => 1e3,
                    parquet::basic::TimeUnit::MICROS => 1e6,
                    parquet::basic::TimeUnit::NANOS => 1e9,
                },
                _ => 1.0,
            };
            extra.time =
                amount(cells.next(), super::words::time).ok_or("expected a time")? / per_second;
        }
        Ok(sink.edge(src?, dst?, extra))
    }
}

fn id<'a>(cell: Option<&'a Cell>, text: &'a mut String) -> Result<Id<'a>, String> {
    let value = match cell {
        Some(Cell::Text(bytes)) => return Id::checked(bytes.data()),
        Some(&Cell::Integer(value)) => value,
        // Integer columns become floats in pandas as soon as they have held a gap.
        Some(&Cell::Float(value)) if value.fract() == 0.0 && value.abs() < 2f64.powi(53) => {
            value as i128
        }
        Some(Cell::Float(value)) => return Err(format!("{value} is not an id")),
        Some(Cell::Null) | None => return Err("an id is null".into()),
    };
    Ok(u64::try_from(value).map(Id::Number).unwrap_or_else(|_| {
        *text = value.to_string();
        Id::Text(text.as_bytes())
    }))
}

fn amount(cell: Option<&Cell>, parse: impl Fn(&[u8]) -> Option<f64>) -> Option<f64> {
    match cell? {
        Cell::Integer(value) => Some(*value as f64),
        Cell::Float(value) => Some(*value).filter(|value| value.is_finite()),
        Cell::Text(text) => parse(text.data()),
        Cell::Null => None,
    }
}

/// The next rows of a column, which has a value where its level is `defined`.
fn next_cells(
    column: &mut ColumnReader,
    defined: i16,
    is_unsigned: bool,
) -> Result<Vec<Cell>, ParquetError> {
    fn typed<T: DataType>(
        reader: &mut ColumnReaderImpl<T>,
        defined: i16,
        cell: impl Fn(T::T) -> Cell,
    ) -> Result<Vec<Cell>, ParquetError> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(ROWS, Some(&mut levels), None, &mut values)?;
        levels.resize(rows, defined);
        let mut values = values.into_iter().map(cell);
        Ok(levels
            .iter()
            .map(|&level| if level == defined { values.next() } else { None }.unwrap_or(Cell::Null))
            .collect())
    }
    match column {
        ColumnReader::Int32ColumnReader(reader) if is_unsigned => {
            typed(reader, defined, |n| Cell::Integer((n as u32).into()))
        }
        ColumnReader::Int64ColumnReader(reader) if is_unsigned => {
            typed(reader, defined, |n| Cell::Integer((n as u64).into()))
        }
        ColumnReader::Int32ColumnReader(reader) => {
            typed(reader, defined, |n| Cell::Integer(n.into()))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            typed(reader, defined, |n| Cell::Integer(n.into()))
        }
        ColumnReader::FloatColumnReader(reader) => {
            typed(reader, defined, |x| Cell::Float(x.into()))
        }
        ColumnReader::DoubleColumnReader(reader) => typed(reader, defined, Cell::Float),
        ColumnReader::ByteArrayColumnReader(reader) => typed(reader, defined, Cell::Text),
        _ => Err(ParquetError::General("a column of another type".into())),
    }
}

impl Reader for Parquet {
    fn read(self: Box<Self>, sink: &mut Sink) -> Result<String> {
        let (schema, mut number) = (self.file.metadata().file_metadata().schema_descr(), 0u64);
        for group in 0..self.file.num_row_groups() {
            let mut readers = guarded(&self.name, || {
                let group = self.file.get_row_group(group)?;
                self.columns
                    .all()
                    .map(|index| Ok((group.get_column_reader(index)?, schema.column(index))))
                    .collect::<Result<Vec<_>, ParquetError>>()
            })?;
            loop {
                let cells = readers.iter_mut().map(|(reader, column)| {
                    let is_unsigned = matches!(
                        column.converted_type(),
                        ConvertedType::UINT_32 | ConvertedType::UINT_64
                    );
                    next_cells(reader, column.max_def_level(), is_unsigned)
                });
                let cells: Vec<_> = guarded(&self.name, || cells.collect())?;
                let Some(rows @ 1..) = cells.iter().map(Vec::len).max() else { break };
                for row in 0..rows {
                    number += 1;
                    match self.edge(&cells, row, sink) {
                        Ok(added) => added?,
                        Err(cause) => sink.bad_line(Error::failed(format!(
                            "{}: row {number}: {cause}",
                            self.name
                        )))?,
                    }
                }
            }
        }
        Ok(format!("Parquet, {}", self.columns.describe(Some(&self.names))))
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        let rows = u64::try_from(self.file.metadata().file_metadata().num_rows()).ok();
        Ok(rows.map(|edges| Count { edges, took_pass: false }))
    }
}
