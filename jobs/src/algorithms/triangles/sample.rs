//! An estimate from the edges whose hashes are lowest.
//!
//! Such samples merge without loss, and a repeat changes nothing. If the share p of all hashes is
//! kept, and the sample has t triangles and s pairs of them that share an edge, then t/p³ is an
//! unbiased estimate, and (t·(1 − p³) + 2s·(1 − p))/p⁶ is one of its variance.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use streamcut_graph::random::{mix, unmix};
use streamcut_graph::{Edge, Result, Vertex};
use streamcut_operators::Summary;
use streamcut_partitioners::Record;

use super::count::Oriented;
use crate::findings::{Findings, findings};
use crate::job::JobSettings;
use crate::models::fold::Answer;
use crate::running::ResultRows;

/// A part keeps this many edges beyond twice its share, so that chance hardly ever fills it.
const SPARE_EDGES: usize = 64;

#[derive(Clone)]
pub(super) struct Sample {
    /// The most edges in a merged summary, and in a part's.
    size: usize,
    part_size: usize,
    salt: u64,
    threads: usize,
    /// A hash gives its edge back. Every edge whose hash is below `limit` is here.
    hashes: BTreeSet<u64>,
    limit: u64,
    degrees: HashMap<Vertex, u32>,
}

impl Sample {
    pub fn new(settings: &JobSettings) -> Self {
        let size = settings.options.sample.unwrap_or(usize::MAX);
        Self {
            size,
            part_size: size.min(size / settings.parts * 2 + SPARE_EDGES),
            salt: mix(settings.seed),
            threads: settings.resources.threads,
            hashes: BTreeSet::new(),
            limit: u64::MAX,
            degrees: HashMap::default(),
        }
    }

    fn edge(&self, hash: u64) -> Edge {
        Edge::from_unordered(unmix(hash) ^ self.salt)
    }

    #[inline]
    fn insert(&mut self, hash: u64, size: usize) {
        if hash < self.limit && self.hashes.insert(hash) {
            for end in self.edge(hash).ends() {
                *self.degrees.entry(end).or_default() += 1;
            }
            if self.hashes.len() > size {
                self.lower_limit(self.hashes.last().copied().unwrap_or(hash));
            }
        }
    }

    fn lower_limit(&mut self, limit: u64) {
        self.limit = self.limit.min(limit);
        while let Some(&hash) = self.hashes.last().filter(|&&hash| hash >= limit) {
            self.hashes.pop_last();
            for end in self.edge(hash).ends() {
                if let Entry::Occupied(degree) =
                    self.degrees.entry(end).and_modify(|degree| *degree -= 1)
                    && *degree.get() == 0
                {
                    degree.remove();
                }
            }
        }
    }

    /// The findings, and each vertex's estimate if that is wanted.
    fn estimate(&self, mut by_vertex: Option<&mut Vec<u64>>) -> Findings {
        let graph = Oriented::new(self.hashes.iter().map(|&hash| self.edge(hash)).collect());
        let found = graph.count(self.threads, by_vertex.as_deref_mut());
        let share = self.limit as f64 / u64::MAX as f64;
        let chance = share * share * share;
        let scaled = |count: u64| (count as f64 / chance).round() as u64;
        if let Some(counts) = by_vertex {
            for count in counts {
                *count = scaled(*count);
            }
        }
        let pairs = if share < 1.0 { graph.count_neighbouring() as f64 } else { 0.0 };
        // A sample with no triangle is no proof that there is none.
        let variance = found.max(1) as f64 * (1.0 - chance) + 2.0 * pairs * (1.0 - share);
        findings([
            ("triangles", scaled(found).into()),
            ("standard_error", ((variance.sqrt() / chance).ceil() as u64).into()),
            ("sampled_edges", self.hashes.len().into()),
            ("sampled_triangles", found.into()),
        ])
    }
}

impl Summary for Sample {
    #[inline]
    fn add(&mut self, record: Record) {
        if !record.edge.is_loop() {
            self.insert(mix(record.edge.unordered() ^ self.salt), self.part_size);
        }
    }

    fn entries(&self) -> usize {
        self.degrees.len()
    }

    fn entries_sent(&self) -> usize {
        self.hashes.len()
    }

    fn bytes(&self) -> u64 {
        self.bytes_of_edges() + 24 * self.degrees.len() as u64
    }

    fn bytes_of_edges(&self) -> u64 {
        // A hash in its tree, and the edge in the graph that is built to count the triangles.
        56 * self.hashes.len() as u64
    }

    fn encode(&mut self) -> Vec<u32> {
        let words: Vec<_> =
            std::iter::once(self.limit).chain(self.hashes.iter().copied()).collect();
        bytemuck::pod_collect_to_vec(&words)
    }

    fn merge(&mut self, encoded: &[u32]) {
        if let [limit, hashes @ ..] = &bytemuck::pod_collect_to_vec::<_, u64>(encoded)[..] {
            self.lower_limit(*limit);
            for &hash in hashes {
                self.insert(hash, self.size);
            }
        }
    }
}

impl Answer for Sample {
    fn interim(&mut self) -> Findings {
        self.estimate(None)
    }

    fn answer(&mut self, rows: ResultRows) -> Result<Findings> {
        let mut counts = Vec::new();
        let findings = self.estimate(rows.table.as_ref().map(|_| &mut counts));
        super::exact::write(rows, &counts)?;
        Ok(findings)
    }
}
