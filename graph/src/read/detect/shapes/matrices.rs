//! Tables that are not a row for each edge: dense matrices, and arrays with an edge in each column.

use foldhash::HashSet;

use super::rows::{doubtful, may_be};
use crate::WarningKind;
use crate::read::detect::table::{is_number, value};
use crate::read::detect::verdict::{Start, Verdict};
use crate::read::detect::{Doubt, header, names};
use crate::read::text::numbers;
use crate::read::{Format, Header, ReadOptions};

/// A square table of numbers, with or without the vertices' names around it.
pub(in crate::read::detect) fn dense_matrix(start: &Start) -> Option<Verdict> {
    let rows = start.cells()?;
    let (first, later) = rows.split_first()?;
    if has_names_on_two_sides(first, later) || has_labels_in_order(first, later, start) {
        return Some(Verdict::Is(Format::DenseMatrix));
    }
    let has_names =
        !first.iter().any(|cell| is_number(cell)) && names::find_known_pair(first).is_none();
    let entries = square_of_numbers(if has_names { later } else { &rows }, 0, first.len(), start)?;
    if !is_adjacency_matrix(&entries) {
        return None;
    }
    // Three rows of three are as likely three edges with their weights.
    if first.len() == 3 {
        return Some(may_be("a dense matrix", "matrix"));
    }
    let cause = "it is read as a dense matrix, with an edge for each entry that is not 0; \
                 pass --format matrix or --format edges";
    Some(doubtful(Format::DenseMatrix, cause))
}

/// Whether the corner is empty, and most rows start with a name that also stands above a column.
fn has_names_on_two_sides(first: &[String], later: &[Vec<String>]) -> bool {
    let Some((corner, names)) = first.split_first() else { return false };
    let labels = later.iter().filter_map(|row| row.first());
    let named = labels.filter(|label| !is_number(label) && names.contains(label)).count();
    corner.is_empty() && later.len() >= 3 && 2 * named > later.len()
}

/// Whether the rows have the same labels as the columns, in the same order, around a square of numbers.
fn has_labels_in_order(first: &[String], later: &[Vec<String>], start: &Start) -> bool {
    let labels = match (first.split_first(), later.first()) {
        // R writes nothing in the corner, not even an empty cell.
        (_, Some(row)) if row.len() == first.len() + 1 => first,
        (Some((corner, labels)), _) if !is_number(corner) => labels,
        _ => return false,
    };
    let are_in_order = later.iter().zip(labels).all(|(row, label)| row.first() == Some(label));
    match square_of_numbers(later, 1, labels.len(), start) {
        // pandas labels both rows and columns 0, 1, 2 in a table of three edges too.
        Some(entries) if are_in_order => !is_number(&labels[0]) || is_adjacency_matrix(&entries),
        _ => false,
    }
}

/// The numbers in `rows` after so many `labels` each, if they may be the start of a square of this `size`.
fn square_of_numbers(
    rows: &[Vec<String>],
    labels: usize,
    size: usize,
    start: &Start,
) -> Option<Vec<Vec<f64>>> {
    let is_square = if start.has_all_rows() { rows.len() == size } else { rows.len() <= size };
    if !is_square || size < 3 || rows.len() < 2 || rows.iter().any(|row| row.len() != labels + size)
    {
        return None;
    }
    rows.iter().map(|row| row[labels..].iter().map(|cell| value(cell)).collect()).collect()
}

/// Whether `rows`, the start of a square table, look like a graph's: all alike on the diagonal,
/// and symmetric or at least half zeros. A larger one may also have loops.
fn is_adjacency_matrix(rows: &[Vec<f64>]) -> bool {
    let size = rows.len();
    let has_even_diagonal =
        [0.0, 1.0].iter().any(|&entry| (0..size).all(|at| rows[at].get(at) == Some(&entry)));
    let is_symmetric =
        (0..size).all(|row| (0..row).all(|column| rows[row].get(column) == rows[column].get(row)));
    let zeros = rows.iter().flatten().filter(|&&entry| entry == 0.0).count();
    let is_sparse = 2 * zeros >= rows.iter().map(Vec::len).sum();
    let is_bits = rows.iter().flatten().all(|&entry| entry == 0.0 || entry == 1.0);
    (has_even_diagonal && (is_symmetric || is_sparse))
        || (size > 3 && (is_bits || (is_symmetric && is_sparse)))
}

/// Whether a dense matrix whose first rows are these has a header, and whether its rows have labels.
pub(in crate::read) fn labels_of_matrix(
    first: &[Vec<u8>],
    second: &[Vec<u8>],
    header: Header,
) -> (bool, bool) {
    let is_name = |cell: &Vec<u8>| !cell.is_empty() && numbers::number(cell).is_none();
    let has_empty_corner = first.first().is_some_and(Vec::is_empty)
        && second.first().is_some_and(|label| !label.is_empty());
    let has_named_corner = matches!(first, [corner, next, ..] if is_name(corner) && !is_name(next));
    let has_no_corner = second.len() == first.len() + 1;
    let has_header = match header {
        Header::Auto => has_empty_corner || has_no_corner || first.iter().any(is_name),
        stated => stated == Header::Yes,
    };
    let has_labels = has_empty_corner
        || has_named_corner
        || has_no_corner
        || second.first().is_some_and(is_name);
    (has_header, has_header && has_labels)
}

/// All sources on one line and all targets on the next, as a saved `edge_index` has them.
pub(in crate::read::detect) fn ids_in_two_rows(start: &Start) -> Option<Verdict> {
    /// Two rows of so many cells fill the sample, so it is not known whether more follow.
    const VERY_WIDE: usize = 1_000;
    let rows = start.cells()?;
    // pandas puts the columns' numbers above them, after an empty cell if it numbers the rows too.
    let numbers_columns = |row: &[String]| {
        row.len() > 6 && (header::is_numbering(row, 0) || header::is_numbering(&row[1..], 0))
    };
    let (sources, targets) = match &rows[..] {
        [sources, targets] => (sources, targets),
        [above, sources, targets] if numbers_columns(above) => (sources, targets),
        _ => return None,
    };
    let width = sources.len();
    let is_whole_number = |cell: &String| value(cell).is_some_and(|number| number.fract() == 0.0);
    let are_two_rows_of_ids = (start.is_whole || width >= VERY_WIDE)
        && width >= 4
        && targets.len() == width
        && sources.iter().chain(targets).all(is_whole_number);
    if !are_two_rows_of_ids {
        return None;
    }
    // A further column in which both rows have one value is more likely a weight or a time.
    let others: HashSet<_> = targets.iter().collect();
    let recurring = (2..width)
        .filter(|&at| sources[at] != targets[at] && others.contains(&sources[at]))
        .count();
    let advice = "write each edge on a line of its own, or save the array as .npy";
    if width >= 8 || (width >= 5 && recurring >= 2) {
        return Some(Verdict::foreign("a text with its ids in two rows", advice));
    }
    let cause = format!(
        "each of its two rows is read as one edge; if they are all sources and all targets, \
         {advice}, or else pass --format edges"
    );
    (recurring > 0).then(|| doubtful(Format::Edges, &cause))
}

/// How the edges lie in an array of two dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Orientation {
    /// Each row is an edge.
    Rows,
    /// Each column is one, as in PyTorch Geometric's `edge_index`.
    Columns,
}

/// The orientation of an array of so many rows and columns, of which `corner` is the top left.
pub(in crate::read) fn orientation_of_array(
    [rows, columns]: [u64; 2],
    corner: &[Vec<String>],
    options: &ReadOptions,
) -> Result<(Orientation, Option<Doubt>), String> {
    let are_stated = options.columns.is_some();
    let doubt = |cause: &str| (!are_stated).then(|| Doubt::new(WarningKind::Columns, cause));
    let entries: Option<Vec<Vec<_>>> =
        corner.iter().map(|row| row.iter().map(|cell| value(cell)).collect()).collect();
    let may_be_matrix = rows > 8 || entries.as_deref().is_some_and(is_adjacency_matrix);
    if rows == columns && rows >= 3 && may_be_matrix && !are_stated {
        let advice = "save numpy.argwhere of it, or pass --columns if its rows are edges";
        return Err(format!("a dense matrix is not read from an array; {advice}"));
    }
    let has_decimals = entries.iter().flatten().flatten().any(|entry| entry.fract() != 0.0);
    Ok(match (rows, columns) {
        (2, 2) if corner[0][1] != corner[1][0] => {
            let cause = "each row of the 2 by 2 array is read as an edge; \
                         pass --columns 1,2 if that is right, or save it transposed";
            (Orientation::Rows, doubt(cause))
        }
        (2, 0 | 1 | 5..) => (Orientation::Columns, None),
        // These could also be two edges with a weight and a time.
        (2, 3 | 4) if !are_stated && !has_decimals => (Orientation::Columns, None),
        (3, 5..) => {
            let cause = "each column of the array is read as an edge, with its ends in the first two \
                         of the three rows; pass --columns 1,2 if that is right, or name two others";
            (Orientation::Columns, doubt(cause))
        }
        (_, 0 | 1) => return Err(format!("an array of {rows} by {columns} has no pairs of ids")),
        _ => (Orientation::Rows, None),
    })
}
