//! Degrees under deletions: each part sums its changes by vertex, and two counts follow them.

use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::operators::CountTotal;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Result, Vertex};
use streamcut_operators::{PerWindow, Routed, StateSize, Time};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Concat;
use timely::dataflow::operators::core::OkErr;
use timely::dataflow::operators::vec::Map;

use crate::changed_values::{ChangedValues, NewValue};
use crate::findings::{Findings, distribution};
use crate::job::Context;
use crate::models::change::{Diff, MaintainedAnswer, Note, keep, signed, updates};
use crate::running::{ResultRows, Running};

/// A vertex's edges that count, and all of them, which says whether it is still there.
type Counts = (Diff, Diff);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Change {
    /// A vertex has this degree.
    Degree(Vertex, u64),
    /// This degree has so many vertices.
    Vertices(u64, u64),
}

/// The dataflow of `degrees`.
pub(crate) fn degrees(edges: Stream<'_, Time, Routed>, context: Context) -> Box<dyn Running> {
    let direction = context.settings.options.direction.unwrap_or_default();
    let summed = edges.per_window(Pipeline, move |time, messages| {
        let ends = signed(&messages).flat_map(|(record, diff)| {
            direction
                .ends(record.edge)
                .map(|(end, counts)| ((record.part, end), (diff * Diff::from(counts), diff)))
        });
        let (mut sums, mut size): (Vec<(_, Counts)>, _) = (ends.collect(), StateSize::default());
        consolidate(&mut sums);
        for part in sums.chunk_by(|left, right| left.0.0 == right.0.0) {
            size.add(StateSize::of(
                part.len(),
                part.len() * (size_of::<Vertex>() + size_of::<Counts>()),
            ));
        }
        let sums =
            sums.into_iter().map(|((_, vertex), counts)| Ok((u64::from(vertex.0), time, counts)));
        sums.chain([Err(Note::Size(size))]).collect()
    });
    let (sums, sizes) = summed.ok_err::<Vec<_>, _, Vec<_>, _, _>(|item| item);
    let degrees = sums
        .as_collection()
        .count_total_core::<Diff>()
        .map(|(vertex, counts)| (vertex, counts.0 as u64));
    // Counted in pairs too, so that one kind of arrangement serves both.
    let by_degree =
        degrees.clone().inner.map(|((_, degree), time, diff)| (degree, time, (diff, diff)));
    let histogram = by_degree.as_collection().count_total_core::<Diff>();
    let changes = degrees
        .map(|(vertex, degree)| Change::Degree(Vertex(vertex as u32), degree))
        .concat(histogram.map(|(degree, counts)| Change::Vertices(degree, counts.0 as u64)));
    let notes = updates(changes).map(|(change, diff)| Note::Change(change, diff)).concat(sizes);
    keep(notes, context, Table::default())
}

#[derive(Default)]
struct Table {
    degrees: HashMap<Vertex, u64>,
    histogram: HashMap<u64, u64>,
    /// In the last window.
    changed: Vec<Vertex>,
}

impl MaintainedAnswer for Table {
    type Change = Change;

    fn apply(&mut self, mut changes: Vec<(Change, Diff)>) {
        self.changed.clear();
        // A new value must outlast the removal of the old one.
        changes.sort_by_key(|&(_, diff)| diff);
        for (change, diff) in changes {
            match change {
                Change::Degree(vertex, degree) => {
                    self.changed.push(vertex);
                    if diff > 0 {
                        self.degrees.insert(vertex, degree)
                    } else {
                        self.degrees.remove(&vertex)
                    }
                }
                Change::Vertices(degree, vertices) if diff > 0 => {
                    self.histogram.insert(degree, vertices)
                }
                Change::Vertices(degree, _) => self.histogram.remove(&degree),
            };
        }
    }

    fn entries(&self) -> usize {
        self.degrees.len()
    }

    fn interim(&mut self, names: &SharedNames) -> (Findings, ChangedValues) {
        self.changed.sort_unstable();
        self.changed.dedup();
        let mut changed = ChangedValues::default();
        for vertex in &self.changed {
            let degree = self.degrees.get(vertex).copied();
            changed.add(names.read().get(*vertex), degree.map_or(NewValue::Gone, NewValue::Count));
        }
        (distribution(&self.histogram), changed)
    }

    fn answer(&mut self, rows: ResultRows, numbers: &[Vertex]) -> Result<Findings> {
        let degrees =
            self.degrees.iter().map(|(vertex, &degree)| (numbers[vertex.index()], degree));
        rows.write_counts(degrees)?;
        Ok(distribution(&self.histogram))
    }
}
