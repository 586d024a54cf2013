//! Formats that have no banner, and can be told from an edge list only by the shape of their rows.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::dialect::{cut_rows, syntax_of};
use super::format::{Start, Verdict};
use super::table::{SAMPLE_ROWS, value};
use super::{Doubt, names};
use crate::WarningKind;
use crate::ids::digits;
use crate::read::text::attributes;
use crate::read::text::headers::MetisHeader;
use crate::read::text::words::Words;
use crate::read::text::{lines, numbers};
use crate::read::{Format, Header, ReadOptions};

pub(super) const HYPERGRAPH_ADVICE: &str =
    "write a row for each net and each of its vertices, and read that with --two-sided";

impl Start<'_> {
    /// The cells of each row, if the user has not already said that the text is a table of edges.
    fn cells(&self) -> Option<Vec<Vec<String>>> {
        let syntax = syntax_of(&self.rows, Format::Edges, self.options);
        let mut rows = cut_rows(&self.rows, syntax, false);
        for row in &mut rows {
            // A spreadsheet pads short rows.
            while row.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        (!self.options.describes_a_table() && !rows.is_empty()).then_some(rows)
    }

    fn has_all_rows(&self) -> bool {
        self.is_whole && self.rows.len() < SAMPLE_ROWS
    }

    /// Whether the first rows are integers, in more different numbers than optional columns would explain.
    fn is_ragged(&self) -> bool {
        let length =
            |row: &&[u8]| Words(row).map(|word| digits(word).map(|_| 1)).sum::<Option<usize>>();
        let lengths =
            self.rows.iter().take(lines::SAMPLE_ROWS).map(length).collect::<Option<BTreeSet<_>>>();
        lengths.is_some_and(|lengths| lengths.len() > 3)
    }
}

/// The text is read as an edge list, though it may be in the `format` that is `what`.
fn may_be(what: &str, format: &str) -> Verdict {
    let cause = format!(
        "it is read as an edge list, though it may be {what}; pass --format {format} or --format edges"
    );
    Verdict::Doubtful(Format::Edges, Doubt::new(WarningKind::Format, cause))
}

/// A header `n m`, and then lines of neighbours in which each edge is listed at both its ends.
pub(super) fn metis(start: &Start) -> Option<Verdict> {
    let header_line = start.rows.first()?;
    let header = MetisHeader::parse(header_line).ok()?;
    let below = start.lines.iter().skip_while(|line| *line != header_line).skip(1);
    let mut lists: Vec<_> =
        below.filter(|line| !line.trim_ascii_start().starts_with(b"%")).collect();
    while lists.len() as u64 > header.vertices
        && lists.pop_if(|line| line.trim_ascii().is_empty()).is_some()
    {}
    if lists.len() as u64 > header.vertices {
        return None;
    }
    let (mut arcs, mut found) = (HashSet::default(), Vec::new());
    for (vertex, line) in (1..).zip(&lists) {
        header.neighbours(Words::before_comment(line).0, &mut found).ok()?;
        arcs.extend(found.iter().map(|&(neighbour, _)| (vertex, neighbour)));
    }
    let inner: Vec<_> = arcs
        .iter()
        .filter(|(vertex, neighbour)| *neighbour <= lists.len() as u64 && vertex != neighbour)
        .collect();
    if !inner.iter().all(|&&(vertex, neighbour)| arcs.contains(&(neighbour, vertex))) {
        return None;
    }
    if start.is_ragged() {
        // If it is cut short, the parser says so.
        return Some(Verdict::Is(Format::Metis));
    }
    let is_complete =
        lists.len() as u64 + 1 >= header.vertices && inner.len() as u64 / 2 == header.edges;
    let is_convincing =
        if start.is_whole { is_complete && header.edges >= 2 } else { inner.len() >= 16 };
    if !is_convincing || start.options.describes_a_table() {
        return None;
    }
    // A cycle has two numbers on every line, as an edge list has.
    let is_even = start.rows.iter().all(|row| Words(row).count() == Words(header_line).count());
    Some(if is_even { may_be("METIS", "metis") } else { Verdict::Is(Format::Metis) })
}

/// hMETIS's `m n`, and then the vertices of each of the m nets.
pub(super) fn hypergraph(start: &Start) -> Option<Verdict> {
    let numbers = |row: &&[u8]| Words(row).map(digits).collect::<Option<Vec<_>>>();
    let rows = start.rows.iter().map(numbers).collect::<Option<Vec<_>>>()?;
    let (header, nets) = rows.split_first()?;
    let (count, vertices, weights) = match header[..] {
        [count, vertices] => (count, vertices, 0),
        [count, vertices, weights @ (0 | 1 | 10 | 11)] => (count, vertices, weights),
        _ => return None,
    };
    let expected_rows = count.saturating_add(if weights >= 10 { vertices } else { 0 });
    let has_its_rows = if start.has_all_rows() {
        expected_rows == nets.len() as u64
    } else {
        expected_rows >= nets.len() as u64 && start.is_ragged()
    };
    let nets = &nets[..nets.len().min(count as usize)];
    let are_vertices = |net: &Vec<u64>| {
        net.iter().skip(weights as usize % 2).all(|vertex| (1..=vertices).contains(vertex))
    };
    let is_uneven = nets.iter().map(Vec::len).collect::<BTreeSet<_>>().len() > 2;
    // Adjacency lists start with each vertex in turn.
    let starts_rise = rows.is_sorted_by(|row, next| row.first() < next.first());
    (has_its_rows
        && is_uneven
        && !starts_rise
        && nets.iter().all(are_vertices)
        && !start.options.describes_a_table())
    .then(|| Verdict::foreign("a hypergraph", HYPERGRAPH_ADVICE))
}

/// Whether `rows`, the start of a square table, look like a graph's: all alike on the diagonal,
/// and symmetric or at least half zeros.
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

/// A square table of numbers, with or without the vertices' names around it.
pub(super) fn dense_matrix(start: &Start) -> Option<Verdict> {
    let rows = start.cells()?;
    let (first, later) = rows.split_first()?;
    let numbers = |rows: &[Vec<String>], skipped: usize, width: usize| {
        let of_row = |row: &Vec<String>| {
            row.iter()
                .skip(skipped)
                .map(|cell| value(cell))
                .collect::<Option<Vec<_>>>()
                .filter(|row| row.len() == width)
        };
        let is_square =
            if start.has_all_rows() { rows.len() == width } else { rows.len() <= width };
        (is_square && width >= 3 && rows.len() >= 2)
            .then(|| rows.iter().map(of_row).collect::<Option<Vec<_>>>())
            .flatten()
    };
    let width = later.first()?.len();
    let labels = &first[first.len().saturating_sub(width.saturating_sub(1))..];
    let is_labelled = later.iter().zip(labels).all(|(row, label)| row.first() == Some(label));
    if let Some(entries) = numbers(later, 1, labels.len()).filter(|_| is_labelled) {
        // pandas labels both rows and columns 0, 1, 2 in a table of three edges too.
        if value(&labels[0]).is_none() || is_adjacency_matrix(&entries) {
            return Some(Verdict::Is(Format::DenseMatrix));
        }
    }
    let has_names =
        first.iter().all(|name| value(name).is_none()) && names::find_known_pair(first).is_none();
    let entries = numbers(if has_names { later } else { &rows }, 0, first.len())?;
    if !is_adjacency_matrix(&entries) {
        return None;
    }
    if first.len() == 3 {
        return Some(may_be("a dense matrix", "matrix"));
    }
    let cause = "it is read as a dense matrix, with an edge for each entry that is not 0; pass --format matrix or --format edges";
    Some(Verdict::Doubtful(Format::DenseMatrix, Doubt::new(WarningKind::Format, cause)))
}

/// Whether a dense matrix whose first rows are these has a header, and whether its rows have labels.
pub(in crate::read) fn labels_of_matrix(
    first: &[Vec<u8>],
    second: &[Vec<u8>],
    header: Header,
) -> (bool, bool) {
    let is_name = |cell: &Vec<u8>| !cell.is_empty() && numbers::number(cell).is_none();
    let has_corner = first.first().is_some_and(Vec::is_empty)
        && second.first().is_some_and(|label| !label.is_empty());
    let is_one_short = second.len() == first.len() + 1;
    let has_header = match header {
        Header::Auto => has_corner || is_one_short || first.iter().any(is_name),
        stated => stated == Header::Yes,
    };
    let has_numbered_labels =
        first.first().is_some_and(is_name) && first.get(1).is_some_and(|name| !is_name(name));
    (
        has_header,
        has_header
            && (has_corner
                || is_one_short
                || has_numbered_labels
                || second.first().is_some_and(is_name)),
    )
}

/// All sources on one line and all targets on the next, as a saved `edge_index` has them.
pub(super) fn ids_in_two_rows(start: &Start) -> Option<Verdict> {
    let rows = start.cells().filter(|_| start.is_whole)?;
    let is_whole_number = |cell: &String| value(cell).is_some_and(|number| number.fract() == 0.0);
    // pandas puts the columns' numbers above them, and those of the rows before them.
    let (sources, targets) = match &rows[..] {
        [sources, targets] => (&sources[..], &targets[..]),
        [numbers, sources, targets]
            if numbers.len() > 6
                && numbers[numbers.len() - 1]
                    == (numbers.len() - 1 - usize::from(numbers[0].is_empty())).to_string() =>
        {
            (&sources[..], &targets[..])
        }
        _ => return None,
    };
    if sources.len() != targets.len()
        || sources.len() < 4
        || !sources.iter().chain(targets).all(is_whole_number)
    {
        return None;
    }
    // Further columns that both rows have in one place are more likely a weight or a time.
    let others: HashSet<_> = targets.iter().collect();
    let recurring = (2..sources.len())
        .filter(|&at| sources[at] != targets[at] && others.contains(&sources[at]))
        .count();
    let advice = "write each edge on a line of its own, or save the array as .npy";
    if sources.len() >= 8 || (sources.len() >= 5 && recurring >= 2) {
        return Some(Verdict::foreign("a text with its ids in two rows", advice));
    }
    let cause = format!(
        "each of its two rows is read as one edge; if they are all sources and all targets, {advice}, or else pass --format edges"
    );
    (recurring > 0)
        .then(|| Verdict::Doubtful(Format::Edges, Doubt::new(WarningKind::Format, cause)))
}

/// On each line a vertex and its neighbours, so that no two lines start alike.
pub(super) fn adjacency_lists(start: &Start) -> Option<Verdict> {
    let refusal = || {
        Verdict::Refused(
            "the rows vary in length, as adjacency lists do; pass --format adjlist, metis or edges"
                .into(),
        )
    };
    let Some(rows) = start.cells() else { return start.is_ragged().then(refusal) };
    if let [head, neighbour, ..] = &rows[..]
        && head.len() <= 2
        && neighbour.get(1).is_some_and(|cell| attributes::starts_dictionary(cell.as_bytes()))
    {
        return Some(Verdict::foreign(
            "networkx's multiline adjacency list",
            "write the graph with write_edgelist",
        ));
    }
    let heads: Vec<_> = rows.iter().filter_map(|row| row.first()).collect();
    let distinct_heads: HashSet<_> = heads.iter().copied().collect();
    let has_attributes =
        rows.iter().flatten().any(|cell| attributes::starts_dictionary(cell.as_bytes()));
    if distinct_heads.len() < rows.len()
        || has_attributes
        || names::find_known_pair(&rows[0]).is_some()
    {
        return start.is_ragged().then(refusal);
    }
    let lengths: BTreeSet<_> = rows.iter().map(Vec::len).collect();
    let further = || rows.iter().flat_map(|row| row.iter().skip(2));
    // networkx gives every vertex a line, and puts the time in a comment above them.
    let is_from_networkx = start.lines.iter().take(3).any(|line| line.starts_with(b"# GMT "));
    let all_have_a_line =
        start.has_all_rows() && rows.iter().flatten().all(|id| distinct_heads.contains(id));
    let has_colons = start
        .rows
        .iter()
        .all(|row| Words(row).next().is_some_and(|head| head.len() > 1 && head.ends_with(b":")));
    if is_from_networkx
        || has_colons
        || (all_have_a_line
            && further().next().is_some()
            && (lengths.contains(&1) || lengths.len() > 2))
    {
        return Some(Verdict::Is(Format::AdjacencyLists));
    }
    if start.is_ragged() {
        // A METIS file that contradicts itself must not pass for something else.
        let starts_like_metis = MetisHeader::parse(start.rows[0]).is_ok();
        let heads_rise = heads.iter().map(|head| digits(head.as_bytes())).is_sorted();
        let cause = "each row is read as a vertex and its neighbours; pass --format adjlist if that is right, or --format edges";
        return Some(match (heads_rise, starts_like_metis) {
            (true, _) => Verdict::Is(Format::AdjacencyLists),
            (false, true) => refusal(),
            (false, false) => {
                Verdict::Doubtful(Format::AdjacencyLists, Doubt::new(WarningKind::Format, cause))
            }
        });
    }
    // Weights may be vertices' numbers by chance, but then they are in every row and in one column.
    let ids: HashSet<_> = rows.iter().flat_map(|row| row.iter().take(2)).collect();
    let mostly_ids = 2 * further().filter(|cell| ids.contains(cell)).count() > further().count();
    let is_uneven = lengths.range(2..).count() > 1;
    let is_regular = all_have_a_line && lengths.first() >= Some(&4) && rows.len() > 4;
    ((is_uneven && (mostly_ids || lengths.len() > 4)) || is_regular)
        .then(|| may_be("adjacency lists", "adjlist"))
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
    let doubt =
        |cause: &str| options.columns.is_none().then(|| Doubt::new(WarningKind::Columns, cause));
    let entries = || {
        corner
            .iter()
            .map(|row| row.iter().map(|cell| value(cell)).collect())
            .collect::<Option<Vec<Vec<_>>>>()
    };
    let is_matrix = rows == columns
        && rows >= 3
        && (rows > 8 || entries().is_some_and(|entries| is_adjacency_matrix(&entries)));
    Ok(match (rows, columns) {
        _ if is_matrix && options.columns.is_none() => {
            return Err("a dense matrix is not read from an array; save numpy.argwhere of it, or pass --columns if its rows are edges".into());
        }
        (2, 2) if corner[0][1] != corner[1][0] => (
            Orientation::Rows,
            doubt(
                "each row of the 2 by 2 array is read as an edge; pass --columns 1,2 if that is right, or save it transposed",
            ),
        ),
        (2, 0 | 1 | 5..) => (Orientation::Columns, None),
        (2, 3..) if options.columns.is_none() => {
            let has_weights = corner
                .iter()
                .flatten()
                .any(|cell| value(cell).is_some_and(|number| number.fract() != 0.0));
            (if has_weights { Orientation::Rows } else { Orientation::Columns }, None)
        }
        (3, 5..) => (
            Orientation::Columns,
            doubt(
                "each column of the array is read as an edge, with its ends in the first two of the three rows; pass --columns 1,2 if that is right, or name two others",
            ),
        ),
        (_, 0 | 1) => return Err(format!("an array of {rows} by {columns} has no pairs of ids")),
        _ => (Orientation::Rows, None),
    })
}
