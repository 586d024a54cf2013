//! A value for each replica, such as the number of a vertex's edges in that part.

use smallvec::SmallVec;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Result, State, Stored, Vertex, prefetch};

/// For each vertex, its parts in rising order, each with a `T`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Incidence<T>(Vec<SmallVec<[(Part, T); 2]>>);

impl<T: Default> Incidence<T> {
    pub fn grow(&mut self, vertices: usize) {
        self.0.resize_with(vertices.max(self.0.len()), SmallVec::new);
    }

    /// The list of each vertex.
    pub fn lists(&self) -> impl Iterator<Item = &[(Part, T)]> + Clone {
        self.0.iter().map(|list| &list[..])
    }

    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[(Part, T)] {
        &self.0[vertex.index()]
    }

    #[inline]
    pub fn parts(&self, vertex: Vertex) -> impl Iterator<Item = Part> + Clone {
        self.of(vertex).iter().map(|entry| entry.0)
    }

    /// Starts loading the list of `vertex`, if that is short enough to be in its place.
    #[inline]
    pub fn prefetch_list(&self, vertex: Vertex) {
        prefetch(&self.0, vertex.index());
    }

    /// Fetches what the `coming` edges will need: first a list's place, and nearer by the list.
    #[inline]
    pub fn prefetch(&self, coming: &[Edge]) {
        let ends = |distance: usize| coming.get(distance).into_iter().flat_map(|edge| edge.ends());
        for end in ends(PREFETCH_DISTANCE) {
            prefetch(&self.0, end.index());
        }
        for list in ends(PREFETCH_DISTANCE / 2).map(|end| self.of(end)) {
            for at in [0, list.len() / 2, list.len().saturating_sub(1)] {
                prefetch(list, at);
            }
        }
    }

    #[inline]
    fn find(&self, vertex: Vertex, part: Part) -> Result<usize, usize> {
        self.of(vertex).binary_search_by_key(&part, |entry| entry.0)
    }

    #[inline]
    pub fn get(&self, vertex: Vertex, part: Part) -> Option<&T> {
        self.find(vertex, part).ok().map(|at| &self.of(vertex)[at].1)
    }

    /// The value of a replica, which is added if it is new.
    #[inline]
    pub fn entry(&mut self, vertex: Vertex, part: Part) -> &mut T {
        let at = self.find(vertex, part).unwrap_or_else(|at| {
            self.0[vertex.index()].insert(at, (part, T::default()));
            at
        });
        &mut self.0[vertex.index()][at].1
    }

    pub fn retain(&mut self, vertex: Vertex, keep: impl Fn(Part) -> bool) {
        self.0[vertex.index()].retain(|entry| keep(entry.0));
    }
}

impl Incidence<u32> {
    /// Counts one more edge, and says whether the replica is new.
    #[inline]
    pub fn raise(&mut self, vertex: Vertex, part: Part) -> bool {
        let count = self.entry(vertex, part);
        *count = count.saturating_add(1);
        *count == 1
    }

    /// Counts one edge fewer, and says whether the replica is gone.
    #[inline]
    pub fn lower(&mut self, vertex: Vertex, part: Part) -> bool {
        let at = self.find(vertex, part).expect("only placed edges are removed");
        let entries = &mut self.0[vertex.index()];
        entries[at].1 -= 1;
        let is_gone = entries[at].1 == 0;
        if is_gone {
            entries.remove(at);
        }
        is_gone
    }
}

impl Stored for Incidence<u32> {
    fn save(&self) -> State {
        let lists =
            self.lists().map(|list| list.iter().map(|&(part, edges)| [part.0.into(), edges]));
        State::new(1).with_lists("parts and counts", lists)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        for list in saved.lists::<[u32; 2], Vec<_>>("parts and counts")? {
            self.0.push(list.into_iter().map(|[part, edges]| (Part(part as u16), edges)).collect());
        }
        Ok(())
    }
}
