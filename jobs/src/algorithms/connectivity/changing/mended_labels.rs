//! The smallest id in each tree of a mended forest, at a cost that follows what changed.

use streamcut_graph::Vertex;
use streamcut_graph::ids::Id;

use super::mended::{Node, Spanning};

#[derive(Default)]
pub(super) struct MendedLabels {
    /// By the number of a tree. That of a tree whose nodes have all moved in may be stale.
    smallest: Vec<Option<Node>>,
    /// Whether the ids were ordered by their bytes for those labels; `None` if there are no labels yet.
    by_bytes: Option<bool>,
}

impl MendedLabels {
    /// The smallest vertex that is connected to `vertex`, if that has an edge.
    pub fn of(&self, forest: &Spanning, vertex: Vertex) -> Option<Vertex> {
        Some(forest.vertex(self.smallest[forest.tree(forest.find(vertex)?)]?))
    }

    /// Follows the forest's last changes, and gives every vertex whose label may be another now.
    pub fn update<'a>(
        &mut self,
        forest: &Spanning,
        id: impl Fn(Vertex) -> Id<'a>,
        by_bytes: bool,
    ) -> Vec<Vertex> {
        let mut moved = forest.moved.clone();
        if self.by_bytes.replace(by_bytes) != Some(by_bytes) {
            self.smallest.clear();
            moved = forest.nodes().collect();
        }
        let order = |left: &Node, right: &Node| {
            let [left, right] = [left, right].map(|&node| forest.vertex(node));
            id(left).compare(id(right), by_bytes).then(left.cmp(&right))
        };
        moved.sort_unstable_by_key(|&node| (forest.tree(node), node));
        moved.dedup();
        let mut suspects = Vec::new();
        for moved in moved.chunk_by(|&left, &right| forest.tree(left) == forest.tree(right)) {
            let tree = forest.tree(moved[0]);
            self.smallest.resize(self.smallest.len().max(tree + 1), None);
            let holds = |&label: &Node| {
                forest.tree(label) == tree && moved.iter().all(|node| order(&label, node).is_le())
            };
            if self.smallest[tree].as_ref().is_some_and(holds) {
                suspects.extend_from_slice(moved);
            } else {
                let members = forest.members(moved[0]);
                self.smallest[tree] = members.iter().copied().min_by(order);
                suspects.extend(members);
            }
        }
        suspects.into_iter().map(|node| forest.vertex(node)).collect()
    }
}
