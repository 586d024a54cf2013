//! A dense matrix: each entry that is neither 0 nor empty is an edge from its row to its column.
//!
//! The vertices go by the names above the columns and before the rows, or else count from 0.

use foldhash::HashSet;

use super::reader::Reader;
use crate::Result;
use crate::error::excerpt;
use crate::ids::{Id, Side};
use crate::read::intake::{Cell, Fault, Intake};
use crate::read::text::fields::{Comments, Fields, Syntax};
use crate::read::text::lines::{self, Lines};
use crate::read::{ReadOptions, detect};

const NOT_SQUARE: &str = "pass --two-sided if its rows and columns are different vertices";

pub(super) struct DenseMatrix {
    lines: Lines,
    comments: Comments,
    matrix: Matrix,
}

struct Matrix {
    syntax: Syntax,
    /// The id of each column.
    columns: Vec<Vec<u8>>,
    /// The same ids, if each row starts with its own.
    labels: Option<HashSet<Vec<u8>>>,
    has_header: bool,
    rows: usize,
}

impl DenseMatrix {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        lines.limit = lines::MAX_LIST_BYTES;
        let comments = Comments::new(options.comments.as_deref());
        let syntax = detect::syntax_of_widest_row(&mut lines, &comments, options)?;
        let start = lines.preview(2, |line| comments.is_row(line))?;
        let mut rows = lines::split(start).filter(|line| comments.is_row(line)).map(|line| {
            let mut fields = Fields::default();
            // A quote that is not closed is reported when the line is read.
            let _ = fields.split(line, syntax);
            fields.iter().map(<[u8]>::to_vec).collect::<Vec<_>>()
        });
        let (mut first, mut second) =
            (rows.next().unwrap_or_default(), rows.next().unwrap_or_default());
        drop(rows);
        // Some programs end every line with the separator.
        let is_padded = |row: &Vec<Vec<u8>>| row.last().is_some_and(Vec::is_empty);
        if is_padded(&first) && is_padded(&second) && first.len() == second.len() {
            first.pop();
            second.pop();
        }
        let (has_header, has_labels) = detect::labels_of_matrix(&first, &second, options.header);
        let width = if has_header && !second.is_empty() { second.len() } else { first.len() }
            .saturating_sub(has_labels.into());
        let columns: Vec<_> = if has_header {
            lines.skip_row(|line| comments.is_row(line))?;
            first[first.len().saturating_sub(width)..].to_vec()
        } else {
            (0..width).map(|column| column.to_string().into_bytes()).collect()
        };
        let labels = has_labels.then(|| columns.iter().cloned().collect());
        Ok(Self {
            lines,
            comments,
            matrix: Matrix { syntax, columns, labels, has_header, rows: 0 },
        })
    }
}

impl Reader for DenseMatrix {
    fn read(self: Box<Self>, intake: &mut Intake) -> Result<()> {
        let Self { mut lines, comments, mut matrix } = *self;
        intake.layout.format = "dense matrix".into();
        intake.layout.has_weights = true;
        intake.layout.separator = Some(matrix.syntax.separator.name());
        intake.layout.header = Some(if matrix.has_header {
            format!("header on line {}", lines.number())
        } else {
            "no header".into()
        });
        for name in &matrix.columns {
            let declared = Id::checked_word(name)
                .map_err(Fault::from)
                .and_then(|id| intake.declare_on(id, Side::Right));
            declared.map_err(|fault| fault.placed(|cause| lines.error(cause)))?;
        }
        let mut fields = Fields::default();
        while let Some(line) = lines.next_row(|line| comments.is_row(line), || intake.flush())? {
            let added = matrix.add_row(line, &mut fields, intake);
            matrix.rows += 1;
            intake.settle(added, |cause| lines.error(cause))?;
        }
        let (rows, columns) = (matrix.rows, matrix.columns.len());
        if rows < columns && !intake.is_two_sided {
            return Err(lines.error(format!(
                "the matrix is cut short: {rows} rows of {columns}; {NOT_SQUARE}"
            )));
        }
        Ok(())
    }
}

impl Matrix {
    fn add_row(&self, line: &[u8], fields: &mut Fields, intake: &mut Intake) -> Result<(), Fault> {
        fields.split(line, self.syntax).map_err(|_| "a quote is not closed")?;
        let skipped = usize::from(self.labels.is_some());
        let width = skipped + self.columns.len();
        if fields.len() < width || fields.iter().skip(width).any(|entry| !entry.is_empty()) {
            let found = fields.len().saturating_sub(skipped);
            return Err(format!(
                "{found} entries, but the matrix has {} columns",
                self.columns.len()
            )
            .into());
        }
        let number = self.rows.to_string();
        let name = match &self.labels {
            Some(_) => fields.get(0).unwrap_or_default(),
            None if intake.is_two_sided => number.as_bytes(),
            None => self
                .columns
                .get(self.rows)
                .ok_or_else(|| format!("more rows than columns; {NOT_SQUARE}"))?,
        };
        if self.labels.as_ref().is_some_and(|labels| !labels.contains(name)) && !intake.is_two_sided
        {
            return Err(format!("no column is called {}; {NOT_SQUARE}", excerpt(name)).into());
        }
        let row = Id::checked_word(name)?;
        let mut edges = Vec::new();
        for (column, entry) in self.columns.iter().zip(fields.iter().skip(skipped)) {
            if !matches!(entry, b"" | b"0") {
                edges.push((Id::parse(column), intake.values.weight(&Cell::text(entry))?));
            }
        }
        intake.declare(row)?;
        for (column, weight) in edges.into_iter().filter(|(_, weight)| *weight != 0.0) {
            intake.edge(row, column, crate::Extra::weighing(weight))?;
        }
        Ok(())
    }
}
