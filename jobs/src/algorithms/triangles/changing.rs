//! Triangles as edges come and go.
//!
//! Differential dataflow keeps the distinct edges, on all workers, and hands on those that come to be
//! there or cease to. Worker 0 then finds each one's triangles among the neighbours of its end of lower
//! degree. A join would have to list every pair of a hub's edges.

use differential_dataflow::AsCollection;
use differential_dataflow::operators::ThresholdTotal;
use foldhash::HashSet;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::{Edge, Result, Vertex};
use streamcut_operators::{PerWindow, Routed, StateSize, Time};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Concat;
use timely::dataflow::operators::core::OkErr;
use timely::dataflow::operators::vec::Map;

use crate::changed_values::{ChangedValues, NewValue};
use crate::findings::{Findings, findings};
use crate::job::Context;
use crate::models::change::{Diff, MaintainedAnswer, Note, keep, signed, updates};
use crate::running::{ResultRows, Running};

/// The dataflow of `triangles`.
pub(super) fn triangles(edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
    let items = edges.per_window(Pipeline, |time, messages| {
        let records: Vec<_> = signed(&messages).collect();
        let mut size = StateSize::default();
        for part in records.chunk_by(|left, right| left.0.part == right.0.part) {
            size.add(StateSize::of(part.len(), part.len() * size_of::<(Edge, Diff)>()));
        }
        let updates =
            records.into_iter().map(|(record, diff)| Ok((record.edge.unordered(), time, diff)));
        updates.chain([Err(Note::Size(size))]).collect()
    });
    let (edges, sizes) = items.ok_err::<Vec<_>, _, Vec<_>, _, _>(|item| item);
    let distinct = updates(edges.as_collection().distinct_total_core::<Diff>());
    let notes = distinct.map(|(edge, diff)| Note::Change(Edge::from_unordered(edge), diff));
    keep(notes.concat(sizes), context, Graph::default())
}

#[derive(Default)]
struct Corner {
    /// A loop makes it its own neighbour, which is in no triangle but keeps it in the graph.
    neighbours: HashSet<Vertex>,
    triangles: u64,
    /// Whether the last window has touched it.
    is_touched: bool,
}

impl Corner {
    /// Its triangles, if it has an edge.
    fn value(&self) -> Option<u64> {
        (!self.neighbours.is_empty()).then_some(self.triangles)
    }
}

#[derive(Default)]
struct Graph {
    corners: Vec<Corner>,
    present: usize,
    triangles: u64,
    /// The vertices that the last window has touched, each with its value from before.
    touched: Vec<(Vertex, Option<u64>)>,
}

impl Graph {
    /// The corner of `vertex`, which is about to change.
    fn touch(&mut self, vertex: Vertex) -> &mut Corner {
        if self.corners.len() <= vertex.index() {
            self.corners.resize_with(vertex.index() + 1, Corner::default);
        }
        let corner = &mut self.corners[vertex.index()];
        if !std::mem::replace(&mut corner.is_touched, true) {
            self.touched.push((vertex, corner.value()));
        }
        corner
    }

    /// Adds or removes `edge`, as `diff` is 1 or −1.
    fn change(&mut self, edge: Edge, diff: Diff) {
        for end in edge.ends() {
            let neighbours = &mut self.touch(end).neighbours;
            let was_present = !neighbours.is_empty();
            if diff > 0 {
                neighbours.insert(edge.other(end));
            } else {
                neighbours.remove(&edge.other(end));
                // A vertex that was once a hub must not keep that memory, nor take that long to list.
                if neighbours.len() <= neighbours.capacity() / 8 {
                    neighbours.shrink_to_fit();
                }
            }
            let is_present = !neighbours.is_empty();
            self.present = self.present + usize::from(is_present) - usize::from(was_present);
        }
        if edge.is_loop() {
            return;
        }
        let [first, second] = edge.ends().map(|end| &self.corners[end.index()].neighbours);
        // This goes through the smaller of the two sets.
        let common = first.intersection(second).copied();
        let thirds: Vec<_> = common.filter(|third| !edge.ends().contains(third)).collect();
        let change = diff * thirds.len() as Diff;
        self.triangles = self.triangles.strict_add_signed(change);
        let at_ends = edge.ends().map(|end| (end, change));
        for (vertex, change) in thirds.into_iter().map(|third| (third, diff)).chain(at_ends) {
            let corner = self.touch(vertex);
            corner.triangles = corner.triangles.strict_add_signed(change);
        }
    }

    fn findings(&self) -> Findings {
        findings([("triangles", self.triangles.into())])
    }
}

impl MaintainedAnswer for Graph {
    type Change = Edge;

    fn apply(&mut self, mut changes: Vec<(Edge, Diff)>) {
        for (vertex, _) in self.touched.drain(..) {
            self.corners[vertex.index()].is_touched = false;
        }
        // With the deletes first, no triangle is found that is gone again by the end of the window.
        changes.sort_by_key(|&(_, diff)| diff);
        for (position, (edge, diff)) in changes.into_iter().enumerate() {
            stop_point_in(position);
            self.change(edge, diff);
        }
    }

    fn entries(&self) -> usize {
        self.present
    }

    fn interim(&mut self, names: &SharedNames) -> (Findings, ChangedValues) {
        self.touched.sort_unstable();
        let mut changed = ChangedValues::default();
        for &(vertex, before) in &self.touched {
            let now = self.corners[vertex.index()].value();
            if now != before {
                changed.add(names.read().get(vertex), now.map_or(NewValue::Gone, NewValue::Count));
            }
        }
        (self.findings(), changed)
    }

    fn answer(&mut self, rows: ResultRows, numbers: &[Vertex]) -> Result<Findings> {
        let corners = numbers.iter().zip(&self.corners);
        rows.write_counts(corners.filter_map(|(&vertex, corner)| Some((vertex, corner.value()?))))?;
        Ok(self.findings())
    }
}
