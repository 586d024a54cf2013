//! The number of edges seen at each vertex.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Result, State, Stored, Vertex, prefetch};

/// Degrees at 4 bytes a vertex. They only steer choices, so one past 2^32 just stops rising.
#[derive(Clone, Debug, Default)]
pub struct Degrees(Vec<u32>);

impl From<Vec<u32>> for Degrees {
    fn from(degrees: Vec<u32>) -> Self {
        Self(degrees)
    }
}

impl Degrees {
    pub fn grow(&mut self, vertices: usize) {
        self.0.resize(vertices.max(self.0.len()), 0);
    }

    pub fn into_vec(self) -> Vec<u32> {
        self.0
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = u32> {
        self.0.iter().copied()
    }

    /// Counts `edge`, and gives the degrees of its ends.
    #[inline]
    pub fn add(&mut self, edge: Edge) -> [u32; 2] {
        for end in edge.ends() {
            self.0[end.index()] = self.0[end.index()].saturating_add(1);
        }
        self.of(edge)
    }

    /// Counts all the `edges`.
    pub fn add_all(&mut self, edges: &[Edge]) {
        let ends: &[Vertex] = bytemuck::cast_slice(edges);
        for (index, end) in ends.iter().enumerate() {
            prefetch(&self.0, ends[(index + 4 * PREFETCH_DISTANCE).min(ends.len() - 1)].index());
            self.0[end.index()] = self.0[end.index()].saturating_add(1);
        }
    }

    /// Takes back the count of `edge`.
    pub fn remove(&mut self, edge: Edge) {
        for end in edge.ends() {
            self.0[end.index()] = self.0[end.index()].saturating_sub(1);
        }
    }

    #[inline]
    pub fn get(&self, vertex: Vertex) -> u32 {
        self.0[vertex.index()]
    }

    #[inline]
    pub fn of(&self, edge: Edge) -> [u32; 2] {
        [self.get(edge.src), self.get(edge.dst)]
    }

    #[inline]
    pub fn prefetch(&self, edge: Edge) {
        prefetch(&self.0, edge.src.index());
        prefetch(&self.0, edge.dst.index());
    }
}

impl Stored for Degrees {
    fn save(&self) -> State {
        State::new(1).with_array("degrees", &self.0)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.0 = saved.array("degrees")?;
        Ok(())
    }
}
