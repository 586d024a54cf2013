//! Adds the rows of a table, for the formats whose parsers find columns and cells.

use super::{Cell, Fault, Intake};
use crate::ids::Id;
use crate::read::detect::{Columns, Table};
use crate::{Error, Extra, Result};

/// Enough look-ups to overlap, and few enough that the first is still in cache.
const PAIRS_AT_ONCE: usize = 128;

impl Intake<'_> {
    /// Notes that the present file is read by these `columns` of `table`, and gives their warnings.
    pub(in crate::read) fn take_columns(&mut self, columns: &Columns, table: &Table) -> Result<()> {
        columns.describe(table, self.options, &mut self.layout);
        self.census.has_single_column |= columns.ends == [0, 0];
        self.values.comma_is_settled |= columns.has_decimal_commas;
        self.doubt(columns.doubts.iter().cloned())
    }

    /// Adds the edge of a row, with its `value` and `time` if those are read.
    pub(in crate::read) fn row(
        &mut self,
        ends: [&Cell; 2],
        value: Option<&Cell>,
        time: Option<&Cell>,
    ) -> Result<(), Fault> {
        let (mut src_text, mut dst_text) = (String::new(), String::new());
        let (src, dst) = (ends[0].id(&mut src_text)?, ends[1].id(&mut dst_text)?);
        let extra = self.values.extra(value, time)?;
        self.edge(src, dst, extra)
    }

    /// Adds rows that are given column by column, in the order of [`Columns::all`].
    ///
    /// For a wrong row, `place` makes the error from its index and the cause.
    pub(in crate::read) fn rows(
        &mut self,
        cells: &[Vec<Cell>],
        columns: &Columns,
        place: impl Fn(usize, String) -> Error,
    ) -> Result<()> {
        let (sources, targets) = (&cells[0], &cells[1]);
        let as_pair = |(src, dst): (&Cell, &Cell)| match (src, dst) {
            (&Cell::Integer(src), &Cell::Integer(dst)) => {
                Some([src.try_into().ok()?, dst.try_into().ok()?])
            }
            _ => None,
        };
        if cells.len() == 2
            && let Some(pairs) =
                sources.iter().zip(targets).map(as_pair).collect::<Option<Vec<_>>>()
        {
            return self.all_numbers(&pairs, place);
        }
        let (values, times) = (columns.value.and(cells.get(2)), columns.time.and(cells.last()));
        for (row, (src, dst)) in sources.iter().zip(targets).enumerate() {
            let [value, time] = [values, times].map(|column| column.map(|cells| &cells[row]));
            let added = self.row([src, dst], value, time);
            self.settle(added, |cause| place(row, cause))?;
        }
        Ok(())
    }

    /// Adds all `pairs`. For a wrong one, `place` makes the error from its index and the cause.
    pub fn all_numbers(
        &mut self,
        pairs: &[[u64; 2]],
        place: impl Fn(usize, String) -> Error,
    ) -> Result<()> {
        let mut next = 0;
        while next < pairs.len() {
            let end = pairs.len().min(next + PAIRS_AT_ONCE);
            next += self.numbers(&pairs[next..end])?;
            if next < end {
                let [src, dst] = pairs[next].map(Id::Number);
                let added = self.edge(src, dst, Extra::default());
                self.settle(added, |cause| place(next, cause))?;
                next += 1;
            }
        }
        Ok(())
    }
}
