//! Formats in which a line lists any number of vertices: METIS, hypergraphs and adjacency lists.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::rows::{doubtful, may_be};
use crate::ids::digits;
use crate::read::Format;
use crate::read::detect::names;
use crate::read::detect::verdict::{Start, Verdict};
use crate::read::text::attributes::starts_dictionary;
use crate::read::text::headers::{MetisHeader, MetisLine};
use crate::read::text::words::Words;

pub(in crate::read::detect) const HYPERGRAPH_ADVICE: &str =
    "write a row for each net and each of its vertices, and read that with --two-sided";

/// A header `n m`, and then lines of neighbours in which each edge is listed at both its ends.
pub(in crate::read::detect) fn metis(start: &Start) -> Option<Verdict> {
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
    let (mut arcs, mut found) = (HashSet::default(), MetisLine::default());
    for (vertex, line) in (1..).zip(&lists) {
        header.read_line(Words::before_comment(line).0, &mut found).ok()?;
        arcs.extend(found.neighbours.iter().map(|&(neighbour, _)| (vertex, neighbour)));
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
pub(in crate::read::detect) fn hypergraph(start: &Start) -> Option<Verdict> {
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

/// On each line a vertex and its neighbours, so that no two lines start alike.
pub(in crate::read::detect) fn adjacency_lists(start: &Start) -> Option<Verdict> {
    let rows = start.cells().unwrap_or_default();
    if is_multiline(&rows) {
        let advice = "write the graph with write_edgelist";
        return Some(Verdict::foreign("networkx's multiline adjacency list", advice));
    }
    let Some(lists) = Lists::new(&rows, start.has_all_rows()) else {
        return start.is_ragged().then(ragged_refusal);
    };
    if is_marked_as_lists(start) || lists.are_certain() {
        return Some(Verdict::Is(Format::AdjacencyLists));
    }
    if !start.is_ragged() {
        return lists.are_plausible().then(|| may_be("adjacency lists", "adjlist"));
    }
    if rows.iter().map(|row| digits(row[0].as_bytes())).is_sorted() {
        return Some(Verdict::Is(Format::AdjacencyLists));
    }
    // A METIS file that contradicts itself must not pass for something else.
    if MetisHeader::parse(start.rows[0]).is_ok() {
        return Some(ragged_refusal());
    }
    let cause = "each row is read as a vertex and its neighbours; \
                 pass --format adjlist if that is right, or --format edges";
    Some(doubtful(Format::AdjacencyLists, cause))
}

fn ragged_refusal() -> Verdict {
    let cause =
        "the rows vary in length, as adjacency lists do; pass --format adjlist, metis or edges";
    Verdict::Refused(cause.into())
}

/// A vertex and its degree, and then a line for each neighbour with its attributes.
fn is_multiline(rows: &[Vec<String>]) -> bool {
    let [head, neighbour, ..] = rows else { return false };
    head.len() <= 2 && neighbour.get(1).is_some_and(|cell| starts_dictionary(cell.as_bytes()))
}

/// networkx puts the time in a comment above its lists, and others put a colon after each vertex.
fn is_marked_as_lists(start: &Start) -> bool {
    let has_colon = |row: &&[u8]| matches!(Words(row).next(), Some([_, .., b':']));
    start.lines.iter().take(3).any(|line| line.starts_with(b"# GMT "))
        || start.rows.iter().all(has_colon)
}

/// Rows that could be adjacency lists.
struct Lists<'a> {
    rows: &'a [Vec<String>],
    /// The different numbers of cells that they have.
    lengths: BTreeSet<usize>,
    /// Whether every id in the file starts a row, as every vertex does in networkx's lists.
    all_start_a_row: bool,
}

impl<'a> Lists<'a> {
    /// There are none if two rows start alike, or if the rows have a header or attributes.
    fn new(rows: &'a [Vec<String>], are_all_rows: bool) -> Option<Self> {
        let heads: HashSet<_> = rows.iter().filter_map(|row| row.first()).collect();
        let has_attributes = rows.iter().flatten().any(|cell| starts_dictionary(cell.as_bytes()));
        if heads.len() < rows.len()
            || has_attributes
            || names::find_known_pair(rows.first()?).is_some()
        {
            return None;
        }
        let all_start_a_row = are_all_rows && rows.iter().flatten().all(|id| heads.contains(id));
        Some(Self { rows, lengths: rows.iter().map(Vec::len).collect(), all_start_a_row })
    }

    /// The cells after the second of each row, which in an edge list would be weights and times.
    fn further_cells(&self) -> impl Iterator<Item = &'a String> {
        self.rows.iter().flat_map(|row| row.iter().skip(2))
    }

    /// Whether their lengths are such as no edge list has, and every cell is a vertex.
    fn are_certain(&self) -> bool {
        self.all_start_a_row
            && self.further_cells().next().is_some()
            && (self.lengths.contains(&1) || self.lengths.len() > 2)
    }

    /// Weights may be vertices' numbers by chance, but then they are in every row and in one column.
    fn are_plausible(&self) -> bool {
        let ids: HashSet<_> = self.rows.iter().flat_map(|row| row.iter().take(2)).collect();
        let further_ids = self.further_cells().filter(|cell| ids.contains(cell)).count();
        let are_mostly_ids = 2 * further_ids > self.further_cells().count();
        // An edge with a label of a few words has more lengths than one with a weight.
        let are_integers = self.rows.iter().flatten().all(|cell| digits(cell.as_bytes()).is_some());
        let usual_lengths = if are_integers { 2 } else { 4 };
        if self.lengths.range(2..).count() > 1 {
            return are_mostly_ids || self.lengths.len() > usual_lengths;
        }
        // In a regular graph all lists are alike.
        self.all_start_a_row && self.lengths.first() >= Some(&4) && self.rows.len() > 4
    }
}
