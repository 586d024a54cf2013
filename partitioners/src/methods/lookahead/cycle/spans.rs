//! The parts that each net of a hypergraph spans.

use streamcut_graph::Part;

use super::super::mask::Mask;
use super::hypergraph::Hypergraph;

/// All that judging a move needs to know of a net.
#[derive(Clone, Copy)]
pub(super) struct Span<M> {
    pub all: M,
    /// The parts that have just one of its nodes.
    pub single: M,
    pub weight: u32,
    /// Where its counts start.
    first_count: u32,
}

/// How many of a net's nodes are in one part. A count of zero marks a free place.
#[derive(Clone, Copy)]
struct Count {
    part: Part,
    nodes: u32,
}

pub(super) struct Spans<M> {
    spans: Vec<Span<M>>,
    /// For each net, a place for each part that it could span at once.
    counts: Vec<Count>,
    /// The replicas beyond the first of each vertex.
    pub extra_replicas: i64,
}

impl<M: Mask> Spans<M> {
    /// For a placement of the nodes of `graph` among so many `parts`.
    pub fn new(graph: &Hypergraph, placement: &[Part], parts: usize) -> Self {
        let mut spans = Self {
            spans: Vec::with_capacity(graph.net_weights.len() + 1),
            counts: Vec::new(),
            extra_replicas: 0,
        };
        let mut nodes_in = vec![0; parts];
        for (net, &weight) in graph.net_weights.iter().enumerate() {
            let (pins, first_count) = (graph.pins.of(net), spans.counts.len());
            let mut span =
                Span { all: M::NONE, single: M::NONE, weight, first_count: first_count as u32 };
            for &pin in pins {
                span.all |= M::of(placement[pin as usize]);
                nodes_in[placement[pin as usize].index()] += 1;
            }
            for part in span.all.iter() {
                let nodes = std::mem::take(&mut nodes_in[part.index()]);
                span.single |= if nodes == 1 { M::of(part) } else { M::NONE };
                spans.counts.push(Count { part, nodes });
            }
            spans.extra_replicas +=
                i64::from(weight) * (spans.counts.len() - first_count - 1) as i64;
            spans
                .counts
                .resize(first_count + pins.len().min(parts), Count { part: Part(0), nodes: 0 });
            spans.spans.push(span);
        }
        spans
    }

    #[inline(always)]
    pub fn of(&self, net: u32) -> &Span<M> {
        &self.spans[net as usize]
    }

    #[inline(always)]
    pub fn prefetch(&self, net: u32) {
        streamcut_graph::prefetch(&self.spans, net as usize);
    }

    /// Moves one node of `net`. Says whether that has made a move cheaper for another of its nodes.
    #[inline(always)]
    pub fn shift(&mut self, net: u32, from: Part, to: Part) -> bool {
        let span = &mut self.spans[net as usize];
        let counts = &mut self.counts[span.first_count as usize..];
        let is_of = |part| move |count: &&mut Count| count.part == part && count.nodes > 0;
        let left = counts.iter_mut().find(is_of(from)).expect("the net has the node");
        left.nodes -= 1;
        let remaining = left.nodes;
        span.single &= !(M::of(from) | M::of(to));
        match remaining {
            0 => {
                span.all &= !M::of(from);
                self.extra_replicas -= i64::from(span.weight);
            }
            1 => span.single |= M::of(from),
            _ => {}
        }
        if span.all.has(to) {
            counts.iter_mut().find(is_of(to)).expect("the net spans the part").nodes += 1;
            return remaining == 1;
        }
        let free = counts.iter_mut().find(|count| count.nodes == 0).expect("there is a place");
        *free = Count { part: to, nodes: 1 };
        span.all |= M::of(to);
        span.single |= M::of(to);
        self.extra_replicas += i64::from(span.weight);
        true
    }
}
