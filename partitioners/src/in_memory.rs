//! The frame of methods that see the whole graph before they place an edge.

use streamcut_graph::read::InputNeeds;
use streamcut_graph::{BATCH_EDGES, Edge, Error, Part, Result};

use crate::method::Recipe;
use crate::{GraphSize, Ledger, Partitioner, Setup};

/// Both ends of every edge have a 32-bit position.
pub(crate) const MAX_EDGES: usize = i32::MAX as usize;

/// Where a whole graph goes.
pub(crate) enum Solution {
    /// A part for each edge.
    Edges(Vec<Part>),
    /// A part for each vertex. An edge goes to the parts of both its ends.
    Vertices(Vec<Part>),
}

/// A graph in memory.
#[derive(Clone, Copy)]
pub(crate) struct Whole<'a> {
    pub edges: &'a [Edge],
    pub vertices: usize,
    pub setup: &'a Setup,
}

impl Whole<'_> {
    /// The most edges that a part may have.
    pub fn cap(&self) -> u64 {
        self.setup.cap(self.edges.len() as u64).unwrap_or(u64::MAX)
    }
}

/// The most memory that a method takes, in bytes, its copy of the edges included.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub per_vertex: u64,
    pub per_edge: u64,
}

/// The recipe of a method that is a function of the whole graph.
pub(crate) fn recipe<S>(footprint: Footprint, solve: S) -> Result<Recipe>
where
    S: Fn(Whole) -> Solution + Clone + Send + Sync + 'static,
{
    let recipe = Recipe::new(InputNeeds::Nothing, move |setup| {
        Ok(InMemory {
            solve: solve.clone(),
            footprint,
            setup: setup.clone(),
            edges: Vec::new(),
            solved: None,
        })
    });
    recipe.map(Recipe::without_replicas)
}

/// Adds `edges` to those that are `held`, within the limit.
pub(crate) fn hold(held: &mut Vec<Edge>, edges: &[Edge]) -> Result<()> {
    if held.len() + edges.len() > MAX_EDGES {
        return Err(Error::failed(format!("this partitioner holds at most {MAX_EDGES} edges")));
    }
    held.extend_from_slice(edges);
    Ok(())
}

struct InMemory<S> {
    solve: S,
    footprint: Footprint,
    setup: Setup,
    edges: Vec<Edge>,
    /// The solution, and how many edges have been handed on.
    solved: Option<(Solution, usize)>,
}

impl<S: Fn(Whole) -> Solution + Send> Partitioner for InMemory<S> {
    fn push(&mut self, edges: &[Edge], _: &mut Ledger) -> Result<()> {
        hold(&mut self.edges, edges)
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let whole = Whole { edges: &self.edges, vertices: ledger.vertices(), setup: &self.setup };
        let (solution, done) = self.solved.get_or_insert_with(|| ((self.solve)(whole), 0));
        let next = *done..self.edges.len().min(*done + BATCH_EDGES);
        *done = next.end;
        match solution {
            Solution::Edges(parts) => ledger.place_all(&self.edges[next.clone()], &parts[next]),
            Solution::Vertices(owners) => {
                for &edge in &self.edges[next] {
                    ledger.place_at_ends(edge, owners[edge.src.index()], owners[edge.dst.index()]);
                }
            }
        }
        Ok(*done < self.edges.len())
    }

    fn max_held(&self) -> u64 {
        self.edges.len() as u64
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        self.footprint.per_vertex * size.vertices + self.footprint.per_edge * size.edges
    }

    fn owners(&self) -> Option<&[Part]> {
        match &self.solved {
            Some((Solution::Vertices(owners), _)) => Some(owners),
            _ => None,
        }
    }
}
