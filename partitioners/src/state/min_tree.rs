//! The part with the least of a value that can move either way.

use streamcut_graph::Part;

/// A tournament: reading the least takes constant time, and a change log k. Ties go to the lowest.
#[derive(Clone, Debug)]
pub(crate) struct MinTree {
    nodes: Vec<(f64, Part)>,
}

impl MinTree {
    pub fn new(values: impl ExactSizeIterator<Item = f64>) -> Self {
        let leaves = values.len().next_power_of_two();
        let mut tree = Self { nodes: vec![(f64::INFINITY, Part(0)); 2 * leaves] };
        for (at, value) in values.enumerate() {
            tree.nodes[leaves + at] = (value, Part::new(at));
        }
        for node in (1..leaves).rev() {
            tree.play(node);
        }
        tree
    }

    #[inline]
    fn play(&mut self, node: usize) {
        let right_wins = self.nodes[2 * node + 1].0 < self.nodes[2 * node].0;
        self.nodes[node] = self.nodes[2 * node + usize::from(right_wins)];
    }

    #[inline]
    pub fn least(&self) -> Part {
        self.nodes[1].1
    }

    #[inline]
    pub fn get(&self, part: Part) -> f64 {
        self.nodes[self.nodes.len() / 2 + part.index()].0
    }

    #[inline]
    pub fn set(&mut self, part: Part, value: f64) {
        let mut node = self.nodes.len() / 2 + part.index();
        self.nodes[node].0 = value;
        while node > 1 {
            node /= 2;
            self.play(node);
        }
    }
}
