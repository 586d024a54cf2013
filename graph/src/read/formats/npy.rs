//! A NumPy array: an edge in each row, or in each column, or in each record of a structured array.

use std::borrow::Cow;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::panic::catch_unwind;

use npyz::{DType, Endianness, NpyHeader, Order, TimeUnits, TypeChar, TypeStr};

use super::reader::{Count, Reader};
use crate::read::detect::{self, Columns, Orientation, SAMPLE_ROWS, Table};
use crate::read::intake::{Cell, Intake};
use crate::read::{ReadOptions, TimeUnit};
use crate::{Error, Result, on_one_line};

/// NumPy refuses a longer header too.
const MOST_HEADER_BYTES: usize = 10_000;
/// The bytes of one column that are read at once.
const CHUNK_BYTES: u64 = 1 << 16;
/// The columns of a wide array that are sampled.
const SAMPLE_COLUMNS: u64 = 16;

pub(in crate::read) struct Npy {
    array: Array,
    description: String,
    edges: u64,
    /// Those of `columns.all()`.
    lanes: Vec<Lane>,
    table: Table,
    columns: Columns,
}

/// The file, and where its data starts.
struct Array {
    file: File,
    name: String,
    start: u64,
}

/// One column of the table of edges: values of one type, at even steps through the data.
#[derive(Clone)]
struct Lane {
    kind: TypeStr,
    size: usize,
    first: u64,
    step: u64,
}

impl Npy {
    pub fn new(file: File, name: String, options: &ReadOptions) -> Result<Self> {
        let refuse = |cause: String| Error::failed(format!("{name}: {cause}"));
        let (header, start) = read_header(&file).map_err(refuse)?;
        let array = Array { file, name: name.clone(), start };
        let (shape, mut doubt) = (header.shape().to_vec(), None);
        let (edges, names, lanes, description) = match (header.dtype(), &shape[..]) {
            (DType::Plain(kind), &[rows, columns]) => {
                let lane = Lane::new(kind).map_err(refuse)?;
                let size = lane.size as u64;
                let [row_step, column_step] = if header.order() == Order::C {
                    [columns * size, size]
                } else {
                    [size, rows * size]
                };
                // Only the first lanes are needed, unless the user picks a later one.
                let lanes = |count: u64, apart: u64, step: u64| -> Vec<_> {
                    (0..count.min(1 << 12))
                        .map(|at| Lane { first: at * apart, step, ..lane.clone() })
                        .collect()
                };
                let corner = array
                    .sample(&lanes(columns, column_step, row_step), rows.min(SAMPLE_COLUMNS))?;
                let orientation;
                (orientation, doubt) =
                    detect::orientation_of_array([rows, columns], &corner, options)
                        .map_err(refuse)?;
                let (edges, lanes, each) = match orientation {
                    Orientation::Rows => (rows, lanes(columns, column_step, row_step), "row"),
                    Orientation::Columns => (columns, lanes(rows, row_step, column_step), "column"),
                };
                (
                    edges,
                    None,
                    lanes,
                    format!("NumPy array of {rows} by {columns} with an edge in each {each}"),
                )
            }
            (DType::Record(fields), &[records]) => {
                let lanes = lanes_of_records(&fields).map_err(refuse)?;
                let (names, lanes) = lanes.into_iter().unzip();
                (records, Some(names), lanes, format!("NumPy array of {records} records"))
            }
            _ => {
                return Err(refuse(format!(
                    "an array of the shape {shape:?} is not a list of edges, which is m by 2 or 2 by m"
                )));
            }
        };
        let table = Table {
            names,
            rows: array.sample(&lanes, edges.min(SAMPLE_ROWS as u64))?,
            ..Table::default()
        };
        let mut columns = Columns::find(&table, options).map_err(refuse)?;
        columns.doubts.extend(doubt);
        let lane = |column: usize| {
            lanes.get(column).cloned().ok_or_else(|| refuse(format!("no column {}", column + 1)))
        };
        let lanes = columns.all().map(lane).collect::<Result<_>>()?;
        Ok(Self { array, description, edges, lanes, table, columns })
    }
}

/// The header and its length, if the file has as much data as that says.
fn read_header(file: &File) -> Result<(NpyHeader, u64), String> {
    let length = file.metadata().map_err(|cause| cause.to_string())?.len();
    let mut start = vec![0; length.min(MOST_HEADER_BYTES as u64 + 12) as usize];
    file.read_exact_at(&mut start, 0).map_err(|cause| cause.to_string())?;
    let end = match start[..] {
        [_, _, _, _, _, _, 1, _, low, high, ..] => {
            10 + usize::from(u16::from_le_bytes([low, high]))
        }
        [_, _, _, _, _, _, _, _, a, b, c, d, ..] => 12 + u32::from_le_bytes([a, b, c, d]) as usize,
        _ => usize::MAX,
    };
    let damaged = |cause: &str| {
        format!("cannot be read as a NumPy array, and may be cut short ({})", on_one_line(cause))
    };
    let text = start.get(..end).ok_or_else(|| damaged("its header is incomplete"))?;
    if nesting(text) > 4 {
        return Err("an array of nested records is not a list of edges".into());
    }
    // The library multiplies the shape out without a check.
    let header = catch_unwind(|| NpyHeader::from_reader(text))
        .map_err(|_| damaged("its shape is too large"))?;
    let header =
        header.map_err(|cause| damaged(cause.to_string().lines().next().unwrap_or_default()))?;
    let Some(size) = header.dtype().num_bytes().filter(|_| !header.uses_pickled_array()) else {
        return Err(
            "an array of Python objects is not read; save it with astype(int) or astype(str)"
                .into(),
        );
    };
    let bytes = |empty: u64| {
        header
            .shape()
            .iter()
            .try_fold(size as u64, |bytes, &extent| bytes.checked_mul(extent.max(empty)))
    };
    match (bytes(0), bytes(1)) {
        (Some(bytes), Some(_)) if bytes == length - end as u64 => Ok((header, end as u64)),
        (Some(bytes), Some(_)) if bytes < length - end as u64 => {
            Err("more follows the array; a file must hold one".into())
        }
        _ => Err(format!(
            "the file is cut short: it is too small for the shape {:?}",
            header.shape()
        )),
    }
}

/// The depth of brackets in a header. The library's parser takes time that doubles with it.
fn nesting(header: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    for byte in header.iter().skip(10) {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn lanes_of_records(fields: &[npyz::Field]) -> Result<Vec<(String, Lane)>, String> {
    let sizes: Vec<_> =
        fields.iter().map(|field| field.dtype.num_bytes().unwrap_or(0) as u64).collect();
    let mut lanes = Vec::new();
    for (position, field) in fields.iter().enumerate() {
        match &field.dtype {
            // NumPy fills the gaps of an aligned record with fields that have no name.
            _ if field.name.is_empty() => {}
            DType::Plain(kind) => {
                let (first, step) = (sizes[..position].iter().sum(), sizes.iter().sum());
                lanes.push((field.name.clone(), Lane { first, step, ..Lane::new(kind.clone())? }));
            }
            _ => return Err("an array of nested records is not a list of edges".into()),
        }
    }
    Ok(lanes)
}

impl Lane {
    fn new(kind: TypeStr) -> Result<Self, String> {
        let size = kind.num_bytes().unwrap_or(0);
        let is_read = match kind.type_char() {
            TypeChar::Bool | TypeChar::Int | TypeChar::Uint => (1..=8).contains(&size),
            TypeChar::Float => size == 4 || size == 8,
            TypeChar::ByteStr | TypeChar::UnicodeStr => size > 0,
            TypeChar::DateTime => time_unit(&kind).is_some(),
            _ => false,
        };
        if !is_read {
            return Err(format!(
                "an array of the type {kind} is not read; save it as integers, floats or strings"
            ));
        }
        Ok(Self { kind, size, first: 0, step: size as u64 })
    }

    /// The unsigned integer of up to 8 `bytes`.
    #[inline]
    fn bits(&self, bytes: &[u8]) -> u64 {
        let add = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.kind.endianness() == Endianness::Big {
            bytes.iter().fold(0, add)
        } else {
            bytes.iter().rev().fold(0, add)
        }
    }

    #[inline]
    fn cell(&self, bytes: &[u8]) -> Cell<'static> {
        let signed = || {
            let unused = 64 - 8 * self.size;
            (self.bits(bytes) << unused) as i64 >> unused
        };
        match self.kind.type_char() {
            TypeChar::Int => Cell::Integer(signed().into()),
            TypeChar::Float if self.size == 4 => {
                Cell::Float(f32::from_bits(self.bits(bytes) as u32).into())
            }
            TypeChar::Float => Cell::Float(f64::from_bits(self.bits(bytes))),
            TypeChar::DateTime => match time_unit(&self.kind) {
                // The lowest value is NumPy's "not a time".
                Some(unit) if signed() != i64::MIN => Cell::Time(signed(), unit),
                _ => Cell::Null,
            },
            TypeChar::ByteStr => Cell::Text(Cow::Owned(without_padding(bytes.to_vec()))),
            TypeChar::UnicodeStr => {
                let text: Option<String> =
                    bytes.chunks(4).map(|code| char::from_u32(self.bits(code) as u32)).collect();
                text.map_or(Cell::Null, |text| {
                    Cell::Text(Cow::Owned(without_padding(text.into_bytes())))
                })
            }
            _ => Cell::Integer(self.bits(bytes).into()),
        }
    }
}

fn time_unit(kind: &TypeStr) -> Option<TimeUnit> {
    match kind.time_units()? {
        TimeUnits::Day => Some(TimeUnit::Days),
        TimeUnits::Second => Some(TimeUnit::Seconds),
        TimeUnits::Millisecond => Some(TimeUnit::Milliseconds),
        TimeUnits::Microsecond => Some(TimeUnit::Microseconds),
        TimeUnits::Nanosecond => Some(TimeUnit::Nanoseconds),
        _ => None,
    }
}

fn without_padding(mut text: Vec<u8>) -> Vec<u8> {
    while text.pop_if(|byte| *byte == 0).is_some() {}
    text
}

impl Array {
    /// So many values of `lane`, from its value number `from`.
    fn cells(&self, lane: &Lane, from: u64, count: u64) -> Result<Vec<Cell<'static>>> {
        let (mut cells, mut bytes) = (Vec::with_capacity(count as usize), Vec::new());
        let at_once = (CHUNK_BYTES / lane.step.max(1)).max(1);
        for next in (from..from + count).step_by(at_once as usize) {
            let values = at_once.min(from + count - next);
            bytes.resize(((values - 1) * lane.step) as usize + lane.size, 0);
            let read =
                self.file.read_exact_at(&mut bytes, self.start + lane.first + next * lane.step);
            read.map_err(|cause| Error::io(&self.name, &cause))?;
            cells.extend(
                bytes.chunks(lane.step as usize).map(|value| lane.cell(&value[..lane.size])),
            );
        }
        Ok(cells)
    }

    /// The first so many rows of the table that has these `lanes`.
    fn sample(&self, lanes: &[Lane], count: u64) -> Result<Vec<Vec<String>>> {
        let mut rows = vec![Vec::new(); count as usize];
        for lane in lanes.iter().take(SAMPLE_COLUMNS as usize) {
            for (row, cell) in rows.iter_mut().zip(self.cells(lane, 0, count)?) {
                row.push(cell.to_sample());
            }
        }
        Ok(rows)
    }
}

impl Reader for Npy {
    fn read(self: Box<Self>, intake: &mut Intake) -> Result<()> {
        const EDGES_AT_ONCE: u64 = 1 << 12;
        intake.layout.format = self.description.clone();
        intake.take_columns(&self.columns, &self.table)?;
        for from in (0..self.edges).step_by(EDGES_AT_ONCE as usize) {
            let count = EDGES_AT_ONCE.min(self.edges - from);
            let cells = self
                .lanes
                .iter()
                .map(|lane| self.array.cells(lane, from, count))
                .collect::<Result<Vec<_>>>()?;
            let error = |row: usize, cause| {
                Error::failed(format!(
                    "{}: edge {}: {cause}",
                    self.array.name,
                    from + row as u64 + 1
                ))
            };
            intake.rows(&cells, &self.columns, error)?;
        }
        Ok(())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.edges, took_pass: false }))
    }
}
