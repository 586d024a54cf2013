//! KONECT: an edge list under `% sym|asym|bip WEIGHTS` and perhaps `% m n1 n2`.
//!
//! In a `bip` file both columns count from 1, and are two sets of vertices.

use super::edge_list::EdgeList;
use super::lines::{self, Lines};
use super::reader::{Count, Reader};
use super::sink::Sink;
use super::words::Words;
use super::{Format, ReadOptions};
use crate::Result;

fn words(line: &[u8]) -> Words<'_> {
    Words(line.trim_ascii().strip_prefix(b"%").unwrap_or_default())
}

pub(super) fn is_banner(line: &[u8]) -> bool {
    matches!(words(line).next(), Some(b"sym" | b"asym" | b"bip" | b"bipartite"))
        && words(line).count() <= 3
}

pub(super) struct Konect {
    edges: Box<EdgeList>,
    is_two_sided: bool,
    /// The edges, and the vertices of each column.
    counts: Option<(u64, [u64; 2])>,
}

impl Konect {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let is_filled = |line: &[u8]| !line.trim_ascii().is_empty();
        let start = lines.preview(2, is_filled)?.to_ascii_lowercase();
        let mut start = lines::split(&start).filter(|line| is_filled(line)).map(words);
        let is_two_sided = start
            .next()
            .and_then(|mut banner| banner.next())
            .is_some_and(|kind| kind.starts_with(b"bip"));
        let counts = start.next().and_then(|mut words| {
            Some((
                words.integer("").ok()?,
                [words.vertex_count().ok()?, words.vertex_count().ok()?],
            ))
        });
        Ok(Self {
            edges: Box::new(EdgeList::new(lines, Format::Edges, options)?),
            is_two_sided,
            counts,
        })
    }
}

impl Reader for Konect {
    fn read(mut self: Box<Self>, sink: &mut Sink) -> Result<String> {
        sink.is_two_sided |= self.is_two_sided;
        let before = sink.records();
        self.edges.read_rows(sink)?;
        if let Some((edges, vertices)) = self.counts {
            sink.declare_ranges(vertices, false);
            let found = sink.records() - before;
            if found != edges {
                let verdict = if found < edges { "is cut short" } else { "contradicts its header" };
                return Err(self
                    .edges
                    .error_at_end(format!("the file {verdict}: {found} edges, not {edges}")));
            }
        }
        Ok("KONECT".into())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        self.edges.count()
    }
}
