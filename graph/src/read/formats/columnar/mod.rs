//! Parquet and Arrow IPC, both read as Arrow's batches of typed columns.
//!
//! The fields of a struct are columns too, as `edge.src`, and so are the keys of Hive's folders.

mod cells;
mod pages;
mod places;

use std::fs::File;
use std::io::BufReader;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow_array::RecordBatch;
use arrow_ipc::reader::{FileReader, StreamReader, read_footer_length};
use arrow_schema::{ArrowError, DataType, Fields, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};

use super::reader::{Count, Reader};
use crate::read::ReadOptions;
use crate::read::detect::{Columns, SAMPLE_ROWS, Table};
use crate::read::intake::{Cell, Intake};
use crate::read::text::bytes::Bytes;
use crate::{Error, Result, on_one_line};
use pages::CheckedPages;
use places::Place;

/// The rows that are turned into cells at once.
const ROWS: usize = 1 << 12;

/// The columns of a wide file that are sampled.
const SAMPLE_COLUMNS: usize = 128;

/// The columns and values that the folders above a file stand for.
pub(in crate::read) type FolderKeys = [(String, String)];

type Batches = Box<dyn Iterator<Item = Result<RecordBatch, ArrowError>>>;

pub(in crate::read) struct Columnar {
    file: Origin,
    batches: Batches,
    /// Where each of `columns.all()` is in a batch.
    places: Vec<Place>,
    table: Table,
    columns: Columns,
    rows: Option<u64>,
}

/// The file, for messages.
struct Origin {
    name: String,
    format: &'static str,
}

impl Origin {
    /// Runs a library's `work`, which panics on some damaged files.
    fn guarded<T, E: ToString>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T> {
        let cause = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(cause)) => on_one_line(&cause.to_string()),
            Err(_) => "damaged data".into(),
        };
        Err(self
            .error(format!("cannot be read as {}, and may be cut short ({cause})", self.format)))
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::failed(format!("{}: {cause}", self.name))
    }
}

impl Columnar {
    pub fn parquet(
        source: File,
        name: String,
        keys: &FolderKeys,
        options: &ReadOptions,
    ) -> Result<Self> {
        let file = Origin { name, format: "Parquet" };
        // The writer's own types, such as pandas's categories, would only be undone again.
        let plain_types = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let metadata = file.guarded(|| ArrowReaderMetadata::load(&source, plain_types))?;
        let footer = metadata.metadata().file_metadata();
        let open = |roots: &[usize], rows: usize| {
            file.guarded(|| {
                let mask = ProjectionMask::roots(footer.schema_descr(), roots.iter().copied());
                CheckedPages::new(&source, metadata.metadata())?.into_batches(mask, rows)
            })
        };
        let sampled: Vec<_> = (0..metadata.schema().fields().len().min(SAMPLE_COLUMNS)).collect();
        // A column that cannot be read matters only if it is one that the job needs.
        let first = open(&sampled, SAMPLE_ROWS)
            .and_then(|mut batches| file.guarded(|| batches.next().transpose()));
        let pandas =
            footer.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "pandas");
        let (table, places) = sample(
            metadata.schema(),
            first.ok().flatten().as_ref(),
            pandas.and_then(|entry| entry.value.as_deref()),
            keys,
        );
        let (columns, mut places) = pick(&file, &table, &places, options)?;

        // Only the columns that are needed are read, and a batch has them in the file's order.
        let mut roots: Vec<_> = places.iter().filter_map(Place::root).collect();
        roots.sort_unstable();
        roots.dedup();
        for place in &mut places {
            if let Place::Field(root, _) = place {
                *root = roots.partition_point(|other| other < root);
            }
        }
        let batches = Box::new(open(&roots, ROWS)?);
        Ok(Self { batches, places, table, columns, rows: footer.num_rows().try_into().ok(), file })
    }

    /// Arrow's file format, also known as Feather, whose index is at its end.
    pub fn arrow_file(
        source: File,
        name: String,
        keys: &FolderKeys,
        options: &ReadOptions,
    ) -> Result<Self> {
        let file = Origin { name, format: "Arrow" };
        file.guarded(|| check_index(&source))?;
        let reader = file.guarded(|| FileReader::try_new(BufReader::new(source), None))?;
        Self::arrow(&reader.schema(), Box::new(reader), file, keys, options)
    }

    pub fn arrow_stream(
        source: Bytes,
        name: String,
        keys: &FolderKeys,
        options: &ReadOptions,
    ) -> Result<Self> {
        let file = Origin { name, format: "Arrow" };
        let reader = file.guarded(|| StreamReader::try_new(BufReader::new(source), None))?;
        Self::arrow(&reader.schema(), Box::new(reader), file, keys, options)
    }

    fn arrow(
        schema: &Schema,
        mut batches: Batches,
        file: Origin,
        keys: &FolderKeys,
        options: &ReadOptions,
    ) -> Result<Self> {
        let first = file.guarded(|| batches.next().transpose())?;
        let pandas = schema.metadata().get("pandas").map(String::as_str);
        let (table, places) = sample(schema, first.as_ref(), pandas, keys);
        let (columns, places) = pick(&file, &table, &places, options)?;
        let batches = Box::new(first.map(Ok).into_iter().chain(batches));
        Ok(Self { file, batches, places, table, columns, rows: None })
    }

    /// Adds the rows of `batch`, after so many rows `before` it.
    fn add(&self, batch: &RecordBatch, before: u64, intake: &mut Intake) -> Result<()> {
        let columns = self.places.iter().zip(self.columns.all()).map(|(place, column)| {
            let name = self.table.show(column);
            place.values(batch).ok_or_else(|| {
                self.file.error(format!("column {name} holds neither numbers nor strings"))
            })
        });
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let error = |row: usize, cause: String| {
            self.file.error(format!("row {}: {cause}", before + row as u64 + 1))
        };
        for start in (0..batch.num_rows()).step_by(ROWS) {
            let rows = start..batch.num_rows().min(start + ROWS);
            let slices: Vec<_> = columns.iter().map(|column| column.slice(rows.clone())).collect();
            let cells: Vec<_> = columns
                .iter()
                .zip(&slices)
                .map(|(column, slice)| column.cells(slice, rows.clone()))
                .collect();
            intake.rows(&cells, &self.columns, |row, cause| error(start + row, cause))?;
        }
        Ok(())
    }
}

impl Intake<'_> {
    /// Adds the rows of `batches` that are in memory, whose columns are found as a file's are. Says whether
    /// the ids are in columns of text.
    pub fn arrow_batches(
        &mut self,
        schema: &Schema,
        batches: impl Iterator<Item = Result<RecordBatch, ArrowError>> + 'static,
    ) -> Result<bool> {
        let file = Origin { name: self.layout.file.clone(), format: "a table" };
        let reader = Columnar::arrow(schema, Box::new(batches), file, &[], self.options)?;
        let mut roots = reader.places.iter().take(2).filter_map(Place::root);
        let has_texts = roots.any(|root| is_text(schema.field(root).data_type()));
        Box::new(reader).read(self)?;
        Ok(has_texts)
    }
}

fn is_text(kind: &DataType) -> bool {
    match kind {
        DataType::Dictionary(_, values) => is_text(values),
        _ => kind.is_string() || matches!(kind, DataType::Binary | DataType::LargeBinary),
    }
}

impl Reader for Columnar {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = self.file.format.into();
        intake.take_columns(&self.columns, &self.table)?;
        let mut before = 0;
        while let Some(batch) = self.file.guarded(|| self.batches.next().transpose())? {
            self.add(&batch, before, intake)?;
            before += batch.num_rows() as u64;
            if intake.options.stop.is_some() {
                intake.flush()?;
            }
        }
        match self.rows {
            Some(stated) if stated != before => Err(self.file.error(format!(
                "the file is damaged: {before} rows, but its footer says {stated}"
            ))),
            _ => Ok(()),
        }
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(self.rows.map(|edges| Count { edges, took_pass: false }))
    }
}

/// Refuses an Arrow file whose index lists more than the file has, since the library would allocate that.
fn check_index(source: &File) -> Result<(), Box<dyn std::error::Error>> {
    let (length, mut end) = (source.metadata()?.len(), [0; 10]);
    let end_at = length.checked_sub(end.len() as u64).ok_or("it has no index")?;
    source.read_exact_at(&mut end, end_at)?;
    let index_bytes = read_footer_length(end)?;
    let index_at =
        end_at.checked_sub(index_bytes as u64).ok_or("its index is larger than the file")?;
    let mut index = vec![0; index_bytes];
    source.read_exact_at(&mut index, index_at)?;
    let index = arrow_ipc::root_as_footer(&index).map_err(|_| "its index is damaged")?;
    for block in index.dictionaries().into_iter().chain(index.recordBatches()).flatten() {
        let sizes = [block.bodyLength(), block.metaDataLength().into()];
        if sizes.into_iter().any(|size| !u64::try_from(size).is_ok_and(|size| size <= length)) {
            return Err("a batch is larger than the file".into());
        }
    }
    Ok(())
}

/// The table's columns with the start of its `first` batch, and the place of each.
fn sample(
    schema: &Schema,
    first: Option<&RecordBatch>,
    pandas: Option<&str>,
    keys: &FolderKeys,
) -> (Table, Vec<Place>) {
    let mut columns = Vec::new();
    flatten(schema.fields(), "", &[], &mut columns);
    for (name, value) in keys {
        if columns.iter().all(|(known, _)| known != name) {
            columns.push((name.clone(), Place::Constant(value.clone())));
        }
    }
    let (names, places): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let count = first.map_or(0, |batch| batch.num_rows().min(SAMPLE_ROWS));
    let mut rows = vec![Vec::new(); count];
    for place in places.iter().take(SAMPLE_COLUMNS) {
        let values = first.and_then(|batch| place.values(batch));
        let texts: Vec<_> = values
            .iter()
            .flat_map(|values| {
                values
                    .cells(&values.slice(0..count), 0..count)
                    .iter()
                    .map(Cell::to_sample)
                    .collect::<Vec<_>>()
            })
            .collect();
        for (at, row) in rows.iter_mut().enumerate() {
            row.push(texts.get(at).cloned().unwrap_or_default());
        }
    }
    let pandas: serde_json::Value =
        pandas.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
    let index = pandas["index_columns"].as_array().into_iter().flatten();
    let index = index.filter_map(|level| names.iter().position(|name| level == name)).collect();
    (Table { names: Some(names), rows, is_whole: false, index }, places)
}

/// Adds each of `fields` that is no struct to `columns`, and the fields of those that are.
fn flatten(fields: &Fields, prefix: &str, path: &[usize], columns: &mut Vec<(String, Place)>) {
    for (position, field) in fields.iter().enumerate() {
        let (name, path) = (format!("{prefix}{}", field.name()), [path, &[position]].concat());
        match field.data_type() {
            DataType::Struct(inner) => flatten(inner, &format!("{name}."), &path, columns),
            _ => columns.push((name, Place::Field(path[0], path[1..].to_vec()))),
        }
    }
}

/// The columns that the job reads, and their places.
fn pick(
    file: &Origin,
    table: &Table,
    places: &[Place],
    options: &ReadOptions,
) -> Result<(Columns, Vec<Place>)> {
    let columns = Columns::find(table, options).map_err(|cause| file.error(cause))?;
    let picked = columns.all().map(|column| places[column].clone()).collect();
    Ok((columns, picked))
}
