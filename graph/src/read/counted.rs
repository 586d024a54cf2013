//! The body of a format whose header says how many records follow, one a line.

use super::lines::Lines;
use super::sink::Sink;
use super::words::Words;
use crate::Result;
use crate::ids::Id;

/// Two ends and a weight.
pub(super) type Record = (u64, u64, f64);

/// Reads the `expected` records; `parse` gives `None` for a line that is not one.
pub(super) fn read(
    lines: &mut Lines,
    expected: u64,
    sink: &mut Sink,
    parse: impl Fn(Words) -> Result<Option<Record>, String>,
) -> Result<()> {
    let mut found = 0;
    while let Some(line) = lines.next()? {
        let Some(record) = parse(Words::before_comment(line)).transpose() else { continue };
        found += 1;
        if found > expected {
            return Err(lines.error(format!("more entries than the header's {expected}")));
        }
        match record.and_then(|(src, dst, value)| Ok((src, dst, sink.weight(value)?))) {
            Ok((src, dst, extra)) => sink.edge(Id::Number(src), Id::Number(dst), extra)?,
            Err(cause) => sink.bad_line(lines.error(cause))?,
        }
    }
    if found < expected {
        return Err(lines.error(format!("the file is cut short: {found} entries of {expected}")));
    }
    Ok(())
}
