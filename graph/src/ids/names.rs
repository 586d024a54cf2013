//! From a vertex back to the user's id.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use serde::{Deserialize, Serialize};

use super::Id;
use crate::{PREFETCH_DISTANCE, Result, State, Stored, Vertex, random};

/// The id of every vertex: 8 bytes each, and the text of those that are not numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Names {
    /// The number itself, or a text's offset and, in the low 16 bits, its length.
    values: Vec<u64>,
    /// Ends at the last text id, so that numeric graphs pay nothing for it.
    is_text: Vec<bool>,
    texts: Vec<u8>,
    has_non_integer: bool,
}

impl Names {
    /// Vertices whose ids are these integers.
    pub fn of_numbers(values: Vec<u64>) -> Self {
        Self { values, ..Self::default() }
    }

    /// The ids, if they are all [numbers](Id::Number).
    pub(crate) fn as_numbers(&self) -> Option<&[u64]> {
        self.is_text.is_empty().then_some(&self.values)
    }

    /// The same, to keep.
    pub(crate) fn into_numbers(self) -> std::result::Result<Vec<u64>, Self> {
        if self.is_text.is_empty() { Ok(self.values) } else { Err(self) }
    }

    /// Whether some id spells no integer, so that all are ordered by their bytes.
    pub fn has_non_integer(&self) -> bool {
        self.has_non_integer
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there is no vertex.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The most memory that the ids of `vertices` take, here and in the reader's table.
    pub fn footprint(&self, vertices: std::ops::Range<usize>) -> u64 {
        // A hash table is at its largest while it doubles.
        let each = vertices.map(|vertex| match self.get(Vertex(vertex as u32)) {
            Id::Number(value) if value < (8 * vertex as u64).max(1 << 24) => 8 + 16,
            Id::Number(_) => 8 + 56,
            Id::Text(text) => 9 + 88 + 2 * text.len() as u64,
        });
        each.sum()
    }

    /// The memory that they take here.
    pub fn bytes(&self) -> u64 {
        (8 * self.values.len() + self.is_text.len() + self.texts.len()) as u64
    }

    /// A copy of the names of `vertices`.
    pub fn slice(&self, vertices: std::ops::Range<usize>) -> Self {
        let mut copy = Self::default();
        for vertex in vertices {
            copy.push(self.get(Vertex(vertex as u32)));
        }
        copy
    }

    /// Names the next vertex. A text is at most [`MAX_ID_BYTES`](super::MAX_ID_BYTES) long.
    #[inline]
    pub fn push(&mut self, id: Id) {
        match id {
            Id::Number(value) => self.values.push(value),
            Id::Text(text) => self.push_text(text),
        }
    }

    fn push_text(&mut self, text: &[u8]) {
        self.is_text.resize(self.values.len(), false);
        self.is_text.push(true);
        self.values.push(append_text(&mut self.texts, text));
        self.has_non_integer |= !Id::Text(text).is_integer();
    }

    /// Gives `vertex`, which may be the next one, this `id`. It does not change how the ids are ordered.
    ///
    /// The text of an earlier id stays in memory until [`drop_unused_texts`](Self::drop_unused_texts).
    pub(super) fn set(&mut self, vertex: Vertex, id: Id) {
        if vertex.index() == self.len() {
            self.values.push(0);
        }
        let is_text = matches!(id, Id::Text(_));
        if is_text && self.is_text.len() <= vertex.index() {
            self.is_text.resize(vertex.index() + 1, false);
        }
        if let Some(flag) = self.is_text.get_mut(vertex.index()) {
            *flag = is_text;
        }
        self.values[vertex.index()] = match id {
            Id::Number(value) => value,
            Id::Text(text) => append_text(&mut self.texts, text),
        };
    }

    /// Frees the texts of the ids that have been replaced.
    pub(super) fn drop_unused_texts(&mut self) {
        let mut texts = Vec::new();
        for vertex in 0..self.is_text.len() {
            if let Id::Text(text) = self.get(Vertex(vertex as u32)) {
                self.values[vertex] = append_text(&mut texts, text);
            }
        }
        self.texts = texts;
    }

    /// Says whether the ids are to be ordered by their bytes.
    pub(super) fn set_has_non_integer(&mut self, has_non_integer: bool) {
        self.has_non_integer = has_non_integer;
    }

    /// Names the next vertices as `other` names these `vertices`.
    pub fn extend_from(&mut self, other: &Self, vertices: &[Vertex]) {
        if other.is_text.is_empty() {
            self.values.extend(vertices.iter().map(|vertex| other.values[vertex.index()]));
        } else {
            vertices.iter().for_each(|&vertex| self.push(other.get(vertex)));
        }
    }

    /// The id of `vertex`.
    #[inline]
    pub fn get(&self, vertex: Vertex) -> Id<'_> {
        let value = self.values[vertex.index()];
        if self.is_text.get(vertex.index()) == Some(&true) {
            Id::Text(&self.texts[(value >> 16) as usize..][..usize::from(value as u16)])
        } else {
            Id::Number(value)
        }
    }

    /// Starts loading the id of `vertex`.
    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        crate::prefetch(&self.values, vertex.index());
    }

    /// Starts loading the ids of the `coming` vertices: first the place of a text, and nearer by the text.
    #[inline]
    pub fn prefetch_with_texts(&self, coming: &[Vertex]) {
        if let Some(&vertex) = coming.get(2 * PREFETCH_DISTANCE) {
            self.prefetch(vertex);
            crate::prefetch(&self.is_text, vertex.index());
        }
        if let Some(&vertex) = coming.get(PREFETCH_DISTANCE)
            && !self.texts.is_empty()
        {
            crate::prefetch(&self.texts, (self.values[vertex.index()] >> 16) as usize);
        }
    }

    /// Every id, in vertex order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Id<'_>> {
        (0..self.len() as u32).map(|vertex| self.get(Vertex(vertex)))
    }

    /// A value that depends on the id alone, and so not on the order of the stream.
    #[inline]
    pub fn fingerprint(&self, vertex: Vertex) -> u64 {
        match self.get(vertex) {
            Id::Number(value) => value,
            Id::Text(text) => random::hash_bytes(text),
        }
    }

    /// The vertex with the smallest id.
    pub fn smallest(&self) -> Option<Vertex> {
        (0..self.len() as u32).map(Vertex).min_by(|&left, &right| self.order(left, right))
    }

    fn order(&self, left: Vertex, right: Vertex) -> std::cmp::Ordering {
        self.get(left).compare(self.get(right), self.has_non_integer)
    }

    /// All vertices, from the smallest id to the largest: by value if all are integers, else by bytes.
    pub fn sorted(&self) -> Vec<Vertex> {
        self.sorted_by(self.has_non_integer)
    }

    /// The same for some ids of a graph, all of whose ids are or are not ordered `by_bytes`.
    pub(crate) fn sorted_by(&self, by_bytes: bool) -> Vec<Vertex> {
        let are_numbers = self.is_text.is_empty() && !by_bytes;
        let vertices = (0..self.len() as u32).map(Vertex);
        let largest = self.values.iter().copied().max().unwrap_or(0);
        if are_numbers && largest < 4 * self.len() as u64 {
            let mut by_id = vec![Vertex::NONE; largest as usize + 1];
            for vertex in vertices {
                by_id[self.values[vertex.index()] as usize] = vertex;
            }
            by_id.retain(|&vertex| vertex != Vertex::NONE);
            return by_id;
        }
        let mut order: Vec<_> = vertices.collect();
        if are_numbers {
            order.sort_unstable_by_key(|vertex| self.values[vertex.index()]);
        } else {
            order.sort_unstable_by(|&left, &right| {
                self.get(left).compare(self.get(right), by_bytes)
            });
        }
        order
    }
}

/// Adds `text` to `texts`, and gives the value by which [`Names`] finds it there.
fn append_text(texts: &mut Vec<u8>, text: &[u8]) -> u64 {
    let value = (texts.len() as u64) << 16 | text.len() as u64;
    texts.extend_from_slice(text);
    value
}

impl Stored for Names {
    fn save(&self) -> State {
        let (mut numbers, mut text_vertices, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for (vertex, id) in (0u32..).zip(self.iter()) {
            match id {
                Id::Number(number) => numbers.push(number),
                Id::Text(text) => {
                    text_vertices.push(vertex);
                    texts.push(text.iter().copied());
                }
            }
        }
        State::new(1)
            .with_array("numbers", &numbers)
            .with_array("text vertices", &text_vertices)
            .with_lists("texts", texts)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let mut numbers = saved.array::<u64>("numbers")?.into_iter().map(Id::Number);
        let texts = saved.lists::<u8, Vec<_>>("texts")?;
        for (vertex, text) in saved.array::<u32>("text vertices")?.into_iter().zip(texts) {
            for number in numbers.by_ref().take((vertex as usize).saturating_sub(self.len())) {
                self.push(number);
            }
            self.push(Id::Text(&text));
        }
        for number in numbers {
            self.push(number);
        }
        Ok(())
    }
}

/// Names that the reader extends, once a batch, while later stages look them up.
#[derive(Clone, Debug, Default)]
pub struct SharedNames(Arc<RwLock<Names>>);

impl From<Names> for SharedNames {
    fn from(names: Names) -> Self {
        Self(Arc::new(RwLock::new(names)))
    }
}

impl SharedNames {
    /// The names so far, which cover every batch sent so far.
    pub fn read(&self) -> RwLockReadGuard<'_, Names> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self) -> RwLockWriteGuard<'_, Names> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts other `names` in the place of these, for all who share them.
    pub fn replace(&self, names: Names) {
        *self.write() = names;
    }

    /// Names the next vertices, without a copy if they are the first.
    pub(super) fn append(&self, fresh: Names) {
        if self.read().is_empty() {
            self.replace(fresh);
        } else {
            self.extend(fresh.iter());
        }
    }

    /// Takes the names, and leaves none.
    pub fn take(&self) -> Names {
        std::mem::take(&mut self.write())
    }

    /// Names the next vertices.
    pub fn extend<'a>(&self, ids: impl IntoIterator<Item = Id<'a>>) {
        let mut names = self.write();
        for id in ids {
            names.push(id);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(ids: &str) -> String {
        let mut names = Names::default();
        for id in ids.split(' ') {
            names.push(Id::parse(id.as_bytes()));
        }
        let ids: Vec<_> = names.sorted().into_iter().map(|v| names.get(v).to_string()).collect();
        ids.join(" ")
    }

    #[test]
    fn integers_sort_by_value_and_anything_else_by_bytes() {
        assert_eq!(sorted("10 9 18446744073709551615"), "9 10 18446744073709551615");
        assert_eq!(
            sorted("99999999999999999999999 7 -3 007 -20 0 10"),
            "-20 -3 0 007 7 10 99999999999999999999999"
        );
        assert_eq!(sorted("10 9 0"), "0 9 10");
        assert_eq!(sorted("9 x 10"), "10 9 x");
    }
}
