//! Each vertex's degree, and how many vertices have each degree.
//!
//! A summary is a count for each vertex, sent at 12 bytes an entry.

mod changing;
mod sharded;

use foldhash::HashMap;
use streamcut_graph::write::{Cell, Column};
use streamcut_graph::{Edge, Result, Vertex};
use streamcut_operators::Summary;
use streamcut_partitioners::{Record, Role};

use crate::findings::{Findings, distribution};
use crate::job::{Dataflow, Job, Model};
use crate::models::fold::{Answer, fold_and_reduce};
use crate::options::Direction;
use crate::running::ResultRows;
use crate::vertex_map::VertexMap;

pub(super) const JOB: Job = Job {
    name: "degrees",
    about: "each vertex's degree, in, out or both, and their distribution",
    columns: &[Column::Id("vertex"), Column::Count("value")],
    flags: &["--direction"],
    weights: None,
    if_directed: Some("counts the edges at both their ends; pass --direction in, out or all"),
    dataflow: |options| match options.edges_can_leave() {
        false => Dataflow::new(Model::Fold, |edges, context| {
            let direction = context.settings.options.direction.unwrap_or_default();
            fold_and_reduce(edges, &context, Degrees { direction, ..Degrees::default() })
        })
        .or_on_shards(sharded::degrees),
        true => Dataflow::new(Model::Change, changing::degrees),
    },
};

#[derive(Clone, Default)]
struct Degrees {
    direction: Direction,
    vertices: VertexMap,
    degrees: Vec<u64>,
    /// The vertices of each degree. It is kept from the first time that it is asked for.
    histogram: Option<HashMap<u64, u64>>,
}

impl Degrees {
    #[inline(always)]
    fn raise(&mut self, vertex: Vertex, by: u64) {
        let at = self.vertices.number(vertex) as usize;
        if self.histogram.is_some() {
            self.raise_in_histogram(self.degrees.get(at).copied(), by);
        }
        match self.degrees.get_mut(at) {
            Some(degree) => *degree += by,
            None => self.degrees.push(by),
        }
    }

    /// Moves a vertex up from the degree that it had `before`, if it had one. Only the running
    /// summary does this, so it is kept out of the folds' loop.
    #[inline(never)]
    fn raise_in_histogram(&mut self, before: Option<u64>, by: u64) {
        let Some(histogram) = &mut self.histogram else { return };
        if let Some(before) = before {
            *histogram.entry(before).or_default() -= 1;
        }
        *histogram.entry(before.unwrap_or(0) + by).or_default() += 1;
    }

    fn histogram(&mut self) -> &mut HashMap<u64, u64> {
        let histogram = self.histogram.get_or_insert_with(|| {
            let mut histogram = HashMap::default();
            for &degree in &self.degrees {
                *histogram.entry(degree).or_default() += 1;
            }
            histogram
        });
        histogram.retain(|_, vertices| *vertices > 0);
        histogram
    }
}

impl Summary for Degrees {
    #[inline]
    fn add(&mut self, record: Record) {
        if record.role != Role::Copy {
            for (end, counts) in self.direction.ends(record.edge) {
                self.raise(end, counts.into());
            }
        }
    }

    #[inline]
    fn prefetch(&self, edge: Edge) {
        self.vertices.prefetch(edge.src);
        self.vertices.prefetch(edge.dst);
    }

    fn entries(&self) -> usize {
        self.degrees.len()
    }

    fn bytes(&self) -> u64 {
        self.vertices.bytes() + 8 * self.degrees.capacity() as u64
    }

    fn encode(&mut self) -> Vec<u32> {
        let entries = self.vertices.vertices().iter().zip(&self.degrees);
        entries
            .flat_map(|(vertex, &degree)| [vertex.0, degree as u32, (degree >> 32) as u32])
            .collect()
    }

    fn merge(&mut self, encoded: &[u32]) {
        let entries = encoded.as_chunks().0;
        self.vertices.expect(entries.iter().map(|&[vertex, _, _]| Vertex(vertex)));
        for &[vertex, low, high] in entries {
            self.raise(Vertex(vertex), u64::from(high) << 32 | u64::from(low));
        }
    }
}

impl Answer for Degrees {
    fn interim(&mut self) -> Findings {
        distribution(self.histogram())
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        *self.histogram().entry(0).or_default() += rows.isolated;
        let degree = |vertex| Some(Cell::Count(self.degrees[self.vertices.get(vertex)? as usize]));
        rows.write_values(degree, |_| Cell::Count(0))?;
        Ok(self.interim())
    }
}
