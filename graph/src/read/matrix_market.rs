//! Matrix Market coordinates: each stored entry is an edge.
//!
//! A symmetric matrix stores an edge once. The rows and the columns of a rectangular matrix are
//! two sets of vertices.

use super::counted;
use super::lines::Lines;
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::words::Words;
use crate::Result;

pub(super) struct MatrixMarket {
    lines: Lines,
    rows: u64,
    columns: u64,
    entries: u64,
    has_values: bool,
}

impl MatrixMarket {
    pub fn new(mut lines: Lines) -> Result<Self> {
        let mut has_values = false;
        let size = loop {
            let Some(line) = lines.next()? else { break Err("the file has no size line".into()) };
            let banner = line.trim_ascii().to_ascii_lowercase();
            let mut words = Words::before_comment(line);
            if banner.starts_with(b"%%matrixmarket") || banner.starts_with(b"%matrixmarket") {
                let has = |wanted: &str| Words(&banner).any(|word| word == wanted.as_bytes());
                if !has("matrix") || !has("coordinate") {
                    break Err("a dense Matrix Market array or vector is not a graph".into());
                }
                has_values = !has("pattern");
            } else if !words.is_empty() {
                let rows = words.vertex_count();
                break rows.and_then(|rows| {
                    Ok((rows, words.vertex_count()?, words.integer("the number of entries")?))
                });
            }
        };
        let (rows, columns, entries) = size.map_err(|cause: String| lines.error(cause))?;
        Ok(Self { lines, rows, columns, entries, has_values })
    }
}

impl Reader for MatrixMarket {
    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        let Self { rows, columns, has_values, .. } = *self;
        sink.is_two_sided |= rows != columns;
        sink.declare_ranges([rows, columns], true);
        counted::read(&mut self.lines, self.entries, sink, |mut words| {
            if words.is_empty() {
                return Ok(None);
            }
            let (row, column) = (words.vertex(rows)?, words.vertex(columns)?);
            Ok(Some((row, column, if has_values { words.number("a value")? } else { 1.0 })))
        })?;
        Ok(format!("Matrix Market, {rows} by {columns}"))
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.entries, took_pass: false }))
    }
}
