//! DIMACS and PACE: `c` comments, a line `p KIND n m`, and edges as `a u v w`, `e u v` or `u v`.
//!
//! In a problem of least-cost flow an arc is `a u v low capacity cost`, and its weight is the cost.

use super::counted;
use super::reader::{Count, Reader};
use crate::Result;
use crate::ids::Id;
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::headers::DimacsHeader;
use crate::read::text::lines::Lines;
use crate::read::text::words::Words;

/// The kinds of problem whose graphs have arcs: shortest paths, flows and assignment.
const DIRECTED_KINDS: &[&[u8]] = &[b"sp", b"max", b"min", b"asn", b"arc"];

pub(super) struct Dimacs {
    lines: Lines,
    header: DimacsHeader,
}

fn is_comment(mut words: Words) -> bool {
    words.next().is_none_or(|word| matches!(word[0], b'c' | b'C'))
}

impl Dimacs {
    pub fn new(mut lines: Lines) -> Result<Self> {
        let header = loop {
            match lines.next()? {
                Some(line) if is_comment(Words::before_comment(line)) => {}
                line => break DimacsHeader::parse(line.unwrap_or_default()),
            }
        };
        Ok(Self { header: header.map_err(|cause| lines.error(cause))?, lines })
    }
}

impl Reader for Dimacs {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        let (vertices, is_undirected) = (self.header.vertices, self.is_undirected());
        let has_costs_last = self.header.kind == b"min";
        intake.layout.format = "DIMACS".into();
        intake.layout.has_weights = true;
        intake.declare_ranges([vertices; 2], true)?;
        counted::read(&mut self.lines, self.header.edges, intake, |mut words, intake| {
            let tag = words.clone().next().unwrap_or_default();
            match tag {
                _ if is_comment(words.clone()) => return Ok(None),
                // In a flow problem this is a vertex's supply, and otherwise its weight.
                b"n" if is_undirected && words.clone().count() > 2 => {
                    words.next();
                    let read = words
                        .vertex(vertices)
                        .and_then(|vertex| Ok((vertex, words.number("a vertex's weight")?)));
                    // A weight that nothing uses need not make sense.
                    let (vertex, weight) = match read {
                        Err(_) if !intake.uses_vertex_weights() => (0, f64::NAN),
                        read => read?,
                    };
                    intake.weigh_vertex(Id::Number(vertex), &[weight])?;
                    return Ok(None);
                }
                b"n" | b"v" => return Ok(None),
                b"a" | b"e" | b"A" | b"E" => {
                    words.next();
                }
                _ => {}
            }
            let is_arc = !is_undirected || tag.eq_ignore_ascii_case(b"a");
            intake.symmetry = if is_arc { Symmetry::Directed } else { Symmetry::Undirected };
            let (src, dst) = (words.vertex(vertices)?, words.vertex(vertices)?);
            if has_costs_last && words.clone().count() >= 3 {
                words.nth(1);
            }
            Ok(Some((src, dst, words.weight()?)))
        })
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.header.edges, took_pass: false }))
    }

    fn is_undirected(&self) -> bool {
        !DIRECTED_KINDS.contains(&&self.header.kind[..])
    }
}
