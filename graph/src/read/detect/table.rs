//! The first rows of a table, whatever its format, and the measures that the rules take of them.

use foldhash::HashSet;

use crate::error::excerpt;
use crate::ids::is_integer;
use crate::read::text::{numbers, times};

/// The most rows that a rule looks at.
pub(in crate::read) const SAMPLE_ROWS: usize = 256;

/// A sample of a table, with every cell as text.
#[derive(Clone, Debug, Default)]
pub(in crate::read) struct Table {
    /// The names of the columns, if the table has any.
    pub names: Option<Vec<String>>,
    pub rows: Vec<Vec<String>>,
    /// Whether these are all its rows.
    pub is_whole: bool,
    /// The columns that the file itself marks as its index, as pandas does.
    pub index: Vec<usize>,
}

impl Table {
    /// The number of columns.
    pub fn width(&self) -> usize {
        match &self.names {
            Some(names) => names.len(),
            None => self.rows.iter().map(Vec::len).max().unwrap_or(0),
        }
    }

    /// Puts `cell` into a `row`, in the column `name`, which is added if there is none.
    pub fn set(&mut self, row: usize, name: &str, cell: String) {
        /// Keys that are data themselves could otherwise make a very wide table.
        const MOST_COLUMNS: usize = 1024;
        let names = self.names.get_or_insert_default();
        let column = names.iter().position(|known| known == name).unwrap_or(names.len());
        if column == MOST_COLUMNS {
            return;
        }
        if column == names.len() {
            names.push(name.into());
        }
        let row = &mut self.rows[row];
        row.resize(row.len().max(column + 1), String::new());
        row[column] = cell;
    }

    /// The name of a column; empty if it has none.
    pub fn name(&self, column: usize) -> &str {
        self.names.as_ref().and_then(|names| names.get(column)).map_or("", String::as_str)
    }

    /// A column as a message names it: by its name in quotes, or else by its number.
    pub fn show(&self, column: usize) -> String {
        match self.name(column) {
            "" => (column + 1).to_string(),
            name => excerpt(name.as_bytes()),
        }
    }

    /// A column as a flag names it: by its name if a shell needs no quotes for that, or else by its number.
    pub fn flag_value(&self, column: usize) -> String {
        let name = self.name(column);
        let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.len() <= 40
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
            && (0..column).all(|earlier| self.name(earlier) != name);
        if is_plain { name.into() } else { (column + 1).to_string() }
    }

    /// The flag that picks two columns as the ends.
    pub fn columns_flag(&self, [src, dst]: [usize; 2]) -> String {
        format!("--columns {},{}", self.flag_value(src), self.flag_value(dst))
    }

    /// The cells of a column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        let cells = self.rows.iter().filter_map(move |row| row.get(column));
        cells.map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// Whether the column has cells, and each of them `holds`.
    pub fn all(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        self.cells(column).next().is_some() && self.cells(column).all(holds)
    }

    /// The different values of a column.
    pub fn values(&self, column: usize) -> HashSet<&str> {
        self.cells(column).collect()
    }

    /// The number of values that are in both columns. The two ends of a graph's edges share some.
    pub fn shared(&self, [first, second]: [usize; 2]) -> usize {
        self.values(first).intersection(&self.values(second)).count()
    }

    /// Whether every row has a value of its own in the column.
    pub fn is_unique(&self, column: usize) -> bool {
        self.values(column).len() == self.rows.len()
    }

    /// Whether the column counts the rows, from 0 or from 1.
    pub fn is_counter(&self, column: usize) -> bool {
        let counts_from = |first: usize| {
            let numbers = (first..first + self.rows.len()).map(|number| number.to_string());
            self.cells(column).eq(numbers)
        };
        self.rows.len() >= 2 && (counts_from(0) || counts_from(1))
    }

    pub fn is_integers(&self, column: usize) -> bool {
        self.all(column, |cell| is_integer(cell.as_bytes()))
    }

    pub fn is_numbers(&self, column: usize) -> bool {
        self.all(column, is_number)
    }

    /// Whether the column has numbers, and not only whole ones.
    pub fn is_measurements(&self, column: usize) -> bool {
        self.is_numbers(column)
            && self.cells(column).any(|cell| value(cell).is_some_and(|value| value.fract() != 0.0))
    }

    /// Whether the column has dates such as `2024-01-31`, with or without a time of day.
    pub fn is_dates(&self, column: usize) -> bool {
        self.all(column, |cell| times::date_time(cell.as_bytes()).is_some())
    }

    /// Whether the column has numbers that, as seconds or milliseconds, are in the years 1990 to 2049.
    pub fn is_epoch_times(&self, column: usize) -> bool {
        let is_recent = |seconds: f64| (6.3e8..2.5e9).contains(&seconds);
        self.all(column, |cell| {
            value(cell).is_some_and(|number| is_recent(number) || is_recent(number / 1e3))
        })
    }
}

/// The value of a cell that is a number.
pub(super) fn value(cell: &str) -> Option<f64> {
    numbers::number(cell.as_bytes())
}

pub(super) fn is_number(cell: &str) -> bool {
    value(cell).is_some()
}

/// A row as a message quotes it.
pub(super) fn show_row(row: &[String]) -> String {
    excerpt(row.join(", ").as_bytes())
}
