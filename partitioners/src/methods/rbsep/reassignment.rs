//! RBSEP's placement so far, and its two ways of making room in a part (Algorithms 3 to 5).
//!
//! A *sub-graph* is a connected component within a part. Only whole ones and edges to a leaf ever
//! move, so neither splits a component, and union-find can keep track of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result, State, Stored, Vertex};

use crate::state::{Incidence, Votes};
use crate::{Ledger, Setup};

#[derive(Clone, Copy, Default)]
struct Replica {
    edges: u32,
    /// Of the indices of its edges, which is the edge itself when there is one.
    xor: u32,
    subgraph: u32,
}

#[derive(Default)]
struct Subgraph {
    parent: u32,
    size: u32,
    /// Its edges, and some that have since moved away.
    edges: SmallVec<[u32; 4]>,
}

pub(super) struct Placement {
    /// The loads and replicas with every move applied.
    pub ledger: Ledger,
    share: f64,
    edges: Vec<Edge>,
    parts: Vec<Part>,
    /// Edges before this have been handed on, and can no longer move.
    handed_on: usize,
    moved: usize,
    replicas: Incidence<Replica>,
    subgraphs: Vec<Subgraph>,
    /// For each part, its sub-graphs by their size when last seen.
    smallest: Vec<BinaryHeap<Reverse<(u32, u32)>>>,
    /// For each part, vertices that had one edge there.
    leaves: Vec<Vec<Vertex>>,
    votes: Votes,
}

impl Placement {
    pub fn new(setup: &Setup, share: f64) -> Self {
        Self {
            ledger: Ledger::for_machines(setup.parts, setup.machines.as_deref()),
            share,
            edges: Vec::new(),
            parts: Vec::new(),
            handed_on: 0,
            moved: 0,
            replicas: Incidence::default(),
            subgraphs: Vec::new(),
            smallest: vec![BinaryHeap::new(); setup.parts],
            leaves: vec![Vec::new(); setup.parts],
            votes: Votes::new(setup.parts),
        }
    }

    /// Takes over the cap and the number of vertices.
    pub fn follow(&mut self, real: &Ledger) {
        self.ledger.set_cap(real.cap());
        self.ledger.grow(real.vertices());
        self.replicas.grow(real.vertices());
    }

    #[inline]
    pub fn prefetch(&self, coming: &[Edge]) {
        self.replicas.prefetch(coming);
    }

    /// Makes some edges final, and says whether any are left.
    pub fn hand_on(&mut self, real: &mut Ledger) -> bool {
        let next = self.handed_on..self.edges.len().min(self.handed_on + BATCH_EDGES);
        self.handed_on = next.end;
        real.place_all(&self.edges[next.clone()], &self.parts[next]);
        self.handed_on < self.edges.len()
    }

    pub fn add(&mut self, edge: Edge, part: Part) {
        self.edges.push(edge);
        self.parts.push(part);
        self.put(self.edges.len() as u32 - 1, part);
    }

    fn root(&mut self, mut subgraph: u32) -> u32 {
        while self.subgraphs[subgraph as usize].parent != subgraph {
            let grandparent =
                self.subgraphs[self.subgraphs[subgraph as usize].parent as usize].parent;
            self.subgraphs[subgraph as usize].parent = grandparent;
            subgraph = grandparent;
        }
        subgraph
    }

    fn subgraph_of(&mut self, vertex: Vertex, part: Part) -> Option<u32> {
        let subgraph = self.replicas.get(vertex, part)?.subgraph;
        Some(self.root(subgraph))
    }

    fn put(&mut self, index: u32, part: Part) {
        let edge = self.edges[index as usize];
        let part = self.ledger.record(edge, part);
        self.parts[index as usize] = part;
        let subgraph = match (self.subgraph_of(edge.src, part), self.subgraph_of(edge.dst, part)) {
            (Some(src), Some(dst)) if src != dst => self.unite(src, dst),
            (Some(known), _) | (_, Some(known)) => known,
            (None, None) => {
                let fresh = self.subgraphs.len() as u32;
                self.subgraphs.push(Subgraph { parent: fresh, ..Subgraph::default() });
                self.smallest[part.index()].push(Reverse((1, fresh)));
                fresh
            }
        };
        self.subgraphs[subgraph as usize].size += 1;
        self.subgraphs[subgraph as usize].edges.push(index);
        for end in edge.ends() {
            let replica = self.replicas.entry(end, part);
            *replica = Replica { edges: replica.edges + 1, xor: replica.xor ^ index, subgraph };
            self.leaves[part.index()].extend((replica.edges == 1).then_some(end));
        }
    }

    fn unite(&mut self, left: u32, right: u32) -> u32 {
        let listed = |subgraph: u32| self.subgraphs[subgraph as usize].edges.len();
        let (kept, gone) =
            if listed(left) >= listed(right) { (left, right) } else { (right, left) };
        let gone = std::mem::replace(
            &mut self.subgraphs[gone as usize],
            Subgraph { parent: kept, ..Subgraph::default() },
        );
        self.subgraphs[kept as usize].size += gone.size;
        self.subgraphs[kept as usize].edges.extend(gone.edges);
        kept
    }

    fn transfer(&mut self, index: u32, to: Part) {
        let (edge, from) = (self.edges[index as usize], self.parts[index as usize]);
        let subgraph = self.subgraph_of(edge.src, from).expect("the edge is placed");
        self.subgraphs[subgraph as usize].size -= 1;
        self.ledger.lift(from);
        for end in edge.ends() {
            let replica = self.replicas.entry(end, from);
            replica.edges -= 1;
            replica.xor ^= index;
            self.leaves[from.index()].extend((replica.edges == 1).then_some(end));
            if replica.edges == 0 {
                self.replicas.retain(end, |part| part != from);
                self.ledger.evict(end, from);
            }
        }
        self.moved += 1;
        self.put(index, to);
    }

    /// Moves something out of `part` that the `waiting` edge does not touch; says whether it could.
    pub fn make_room(&mut self, part: Part, waiting: Edge) -> bool {
        // Sub-graphs could otherwise go back and forth, in quadratic time.
        (self.moved < self.edges.len() && self.move_subgraph(part, waiting))
            || self.move_leaf(part, waiting)
    }

    /// The smallest sub-graph of `part`, if it is small enough to move.
    fn pop_small_subgraph(&mut self, part: Part) -> Option<u32> {
        let limit = self.share * self.ledger.load(part) as f64;
        let heap = &mut self.smallest[part.index()];
        loop {
            let Reverse((seen, subgraph)) =
                *heap.peek().filter(|top| f64::from(top.0.0) <= limit)?;
            heap.pop();
            match self.subgraphs[subgraph as usize].size {
                0 => {}
                size if size > seen => heap.push(Reverse((size, subgraph))),
                _ => return Some(subgraph),
            }
        }
    }

    fn move_subgraph(&mut self, part: Part, waiting: Edge) -> bool {
        let Some(subgraph) = self.pop_small_subgraph(part) else { return false };
        let mut members = self.subgraphs[subgraph as usize].edges.to_vec();
        members.sort_unstable();
        members.dedup();
        members.retain(|&index| {
            let src = self.edges[index as usize].src;
            self.parts[index as usize] == part && self.subgraph_of(src, part) == Some(subgraph)
        });
        let mut vertices: Vec<_> =
            members.iter().flat_map(|&index| self.edges[index as usize].ends()).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let copies = vertices.iter().flat_map(|&vertex| self.replicas.parts(vertex));
        for holder in copies {
            self.votes.add(holder.0.into(), 1);
        }

        let ledger = &self.ledger;
        let has_room = |to: Part| {
            to != part
                && ledger.is_open(to)
                && ledger.load(to) + members.len() as u64 <= ledger.cap()
        };
        let mut best = Some((0, Reverse(ledger.lightest()))).filter(|(_, to)| has_room(to.0));
        self.votes.drain(|to, copies| {
            best = best.max(has_room(Part(to as u16)).then_some((copies, Reverse(Part(to as u16)))))
        });
        let is_movable = members[0] as usize >= self.handed_on
            && waiting.ends().iter().all(|end| vertices.binary_search(end).is_err());
        let Some((_, Reverse(to))) = best.filter(|_| is_movable) else { return false };
        for index in members {
            self.transfer(index, to);
        }
        true
    }

    fn move_leaf(&mut self, part: Part, waiting: Edge) -> bool {
        while let Some(leaf) = self.leaves[part.index()].pop() {
            let Some(&Replica { edges: 1, xor: index, .. }) = self.replicas.get(leaf, part) else {
                continue;
            };
            let (edge, ledger) = (self.edges[index as usize], &mut self.ledger);
            if (index as usize) < self.handed_on || waiting.ends().contains(&leaf) {
                continue;
            }
            let common = ledger.replicas(edge.src).common(ledger.replicas(edge.dst));
            let both = ledger.lightest_among(common.filter(|&to| to != part));
            if let Some(to) =
                both.or_else(|| ledger.lightest_of_either(edge)).filter(|&to| to != part)
            {
                self.transfer(index, to);
                return true;
            }
        }
        false
    }
}

impl Stored for Placement {
    fn save(&self) -> State {
        let replicas = self.replicas.lists().map(|list| {
            list.iter().map(|(part, replica)| {
                [part.0.into(), replica.edges, replica.xor, replica.subgraph]
            })
        });
        let smallest = self
            .smallest
            .iter()
            .map(|heap| heap.iter().map(|&Reverse((size, subgraph))| [size, subgraph]));
        State::new(1)
            .with_piece("ledger", self.ledger.save())
            .with_array("edges", &self.edges)
            .with_array("parts", &self.parts)
            .with("handed on", self.handed_on)
            .with("moved", self.moved)
            .with_lists("replicas", replicas)
            .with_each("subgraphs", self.subgraphs.iter().map(|one| [one.parent, one.size]))
            .with_lists(
                "edges of subgraphs",
                self.subgraphs.iter().map(|one| one.edges.iter().copied()),
            )
            .with_lists("smallest", smallest)
            .with_lists("leaves", self.leaves.iter().map(|leaves| leaves.iter().copied()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.ledger.restore(saved.piece("ledger")?)?;
        self.edges = saved.array("edges")?;
        self.parts = saved.array("parts")?;
        self.handed_on = saved.get("handed on")?;
        self.moved = saved.get("moved")?;
        let replicas = saved.lists::<[u32; 4], Vec<_>>("replicas")?;
        self.replicas.grow(replicas.len());
        for (vertex, list) in (0..).map(Vertex).zip(replicas) {
            for [part, edges, xor, subgraph] in list {
                *self.replicas.entry(vertex, Part(part as u16)) = Replica { edges, xor, subgraph };
            }
        }
        let edges = saved.lists::<u32, _>("edges of subgraphs")?;
        for ([parent, size], edges) in saved.array::<[u32; 2]>("subgraphs")?.into_iter().zip(edges)
        {
            self.subgraphs.push(Subgraph { parent, size, edges });
        }
        for (heap, sizes) in
            self.smallest.iter_mut().zip(saved.lists::<[u32; 2], Vec<_>>("smallest")?)
        {
            heap.extend(sizes.into_iter().map(|[size, subgraph]| Reverse((size, subgraph))));
        }
        self.leaves = saved.lists::<Vertex, _>("leaves")?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether room could be made in part 0, and the parts that the edges then have.
    fn after_making_room(share: f64, edges: &[(u32, u32, u16)]) -> (bool, Vec<u16>) {
        let (mut placement, mut real) = (Placement::new(&Setup::new(3), share), Ledger::new(3));
        real.grow(10);
        placement.follow(&real);
        for &(src, dst, part) in edges {
            placement.add(Edge::new(src, dst), Part(part));
        }
        let made = placement.make_room(Part(0), Edge::new(0, 9));
        placement.hand_on(&mut real);
        assert_eq!(crate::Quality::of(&real, None), crate::Quality::of(&placement.ledger, None));
        (made, real.take().parts.iter().map(|part| part.0).collect())
    }

    #[test]
    fn a_small_subgraph_moves_to_the_part_with_most_of_its_vertices() {
        let edges = [
            (0, 1, 0),
            (1, 2, 0),
            (2, 0, 0),
            (3, 4, 0),
            (4, 5, 0),
            (3, 6, 1),
            (4, 7, 2),
            (5, 7, 2),
        ];
        assert_eq!(after_making_room(0.4, &edges), (true, vec![0, 0, 0, 2, 2, 1, 2, 2]));
    }

    #[test]
    fn failing_that_an_edge_to_a_leaf_moves_to_a_part_that_has_its_ends() {
        let edges = [(0, 1, 0), (1, 2, 0), (2, 0, 0), (2, 3, 0), (2, 4, 1), (2, 5, 2), (3, 5, 2)];
        assert_eq!(after_making_room(0.1, &edges), (true, vec![0, 0, 0, 2, 1, 2, 2]));
        assert_eq!(after_making_room(0.1, &edges[..4]), (false, vec![0; 4]));
    }
}
