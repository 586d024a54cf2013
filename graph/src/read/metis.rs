//! METIS: a header `n m [fmt [ncon]]`, then on line v the neighbours of vertex v.
//!
//! Each edge is listed at both ends and is read at the later one, so a reader of the stream has
//! all edges among the first v vertices once it has seen line v.

use super::lines::Lines;
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::words::Words;
use crate::Result;
use crate::ids::Id;
use crate::random::mix;

/// A hub's line may be long.
pub(super) const MAX_LINE_BYTES: usize = 1 << 28;
/// One-way edges are traced to a line for vertices below this, and otherwise found at the end.
const TRACED_VERTICES: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub vertices: u64,
    pub edges: u64,
    /// The sizes and weights that come before a vertex's neighbours.
    pub vertex_values: u64,
    pub has_weights: bool,
}

impl Header {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        let mut words = Words(line);
        let (vertices, edges) = (words.vertex_count()?, words.integer("the number of edges")?);
        let mut optional = |what| (!words.is_empty()).then(|| words.integer(what)).transpose();
        let (format, constraints) = (optional("fmt")?.unwrap_or(0), optional("ncon")?);
        if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&format) || !words.is_empty() {
            return Err("expected a METIS header: n m [fmt [ncon]], with fmt such as 011".into());
        }
        let weights = (format / 10 % 10) * constraints.unwrap_or(1).max(1);
        let vertex_values = weights.saturating_add(format / 100);
        Ok(Self { vertices, edges, vertex_values, has_weights: format % 10 == 1 })
    }
}

pub(super) struct Metis {
    lines: Lines,
    header: Header,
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
        lines.limit = MAX_LINE_BYTES;
        let header = loop {
            match lines.next()?.map(content) {
                Some(line) if line.trim_ascii().is_empty() => {}
                Some(line) => break Header::parse(line),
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
}

fn neighbours(line: &[u8], header: Header, found: &mut Vec<(u64, f64)>) -> Result<(), String> {
    let mut words = Words(line);
    found.clear();
    for _ in 0..header.vertex_values {
        words.number("a vertex's size or weight")?;
    }
    while !words.is_empty() {
        let neighbour = words.vertex(header.vertices)?;
        found.push((
            neighbour,
            if header.has_weights { words.number("an edge's weight")? } else { 1.0 },
        ));
    }
    Ok(())
}

impl Reader for Metis {
    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        sink.is_two_sided = false;
        let (header, mut vertex, mut found) = (self.header, 0, Vec::new());
        while let Some(line) = self.lines.next()? {
            if is_comment(line)
                || (vertex == header.vertices && content(line).trim_ascii().is_empty())
            {
                continue;
            }
            vertex += 1;
            let parsed = match vertex > header.vertices {
                true => Err(format!("more lines than the header's {} vertices", header.vertices)),
                false => neighbours(content(line), header, &mut found),
            };
            parsed.map_err(|cause| self.lines.error(cause))?;
            if found.is_empty() {
                sink.declare(Id::Number(vertex));
            }
            self.pair_up(vertex, &mut found)?;
            for &(neighbour, value) in &found {
                let extra = sink.weight(value).map_err(|cause| self.lines.error(cause))?;
                sink.edge(Id::Number(neighbour), Id::Number(vertex), extra)?;
            }
        }
        // An empty last line cannot be told from a missing final line ending.
        if vertex + 1 == header.vertices && self.edges == header.edges && header.vertex_values == 0
        {
            vertex += 1;
            sink.declare(Id::Number(vertex));
        }
        let Header { vertices, edges, .. } = header;
        if vertex < vertices {
            Err(self.lines.error(format!("the file is cut short: {vertex} vertices of {vertices}")))
        } else if self.untraced != 0 {
            Err(self.lines.error("an edge is listed at one end only"))
        } else if self.edges < edges {
            Err(self.lines.error(format!("{} edges, but the header says {edges}", self.edges)))
        } else {
            Ok("METIS".into())
        }
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.header.edges, took_pass: false }))
    }

    fn adjacency_lists(&self) -> Option<u64> {
        Some(self.header.vertices)
    }
}
