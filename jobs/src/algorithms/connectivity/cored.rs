//! A forest with a short cut for its largest tree.
//!
//! Nearly every edge of a real graph has an end in one giant tree. Two bits a vertex are enough to deal
//! with such an edge, and those stay in the cache, where the forests of many parts do not.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Vertex, prefetch};

use super::forest::Forest;

/// The marks reach at most so many vertices for each entry, which is then 16 bytes.
const MARKS_AN_ENTRY: usize = 64;
/// The edges after which the core is first looked for.
const FIRST_REVIEW: usize = 256;
/// The vertices that the largest tree is looked for among.
const SAMPLE: usize = 64;

/// What is known of a vertex without asking the forest.
type Mark = u8;
const ABSENT: Mark = 0;
/// It may be anywhere. So may all the vertices that the marks do not reach.
const UNKNOWN: Mark = 1;
const IN_CORE: Mark = 3;

/// Connectivity without parities. The *core* is a set of vertices that are known to be in one tree.
#[derive(Clone, Default)]
pub(crate) struct CoredForest {
    forest: Forest,
    /// Four marks a byte. There are none while there is no core.
    marks: Vec<u8>,
    /// A vertex of the core that is in the forest.
    anchor: Vertex,
    /// The vertices of the core that are not.
    attached: Vec<Vertex>,
    /// The edges since the last review that had an end outside the core, and those that had both there.
    slow_edges: usize,
    misses: usize,
    /// The slow edges that the next review waits for.
    next_review: usize,
}

impl CoredForest {
    pub fn vertices(&self) -> usize {
        self.forest.vertices() + self.attached.len()
    }

    pub fn trees(&self) -> usize {
        self.forest.trees()
    }

    pub fn bytes(&self) -> u64 {
        self.forest.bytes() + (self.marks.capacity() + 4 * self.attached.capacity()) as u64
    }

    /// Starts to load what an `edge` that is coming will need.
    #[inline(always)]
    pub fn prefetch(&self, edge: Edge) {
        prefetch(&self.marks, edge.src.index() / 4);
        prefetch(&self.marks, edge.dst.index() / 4);
    }

    /// Adds an edge.
    #[inline(always)]
    pub fn link(&mut self, edge: Edge) {
        if self.mark(edge.src) & self.mark(edge.dst) != IN_CORE {
            self.link_slowly(edge);
        }
    }

    #[inline(never)]
    fn link_slowly(&mut self, edge: Edge) {
        match edge.ends().map(|end| self.mark(end)) {
            [IN_CORE, _] => self.add_to_core(edge.dst),
            [_, IN_CORE] => self.add_to_core(edge.src),
            _ => self.link_outside(edge),
        }
        self.slow_edges += 1;
        if self.slow_edges >= self.next_review.max(FIRST_REVIEW) {
            self.review();
        }
    }

    fn add_to_core(&mut self, outer: Vertex) {
        if self.mark(outer) == ABSENT {
            self.attached.push(outer);
        } else {
            self.forest.link(Edge { src: self.anchor, dst: outer });
        }
        self.add_mark(outer, IN_CORE);
    }

    fn link_outside(&mut self, edge: Edge) {
        self.forest.link(edge);
        for end in edge.ends() {
            self.add_mark(end, UNKNOWN);
        }
        self.misses += 1;
    }

    /// Lets the marks reach further and, if many edges miss the core, chooses it anew. It takes time for each
    /// entry, so about as many slow edges come between two reviews.
    #[cold]
    fn review(&mut self) {
        let is_stale = self.marks.is_empty() || 4 * self.misses > self.slow_edges;
        let giant = if is_stale { self.find_giant() } else { None };
        if let Some(root) = giant {
            if self.marks.is_empty() || self.forest.root(self.anchor) != root {
                self.whole();
            }
            self.anchor = root;
        }
        if giant.is_some() || !self.marks.is_empty() {
            self.extend_marks(&[]);
        }
        if let Some(root) = giant {
            let members: Vec<_> = self.forest.roots().filter(|link| link.1 == root).collect();
            for (member, _) in members {
                self.add_mark(member, IN_CORE);
            }
        }
        (self.slow_edges, self.misses, self.next_review) = (0, 0, self.vertices() / 2);
    }

    /// The root of a tree that has much of the forest, going by a sample.
    fn find_giant(&mut self) -> Option<Vertex> {
        let step = self.forest.vertices().div_ceil(SAMPLE);
        let sample: Vec<_> = self.forest.members().iter().copied().step_by(step).collect();
        let mut roots: Vec<_> = sample.into_iter().map(|vertex| self.forest.root(vertex)).collect();
        roots.sort_unstable();
        let most = roots.chunk_by(|first, second| first == second).max_by_key(|same| same.len())?;
        (8 * most.len() > roots.len()).then_some(most[0])
    }

    /// Lets the marks reach as far as the vertices that are there, and those that are `coming`, allow.
    fn extend_marks(&mut self, coming: &[Edge]) {
        let all = self.forest.members().iter().chain(coming.iter().map(|link| &link.src));
        let largest = all.max().map_or(0, |vertex| vertex.index());
        // Later vertices have higher numbers, so the marks are made to reach beyond the present ones.
        let reach = (2 * largest + 4).min(MARKS_AN_ENTRY * self.vertices().max(coming.len()));
        let reached = 4 * self.marks.len();
        self.marks.resize(self.marks.len().max(reach / 4), ABSENT);
        for index in 0..self.forest.vertices() {
            let vertex = self.forest.members()[index];
            if vertex.index() >= reached {
                self.add_mark(vertex, UNKNOWN);
            }
        }
    }

    #[inline(always)]
    fn mark(&self, vertex: Vertex) -> Mark {
        self.marks.get(vertex.index() / 4).map_or(UNKNOWN, |four| four >> (vertex.0 % 4 * 2) & 3)
    }

    #[inline(always)]
    fn add_mark(&mut self, vertex: Vertex, mark: Mark) {
        if let Some(four) = self.marks.get_mut(vertex.index() / 4) {
            *four |= mark << (vertex.0 % 4 * 2);
        }
    }

    /// Adds `links`, each from another vertex, as [`roots`](Self::roots) gives them.
    pub fn merge(&mut self, links: &[Edge]) {
        let (first, rest) = links.split_at(links.len().min(2 * FIRST_REVIEW));
        for &link in first {
            self.link(link);
        }
        // Otherwise the marks would take several reviews to reach all these vertices.
        if !self.marks.is_empty() && rest.len() > self.vertices() {
            self.extend_marks(rest);
        }
        for (index, &link) in rest.iter().enumerate() {
            self.prefetch(rest[(index + 2 * PREFETCH_DISTANCE).min(rest.len() - 1)]);
            self.link(link);
        }
    }

    /// Each vertex with the root of its tree.
    pub fn roots(&mut self) -> Vec<Edge> {
        // The core goes first, so that a forest that merges these finds its own core at once.
        let mut links = self.attached_links();
        links.extend(self.forest.roots().map(|(src, dst)| Edge { src, dst }));
        links
    }

    fn attached_links(&mut self) -> Vec<Edge> {
        let mut links = Vec::with_capacity(self.vertices());
        if !self.attached.is_empty() {
            let dst = self.forest.root(self.anchor);
            links.extend(self.attached.iter().map(|&src| Edge { src, dst }));
        }
        links
    }

    /// The forest with all the vertices in it. The core is given up.
    pub fn whole(&mut self) -> &mut Forest {
        self.marks = Vec::new();
        if !self.attached.is_empty() {
            let links = self.attached_links();
            self.attached = Vec::new();
            self.forest.merge(&links);
        }
        &mut self.forest
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use streamcut_graph::random::Random;

    use super::*;

    /// Each vertex with the smallest of its tree.
    fn trees(links: impl Iterator<Item = (Vertex, Vertex)>) -> BTreeMap<Vertex, Vertex> {
        let mut smallest = BTreeMap::new();
        let sorted: BTreeMap<_, _> = links.collect();
        sorted
            .into_iter()
            .map(|(vertex, root)| (vertex, *smallest.entry(root).or_insert(vertex)))
            .collect()
    }

    #[test]
    fn has_the_trees_of_a_plain_forest_at_every_stage() {
        let mut has_used_the_core = false;
        // From many small trees to one giant, with numbers that the marks reach and that they do not.
        for (seed, (vertices, spread)) in
            (0..).zip([(300, 1), (5_000, 1), (5_000, 200), (50_000, 1)])
        {
            let mut random = Random::new(seed);
            let (mut cored, mut plain) = (CoredForest::default(), Forest::default());
            for stage in 0..8 {
                for _ in 0..1_500 {
                    let mut end =
                        || (random.fraction().powi(2) * f64::from(vertices)) as u32 * spread;
                    let edge = Edge::new(end(), end());
                    cored.link(edge);
                    plain.link(edge);
                }
                has_used_the_core |= !cored.attached.is_empty();
                assert_eq!((cored.vertices(), cored.trees()), (plain.vertices(), plain.trees()));
                let links = cored.roots().into_iter().map(|link| (link.src, link.dst));
                assert_eq!(trees(links), trees(plain.roots()));
                let mut merged = CoredForest::default();
                merged.merge(&cored.roots());
                assert_eq!((merged.vertices(), merged.trees()), (plain.vertices(), plain.trees()));
                assert_eq!(trees(merged.whole().roots()), trees(plain.roots()));
                if stage == 4 {
                    assert_eq!(trees(cored.whole().roots()), trees(plain.roots()));
                }
            }
        }
        assert!(has_used_the_core);
    }
}
