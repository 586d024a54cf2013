//! Joins the trees of all parts along their bridges, without gathering either.
//!
//! At each *level*, every tree that is still a root tosses a coin. One that shows tails *hooks* itself to a
//! neighbour that shows heads, and the bridges are then restated between the new roots. A level leaves about
//! three quarters of the roots that have a bridge, so the levels are few however long the paths are.

use bytemuck::{Pod, Zeroable};
use foldhash::HashSet;
use streamcut_graph::random::mix;
use streamcut_graph::shard::Peers;
use streamcut_graph::spill::{Scratch, Stash};
use streamcut_graph::{Edge, Result, Vertex};

/// So many bridges are remembered, to drop those that say the same again.
const MOST_REMEMBERED: usize = 1 << 15;

/// A tree or a vertex, and whether something is on the other side from it.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Sided(pub u64);

impl Sided {
    pub const NONE: Self = Self(u64::MAX);

    pub fn new(node: Vertex, is_odd: bool) -> Self {
        Self(u64::from(node.0) << 1 | u64::from(is_odd))
    }

    pub fn node(self) -> Vertex {
        Vertex((self.0 >> 1) as u32)
    }

    pub fn is_odd(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same node, for something that is on the other side again if `is_odd`.
    pub fn beyond(self, is_odd: bool) -> Self {
        Self(self.0 ^ u64::from(is_odd))
    }
}

/// A vertex that is in two trees.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Bridge {
    pub trees: Edge,
    pub vertex: Vertex,
    /// What those trees have been hooked to so far, and whether these two are on different sides.
    roots: Edge,
    is_odd: u32,
}

impl Bridge {
    pub fn new(first: Sided, second: Sided, vertex: Vertex) -> Self {
        let trees = Edge { src: first.node(), dst: second.node() };
        Self { trees, vertex, roots: trees, is_odd: (first.is_odd() != second.is_odd()).into() }
    }

    pub fn reversed(self) -> Self {
        Self { trees: self.trees.reversed(), roots: self.roots.reversed(), ..self }
    }
}

/// The bridges that one shard has.
pub(super) struct Bridges {
    kept: Stash<Bridge>,
    fresh: Vec<Bridge>,
    seen: HashSet<(u64, u32)>,
    scratch: Scratch,
}

impl Bridges {
    pub fn new(scratch: &Scratch) -> Self {
        Self {
            kept: Stash::new(scratch),
            fresh: Vec::new(),
            seen: HashSet::default(),
            scratch: scratch.clone(),
        }
    }

    pub fn add(&mut self, bridge: Bridge) -> Result<()> {
        if self.seen.insert((bridge.roots.unordered(), bridge.is_odd)) {
            self.fresh.push(bridge);
        }
        if self.fresh.len() == MOST_REMEMBERED { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.seen.clear();
        self.kept.append(&std::mem::take(&mut self.fresh))
    }
}

/// When and by which bridge a tree was hooked. The bridge leads from the hooked side to the other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Hook {
    pub level: u32,
    bridge: Bridge,
}

impl Hook {
    pub fn bridge(self) -> Bridge {
        self.bridge
    }

    pub fn parent(self) -> Vertex {
        self.bridge.roots.dst
    }
}

/// The trees of one home, each with what it is hooked to.
pub(super) struct Hooks {
    /// A root is its own parent.
    parents: Vec<Sided>,
    root_count: u64,
    /// If they are kept, the hook of each tree. That of a root is above any level.
    pub history: Vec<Hook>,
    /// A bridge of this shard that has closed an odd cycle.
    pub odd_bridge: Option<Bridge>,
}

impl Hooks {
    /// Joins the trees of all homes, of which this one has so many `trees`. It may `keep_history`.
    pub fn join(
        peers: &mut Peers,
        mut bridges: Bridges,
        trees: usize,
        keep_history: bool,
    ) -> Result<Self> {
        let (homes, own) = (peers.homes(), peers.own());
        let mut hooks = Self {
            parents: (0..trees).map(|tree| Sided::new(homes.vertex(own, tree), false)).collect(),
            root_count: trees as u64,
            history: vec![
                Hook { level: u32::MAX, ..Hook::zeroed() };
                if keep_history { trees } else { 0 }
            ],
            odd_bridge: None,
        };
        for level in 0.. {
            bridges.flush()?;
            if peers.sum(bridges.kept.len() as u64)? == 0 {
                break;
            }
            hooks.hook(peers, &bridges.kept, level)?;
            bridges = hooks.restate(peers, &bridges)?;
        }
        hooks.flatten(peers)?;
        Ok(hooks)
    }

    pub fn trees(&self) -> usize {
        self.parents.len()
    }

    /// The trees of this home that are roots. There is one for each component.
    pub fn roots(&self) -> u64 {
        self.root_count
    }

    /// The parent of each of `trees`, which is its root once they are joined.
    pub fn roots_of(&self, peers: &mut Peers, trees: &[Sided]) -> Result<Vec<Sided>> {
        let nodes: Vec<_> = trees.iter().map(|tree| tree.node()).collect();
        let parents = peers.look_up_all(&nodes, &self.parents)?;
        Ok(parents
            .into_iter()
            .zip(trees)
            .map(|(parent, tree)| parent.beyond(tree.is_odd()))
            .collect())
    }

    /// Hooks each root that shows tails by the first of the `bridges` that leads to heads.
    fn hook(&mut self, peers: &mut Peers, bridges: &Stash<Bridge>, level: u32) -> Result<()> {
        let homes = peers.homes();
        let is_tails = |root: Vertex| mix(u64::from(level) << 32 | u64::from(root.0)) & 1 == 1;
        for turn in peers.turns(bridges.len())? {
            let mut outbox = peers.outbox();
            for bridge in bridges.read(turn)? {
                let bridge = if is_tails(bridge.roots.src) { bridge } else { bridge.reversed() };
                if is_tails(bridge.roots.src) && !is_tails(bridge.roots.dst) {
                    outbox.push(homes.of(bridge.roots.src), bridge);
                }
            }
            for bridge in peers.deliver(outbox)?.into_iter().flatten() {
                let index = homes.index(bridge.roots.src);
                if self.parents[index].node() == bridge.roots.src {
                    self.parents[index] = Sided::new(bridge.roots.dst, bridge.is_odd == 1);
                    self.root_count -= 1;
                    if let Some(hook) = self.history.get_mut(index) {
                        *hook = Hook { level, bridge };
                    }
                }
            }
        }
        Ok(())
    }

    /// Those of the `bridges` that still join two roots, stated between those.
    fn restate(&mut self, peers: &mut Peers, bridges: &Bridges) -> Result<Bridges> {
        let mut left = Bridges::new(&bridges.scratch);
        for turn in peers.turns(bridges.kept.len())? {
            let bridges = bridges.kept.read(turn)?;
            let roots: Vec<_> = bridges.iter().flat_map(|bridge| bridge.roots.ends()).collect();
            let parents = peers.look_up(&roots, &self.parents)?;
            for (mut bridge, &[src, dst]) in bridges.into_iter().zip(parents.as_chunks().0) {
                bridge.roots = Edge { src: src.node(), dst: dst.node() };
                bridge.is_odd ^= u32::from(src.is_odd() != dst.is_odd());
                if !bridge.roots.is_loop() {
                    left.add(bridge)?;
                } else if bridge.is_odd == 1 {
                    self.odd_bridge.get_or_insert(bridge);
                }
            }
        }
        Ok(left)
    }

    /// Makes each tree's parent its root. Each pass halves the way there.
    fn flatten(&mut self, peers: &mut Peers) -> Result<()> {
        loop {
            let grandparents = self.roots_of(peers, &self.parents)?;
            let has_changed = grandparents != self.parents;
            self.parents = grandparents;
            if !peers.all_say(&has_changed)?.contains(&true) {
                return Ok(());
            }
        }
    }
}
