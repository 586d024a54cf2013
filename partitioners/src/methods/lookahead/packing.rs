//! Merges many small pieces of a graph into parts that have equally many vertices.
//!
//! Pieces with equally many edges differ widely in their vertices: a dense community has few, and the
//! leaves of a hub are many. So a part takes some pieces of each kind, and best those that share
//! vertices. The idea is FSM's (Liu et al., 2024). The search here swaps pieces at random, and keeps the
//! swaps that help.

use crate::state::Replicas;
use streamcut_graph::random::{Random, mix};
use streamcut_graph::{Part, with_best_instructions};

/// The shared vertices that the overlap of pieces is estimated from, at most, in words of 64.
const MOST_WORDS: usize = 256;
/// The words of all pieces together, at most.
const MOST_WORDS_IN_ALL: usize = 1 << 17;

/// The swaps that are tried for each piece, unless that would look at more words than this for each edge.
const TRIES_A_PIECE: u64 = 1_000;
const WORDS_AN_EDGE: u64 = 16;
/// A part costs its vertices, over the mean, to this power. So the largest count most, and replicas still
/// count everywhere.
const POWER: i32 = 4;
/// What a part would cost besides if it had twice its cap of edges.
const OVERFLOW_PRICE: f64 = 16.0;
/// At first a swap may raise the cost by up to this much, and in the end not at all.
const FIRST_ALLOWANCE: f64 = 0.02;

/// What is known of the pieces. They are numbered as parts are.
pub(super) struct Pieces {
    edges: Vec<u64>,
    vertices: Vec<u64>,
    /// For each piece, `words` words with a bit for each sampled vertex that it has.
    samples: Vec<u64>,
    words: usize,
    /// The shared vertices that each sampled one stands for.
    scale: f64,
}

/// Where the pieces have gone.
pub(super) struct Packed {
    /// The part of each piece.
    pub parts: Vec<Part>,
    /// The edges of each part.
    pub loads: Vec<u64>,
}

impl Pieces {
    /// The pieces that have so many `edges` each, and these `replicas`.
    pub fn new(edges: Vec<u64>, replicas: &Replicas) -> Self {
        let (mut vertices, mut shared) = (vec![0; edges.len()], 0usize);
        for pieces in replicas.iter() {
            shared += usize::from(pieces.len() > 1);
            for piece in pieces.iter() {
                vertices[piece.index()] += 1;
            }
        }
        let words = shared.div_ceil(64).min(MOST_WORDS).min(MOST_WORDS_IN_ALL / edges.len()).max(1);
        let sampled = shared.min(64 * words);
        let (mut samples, mut seen) = (vec![0; words * edges.len()], 0);
        for pieces in replicas.iter() {
            if pieces.len() > 1 {
                let bit = seen * sampled / shared;
                seen += 1;
                if seen * sampled / shared > bit {
                    for piece in pieces.iter() {
                        samples[piece.index() * words + bit / 64] |= 1 << (bit % 64);
                    }
                }
            }
        }
        Self { edges, vertices, samples, words, scale: shared as f64 / sampled.max(1) as f64 }
    }

    fn sample(&self, piece: usize) -> &[u64] {
        &self.samples[piece * self.words..][..self.words]
    }

    /// The part of each piece. The parts keep within their `caps` if runs of consecutive pieces do.
    pub fn pack(&self, caps: &[u64], seed: u64) -> Packed {
        let mut random = Random::new(mix(seed));
        let mut bins: Vec<_> =
            self.runs(caps.len()).into_iter().map(|run| Bin::new(self, run)).collect();
        let mean = bins.iter().map(|bin| bin.vertices).sum::<f64>() / bins.len() as f64;
        let cost = |vertices: f64| (vertices / mean).powi(POWER);
        let total_edges: u64 = self.edges.iter().sum();
        let tries = (total_edges * WORDS_AN_EDGE / self.words as u64)
            .min(TRIES_A_PIECE * self.edges.len() as u64);
        for done in 0..tries {
            let (first, second) = (random.below(bins.len()), random.below(bins.len()));
            let Ok([from, to]) = bins.get_disjoint_mut([first, second]) else { continue };
            // One place beyond the end stands for no piece, which makes the swap a move.
            let given = from.pieces.get(random.below(from.pieces.len().max(1))).copied();
            let taken = to.pieces.get(random.below(to.pieces.len() + 1)).copied();
            let edges_of = |piece: Option<usize>| piece.map_or(0, |piece| self.edges[piece]);
            let overflow = |from: u64, to: u64| {
                from.saturating_sub(caps[first]) + to.saturating_sub(caps[second])
            };
            let overflow_now = overflow(from.edges, to.edges);
            let overflow_then = overflow(
                from.edges - edges_of(given) + edges_of(taken),
                to.edges - edges_of(taken) + edges_of(given),
            );
            if overflow_then > overflow_now {
                continue;
            }
            let then = with_best_instructions(
                #[inline(always)]
                || {
                    cost(from.vertices_after(self, given, taken))
                        + cost(to.vertices_after(self, taken, given))
                },
            );
            let relief =
                (overflow_now - overflow_then) as f64 / caps[first] as f64 * OVERFLOW_PRICE;
            let allowance =
                FIRST_ALLOWANCE * (1.0 - done as f64 / tries as f64).powi(2) * random.fraction();
            if then - relief < cost(from.vertices) + cost(to.vertices) + allowance {
                from.exchange(self, given, taken);
                to.exchange(self, taken, given);
            }
        }
        let mut parts = vec![Part(0); self.edges.len()];
        for (part, bin) in Part::all(bins.len()).zip(&bins) {
            for &piece in &bin.pieces {
                parts[piece] = part;
            }
        }
        Packed { parts, loads: bins.iter().map(|bin| bin.edges).collect() }
    }

    /// Consecutive pieces, in so many `runs` of equal length. Such pieces tend to be neighbours.
    fn runs(&self, runs: usize) -> Vec<Vec<usize>> {
        let start = |run: usize| run * self.edges.len() / runs;
        (0..runs).map(|run| (start(run)..start(run + 1)).collect()).collect()
    }
}

/// The pieces of one part.
struct Bin {
    pieces: Vec<usize>,
    edges: u64,
    vertices: f64,
    /// The sampled vertices that at least one of its pieces has, and those that at least two have.
    once: Vec<u64>,
    twice: Vec<u64>,
}

impl Bin {
    fn new(all: &Pieces, pieces: Vec<usize>) -> Self {
        let (mut once, mut twice) = (vec![0; all.words], vec![0; all.words]);
        let (mut edges, mut vertices) = (0, 0.0);
        for &piece in &pieces {
            let mut known = 0;
            for ((once, twice), &word) in once.iter_mut().zip(&mut twice).zip(all.sample(piece)) {
                known += (*once & word).count_ones();
                *twice |= *once & word;
                *once |= word;
            }
            edges += all.edges[piece];
            vertices += all.vertices[piece] as f64 - all.scale * f64::from(known);
        }
        Self { pieces, edges, vertices, once, twice }
    }

    /// Its vertices if it `loses` one piece and `gains` another.
    #[inline(always)]
    fn vertices_after(&self, all: &Pieces, loses: Option<usize>, gains: Option<usize>) -> f64 {
        const NO_PIECE: &[u64] = &[0; MOST_WORDS];
        let [lost, gained] =
            [loses, gains].map(|piece| piece.map_or(NO_PIECE, |piece| all.sample(piece)));
        let (mut kept, mut known) = (0u64, 0u64);
        for (((once, twice), lost), gained) in
            self.once.iter().zip(&self.twice).zip(lost).zip(gained)
        {
            kept += u64::from((twice & lost).count_ones());
            known += u64::from(((once & !lost | twice) & gained).count_ones());
        }
        let size = |piece: Option<usize>| piece.map_or(0.0, |piece| all.vertices[piece] as f64);
        (self.vertices - size(loses) + size(gains) + all.scale * (kept as f64 - known as f64))
            .max(0.0)
    }

    fn exchange(&mut self, all: &Pieces, loses: Option<usize>, gains: Option<usize>) {
        let mut pieces = std::mem::take(&mut self.pieces);
        pieces.retain(|&piece| Some(piece) != loses);
        pieces.extend(gains);
        *self = Self::new(all, pieces);
    }
}
