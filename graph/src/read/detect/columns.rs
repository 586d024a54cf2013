//! The columns of a table that a job reads: those that the user names, and else those that the rules find.

use super::ends::{self, Ends};
use super::table::Table;
use super::{Doubt, doubts, values};
use crate::error::excerpt;
use crate::read::text::numbers;
use crate::read::{Layout, ReadOptions, Value};

/// The columns that a job reads.
#[derive(Clone, Debug)]
pub(in crate::read) struct Columns {
    pub ends: [usize; 2],
    /// The column of the weight, the part or the sign.
    pub value: Option<usize>,
    pub time: Option<usize>,
    /// Whether the sample shows that a comma in the values is a decimal mark.
    pub has_decimal_commas: bool,
    pub doubts: Vec<Doubt>,
    ends_are_named: bool,
    /// Whether the column of values is only looked for, and the sample does not have it.
    value_is_unseen: bool,
}

/// The column that the user's name or number picks.
pub(super) fn choose(names: Option<&[String]>, choice: &str) -> Result<usize, String> {
    if let Ok(number @ 1..) = choice.parse::<usize>() {
        let is_past_header = names.is_some_and(|names| number > names.len());
        return if is_past_header { Err(format!("no column {number}")) } else { Ok(number - 1) };
    }
    let names = names.ok_or(format!("no header to find {choice:?} in; columns count from 1"))?;
    let exact = names.iter().position(|name| name == choice);
    let loose = || names.iter().position(|name| name.eq_ignore_ascii_case(choice));
    exact.or_else(loose).ok_or_else(|| {
        let names: Vec<_> = names.iter().take(20).map(|name| excerpt(name.as_bytes())).collect();
        format!("no column {choice:?} in the header, which has {}", names.join(", "))
    })
}

impl Columns {
    /// The columns of `table`, whose names, if it has any, are a header or a schema.
    pub fn find(table: &Table, options: &ReadOptions) -> Result<Self, String> {
        let ends = match stated_ends(table, options)? {
            Some(ends) => ends,
            None if options.takes_single_column && table.width() == 1 => Ends::named([0, 0]),
            None => ends::find(table, usize::from(options.has_signs()))?,
        };
        Self::around(ends, table, table.names.is_some(), options)
    }

    /// The columns of a `table` whose names are from a comment, which may be only prose.
    ///
    /// The user may pick columns by those names, but they move the ends only if they are `trusted`.
    pub(super) fn find_by_comment(
        table: &Table,
        trusted: bool,
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let first = usize::from(options.has_signs());
        let by_name = ends::find(table, first).ok().filter(|ends| trusted && ends.are_named);
        let ends = match stated_ends(table, options)?.or(by_name) {
            Some(ends) => ends,
            None => ends::find(&Table { names: None, ..table.clone() }, first)?,
        };
        let mut columns = Self::around(ends, table, false, options)?;
        if options.columns.is_none() {
            columns.doubts.extend(doubts::doubt_of_commented_names(table, columns.ends));
        }
        columns.ends_are_named = true;
        Ok(columns)
    }

    /// The columns of a format that has its ends in places of their own, and named attributes.
    ///
    /// The ends are the first two columns of `table`. Any edge may have an attribute that the
    /// sample lacks, so without other weights it looks for `weight`, which it adds to the table.
    pub fn find_attributes(table: &mut Table, options: &ReadOptions) -> Result<Self, String> {
        let mut columns = Self::around(Ends::named([0, 1]), table, true, options)?;
        let is_open = options.reads_weights()
            && options.value_column.is_none()
            && options.min_weight.is_none();
        if columns.value.is_none() && is_open {
            columns.value = Some(table.width());
            columns.value_is_unseen = true;
            table.names.get_or_insert_default().push("weight".into());
        }
        Ok(columns)
    }

    /// The other columns, once the `ends` are known.
    fn around(
        ends: Ends,
        table: &Table,
        has_header: bool,
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let names = table.names.as_deref();
        let mut doubts = Vec::from_iter(ends.doubt.clone());
        doubts.extend(doubts::doubts_of_ends(table, &ends, options));
        let time = options.time_column.as_ref().map(|choice| choose(names, choice)).transpose()?;
        if let (Some(column), None) = (time, options.time_unit) {
            doubts.extend(values::doubt_of_days(table, column));
        }
        let taken: Vec<_> = ends.columns.into_iter().chain(time).collect();
        let value = match (options.needed_value(), options.value_column.as_deref()) {
            (None, _) | (_, Some("")) => None,
            (Some(Value::Sign), _) if ends.columns.contains(&0) => {
                return Err("column 1 is the sign, and cannot be an end".into());
            }
            (Some(Value::Sign), _) => Some(0),
            (Some(_), Some(choice)) => Some(choose(names, choice)?),
            (Some(Value::Part), None) => Some(values::parts(table, ends.columns)?),
            (Some(_), None) => {
                let (column, doubt) = match has_header {
                    true => values::weights_by_name(table, &taken, options.min_weight.is_some())?,
                    false => values::weights_by_place(table, ends.columns, &taken),
                };
                doubts.extend(doubt);
                column
            }
        };
        let has_decimal_commas = (value.iter().chain(&time)).any(|&column| {
            table.cells(column).any(|cell| numbers::has_decimal_comma(cell.as_bytes()))
        });
        Ok(Self {
            ends: ends.columns,
            value,
            time,
            has_decimal_commas,
            doubts,
            ends_are_named: ends.are_named,
            value_is_unseen: false,
        })
    }

    /// The ends, the value and the time, as far as they are read.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.ends.into_iter().chain(self.value).chain(self.time)
    }

    /// Fills in what `layout` says of the columns of `table`.
    pub fn describe(&self, table: &Table, options: &ReadOptions, layout: &mut Layout) {
        let role = match options.needed_value() {
            Some(Value::Sign) => "sign",
            Some(Value::Part) => "part",
            _ => "weight",
        };
        let values =
            [(role, self.value.filter(|_| !self.value_is_unseen)), ("time", self.time)].into_iter();
        let left = (0..table.width()).filter(|&column| self.all().all(|taken| taken != column));
        layout.ends = Some(self.ends.map(|column| table.show(column)));
        layout.values =
            values.filter_map(|(role, column)| Some((role, table.show(column?)))).collect();
        layout.left = left.map(|column| table.show(column)).collect();
        layout.has_weights = self.value.is_some();
        layout.ends_are_named = table.names.as_ref().map(|_| self.ends_are_named);
    }
}

fn stated_ends(table: &Table, options: &ReadOptions) -> Result<Option<Ends>, String> {
    let Some([src, dst]) = &options.columns else { return Ok(None) };
    let names = table.names.as_deref();
    Ok(Some(Ends::named([choose(names, src)?, choose(names, dst)?])))
}
