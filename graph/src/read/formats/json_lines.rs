//! JSON lines: an object or an array a line, whose keys or places are the columns of a table.
//!
//! The keys of an object within the object are columns too, as `source.id`.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::reader::{MessageParser, Reader};
use crate::Result;
use crate::error::excerpt;
use crate::ids::is_integer;
use crate::read::detect::{Columns, SAMPLE_ROWS, Table};
use crate::read::intake::{Cell, Fault, Intake, Place};
use crate::read::text::lines::{self, Lines};
use crate::read::topic::MessageId;
use crate::read::{ReadOptions, Value};

/// Objects nested deeper than this are not looked into for columns.
const MOST_DEPTH: usize = 3;

pub(super) struct JsonLines {
    lines: Lines,
    table: Table,
    /// `None` for a file with no records.
    columns: Option<Columns>,
}

fn is_record(line: &[u8]) -> bool {
    !matches!(line.trim_ascii(), [] | [b'#', ..] | [0x1a])
}

impl JsonLines {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let (sample, is_whole) = lines.sample(is_record)?;
        let records: Vec<_> = (1..)
            .zip(lines::split(sample))
            .filter(|(_, line)| is_record(line))
            .take(SAMPLE_ROWS)
            .collect();
        let mut table =
            Table { is_whole: is_whole && records.len() < SAMPLE_ROWS, ..Table::default() };
        // A line that is no JSON is reported when it is read.
        for record in records.iter().filter_map(|(_, line)| Record::parse(line).ok()) {
            record.add_to(&mut table);
        }
        let found = match records.first() {
            None => None,
            Some(&(number, line)) if table.rows.is_empty() => {
                Some((number, Err(Record::parse(line).err().unwrap_or_default())))
            }
            Some(&(number, _)) => Some((number, Columns::find(&table, options))),
        };
        let columns = found
            .map(|(number, columns)| columns.map_err(|cause| lines.error_at(number, cause)))
            .transpose()?;
        Ok(Self { lines, table, columns })
    }

    /// Reads the lines that are left.
    fn read_records(&mut self, intake: &mut Intake) -> Result<()> {
        let Self { lines, table, columns: Some(columns) } = self else { return Ok(()) };
        while let Some(line) = lines.next_row(is_record, || intake.flush())? {
            let added = add_record(line, table, columns, intake).map_err(|fault| match fault {
                Fault::Record(cause) => Fault::Record(format!("{cause}: {}", excerpt(line))),
                fatal => fatal,
            });
            intake.settle(added, |cause| lines.error(cause))?;
            intake.offer_place(|| Place { offset: lines.offset(), ..Place::default() })?;
        }
        Ok(())
    }
}

impl MessageParser for JsonLines {
    fn describe(&self, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "JSON lines".into();
        match &self.columns {
            Some(columns) => intake.take_columns(columns, &self.table),
            None => Ok(()),
        }
    }

    fn read_message(&mut self, text: &[u8], id: MessageId, intake: &mut Intake) -> Result<()> {
        self.lines.load(text, id);
        self.read_records(intake)
    }
}

impl Reader for JsonLines {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        self.describe(intake)?;
        self.read_records(intake)
    }

    fn lines(&mut self) -> Option<&mut Lines> {
        Some(&mut self.lines)
    }
}

fn add_record(
    line: &[u8],
    table: &Table,
    columns: &Columns,
    intake: &mut Intake,
) -> Result<(), Fault> {
    let record = Record::parse(line)?;
    let read = |column: usize| {
        let value = match &record {
            Record::Object(_) => record.find(table.name(column), MOST_DEPTH),
            Record::Array(items) => items.get(column).copied().filter(|_| table.names.is_none()),
        };
        let value = value.ok_or_else(|| format!("the record has no {}", table.show(column)))?;
        cell(value)
            .ok_or_else(|| format!("{} holds neither a number nor a string", table.show(column)))
    };
    let [src, dst] = columns.ends;
    // networkx and its like leave out the weight of an edge that has none.
    let has_value = |&column: &usize| {
        let is_optional =
            intake.options.needed_value().is_some_and(Value::is_weight) && table.names.is_some();
        !is_optional || record.find(table.name(column), MOST_DEPTH).is_some()
    };
    let value = columns.value.filter(has_value).map(read).transpose()?;
    let time = columns.time.map(read).transpose()?;
    intake.row([&read(src)?, &read(dst)?], value.as_ref(), time.as_ref())
}

/// A string that is borrowed from the line unless it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// A value that is neither an object nor an array. Integers stay text, so that long ones lose no digit.
fn cell(value: &RawValue) -> Option<Cell<'_>> {
    let text = value.get();
    Some(match text.as_bytes() {
        [b'{' | b'[', ..] => return None,
        [b'"', ..] => match serde_json::from_str::<Text>(text).ok()?.0 {
            Cow::Borrowed(text) => Cell::text(text.as_bytes()),
            Cow::Owned(text) => Cell::Text(Cow::Owned(text.into_bytes())),
        },
        b"null" => Cell::Null,
        bytes @ (b"true" | b"false") => Cell::text(bytes),
        bytes if is_integer(bytes) => Cell::text(bytes),
        _ => Cell::Float(text.parse().ok()?),
    })
}

/// One line, with its values not yet parsed.
enum Record<'a> {
    Object(Vec<(Text<'a>, &'a RawValue)>),
    Array(Vec<&'a RawValue>),
}

impl<'a> Record<'a> {
    fn parse(line: &'a [u8]) -> Result<Self, String> {
        serde_json::from_slice(line).map_err(|cause| {
            // The parser's own line number is always 1.
            let cause = cause.to_string().replace(" at line 1 column", " at column");
            format!("not a JSON record on one line ({})", crate::on_one_line(&cause))
        })
    }

    fn within(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| Self::parse(value.get().as_bytes()).ok()).flatten()
    }

    /// The value of the column `name`, in this object or up to `depth` further in.
    fn find(&self, name: &str, depth: usize) -> Option<&'a RawValue> {
        let Self::Object(fields) = self else { return None };
        fields.iter().find_map(|(Text(key), value)| match name.strip_prefix(&**key)? {
            "" => Some(*value),
            rest => Self::within(value)?.find(rest.strip_prefix('.')?, depth.checked_sub(1)?),
        })
    }

    /// Adds the record to a sample.
    fn add_to(&self, table: &mut Table) {
        let text = |value| cell(value).map(|cell| cell.to_sample()).unwrap_or_default();
        match self {
            Self::Array(items) => table.rows.push(items.iter().map(|item| text(item)).collect()),
            Self::Object(_) => {
                table.rows.push(Vec::new());
                self.visit("", MOST_DEPTH, &mut |name, value| {
                    table.set(table.rows.len() - 1, name, text(value))
                });
            }
        }
    }

    fn visit(&self, prefix: &str, depth: usize, visit: &mut dyn FnMut(&str, &'a RawValue)) {
        let Self::Object(fields) = self else { return };
        for (Text(key), value) in fields {
            match Self::within(value).filter(|_| depth > 0) {
                Some(inner) => inner.visit(&format!("{prefix}{key}."), depth - 1, visit),
                None => visit(&format!("{prefix}{key}"), value),
            }
        }
    }
}

impl<'de> Deserialize<'de> for Record<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RecordVisitor)
    }
}

/// Keeps an object's keys in their order, which serde's maps do not.
struct RecordVisitor;

impl<'de> Visitor<'de> for RecordVisitor {
    type Value = Record<'de>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut fields = Vec::new();
        while let Some(field) = map.next_entry()? {
            fields.push(field);
        }
        Ok(Record::Object(fields))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = sequence.next_element()? {
            items.push(item);
        }
        Ok(Record::Array(items))
    }
}
