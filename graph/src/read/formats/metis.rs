//! METIS: a header `n m [fmt [ncon]]`, then on line v the neighbours of vertex v.
//!
//! Each edge is listed at both ends and is read at the later one, so a reader of the stream has
//! all edges among the first v vertices once it has seen line v.

use super::counted;
use super::reader::{Count, Reader};
use crate::Result;
use crate::ids::Id;
use crate::random::mix;
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::headers::{MetisHeader, MetisLine};
use crate::read::text::lines::{Lines, MAX_LIST_BYTES};
use crate::read::text::words::Words;

/// One-way edges are traced to a line for vertices below this, and otherwise found at the end.
const TRACED_VERTICES: usize = 1 << 22;

pub(super) struct Metis {
    lines: Lines,
    header: MetisHeader,
    /// For each vertex, a checksum of the earlier vertices that list it, less those that it lists.
    unmatched: Vec<u32>,
    untraced: u64,
    edges: u64,
}

fn is_comment(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(b"%")
}

fn content(line: &[u8]) -> &[u8] {
    Words::before_comment(line).0
}

impl Metis {
    pub fn new(mut lines: Lines) -> Result<Self> {
        lines.limit = MAX_LIST_BYTES;
        let header = loop {
            match lines.next()?.map(content) {
                Some(line) if line.trim_ascii().is_empty() => {}
                Some(line) => break MetisHeader::parse(line),
                None => break Err("the file has no METIS header".into()),
            }
        };
        let header = header.map_err(|cause| lines.error(cause))?;
        Ok(Self { lines, header, unmatched: Vec::new(), untraced: 0, edges: 0 })
    }

    /// Checks the `neighbours` of `vertex` against the earlier lines, and keeps the edges to read.
    fn pair_up(&mut self, vertex: u64, neighbours: &mut Vec<(u64, f64)>) -> Result<()> {
        let mut loops = 0;
        neighbours.retain(|&(neighbour, _)| {
            let (later, hash) = (
                neighbour.max(vertex) as usize,
                mix(neighbour.min(vertex) << 32 | neighbour.max(vertex)),
            );
            let change = match neighbour.cmp(&vertex) {
                std::cmp::Ordering::Less => hash.wrapping_neg(),
                std::cmp::Ordering::Greater => hash,
                // Some programs list a loop once and others twice.
                std::cmp::Ordering::Equal => {
                    loops += 1;
                    return loops % 2 == 1;
                }
            };
            if later < TRACED_VERTICES {
                self.unmatched.resize(self.unmatched.len().max(later + 1), 0);
                self.unmatched[later] = self.unmatched[later].wrapping_add(change as u32);
            }
            self.untraced = self.untraced.wrapping_add(change);
            neighbour < vertex
        });
        self.edges += neighbours.len() as u64;
        if self.unmatched.get(vertex as usize).is_some_and(|&sum| sum != 0) {
            let cause = format!(
                "an edge between vertex {vertex} and an earlier one is listed at one end only"
            );
            return Err(self.lines.error(cause));
        }
        if self.edges > self.header.edges {
            return Err(self
                .lines
                .error(format!("more edges than the header's {}", self.header.edges)));
        }
        Ok(())
    }

    fn declare(&self, vertex: u64, intake: &mut Intake) -> Result<()> {
        intake
            .declare(Id::Number(vertex))
            .map_err(|fault| fault.placed(|cause| self.lines.error(cause)))
    }
}

impl Reader for Metis {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        let (header, mut vertex, mut found) = (self.header, 0, MetisLine::default());
        (intake.layout.format, intake.layout.has_weights) =
            ("METIS".into(), header.has_edge_weights);
        intake.is_two_sided = false;
        intake.symmetry = Symmetry::Undirected;
        while let Some(line) = self.lines.next()? {
            if is_comment(line)
                || (vertex == header.vertices && content(line).trim_ascii().is_empty())
            {
                continue;
            }
            vertex += 1;
            let parsed = match vertex > header.vertices {
                true => Err(format!("more lines than the header's {} vertices", header.vertices)),
                false => header.read_line(content(line), &mut found),
            };
            parsed.map_err(|cause| self.lines.error(cause))?;
            let weighed = intake.weigh_vertex(Id::Number(vertex), &found.weights);
            weighed.map_err(|fault| fault.placed(|cause| self.lines.error(cause)))?;
            if found.neighbours.is_empty() {
                self.declare(vertex, intake)?;
            }
            self.pair_up(vertex, &mut found.neighbours)?;
            for &(neighbour, weight) in &found.neighbours {
                let added = counted::add((neighbour, vertex, weight), intake);
                added.map_err(|fault| fault.placed(|cause| self.lines.error(cause)))?;
            }
        }
        // An empty last line cannot be told from a missing final line ending.
        if vertex + 1 == header.vertices
            && self.edges == header.edges
            && !header.has_vertex_values()
        {
            vertex += 1;
            self.declare(vertex, intake)?;
        }
        let MetisHeader { vertices, edges, .. } = header;
        if vertex < vertices {
            Err(self.lines.error(format!("the file is cut short: {vertex} vertices of {vertices}")))
        } else if self.untraced != 0 {
            Err(self.lines.error("an edge is listed at one end only"))
        } else if self.edges < edges {
            Err(self.lines.error(format!("{} edges, but the header says {edges}", self.edges)))
        } else {
            Ok(())
        }
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.header.edges, took_pass: false }))
    }

    fn is_undirected(&self) -> bool {
        true
    }

    fn adjacency_lists(&self) -> Option<u64> {
        Some(self.header.vertices)
    }
}
