//! Rules that warn of a reading, where the user may have meant another.

use super::ends::Ends;
use super::table::{Table, value};
use super::{Condition, Doubt, names};
use crate::WarningKind;
use crate::error::excerpt;
use crate::ids::is_integer;
use crate::read::text::{numbers, times};
use crate::read::{Format, ReadOptions, TimeUnit};

/// The rules about two ends that the user has not named. Only the first that has a doubt speaks.
const RULES: &[Rule] =
    &[table_of_nodes, measurements_for_ids, only_zeros_and_ones, broken_brackets, lists_for_ids];

type Rule = fn(&Table, [usize; 2]) -> Option<Doubt>;

/// What other programs write for a missing value. Case matters: `Nan` and `Null` are names.
const MISSING: &[&str] =
    &["NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N"];

/// The doubts about the `ends` that were found in `table`.
pub(super) fn doubts_of_ends(table: &Table, ends: &Ends, options: &ReadOptions) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    if options.columns.is_none() && options.format != Some(Format::Edges) && ends.doubt.is_none() {
        doubts.extend(RULES.iter().find_map(|rule| rule(table, ends.columns)));
    }
    if options.sides.is_none() {
        doubts.extend(two_kinds_of_vertex(table, ends.columns));
    }
    doubts
}

fn doubt_of_columns(table: &Table, ends: [usize; 2], reason: &str, advice: &str) -> Doubt {
    let ([src, dst], flag) = (ends.map(|column| table.show(column)), table.columns_flag(ends));
    let cause = format!(
        "columns {src} and {dst} are read as the ends, though {reason}; \
         {advice}, or {flag} if that is right"
    );
    Doubt::new(WarningKind::Columns, cause)
}

/// `id,label`: one row for each vertex, and no edges.
fn table_of_nodes(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let [first, second] = ends.map(|column| table.name(column));
    let is_key = names::is_id(first) || names::stem(first) == "name";
    let describes = (names::is_attribute(second) && !names::ends_in_id(second))
        || ["name", "title"].contains(&names::stem(second).as_str());
    (is_key && describes && table.is_unique(ends[0])).then(|| {
        doubt_of_columns(table, ends, "this seems to be a table of nodes", "name the file of edges")
    })
}

/// A table of features, or scores before the ids. Ids such as `2.1` occur, but then in both columns.
fn measurements_for_ids(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let is_named =
        table.names.as_ref().is_some_and(|names| names::find_known_pair(names).is_some());
    let measured = ends.iter().filter(|&&column| table.is_measurements(column)).count();
    let is_so = !is_named
        && (measured == 1 || (measured == 2 && table.width() > 2))
        && table.shared(ends) == 0;
    is_so.then(|| {
        doubt_of_columns(
            table,
            ends,
            "their numbers have decimals",
            "name two others with --columns",
        )
    })
}

/// A matrix that is not square, such as one of people and events.
fn only_zeros_and_ones(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let is_bit = |cell: &str| matches!(value(cell), Some(0.0 | 1.0));
    let is_so = table.width() > 3
        && table.rows.len() > 2
        && (ends[1]..table.width()).take(6).all(|column| table.all(column, is_bit));
    is_so.then(|| {
        doubt_of_columns(
            table,
            ends,
            "the table is all zeros and ones, as a matrix is",
            "pass --format matrix",
        )
    })
}

/// Python's `(1, 2)` or `['a', 'b']`, cut at its comma.
fn broken_brackets(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let is_open = |cell: &str| cell.starts_with(['(', '[', '{']) && !cell.contains([')', ']', '}']);
    let is_so = ends.iter().any(|&column| table.all(column, is_open));
    is_so.then(|| {
        doubt_of_columns(
            table,
            ends,
            "a bracket is cut open by that",
            "remove the brackets or pass --delimiter",
        )
    })
}

/// A cell with all of a vertex's neighbours, such as `2,3,4` or `[2, 3]`.
fn lists_for_ids(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let sources = table.values(ends[0]);
    let is_list = |cell: &str| {
        let items: Vec<_> =
            cell.split(|mark| ",;| []'".contains(mark)).filter(|item| !item.is_empty()).collect();
        items.len() > 1
            && !sources.contains(cell)
            && items.iter().filter(|item| sources.contains(*item)).count() > 1
    };
    (table.is_unique(ends[0]) && table.cells(ends[1]).any(is_list)).then(|| {
        doubt_of_columns(table, ends, "the second holds lists of ids", "pass --format adjlist")
    })
}

/// Users and movies are often both numbered from 1, and then user 1 is not movie 1.
fn two_kinds_of_vertex(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let [first, second] = ends.map(|column| table.name(column));
    let is_pair = {
        let names = [first.to_owned(), second.to_owned()];
        !first.contains("_ID(")
            && (names::find_known_pair(&names).is_some() || !names::find_twins(&names).is_empty())
    };
    let has_ratings = (0..table.width()).any(|column| names::stem(table.name(column)) == "rating")
        && !names::are_one_kind(first, second);
    let reason = if !is_pair && names::are_two_kinds(first, second) {
        "they are named like two kinds of vertex"
    } else if (table.names.is_none() && is_ratings(table)) || (!is_pair && has_ratings) {
        "the rows look like ratings of items by users"
    } else {
        return None;
    };
    let [src, dst] = ends.map(|column| table.show(column));
    let cause = format!(
        "an id that is in both columns {src} and {dst} is read as one vertex, though {reason}; \
         pass --two-sided or --one-sided"
    );
    Some(Doubt::new(WarningKind::Sides, cause).only_if(Condition::ColumnsShareAnId))
}

/// MovieLens's layout: a user, an item, up to five stars, and a time.
fn is_ratings(table: &Table) -> bool {
    let is_stars = |cell: &str| {
        value(cell)
            .is_some_and(|stars| (0.5..=5.0).contains(&stars) && (2.0 * stars).fract() == 0.0)
    };
    table.width() == 4
        && table.all(2, is_stars)
        && table.cells(2).any(|cell| value(cell) >= Some(3.0))
        && table.is_epoch_times(3)
}

/// A comment that names other columns as the ends, where it could not be trusted to move them.
pub(super) fn doubt_of_commented_names(table: &Table, ends: [usize; 2]) -> Option<Doubt> {
    let named = names::find_known_pair(table.names.as_ref()?)?;
    let first_is_attribute =
        names::is_attribute(table.name(0)) || names::is_edge_number(table.name(0));
    (first_is_attribute && !named.iter().all(|column| ends.contains(column))).then(|| {
        doubt_of_columns(
            table,
            ends,
            "a comment names others",
            &format!("pass {}", table.columns_flag(named)),
        )
    })
}

/// A comment line that has as many `fields` as a row of `table` may be an edge from `#rust` or `%C3%89`.
///
/// The caller has made sure that the file's ids are text, and that this is not its header.
pub(in crate::read) fn doubt_of_comment(
    line: &[u8],
    fields: usize,
    table: &Table,
) -> Option<String> {
    let [mark, next, ..] = *line else { return None };
    let starts_word = next.is_ascii_alphanumeric() || !next.is_ascii();
    let mark = char::from(mark);
    // If every line starts with the mark, there are no rows to hold it against.
    let is_like_a_row = if table.rows.is_empty() {
        (2..=3).contains(&fields) || line.contains(&b',')
    } else {
        table.rows.iter().any(|row| row.len() == fields)
    };
    (starts_word && is_like_a_row).then(|| {
        format!(
            "{} is passed over as a comment; pass --comments '' if it is an edge, or --comments '{mark}'",
            excerpt(line)
        )
    })
}

/// A first timestamp that makes more sense in another unit than seconds.
pub(in crate::read) fn doubt_of_time(number: f64) -> Option<String> {
    let units = [
        (TimeUnit::Date, "date"),
        (TimeUnit::Milliseconds, "ms"),
        (TimeUnit::Microseconds, "us"),
        (TimeUnit::Nanoseconds, "ns"),
    ];
    units.into_iter().find_map(|(unit, name)| {
        // The years 1900 to 2099 for a date. A count must also be too large for seconds, from 1973 on.
        let earliest = if unit == TimeUnit::Date { -2.21e9 } else { 1e8 };
        let seconds =
            times::seconds(number, unit).filter(|seconds| (earliest..4.1e9).contains(seconds))?;
        let time = times::utc_time(seconds)?;
        Some(format!(
            "the time {number} is read as seconds; \
             pass --time-unit {name} if it is {time}, or --time-unit s"
        ))
    })
}

/// A graph database keeps its own records, such as a version or a migration, as nodes of a type that
/// no edge touches. So where other types are `linked`, the `unlinked` ones are left out of the graph,
/// with this doubt. Each comes with its number of nodes.
pub(in crate::read) fn doubt_of_unlinked_types(
    unlinked: &[(&str, usize)],
    linked: usize,
    options: &ReadOptions,
) -> Option<Doubt> {
    if unlinked.is_empty()
        || linked == 0
        || options.isolated.is_some()
        || options.id_range.is_some()
    {
        return None;
    }
    let kinds: Vec<_> = unlinked.iter().take(5).map(|(kind, _)| excerpt(kind.as_bytes())).collect();
    let nodes: usize = unlinked.iter().map(|(_, nodes)| nodes).sum();
    let cause = format!(
        "the nodes of a type that no edge touches are left out ({nodes}, of {}); pass --isolated keep \
         to count every node, or --isolated drop to leave out all that have no edge",
        kinds.join(", ")
    );
    Some(Doubt::new(WarningKind::Isolated, cause))
}

/// Whether an id may stand for a missing value.
#[inline]
pub(in crate::read) fn may_be_missing(id: &[u8]) -> bool {
    id.len() <= 4 && MISSING.iter().any(|marker| marker.as_bytes() == id)
}

/// The value of an id that is an integer written as a float, such as `2.0` or `1e+05`.
#[inline]
pub(in crate::read) fn integer_as_float(id: &[u8]) -> Option<i128> {
    // A hash such as `12e4` is no float: programs write a point, or a sign before the exponent.
    let may_be_so = matches!(id, [b'0'..=b'9' | b'-', ..])
        && !is_integer(id)
        && (id.contains(&b'.') || id.contains(&b'+'));
    may_be_so.then(|| numbers::whole_number(id)).flatten()
}
