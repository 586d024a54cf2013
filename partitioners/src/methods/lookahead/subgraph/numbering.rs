//! Numbers the vertices of a window by rising degree.

use streamcut_graph::{CountingSort, Edge, Part, Vertex, prefetch};

use super::build::{Renumbered, build};
use super::{Pins, Subgraph};
use crate::methods::common::with_ahead;
use crate::state::Degrees;

/// The degrees in one class differ by less than an eighth.
const CLASS_BITS: u32 = 3;
const CLASSES: usize = 32 << CLASS_BITS;

/// Makes windows, at 4 bytes for each vertex of the stream.
#[derive(Default)]
pub(crate) struct Numbering {
    /// For each vertex of the stream, first its degree in the window and then its number there. It
    /// is zero between uses.
    values: Vec<u32>,
}

impl Numbering {
    /// The window that is a whole graph, whose vertices have these `degrees`, for so many `parts`.
    pub fn whole(edges: Vec<Edge>, degrees: Degrees, parts: usize) -> Subgraph {
        let mut numbering = Self { values: degrees.into_vec() };
        let all = (0..numbering.values.len() as u32).map(Vertex);
        let present = all.filter(|vertex| numbering.values[vertex.index()] > 0).collect();
        let renumbered = numbering.renumber(edges, present);
        drop(numbering);
        build(renumbered, parts)
    }

    /// A window of `edges`, which are among so many `vertices`, for so many `parts`. `pin` adds the
    /// pinned parts of a vertex to a list, in rising order.
    pub fn window(
        &mut self,
        edges: Vec<Edge>,
        vertices: usize,
        parts: usize,
        pin: impl Fn(Vertex, &mut Vec<Part>),
    ) -> Subgraph {
        self.values.resize(vertices, 0);
        let mut present = Vec::new();
        for (edge, ahead) in with_ahead(&edges) {
            for (end, later) in edge.ends().into_iter().zip(ahead.ends()) {
                prefetch(&self.values, later.index());
                let degree = &mut self.values[end.index()];
                if *degree == 0 {
                    present.push(end);
                }
                *degree += 1;
            }
        }
        let renumbered = self.renumber(edges, present);
        for vertex in &renumbered.originals {
            self.values[vertex.index()] = 0;
        }
        let mut window = build(renumbered, parts);
        window.pins = Pins::new(&window.originals, pin);
        window
    }

    /// Sorts the vertices that are `present` by their class of degree. Within a class they keep their
    /// order, and with it whatever locality the stream had.
    fn renumber(&mut self, edges: Vec<Edge>, present: Vec<Vertex>) -> Renumbered {
        let classes = present.iter().map(|vertex| class_of(self.values[vertex.index()]));
        let mut sort = CountingSort::<u32>::new(CLASSES, classes);
        let mut originals = vec![Vertex(0); present.len()];
        let mut degrees = vec![0; present.len()];
        for vertex in present {
            let degree = self.values[vertex.index()];
            let number = sort.place(class_of(degree));
            originals[number] = vertex;
            degrees[number] = degree;
            self.values[vertex.index()] = number as u32;
        }
        Renumbered::new(edges, &self.values, originals, degrees)
    }
}

/// A number that rises with the logarithm of `degree`, and is the degree itself for small ones.
pub(crate) fn class_of(degree: u32) -> usize {
    let shift = (degree | 1).ilog2().saturating_sub(CLASS_BITS);
    ((shift << CLASS_BITS) + (degree >> shift)) as usize
}
