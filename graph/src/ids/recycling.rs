//! The ids of a graph that vertices leave, whose numbers are then given to new ones.

use super::index::IdIndex;
use super::{Id, MAX_VERTICES, Names, SharedNames};
use crate::{Edge, Error, Result, State, Stored, Vertex};

/// So many bytes of unused text are never worth a copy of the rest.
const UNUSED_BYTES_ALLOWED: u64 = 1 << 16;

/// So many ids are fetched together, before they are dealt with one by one.
const GROUP: usize = 64;

/// Numbers ids, and takes the numbers back. So they stay below the most vertices that were ever there at once.
///
/// A vertex leaves in two steps. Once it is *retired*, its id no longer leads to it, but it still has
/// its name, for those who must report that it has gone. Once it is *freed*, its number may be reused.
#[derive(Default)]
pub struct RecyclingTable {
    index: IdIndex,
    names: SharedNames,
    /// The numbers to give out next, from the last.
    free: Vec<Vertex>,
    /// The ids in the index that are no integers.
    non_integers: usize,
    /// The bytes in `names` that belonged to freed vertices.
    unused_bytes: u64,
}

impl RecyclingTable {
    /// An empty table, which keeps its ids in `names`.
    pub fn new(names: SharedNames) -> Self {
        Self { names, ..Self::default() }
    }

    /// The ids by number. That of a free number is 0.
    pub fn names(&self) -> &SharedNames {
        &self.names
    }

    /// Gives `edges`, whose ends are numbered as in `ids`, with this table's numbers. It adds the ids that are new.
    pub fn intern(&mut self, edges: &[Edge], ids: &Names) -> Result<Vec<Edge>> {
        let shared = self.names.clone();
        let mut names = shared.write();
        let mut numbered = edges.to_vec();
        for group in bytemuck::cast_slice_mut::<_, Vertex>(&mut numbered).chunks_mut(GROUP) {
            for &end in &*group {
                self.index.touch(ids.get(end));
            }
            for end in group {
                let id = ids.get(*end);
                *end = self.index.get(id).unwrap_or_else(|| {
                    let vertex = self.free.pop().unwrap_or(Vertex(names.len() as u32));
                    names.set(vertex, id);
                    self.list(id, vertex);
                    vertex
                });
            }
        }
        if names.len() > MAX_VERTICES {
            return Err(Error::failed(format!("more than {MAX_VERTICES} vertices are present")));
        }
        Ok(numbered)
    }

    fn list(&mut self, id: Id, vertex: Vertex) {
        self.index.insert(id, vertex);
        self.non_integers += usize::from(!id.is_integer());
    }

    /// From now on, the ids of `vertices` count as new if they come again.
    pub fn retire(&mut self, vertices: &[Vertex]) {
        let names = self.names.read();
        for (start, group) in (0..).step_by(GROUP).zip(vertices.chunks(GROUP)) {
            for (position, &vertex) in (start..).zip(group) {
                names.prefetch_with_texts(&vertices[position..]);
                self.index.touch(names.get(vertex));
            }
            for &vertex in group {
                let id = names.get(vertex);
                self.index.remove(id);
                self.non_integers -= usize::from(!id.is_integer());
            }
        }
    }

    /// Forgets the names of retired `vertices`, and takes their numbers back.
    pub fn free(&mut self, vertices: &[Vertex]) {
        let mut names = self.names.write();
        for &vertex in vertices {
            if let Id::Text(text) = names.get(vertex) {
                self.unused_bytes += text.len() as u64;
            }
            names.set(vertex, Id::Number(0));
        }
        self.free.extend_from_slice(vertices);
        if self.unused_bytes > UNUSED_BYTES_ALLOWED.max(names.bytes() / 2) {
            names.drop_unused_texts();
            self.unused_bytes = 0;
        }
    }

    /// Makes the order of the names that of the ids that are here now: by value if they are all integers.
    pub fn settle_order(&self) {
        self.names.write().set_has_non_integer(self.non_integers > 0);
    }

    /// The vertices that are neither retired nor free.
    fn listed(&self, names: &Names) -> Vec<Vertex> {
        let vertices = (0..names.len() as u32).map(Vertex);
        vertices.filter(|&vertex| self.index.get(names.get(vertex)) == Some(vertex)).collect()
    }

    /// The ids of those vertices, numbered without gaps, and the new number for each old one.
    pub fn without_gaps(&self) -> (Names, Vec<Vertex>) {
        let names = self.names.read();
        let (mut kept, mut numbers) = (Names::default(), vec![Vertex::NONE; names.len()]);
        for vertex in self.listed(&names) {
            numbers[vertex.index()] = Vertex(kept.len() as u32);
            kept.push(names.get(vertex));
        }
        (kept, numbers)
    }
}

impl Stored for RecyclingTable {
    fn save(&self) -> State {
        let names = self.names.read();
        State::new(1)
            .with_piece("ids", names.save())
            .with("are ordered by bytes", names.has_non_integer())
            .with_array("listed", &self.listed(&names))
            .with_array("free", &self.free)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let mut names: Names = saved.restored("ids")?;
        names.set_has_non_integer(saved.get("are ordered by bytes")?);
        for vertex in saved.array("listed")? {
            self.list(names.get(vertex), vertex);
        }
        self.free = saved.array("free")?;
        self.names.replace(names);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::Random;

    #[test]
    fn agrees_with_a_plain_map_in_memory_that_does_not_grow() {
        let (mut random, mut table) = (Random::new(1), RecyclingTable::default());
        let mut plain = BTreeMap::<String, Vertex>::new();
        for step in 0..60_000 {
            let number = step / 3 + random.below(40);
            let text = match number % 3 {
                0 => number.to_string(),
                1 => format!("v{number}"),
                _ => format!("a text that is too long to be its own key {number}"),
            };
            let mut ids = Names::default();
            ids.push(Id::parse(text.as_bytes()));
            let vertex = table.intern(&[Edge::new(0, 0)], &ids).unwrap()[0].src;
            assert!(plain.iter().all(|(other, &its)| (*other == text) == (its == vertex)));
            plain.insert(text, vertex);
            if plain.len() > 30 {
                let leaving = plain.keys().nth(random.below(plain.len())).unwrap().clone();
                let vertex = plain.remove(&leaving).unwrap();
                table.retire(&[vertex]);
                assert_eq!(table.names().read().get(vertex).to_string(), leaving);
                table.free(&[vertex]);
            }
            if step == 50_000 {
                let saved = table.save();
                table = RecyclingTable::default();
                table.restore(&saved).unwrap();
            }
            assert!(table.names().read().bytes() < 2 * UNUSED_BYTES_ALLOWED);
        }
        assert_eq!(table.names().read().len(), 31);
        let (kept, numbers) = table.without_gaps();
        assert_eq!(kept.len(), plain.len());
        for (text, vertex) in plain {
            assert_eq!(kept.get(numbers[vertex.index()]).to_string(), text);
        }
    }
}
