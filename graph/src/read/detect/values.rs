//! Which column of a table has the weights, or the parts of a placement, and what its times count.

use super::table::{Table, value};
use super::{Doubt, names};
use crate::WarningKind;

/// The column of weights, if there is one, and a doubt about it.
pub(super) type Weights = (Option<usize>, Option<Doubt>);

/// The weights in a table with a header; the `taken` columns are read as something else.
///
/// If the run cannot do without weights, the only column of numbers is plainly that.
pub(super) fn weights_by_name(
    table: &Table,
    taken: &[usize],
    are_needed: bool,
) -> Result<Weights, String> {
    let free = || (0..table.width()).filter(|column| !taken.contains(column));
    if let Some(column) = free().find(|&column| names::is_weight(table.name(column))) {
        return Ok((Some(column), None));
    }
    // Names that a program made up say no more than none, and then the weights follow the ends.
    if let [src, dst] = taken[..]
        && dst == src + 1
        && table.width() == dst + 2
        && (src..table.width()).all(|column| names::is_made_up(table.name(column)))
        && may_be_weights(table, dst + 1)
    {
        return Ok((Some(dst + 1), None));
    }
    let candidates: Vec<_> = free().filter(|&column| may_be_weights(table, column)).collect();
    let mentioned: Vec<_> = candidates
        .iter()
        .copied()
        .filter(|&column| names::mentions_weight(table.name(column)))
        .collect();
    match (&candidates[..], &mentioned[..]) {
        ([], _) => Ok((None, None)),
        ([only], _) if are_needed => Ok((Some(*only), None)),
        (_, _) if are_needed => Err(format!(
            "several columns may be what --min-weight means; pass --weight-column with one of {}",
            list(table, &candidates)
        )),
        (_, [only]) => Ok((Some(*only), None)),
        ([first, ..], _) => {
            let cause = format!(
                "each edge is given the weight 1, though there are numbers in {}; \
                 pass --weight-column {}, or --weight-column '' for no weights",
                list(table, &candidates),
                table.flag_value(*first)
            );
            Ok((None, Some(Doubt::new(WarningKind::Weights, cause))))
        }
    }
}

/// The weights in a table with no header are in the column after the `ends`, if that is the third.
///
/// The table may have names from a comment, which are only a hint.
pub(super) fn weights_by_place(table: &Table, ends: [usize; 2], taken: &[usize]) -> Weights {
    let has = |column: usize| table.rows.iter().any(|row| row.len() > column);
    if let Some(named) = (0..table.width())
        .find(|column| !taken.contains(column) && names::is_weight(table.name(*column)))
    {
        return (Some(named), None);
    }
    if taken.contains(&2) {
        let next = ends[0].max(ends[1]) + 1;
        let doubt =
            (has(next) && !taken.contains(&next) && may_be_weights(table, next)).then(|| {
                let number = next + 1;
                let cause = format!(
                    "each edge is given the weight 1, though there are numbers in column {number}; \
                 pass --weight-column {number}, or --weight-column '' for no weights"
                );
                Doubt::new(WarningKind::Weights, cause)
            });
        return (None, doubt);
    }
    let doubt = (table.is_numbers(2) && !may_be_weights(table, 2)).then(|| {
        let cause = format!(
            "column {} is read as the weights, though it seems to hold times or ids; pass \
             --weight-column 3 if that is right, or another column, or --weight-column '' for no weights",
            table.show(2)
        );
        Doubt::new(WarningKind::Weights, cause)
    });
    (has(2).then_some(2), doubt)
}

/// The column of a placement's parts.
pub(super) fn parts(table: &Table, ends: [usize; 2]) -> Result<usize, String> {
    let is_named = |column: &usize| {
        ["part", "partition", "block"].contains(&names::stem(table.name(*column)).as_str())
    };
    let third = Some(2)
        .filter(|column| !ends.contains(column) && (table.width() > 2 || table.rows.is_empty()));
    let found = (0..table.width()).find(is_named).filter(|column| !ends.contains(column)).or(third);
    found.ok_or(
        "no column of parts; a placement of vertices needs its graph, as --graph FILE".into(),
    )
}

fn may_be_weights(table: &Table, column: usize) -> bool {
    let name = table.name(column);
    let is_label =
        table.names.is_some() && (names::is_row_label(name) || names::is_edge_number(name));
    let is_other =
        is_label || names::is_id(name) || names::is_time(name) || table.is_epoch_times(column);
    table.is_numbers(column) && (!is_other || names::mentions_weight(name))
}

fn list(table: &Table, columns: &[usize]) -> String {
    const SHOWN: usize = 6;
    let names: Vec<_> = columns.iter().take(SHOWN).map(|&column| table.show(column)).collect();
    names.join(", ") + if columns.len() > SHOWN { " and others" } else { "" }
}

/// Small numbers in a column that is called `day` or `date` are more likely days than seconds.
pub(super) fn doubt_of_days(table: &Table, column: usize) -> Option<Doubt> {
    let is_named_so = names::words(table.name(column))
        .iter()
        .any(|word| ["day", "days", "date"].contains(&word.as_str()));
    let is_small = |cell: &str| value(cell).is_some_and(|number| number.abs() < 1e5);
    (is_named_so && table.all(column, is_small)).then(|| {
        let cause = format!(
            "the numbers in {} are read as seconds; pass --time-unit days or --time-unit s",
            table.show(column)
        );
        Doubt::new(WarningKind::TimeUnit, cause)
    })
}
