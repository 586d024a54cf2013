//! Neighbourhood expansion: grows one part at a time, for `ne`, `windgp` and `lookahead`.
//!
//! The *boundary* is the set of vertices that the part touches. When a vertex joins it, its edges
//! to the rest of the boundary are placed. The part grows by taking the boundary vertex of lowest
//! priority and letting all its neighbours join.

mod graph;
mod heap;

pub(crate) use graph::{Graph, UNPLACED};
use heap::Heap;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::Random;
use streamcut_graph::{Part, Vertex};

use crate::Machines;

/// WindGP's weights in thousandths; with both at zero the priority is NE's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Priority {
    /// Favours vertices that already have edges in the part.
    pub alpha: i64,
    /// Favours vertices that earlier parts have too.
    pub beta: i64,
}

impl Priority {
    pub const ONE: i64 = 1000;

    /// Equation 5 of WindGP, for a vertex with `outside` of its `degree` edges leaving the boundary.
    pub fn of(self, outside: u32, degree: u32, is_border: bool) -> i64 {
        let favour = self.alpha + if is_border { self.beta } else { 0 };
        (Self::ONE + self.alpha) * i64::from(outside) - favour * i64::from(degree)
    }
}

/// How far a part may grow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota<'a> {
    /// No vertex joins once the part has this many new edges.
    pub wanted: u64,
    /// The most new edges, which leaves room to finish the last vertex.
    pub most: u64,
    /// The machines, if the part must also fit in its one's memory.
    pub machines: Option<&'a Machines>,
}

pub(crate) struct Expansion<'a> {
    graph: &'a mut Graph,
    priority: Priority,
    /// The unplaced edges of each vertex.
    unplaced: Vec<u32>,
    /// For each vertex, how many of its first arcs are known to be placed.
    skipped: Vec<u32>,
    /// A bit a vertex, small enough to stay in cache while lists are scanned.
    in_boundary: Vec<u64>,
    boundary: Vec<Vertex>,
    /// The arcs that the boundary's vertices had left when they joined.
    boundary_arcs: usize,
    is_border: Vec<bool>,
    heap: Heap,
    /// Vertices to start from, last first; those with many edges left wait in `hubs`.
    seeds: Vec<Vertex>,
    hubs: Vec<Vertex>,
    part: Part,
    placed: u64,
    found: Vec<u32>,
    /// If present, collects an arc of each edge in the order of placement.
    pub log: Option<Vec<u32>>,
}

impl<'a> Expansion<'a> {
    /// Starts on the unplaced edges of `graph`.
    pub fn new(graph: &'a mut Graph, priority: Priority, seed: u64) -> Self {
        let vertices = graph.vertices();
        let all = (0..vertices as u32).map(Vertex);
        let count =
            |vertex| graph.of(vertex).iter().filter(|arc| arc.part == UNPLACED).count() as u32;
        let unplaced: Vec<_> = all.clone().map(count).collect();
        let mut seeds: Vec<_> = all.filter(|vertex| unplaced[vertex.index()] > 0).collect();
        Random::new(seed).shuffle(&mut seeds);
        Self {
            graph,
            priority,
            unplaced,
            skipped: vec![0; vertices],
            in_boundary: vec![0; vertices.div_ceil(64)],
            boundary: Vec::new(),
            boundary_arcs: 0,
            is_border: vec![false; vertices],
            heap: Heap::new(vertices),
            seeds,
            hubs: Vec::new(),
            part: Part(0),
            placed: 0,
            found: Vec::new(),
            log: None,
        }
    }

    /// Grows `part` from the vertices that it `holds` already, and gives the edges that it took.
    pub fn grow(&mut self, part: Part, quota: Quota, holds: &[Vertex]) -> u64 {
        self.heap.clear();
        for vertex in self.boundary.drain(..) {
            self.in_boundary[vertex.index() / 64] = 0;
            self.is_border[vertex.index()] = true;
        }
        self.part = part;
        self.placed = 0;
        self.boundary_arcs = 0;
        for &vertex in holds {
            if self.unplaced[vertex.index()] > 0 && self.placed < quota.most {
                self.join(vertex, quota);
            }
        }
        while self.has_room(quota) {
            stop_point();
            if let Some(vertex) = self.heap.pop() {
                self.expand(vertex, quota);
            } else if let Some(seed) = self.next_seed() {
                self.join(seed, quota);
            } else {
                break;
            }
        }
        self.placed
    }

    /// Puts every unplaced edge in `part`.
    pub fn finish(&mut self, part: Part) {
        self.part = part;
        for vertex in (0..self.graph.vertices() as u32).map(Vertex) {
            if self.unplaced[vertex.index()] > 0 {
                for position in self.graph.range(vertex) {
                    if self.graph.arcs[position].part == UNPLACED {
                        self.place(vertex, position);
                    }
                }
            }
        }
    }

    fn has_room(&self, quota: Quota) -> bool {
        self.placed < quota.wanted && self.fits(quota, 1)
    }

    fn fits(&self, quota: Quota, joining: u64) -> bool {
        let vertices = self.boundary.len() as u64 + joining;
        quota.machines.is_none_or(|machines| machines.fits(self.part, self.placed + 1, vertices))
    }

    #[inline]
    fn is_in_boundary(&self, vertex: Vertex) -> bool {
        self.in_boundary[vertex.index() / 64] >> (vertex.index() % 64) & 1 == 1
    }

    /// A random vertex with edges left, but no more than twice the mean degree while there is one.
    fn next_seed(&mut self) -> Option<Vertex> {
        let most = (2 * self.graph.arcs.len()).div_ceil(self.graph.vertices().max(1));
        // A seed stays listed until it has no edge left, since a full part may leave it some.
        while let Some(&vertex) = self.seeds.last() {
            match self.unplaced[vertex.index()] as usize {
                0 => {}
                count if count <= most && !self.is_in_boundary(vertex) => return Some(vertex),
                _ => self.hubs.push(vertex),
            }
            self.seeds.pop();
        }
        while self.hubs.pop_if(|vertex| self.unplaced[vertex.index()] == 0).is_some() {}
        self.hubs.last().copied().filter(|&vertex| !self.is_in_boundary(vertex))
    }

    /// The positions of the arcs of `vertex`, from the first that is unplaced.
    #[inline]
    fn remaining(&mut self, vertex: Vertex) -> std::ops::Range<usize> {
        let mut range = self.graph.range(vertex);
        range.start += self.skipped[vertex.index()] as usize;
        let placed =
            self.graph.arcs[range.clone()].iter().take_while(|arc| arc.part != UNPLACED).count();
        self.skipped[vertex.index()] += placed as u32;
        range.start + placed..range.end
    }

    fn expand(&mut self, vertex: Vertex, quota: Quota) {
        if self.unplaced[vertex.index()] == 0 {
            return;
        }
        for position in self.remaining(vertex) {
            let arc = self.graph.arcs[position];
            if arc.part == UNPLACED && !self.is_in_boundary(arc.to) {
                if !self.has_room(quota) {
                    return;
                }
                self.join(arc.to, quota);
            }
        }
    }

    fn join(&mut self, vertex: Vertex, quota: Quota) {
        let degree = self.unplaced[vertex.index()];
        self.in_boundary[vertex.index() / 64] |= 1 << (vertex.index() % 64);
        self.boundary.push(vertex);
        let mut found = std::mem::take(&mut self.found);
        let count = self.find_inner_arcs(vertex, &mut found);
        for &position in &found[..count] {
            if self.placed == quota.most || !self.fits(quota, 0) {
                break;
            }
            let other = self.place(vertex, position as usize);
            self.heap.lower(other, Priority::ONE + self.priority.alpha);
        }
        self.found = found;
        let outside = self.unplaced[vertex.index()];
        if outside > 0 {
            self.heap
                .push(vertex, self.priority.of(outside, degree, self.is_border[vertex.index()]));
        }
    }

    /// Lists at the start of `found` the unplaced arcs from `vertex`, the newest of the boundary,
    /// to the boundary; gives their number.
    fn find_inner_arcs(&mut self, vertex: Vertex, found: &mut Vec<u32>) -> usize {
        let range = self.remaining(vertex);
        found.resize(found.len().max(range.len() + 1), 0);
        let mut count = 0;
        let is_lopsided = range.len() > 8 * self.boundary_arcs + 1024;
        if is_lopsided && self.boundary.len() > 1 {
            // Scanning a hub's whole list for each part would be quadratic; the other side is short.
            for index in 0..self.boundary.len() - 1 {
                let range = self.remaining(self.boundary[index]);
                for arc in self.graph.arcs[range].iter().filter(|arc| arc.to == vertex) {
                    found[count] = arc.twin;
                    count += usize::from(arc.part == UNPLACED);
                }
            }
        } else {
            for (position, arc) in range.clone().zip(&self.graph.arcs[range.clone()]) {
                found[count] = position as u32;
                count += usize::from((arc.part == UNPLACED) & self.is_in_boundary(arc.to));
            }
        }
        self.boundary_arcs += range.len();
        count
    }

    /// Places the edge whose arc from `vertex` is at `position`, and gives its other end.
    #[inline]
    fn place(&mut self, vertex: Vertex, position: usize) -> Vertex {
        let other = self.graph.arcs[position].to;
        self.graph.set(position, self.part.0.into());
        self.unplaced[vertex.index()] -= 1;
        self.unplaced[other.index()] -= u32::from(other != vertex);
        self.placed += 1;
        if let Some(log) = &mut self.log {
            log.push(position as u32);
        }
        other
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_priorities_of_figure_5() {
        let priority = Priority { alpha: 300, beta: 300 };
        let found = [priority.of(2, 4, true), priority.of(2, 5, false), priority.of(2, 4, false)];
        assert_eq!(found, [200, 1100, 1400]);
    }
}
