//! A spanning forest that is mended as each edge comes or goes.
//!
//! An edge is a *branch* of the forest or a *spare*. When a branch goes, both sides are walked in
//! turn until the smaller is known, and its spares are searched for one that joins them again. That
//! costs the smaller side, however long the paths are. If a batch of changes has cost more than the
//! whole graph would, the rest of it is done by growing the forest anew around the branches left.

use foldhash::HashMap;
use smallvec::SmallVec;
use streamcut_graph::{Edge, Vertex};

use crate::models::change::Diff;
use crate::vertex_map::VertexMap;

/// A vertex, as one forest numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node(u32);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Branch,
    Spare,
}

struct Link {
    edge: Edge,
    ends: [Node; 2],
    /// Its place in each end's list of its kind.
    places: [u32; 2],
    /// `None` for a loop, and for a slot that is free.
    kind: Option<Kind>,
}

#[derive(Default)]
struct Junction {
    tree: u32,
    has_loop: bool,
    /// For each kind, the other end and the slot of each link.
    links: [SmallVec<[(Node, u32); 2]>; 2],
}

impl Junction {
    fn is_present(&self) -> bool {
        self.has_loop || !self.links[Kind::Branch as usize].is_empty()
    }
}

/// A walk through a tree, one branch at a time.
struct Walk {
    /// The nodes found, each with the one that it was found from.
    found: Vec<(Node, Node)>,
    at: usize,
    branch: usize,
}

impl Walk {
    fn from(start: Node) -> Self {
        Self { found: vec![(start, start)], at: 0, branch: 0 }
    }

    /// Says whether there was anything left to look at.
    #[inline]
    fn advance(&mut self, junctions: &[Junction]) -> bool {
        let Some(&(node, parent)) = self.found.get(self.at) else { return false };
        match junctions[node.0 as usize].links[Kind::Branch as usize].get(self.branch) {
            Some(&(next, _)) => {
                self.found.extend((next != parent).then_some((next, node)));
                self.branch += 1;
            }
            None => (self.at, self.branch) = (self.at + 1, 0),
        }
        true
    }

    fn nodes(self) -> Vec<Node> {
        self.found.into_iter().map(|(node, _)| node).collect()
    }
}

#[derive(Default)]
pub(super) struct Spanning {
    numbers: VertexMap,
    junctions: Vec<Junction>,
    links: Vec<Link>,
    slots: HashMap<Edge, u32>,
    free_slots: Vec<u32>,
    /// The nodes in each tree; one with no edge is a tree of its own.
    sizes: Vec<u32>,
    free_trees: Vec<u32>,
    present: usize,
    branches: usize,
    /// How the branches and loops have changed in this batch.
    news: Vec<(Edge, Diff)>,
    /// The nodes that changed tree in the last batch, and the ends of its `news`.
    pub moved: Vec<Node>,
    /// The branches and spares that the last batch has looked at in search of replacements.
    searched: usize,
}

impl Spanning {
    /// The forest of these distinct `edges`, in which the earlier ones are branches where they can be.
    pub fn of(edges: impl Iterator<Item = Edge>) -> Self {
        let mut forest = Self::default();
        for edge in edges {
            forest.insert(edge);
            forest.news.clear();
            forest.moved.clear();
        }
        forest
    }

    pub fn has(&self, edge: Edge) -> bool {
        match edge.is_loop() {
            true => self.find(edge.src).is_some_and(|node| self.junction(node).has_loop),
            false => self.slots.contains_key(&edge),
        }
    }

    /// The number of its edges that are no loops.
    pub fn edges(&self) -> usize {
        self.slots.len()
    }

    /// Inserts edges that are absent and deletes ones that are present, each at most once.
    ///
    /// Gives the changes to the [`skeleton`](Self::skeleton).
    pub fn apply(
        &mut self,
        changes: impl Iterator<Item = (Edge, Diff)> + Clone,
    ) -> Vec<(Edge, Diff)> {
        self.moved.clear();
        self.searched = 0;
        for (edge, _) in changes.clone().filter(|change| change.1 > 0) {
            self.insert(edge);
        }
        // Spares go first, so that none of them is taken for a replacement.
        let deletes = changes.filter(|change| change.1 < 0);
        let branches: Vec<_> =
            deletes.filter_map(|(edge, _)| self.delete_unless_branch(edge)).collect();
        // A step of a search costs a fraction of what growing anew costs a vertex or an edge.
        let budget = 4 * (self.junctions.len() + self.slots.len());
        let mut has_given_up = false;
        for slot in branches {
            self.detach(slot);
            has_given_up |= self.searched > budget;
            if !has_given_up {
                self.searched += self.mend(self.links[slot as usize].ends);
            }
        }
        if has_given_up {
            self.regrow();
        }
        let mut news = std::mem::take(&mut self.news);
        differential_dataflow::consolidation::consolidate(&mut news);
        news
    }

    /// The work that the last batch took, beyond a little for each change.
    pub fn steps(&self) -> usize {
        self.searched + self.moved.len()
    }

    /// Forgets the vertices that have lost all edges, once they are the most. Nodes change then.
    pub fn tidy(&mut self) {
        if self.junctions.len() > 2 * self.present + 64 {
            *self = Self::of(self.skeleton().chain(self.spares()));
        }
        self.moved = Vec::new();
    }

    /// The branches, and the loops, which may be all that keeps a vertex there.
    pub fn skeleton(&self) -> impl Iterator<Item = Edge> {
        let branches = self.links.iter().filter(|link| link.kind == Some(Kind::Branch));
        let looped =
            self.nodes().filter(|&node| self.junction(node).has_loop).map(|node| self.vertex(node));
        branches.map(|link| link.edge).chain(looped.map(|vertex| Edge { src: vertex, dst: vertex }))
    }

    pub fn spares(&self) -> impl Iterator<Item = Edge> {
        self.links.iter().filter(|link| link.kind == Some(Kind::Spare)).map(|link| link.edge)
    }

    /// The vertices that have an edge.
    pub fn present(&self) -> usize {
        self.present
    }

    /// The components among those.
    pub fn trees(&self) -> usize {
        self.present - self.branches
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.junctions.len() as u32).map(Node)
    }

    /// The node of `vertex`, if that has an edge.
    pub fn find(&self, vertex: Vertex) -> Option<Node> {
        self.numbers.get(vertex).map(Node).filter(|&node| self.junction(node).is_present())
    }

    pub fn vertex(&self, node: Node) -> Vertex {
        self.numbers.vertices()[node.0 as usize]
    }

    /// The number of the tree that `node` is in.
    pub fn tree(&self, node: Node) -> usize {
        self.junction(node).tree as usize
    }

    /// The nodes of the tree that `node` is in.
    pub fn members(&self, node: Node) -> Vec<Node> {
        let mut walk = Walk::from(node);
        while walk.advance(&self.junctions) {}
        walk.nodes()
    }

    fn junction(&self, node: Node) -> &Junction {
        &self.junctions[node.0 as usize]
    }

    /// Changes a junction, and keeps the count of those that are present.
    fn alter(&mut self, node: Node, change: impl FnOnce(&mut Junction)) {
        let junction = &mut self.junctions[node.0 as usize];
        self.present -= usize::from(junction.is_present());
        change(junction);
        self.present += usize::from(junction.is_present());
    }

    fn new_tree(&mut self, size: usize) -> u32 {
        let tree = self.free_trees.pop().unwrap_or(self.sizes.len() as u32);
        self.sizes.resize(self.sizes.len().max(tree as usize + 1), 0);
        self.sizes[tree as usize] = size as u32;
        tree
    }

    fn assign(&mut self, nodes: &[Node], tree: u32) {
        for node in nodes {
            self.junctions[node.0 as usize].tree = tree;
        }
    }

    fn insert(&mut self, edge: Edge) {
        let ends = edge.ends().map(|end| Node(self.numbers.number(end)));
        while self.junctions.len() < self.numbers.len() {
            let tree = self.new_tree(1);
            self.junctions.push(Junction { tree, ..Junction::default() });
        }
        if edge.is_loop() {
            return self.set_loop(ends[0], true);
        }
        let link = Link { edge, ends, places: [0; 2], kind: None };
        let slot = self.free_slots.pop().unwrap_or(self.links.len() as u32);
        match self.links.get_mut(slot as usize) {
            Some(free) => *free = link,
            None => self.links.push(link),
        }
        self.slots.insert(edge, slot);
        let kind = if self.join(ends) { Kind::Branch } else { Kind::Spare };
        self.attach(slot, kind);
    }

    /// Gives the slot of a branch, which is still attached.
    fn delete_unless_branch(&mut self, edge: Edge) -> Option<u32> {
        if edge.is_loop() {
            self.set_loop(self.find(edge.src)?, false);
            return None;
        }
        let slot = self.slots.remove(&edge)?;
        self.free_slots.push(slot);
        if self.links[slot as usize].kind == Some(Kind::Branch) {
            return Some(slot);
        }
        self.detach(slot);
        None
    }

    fn set_loop(&mut self, node: Node, has_loop: bool) {
        self.alter(node, |junction| junction.has_loop = has_loop);
        self.news.push((
            Edge { src: self.vertex(node), dst: self.vertex(node) },
            if has_loop { 1 } else { -1 },
        ));
        self.moved.push(node);
    }

    /// Moves the smaller of two trees into the larger, and says whether they were two.
    fn join(&mut self, ends: [Node; 2]) -> bool {
        let [first, second] = ends.map(|end| (self.sizes[self.tree(end)], self.tree(end), end));
        if first.1 == second.1 {
            return false;
        }
        let ((size, small, start), (_, large, _)) = (first.min(second), first.max(second));
        let members = self.members(start);
        self.assign(&members, large as u32);
        self.moved.extend(members);
        self.sizes[large] += size;
        self.free_trees.push(small as u32);
        true
    }

    fn attach(&mut self, slot: u32, kind: Kind) {
        let ends = self.links[slot as usize].ends;
        let places = ends.map(|end| self.junction(end).links[kind as usize].len() as u32);
        for side in 0..2 {
            self.alter(ends[side], |junction| {
                junction.links[kind as usize].push((ends[1 - side], slot))
            });
        }
        let link = &mut self.links[slot as usize];
        link.places = places;
        link.kind = Some(kind);
        if kind == Kind::Branch {
            self.branches += 1;
            self.news.push((link.edge, 1));
            self.moved.extend(ends);
        }
    }

    fn detach(&mut self, slot: u32) {
        let Link { edge, ends, places, kind: Some(kind) } = self.links[slot as usize] else {
            return;
        };
        self.links[slot as usize].kind = None;
        for (end, place) in ends.into_iter().zip(places) {
            self.alter(end, |junction| {
                _ = junction.links[kind as usize].swap_remove(place as usize)
            });
            if let Some(&(_, shifted)) = self.junction(end).links[kind as usize].get(place as usize)
            {
                let shifted = &mut self.links[shifted as usize];
                shifted.places[usize::from(shifted.ends[1] == end)] = place;
            }
        }
        if kind == Kind::Branch {
            self.branches -= 1;
            self.news.push((edge, -1));
            self.moved.extend(ends);
        }
    }

    fn promote(&mut self, slot: u32) {
        self.detach(slot);
        self.attach(slot, Kind::Branch);
    }

    /// Replaces the branch that joined `ends`, or else parts their trees. Gives the steps that it took.
    fn mend(&mut self, ends: [Node; 2]) -> usize {
        let (mut walks, mut steps) = (ends.map(Walk::from), 0);
        while walks[steps % 2].advance(&self.junctions) {
            steps += 1;
        }
        let smaller = std::mem::replace(&mut walks[steps % 2], Walk::from(ends[0])).nodes();
        let (old, new) = (self.tree(ends[0]), self.new_tree(smaller.len()));
        self.assign(&smaller, new);
        let spares =
            smaller.iter().flat_map(|&node| &self.junction(node).links[Kind::Spare as usize]);
        let crossing =
            spares.inspect(|_| steps += 1).find(|(end, _)| self.tree(*end) == old).copied();
        match crossing {
            Some((_, slot)) => {
                self.assign(&smaller, old as u32);
                self.free_trees.push(new);
                self.promote(slot);
            }
            None => {
                self.sizes[old] -= smaller.len() as u32;
                self.moved.extend(smaller);
            }
        }
        steps
    }

    fn regrow(&mut self) {
        const UNASSIGNED: u32 = u32::MAX;
        (self.sizes, self.free_trees, self.moved) =
            (Vec::new(), Vec::new(), self.nodes().collect());
        for junction in &mut self.junctions {
            junction.tree = UNASSIGNED;
        }
        for node in self.nodes() {
            if self.junction(node).tree == UNASSIGNED {
                let members = self.members(node);
                let tree = self.new_tree(members.len());
                self.assign(&members, tree);
            }
        }
        for slot in 0..self.links.len() {
            if self.links[slot].kind == Some(Kind::Spare) && self.join(self.links[slot].ends) {
                self.promote(slot as u32);
            }
        }
    }
}
