//! Components and bipartiteness under deletions.
//!
//! Propagating labels takes as many rounds as the longest path, so connectivity is kept by
//! sparsification instead (Eppstein et al., 1997): each part keeps a spanning forest of its distinct
//! edges, and worker 0 keeps one of the distinct edges of those forests. Most changes touch no forest
//! and stop in their part.

use std::collections::BTreeMap;

use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::trace::implementations::{KeyBatcher, KeySpine};
use serde_json::Value;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Edge, Part, Result, Vertex};
use streamcut_operators::{PerWindow, Routed, StateSize, Time, worker_of};
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Concat;
use timely::dataflow::operators::core::OkErr;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::{Stream, StreamVec};

use super::labels::Labels;
use super::spanning::Spanning;
use crate::findings::{Findings, findings};
use crate::job::Context;
use crate::models::change::{Diff, MaintainedAnswer, Note, keep, signed, updates};
use crate::running::{ResultRows, Running};
use crate::vertex_map::VertexMap;

/// The graph whose connectivity is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cover {
    /// The input.
    Single,
    /// Its double cover, in which every edge changes sheet. A vertex's two nodes are connected
    /// exactly if its component has an odd cycle.
    Double,
}

impl Cover {
    fn vertex(self, node: Vertex) -> Vertex {
        Vertex(node.0 >> self as u8)
    }

    /// The edges that stand for `edge`, each with its lower end first.
    fn edges(self, Edge { src, dst }: Edge) -> impl Iterator<Item = Edge> {
        let shift = self as u32;
        let on =
            move |sheet: u32| Edge::new(src.0 << shift | sheet, dst.0 << shift | (sheet ^ shift));
        (0..=shift).map(move |sheet| Edge::from_unordered(on(sheet).unordered()))
    }
}

/// Gives the final answer from edges that have the graph's connectivity and parity.
type Conclude = fn(&[Edge], ResultRows) -> Result<Findings>;
/// An edge of a part, which has come or gone.
type Change = ((Part, Edge), Diff);
/// An update for an arrangement, which has keys and no values.
type Update = (((Part, Edge), ()), Time, Diff);
/// An update, or else a window's other news, which goes round the arrangement.
type Item = Result<Update, Note<Edge>>;

/// The dataflow of `components` or `bipartite`.
pub(crate) fn connectivity(
    edges: Stream<'_, Time, Routed>,
    context: Context,
    cover: Cover,
    conclude: Conclude,
) -> Box<dyn Running> {
    let parts = context.settings.parts;
    let (edges, windows) = distinct(
        parts,
        edges.per_window(Pipeline, move |time, messages| {
            let updates = signed(&messages).flat_map(|(record, diff)| {
                cover
                    .edges(record.edge)
                    .map(move |edge| Ok((((record.part, edge), ()), time, diff)))
            });
            updates.chain([Err(Note::Size(StateSize::default()))]).collect()
        }),
    );

    let mut forests = BTreeMap::<Part, Spanning>::new();
    let (branches, sizes) = distinct(
        parts,
        edges.per_window(Pipeline, move |time, messages| {
            let (mut changes, mut items, mut size) =
                (messages.concat(), Vec::new(), StateSize::default());
            changes.sort_unstable();
            for changes in changes.chunk_by(|left, right| left.0.0 == right.0.0) {
                let forest = forests.entry(changes[0].0.0).or_default();
                let news = forest.apply(changes.iter().map(|&((_, edge), diff)| (edge, diff)));
                forest.tidy();
                let mut vertices = VertexMap::default();
                for end in news.iter().flat_map(|(edge, _)| edge.ends()) {
                    vertices.number(cover.vertex(end));
                }
                size.add(StateSize::of(vertices.len(), size_of_val(&news[..])));
                items.extend(
                    news.into_iter().map(|(edge, diff)| Ok((((Part(0), edge), ()), time, diff))),
                );
            }
            items.push(Err(Note::Size(size)));
            items
        }),
    );

    let notes =
        branches.map(|((_, edge), diff)| Note::Change(edge, diff)).concat(windows).concat(sizes);
    let root = Root {
        cover,
        conclude,
        names: context.names,
        forest: Spanning::default(),
        labels: Labels::default(),
        values: Vec::new(),
        odd: 0,
    };
    keep(notes, context.settings, root)
}

/// On the worker of each part, the edges that come to be there or cease to; and the other news.
fn distinct(
    parts: usize,
    items: StreamVec<'_, Time, Item>,
) -> (StreamVec<'_, Time, Change>, StreamVec<'_, Time, Note<Edge>>) {
    let workers = items.scope().peers();
    let (edges, notes) = items.ok_err::<Vec<_>, _, Vec<_>, _, _>(|item| item);
    let pact = Exchange::new(move |update: &Update| worker_of(update.0.0.0, parts, workers) as u64);
    let arranged = arrange_core::<_, _, KeyBatcher<_, _, _>, KeySpine<_, _, _>>(
        edges,
        pact,
        "Edges",
        KeyBatcher::new,
    );
    (updates(arranged.distinct_total_core()), notes)
}

/// What is reported of a vertex.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Gone,
    Component(Vertex),
    Side(u8),
    /// Its component has an odd cycle.
    Odd,
}

struct Root {
    cover: Cover,
    conclude: Conclude,
    names: SharedNames,
    forest: Spanning,
    labels: Labels,
    /// As last reported, and how many of them are odd.
    values: Vec<Standing>,
    odd: usize,
}

impl Root {
    fn standing(&self, vertex: Vertex) -> Standing {
        let label = |node| self.labels.of(&self.forest, Vertex(node));
        match self.cover {
            Cover::Single => label(vertex.0).map_or(Standing::Gone, Standing::Component),
            Cover::Double => match (label(vertex.0 << 1), label(vertex.0 << 1 | 1)) {
                (Some(first), Some(second)) if first != second => Standing::Side(first.0 as u8 & 1),
                (Some(_), _) => Standing::Odd,
                _ => Standing::Gone,
            },
        }
    }
}

impl MaintainedAnswer for Root {
    type Change = Edge;

    fn apply(&mut self, changes: Vec<(Edge, Diff)>) {
        self.forest.apply(changes.into_iter());
    }

    fn entries(&self) -> usize {
        self.forest.present() >> self.cover as u8
    }

    fn interim(&mut self) -> (Findings, Findings) {
        let (names, cover, mut changed) = (self.names.read(), self.cover, Findings::new());
        for node in self.labels.update(&self.forest, |node| names.get(cover.vertex(node))) {
            let (vertex, now) = (cover.vertex(node), self.standing(cover.vertex(node)));
            self.values.resize(self.values.len().max(vertex.index() + 1), Standing::Gone);
            let before = std::mem::replace(&mut self.values[vertex.index()], now);
            if before != now {
                self.odd = self.odd + usize::from(now == Standing::Odd)
                    - usize::from(before == Standing::Odd);
                let value = match now {
                    Standing::Gone => Value::Null,
                    Standing::Component(smallest) => names.get(smallest).to_string().into(),
                    Standing::Side(side) => side.into(),
                    Standing::Odd => "odd".into(),
                };
                changed.insert(names.get(vertex).to_string(), value);
            }
        }
        let result = match cover {
            Cover::Single => ("components", self.forest.trees().into()),
            Cover::Double => ("bipartite", (self.odd == 0).into()),
        };
        (findings([result]), changed)
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        let real = |edge: Edge| Edge {
            src: self.cover.vertex(edge.src),
            dst: self.cover.vertex(edge.dst),
        };
        (self.conclude)(&self.forest.skeleton().map(real).collect::<Vec<_>>(), rows)
    }
}
