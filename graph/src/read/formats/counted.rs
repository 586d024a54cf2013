//! The body of a format whose header says how many records follow, one a line.

use crate::ids::Id;
use crate::read::intake::{Fault, Intake};
use crate::read::text::lines::Lines;
use crate::read::text::words::Words;
use crate::{Extra, Result};

/// Two ends and a weight.
pub(super) type Record = (u64, u64, f64);

/// Adds a record between two numbered vertices.
#[inline]
pub(super) fn add((src, dst, weight): Record, intake: &mut Intake) -> Result<(), Fault> {
    intake.edge(Id::Number(src), Id::Number(dst), Extra::weighing(weight))
}

/// Reads the `expected` records; `parse` gives `None` for a line that is not one.
pub(super) fn read(
    lines: &mut Lines,
    expected: u64,
    intake: &mut Intake,
    mut parse: impl FnMut(Words, &mut Intake) -> Result<Option<Record>, Fault>,
) -> Result<()> {
    let mut found = 0;
    while let Some(line) = lines.next()? {
        let Some(record) = parse(Words::before_comment(line), intake).transpose() else { continue };
        found += u64::from(!matches!(record, Err(Fault::Fatal(_))));
        if found > expected {
            return Err(lines.error(format!("more entries than the header's {expected}")));
        }
        let added = record.and_then(|record| add(record, intake));
        intake.settle(added, |cause| lines.error(cause))?;
    }
    if found < expected {
        return Err(lines.error(format!("the file is cut short: {found} entries of {expected}")));
    }
    Ok(())
}
