//! The caller's columns, or an Arrow stream, as a source of the engine.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{ArrayRef, LargeBinaryArray, RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyString};
use streamcut_graph::ids::{Id, Names, Side};
use streamcut_graph::read::{Abilities, Count, Intake, Origin, ReadOptions, Request, Source};
use streamcut_graph::{Error, Extra, Result};

use crate::array::Numbers;
use crate::exception;

/// The rows that are copied at once, few enough to stay in the cache.
const ROWS: usize = 1 << 12;

/// Rows in memory. The engine finds the columns that it needs as it does in a Parquet file.
#[pyclass(frozen, module = "streamcut._native")]
pub struct Table(Arc<TableSource>);

pub struct TableSource {
    name: String,
    schema: SchemaRef,
    rows: usize,
    content: Content,
    /// For the left side and the right, the vertices that exist even if no edge touches them.
    vertices: [Names; 2],
    /// Which columns are the ends shows only once it is read.
    has_text_ids: AtomicBool,
}

enum Content {
    Columns {
        columns: Arc<[Column]>,
        /// Whether the first two are the ends of the edges, and have integers.
        starts_with_ids: bool,
    },
    Batches(Vec<RecordBatch>),
}

enum Column {
    Numbers(Numbers),
    Texts(ArrayRef),
}

#[pymethods]
impl Table {
    /// A table of named `columns`. Each is an array of numbers, or a list of texts and `None`.
    #[staticmethod]
    #[pyo3(signature = (name, columns, starts_with_ends = false, vertices = None))]
    fn of_columns(
        name: String,
        columns: Vec<(String, Bound<PyAny>)>,
        starts_with_ends: bool,
        vertices: Option<[Vec<String>; 2]>,
    ) -> PyResult<Self> {
        let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let columns = columns.iter().map(Column::of).collect::<PyResult<Arc<[_]>>>()?;
        let lengths: Vec<_> = columns.iter().map(Column::len).collect();
        let rows = lengths.first().copied().unwrap_or(0);
        if lengths.iter().any(|&length| length != rows) {
            return Err(exception(format!("{name}: the columns differ in length: {lengths:?}")));
        }
        let field = |(name, column): (_, &Column)| Field::new(name, column.data_type(), true);
        let fields: Vec<_> = names.into_iter().zip(columns.iter()).map(field).collect();
        let has_ids = |column: &Column| column.numbers().is_some_and(Numbers::has_integers);
        let starts_with_ids = starts_with_ends && columns.iter().take(2).all(has_ids);
        let [left, right] = vertices.unwrap_or_default();
        Ok(Self(Arc::new(TableSource {
            vertices: [names_of(&name, &left)?, names_of(&name, &right)?],
            name,
            schema: Arc::new(Schema::new(fields)),
            rows,
            content: Content::Columns { columns, starts_with_ids },
            has_text_ids: false.into(),
        })))
    }

    /// A table of all batches of the Arrow C stream in `capsule`. They stay where their maker has put them.
    #[staticmethod]
    fn of_arrow(py: Python, name: String, capsule: &Bound<PyCapsule>) -> PyResult<Self> {
        let unreadable = |cause| exception(format!("{name}: {cause}"));
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        #[allow(unsafe_code)]
        // SAFETY: by Arrow's protocol a capsule of this name holds a stream, which its consumer may move out.
        let reader = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) };
        let mut reader = reader.map_err(unreadable)?;
        let mut batches = Vec::new();
        while let Some(batch) = py.detach(|| reader.next()) {
            py.check_signals()?;
            batches.push(batch.map_err(unreadable)?);
        }
        Ok(Self(Arc::new(TableSource {
            name,
            schema: reader.schema(),
            rows: batches.iter().map(RecordBatch::num_rows).sum(),
            content: Content::Batches(batches),
            vertices: Default::default(),
            has_text_ids: false.into(),
        })))
    }

    /// Whether a run has taken its ids from columns of text, so that "7" must not come back as 7.
    fn has_text_ids(&self) -> bool {
        self.0.has_text_ids.load(Ordering::Relaxed)
    }
}

impl Table {
    pub fn source(&self) -> Arc<TableSource> {
        Arc::clone(&self.0)
    }

    pub fn origin(&self) -> Origin {
        Origin::Given(self.0.name.clone(), self.source())
    }
}

fn names_of(table: &str, ids: &[String]) -> PyResult<Names> {
    let mut names = Names::default();
    for id in ids {
        let wrong = |cause| exception(format!("{table}: the vertex {id:?}: {cause}"));
        names.push(Id::checked(id.as_bytes()).map_err(wrong)?);
    }
    Ok(names)
}

impl Column {
    fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        if let Some(numbers) = Numbers::of(object) {
            return Ok(Self::Numbers(numbers));
        }
        let text = |cell: PyResult<Bound<PyAny>>| {
            let cell = cell?;
            cell.py().check_signals()?;
            match cell.cast::<PyBytes>() {
                _ if cell.is_none() => Ok(None),
                Ok(bytes) => Ok(Some(bytes.as_bytes().to_vec())),
                Err(_) => Ok(Some(cell.cast::<PyString>()?.to_str().map_err(exception)?.into())),
            }
        };
        let texts = object.try_iter()?.map(text).collect::<PyResult<LargeBinaryArray>>()?;
        Ok(Self::Texts(Arc::new(texts)))
    }

    fn numbers(&self) -> Option<&Numbers> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    fn data_type(&self) -> DataType {
        self.numbers().map_or(DataType::LargeBinary, Numbers::data_type)
    }

    fn to_arrow(&self, rows: Range<usize>) -> ArrayRef {
        match self {
            Self::Numbers(numbers) => numbers.to_arrow(rows),
            Self::Texts(texts) => texts.slice(rows.start, rows.len()),
        }
    }
}

impl TableSource {
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The columns of the ends, if those are plain integers and `options` ask for no others.
    pub fn integer_ends(&self, options: &ReadOptions) -> Option<[&Numbers; 2]> {
        match &self.content {
            Content::Columns { columns, starts_with_ids: true } if options.columns.is_none() => {
                Some([columns.first()?.numbers()?, columns.get(1)?.numbers()?])
            }
            _ => None,
        }
    }

    /// The same columns, for a caller that knows that it has them.
    #[inline(always)]
    pub fn ends(&self) -> [&Numbers; 2] {
        if let Content::Columns { columns, .. } = &self.content
            && let [Column::Numbers(src), Column::Numbers(dst), ..] = &columns[..]
        {
            return [src, dst];
        }
        unreachable!("its ends are no integers")
    }

    fn pieces(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let rows = self.rows;
        (0..rows).step_by(ROWS).map(move |first| first..rows.min(first + ROWS))
    }

    fn read_integers(&self, [src, dst]: [&Numbers; 2], intake: &mut Intake) -> Result<()> {
        let mut pairs = Vec::new();
        for rows in self.pieces() {
            pairs.clear();
            pairs.extend(rows.clone().map(|row| [src.bits(row), dst.bits(row)]));
            let wrong = |row: usize, cause| {
                Error::failed(format!("{}: row {}: {cause}", self.name, row + 1))
            };
            if pairs.as_flattened().iter().fold(0, |all, bits| all | bits) >> 63 == 0 {
                intake.all_numbers(&pairs, |index, cause| wrong(rows.start + index, cause))?;
                continue;
            }
            // The engine takes a negative id for a text.
            for row in rows {
                let texts = [src.spell(row), dst.spell(row)];
                let ends = texts.each_ref().map(|text| Id::parse(text.as_bytes()));
                intake.record(ends, Extra::default(), |cause| wrong(row, cause))?;
            }
        }
        Ok(())
    }

    fn read_cells(&self, intake: &mut Intake) -> Result<bool> {
        match &self.content {
            Content::Batches(batches) => {
                intake.arrow_batches(&self.schema, batches.clone().into_iter().map(Ok))
            }
            Content::Columns { columns, .. } => {
                let (schema, columns) = (Arc::clone(&self.schema), Arc::clone(columns));
                let batch = move |rows: Range<usize>| {
                    let arrays = columns.iter().map(|column| column.to_arrow(rows.clone()));
                    RecordBatch::try_new(Arc::clone(&schema), arrays.collect())
                };
                intake.arrow_batches(&self.schema, self.pieces().map(batch))
            }
        }
    }
}

impl Source for TableSource {
    fn abilities(&self) -> Abilities {
        Abilities { can_repeat: true, ..Abilities::ONE_READING }
    }

    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()> {
        intake.begin(&self.name);
        match self.integer_ends(request.options).filter(|_| request.options.needs_only_ends()) {
            Some(ends) => self.read_integers(ends, intake)?,
            None => self.has_text_ids.store(self.read_cells(intake)?, Ordering::Relaxed),
        }
        for (side, names) in [Side::Left, Side::Right].into_iter().zip(&self.vertices) {
            for id in names.iter() {
                let wrong = |cause| Error::failed(format!("{}: {cause}", self.name));
                intake.vertex_on(id, side, wrong)?;
            }
        }
        intake.end_file()
    }

    fn count(&self, _: &Request) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.rows as u64, took_pass: false }))
    }
}

impl fmt::Debug for TableSource {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.name)
    }
}
