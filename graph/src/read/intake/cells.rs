//! What a cell of a table means as an id, a weight or a time.

use std::borrow::Cow;

use super::Fault;
use crate::ids::Id;
use crate::read::detect;
use crate::read::text::{numbers, times};
use crate::read::{ReadOptions, TimeUnit, Value};
use crate::{Extra, Result, WarningKind};

/// One value of a row, with as much of a type as its format gives it.
#[derive(Clone, Debug)]
pub(in crate::read) enum Cell<'a> {
    Null,
    Integer(i128),
    Float(f64),
    Text(Cow<'a, [u8]>),
    /// A time of a type that says its unit: the number that is stored, and what it counts.
    Time(i64, TimeUnit),
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn text(bytes: &'a [u8]) -> Self {
        Self::Text(Cow::Borrowed(bytes))
    }

    /// The cell as an id, which is kept in `text` if it has to be spelled out.
    #[inline]
    pub(super) fn id<'t>(&'t self, text: &'t mut String) -> Result<Id<'t>, String> {
        /// Beyond this a float no longer holds every integer.
        const LARGEST_EXACT: f64 = (1u64 << 53) as f64;
        let value = match *self {
            Self::Text(ref bytes) => return Id::checked(bytes),
            Self::Integer(value) => value,
            Self::Time(value, _) => value.into(),
            // Integer columns become floats in pandas as soon as they have held a gap.
            Self::Float(value) if value.fract() == 0.0 && value.abs() < LARGEST_EXACT => {
                value as i128
            }
            Self::Float(value) => return Err(format!("{value} is not an id")),
            Self::Null => return Err("an id is null".into()),
        };
        Ok(Id::of_integer(value, text))
    }

    /// The cell as the rules of detection see it.
    pub fn to_sample(&self) -> String {
        match *self {
            Self::Null => String::new(),
            Self::Integer(value) => value.to_string(),
            Self::Float(value) => value.to_string(),
            Self::Text(ref bytes) => String::from_utf8_lossy(bytes).into_owned(),
            Self::Time(value, unit) => {
                times::seconds(value as f64, unit).and_then(times::utc_time).unwrap_or_default()
            }
        }
    }
}

/// Reads the values and times of one file, and warns once if they may mean something else.
pub(in crate::read) struct ValueReader<'a> {
    options: &'a ReadOptions,
    file: String,
    /// Whether it is known what a comma means, or the user has been told that it is not.
    pub comma_is_settled: bool,
    unit_is_settled: bool,
}

impl<'a> ValueReader<'a> {
    pub(super) fn new(options: &'a ReadOptions, file: &str) -> Self {
        Self {
            options,
            file: file.into(),
            comma_is_settled: options.decimal.is_some(),
            unit_is_settled: options.time_unit.is_some(),
        }
    }

    /// What a record says besides its ends.
    pub fn extra(&mut self, value: Option<&Cell>, time: Option<&Cell>) -> Result<Extra, Fault> {
        let mut extra = Extra::default();
        if let Some(cell) = value {
            extra.value = self.value(cell)?;
        }
        if let Some(cell) = time {
            extra.time = self.time(cell)?;
        }
        Ok(extra)
    }

    /// The weight, part or sign in `cell`. Whether the job admits it is checked with the edge.
    #[inline]
    pub fn value(&mut self, cell: &Cell) -> Result<f64, Fault> {
        let kind = self.options.needed_value().unwrap_or(Value::Weight);
        let value = match cell {
            Cell::Text(text) if kind == Value::Sign => {
                numbers::sign(text).or(numbers::number(text))
            }
            _ => self.number(cell)?,
        };
        Ok(value.ok_or(kind.expectation())?)
    }

    /// The number in `cell`, whatever the job takes it for.
    pub fn weight(&mut self, cell: &Cell) -> Result<f64, Fault> {
        Ok(self.number(cell)?.ok_or("expected a number")?)
    }

    /// The seconds since 1970 that `cell` stands for.
    #[inline]
    pub fn time(&mut self, cell: &Cell) -> Result<f64, Fault> {
        let seconds = match cell {
            Cell::Time(count, unit) => times::seconds(*count as f64, *unit),
            Cell::Text(text) if let Some(seconds) = times::date_time(text) => Some(seconds),
            _ => match self.number(cell)? {
                Some(number) => self.in_seconds(number)?,
                None => None,
            },
        };
        let expected = match self.options.time_unit {
            Some(TimeUnit::Date) => "expected a time such as 20240131 or 20240131120000",
            _ => "expected a time, as a number or like 2024-01-31 12:00:00",
        };
        Ok(seconds.ok_or(expected)?)
    }

    fn in_seconds(&mut self, number: f64) -> Result<Option<f64>> {
        // A time of 0 says nothing of its unit.
        if !self.unit_is_settled && number != 0.0 {
            self.unit_is_settled = true;
            if let Some(cause) = detect::doubt_of_time(number) {
                self.warn(WarningKind::TimeUnit, cause)?;
            }
        }
        Ok(times::seconds(number, self.options.time_unit.unwrap_or(TimeUnit::Seconds)))
    }

    #[inline]
    fn number(&mut self, cell: &Cell) -> Result<Option<f64>> {
        let text = match *cell {
            Cell::Null => return Ok(None),
            Cell::Integer(value) => return Ok(Some(value as f64)),
            Cell::Time(value, _) => return Ok(Some(value as f64)),
            Cell::Float(value) => return Ok(Some(value).filter(|value| value.is_finite())),
            Cell::Text(ref text) => text,
        };
        if !self.comma_is_settled && numbers::has_ambiguous_comma(text) {
            self.comma_is_settled = true;
            let text = String::from_utf8_lossy(text);
            let (small, large) = (text.replace(',', "."), text.replace(',', ""));
            let cause = format!(
                "{text} is read as {small}; pass --decimal point if it is {large}, or --decimal comma"
            );
            self.warn(WarningKind::Decimal, cause)?;
        }
        Ok(numbers::number_with(text, self.options.decimal))
    }

    fn warn(&self, kind: WarningKind, cause: String) -> Result<()> {
        self.options.warnings.warn(kind, format_args!("{}: {cause}", self.file))
    }
}
