//! State as a checkpoint holds it: named fields and a version, apart from the structs that run.
//!
//! A type says in its [`Stored`] impl which of its data goes under which name. Renaming a field of
//! the type, or changing how it lays out its data, then changes no file. If the stored fields must
//! change, the type raises its version and goes on reading the earlier ones.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use bytemuck::{NoUninit, Pod};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Error, Result};

/// Something that can be written to a checkpoint and taken up again.
pub trait Stored {
    /// All that has changed in it since it was built.
    fn save(&self) -> State;

    /// Takes up what was saved from a value that was built with the same settings.
    fn restore(&mut self, saved: &State) -> Result<()>;
}

/// One piece of state: small values, arrays of numbers, and further pieces, each under a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    version: u32,
    values: BTreeMap<String, Value>,
    arrays: BTreeMap<String, Vec<u8>>,
    pieces: BTreeMap<String, State>,
}

impl State {
    /// An empty piece, in this `version` of its layout.
    pub fn new(version: u32) -> Self {
        Self { version, ..Self::default() }
    }

    /// Adds a small value, which must be made of numbers, texts, tuples and lists.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.values.insert(name.into(), serde_json::to_value(value).expect("state is plain data"));
        self
    }

    /// Adds an array of numbers, vertices, edges or parts.
    #[must_use]
    pub fn with_array<T: NoUninit>(mut self, name: &str, items: &[T]) -> Self {
        self.arrays.insert(name.into(), bytemuck::cast_slice(items).to_vec());
        self
    }

    /// Adds the array of what `items` gives.
    #[must_use]
    pub fn with_each<T: NoUninit>(
        mut self,
        name: &str,
        items: impl IntoIterator<Item = T>,
    ) -> Self {
        let mut bytes = Vec::new();
        for item in items {
            bytes.extend_from_slice(bytemuck::bytes_of(&item));
        }
        self.arrays.insert(name.into(), bytes);
        self
    }

    /// Adds lists of different lengths.
    #[must_use]
    pub fn with_lists<T: NoUninit, L: IntoIterator<Item = T>>(
        self,
        name: &str,
        lists: impl IntoIterator<Item = L>,
    ) -> Self {
        let mut lengths = Vec::new();
        let mut bytes = Vec::new();
        for list in lists {
            let mut length = 0u32;
            for item in list {
                bytes.extend_from_slice(bytemuck::bytes_of(&item));
                length += 1;
            }
            lengths.push(length);
        }
        let mut lists = Self::new(1).with_array("lengths", &lengths);
        lists.arrays.insert("items".into(), bytes);
        self.with_piece(name, lists)
    }

    /// Adds a piece that has a version of its own, unless it is `None`.
    #[must_use]
    pub fn with_piece(mut self, name: &str, piece: impl Into<Option<Self>>) -> Self {
        if let Some(piece) = piece.into() {
            self.pieces.insert(name.into(), piece);
        }
        self
    }

    /// The version of this piece, which is an error if it is above the `latest` that the caller reads.
    pub fn version(&self, latest: u32) -> Result<u32> {
        if self.version > latest {
            return Err(Error::failed("cannot resume: this checkpoint needs a later release"));
        }
        Ok(self.version)
    }

    /// The small value called `name`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let value = self.values.get(name).and_then(|value| T::deserialize(value).ok());
        value.ok_or_else(|| Self::lacks(name))
    }

    /// The array called `name`.
    pub fn array<T: Pod>(&self, name: &str) -> Result<Vec<T>> {
        match self.arrays.get(name) {
            Some(bytes) if bytes.len().is_multiple_of(size_of::<T>()) => {
                Ok(bytemuck::pod_collect_to_vec(bytes))
            }
            _ => Err(Self::lacks(name)),
        }
    }

    /// The lists called `name`, each made into an `L`.
    pub fn lists<T: Pod, L: FromIterator<T>>(&self, name: &str) -> Result<Vec<L>> {
        let lists = self.piece(name)?;
        let lengths = lists.array::<u32>("lengths")?;
        let mut items = lists.array::<T>("items")?.into_iter();
        if lengths.iter().map(|&length| length as usize).sum::<usize>() != items.len() {
            return Err(Self::lacks(name));
        }
        Ok(lengths.iter().map(|&length| items.by_ref().take(length as usize).collect()).collect())
    }

    /// The piece called `name`.
    pub fn piece(&self, name: &str) -> Result<&Self> {
        self.optional_piece(name).ok_or_else(|| Self::lacks(name))
    }

    /// The piece called `name`, if there is one.
    pub fn optional_piece(&self, name: &str) -> Option<&Self> {
        self.pieces.get(name)
    }

    /// Takes out the piece called `name`.
    pub fn take_piece(&mut self, name: &str) -> Result<Self> {
        self.pieces.remove(name).ok_or_else(|| Self::lacks(name))
    }

    /// A `T` that has been restored from the piece called `name`.
    pub fn restored<T: Stored + Default>(&self, name: &str) -> Result<T> {
        let mut value = T::default();
        value.restore(self.piece(name)?)?;
        Ok(value)
    }

    /// The error for a field that is absent, or is not what its name stands for.
    pub fn lacks(name: &str) -> Error {
        Error::failed(format!("cannot resume: the checkpoint has no valid {name:?}"))
    }

    /// Writes the piece: a line of JSON that has all but the arrays, and then the arrays.
    pub fn encode(&self, writer: &mut impl Write) -> io::Result<()> {
        let mut arrays = Vec::new();
        let mut line = serde_json::to_vec(&self.outline(&mut arrays, &mut 0))?;
        line.push(b'\n');
        writer.write_all(&line)?;
        for array in arrays {
            writer.write_all(array)?;
        }
        Ok(())
    }

    /// The piece that [`encode`](Self::encode) wrote, unless the bytes are not one.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (line, arrays) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
        Self::from_outline(serde_json::from_slice(line).ok()?, arrays)
    }

    /// Lists the `arrays` in the order that they are written, which so far take up to `end`.
    fn outline<'a>(&'a self, arrays: &mut Vec<&'a [u8]>, end: &mut usize) -> Outline {
        let mut outline =
            Outline { version: self.version, values: self.values.clone(), ..Outline::default() };
        for (name, array) in &self.arrays {
            outline.arrays.insert(name.clone(), *end..*end + array.len());
            arrays.push(array);
            *end += array.len();
        }
        for (name, piece) in &self.pieces {
            outline.pieces.insert(name.clone(), piece.outline(arrays, end));
        }
        outline
    }

    fn from_outline(outline: Outline, arrays: &[u8]) -> Option<Self> {
        let mut state = Self { values: outline.values, ..Self::new(outline.version) };
        for (name, range) in outline.arrays {
            state.arrays.insert(name, arrays.get(range)?.to_vec());
        }
        for (name, piece) in outline.pieces {
            state.pieces.insert(name, Self::from_outline(piece, arrays)?);
        }
        Some(state)
    }
}

/// A piece with each array replaced by its place among the bytes that follow.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Outline {
    version: u32,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<String, Value>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    arrays: BTreeMap<String, Range<usize>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pieces: BTreeMap<String, Outline>,
}

// State crosses between the processes of a job in the form that it has in a file.
impl Serialize for State {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::new();
        self.encode(&mut bytes).map_err(serde::ser::Error::custom)?;
        bytes.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for State {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = Vec::<u8>::deserialize(deserializer)?;
        Self::decode(&bytes).ok_or_else(|| serde::de::Error::custom("damaged state"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn state_comes_back_whole_and_a_cut_or_later_one_is_refused() {
        let inner = State::new(3).with_lists("lists", [vec![1u16, 2], vec![], vec![3]]);
        let state = State::new(1)
            .with("text", "two\nlines")
            .with("large", u64::MAX)
            .with_array("weights", &[0.1, f64::INFINITY])
            .with_piece("inner", inner);
        let mut bytes = Vec::new();
        state.encode(&mut bytes).unwrap();
        assert!((0..bytes.len()).all(|cut| State::decode(&bytes[..cut]).is_none()));

        let read = State::decode(&bytes).unwrap();
        assert_eq!(read, state);
        let inner = read.piece("inner").unwrap();
        assert_eq!(inner.lists::<u16, Vec<_>>("lists").unwrap(), [vec![1, 2], vec![], vec![3]]);
        assert!(inner.version(2).unwrap_err().to_string().contains("later release"));
        assert!(read.get::<u32>("large").is_err() && read.array::<[u8; 3]>("weights").is_err());
    }
}
