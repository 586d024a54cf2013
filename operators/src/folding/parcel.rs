//! An encoded summary on its way up the tree of merges, in memory or on disk.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use streamcut_graph::spill::{Scratch, Spill};
use streamcut_graph::{Part, Result};

use super::summary::StateSize;

/// An encoded summary, and where it belongs in the tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parcel {
    /// The lowest part that it may cover, which fixes its place in the tree.
    pub(super) first_part: Part,
    /// The size of the folds' summaries that went into it.
    pub(super) size: StateSize,
    pub(super) encoded: Encoded,
}

/// A spill file that several encoded summaries share.
#[derive(Clone, Debug)]
pub(super) struct Shelf(Arc<Mutex<Spill<u32>>>);

impl Shelf {
    pub fn new(scratch: &Scratch) -> Result<Self> {
        Ok(Self(Arc::new(Mutex::new(scratch.spill()?))))
    }

    pub fn put(&self, words: &[u32]) -> Result<Encoded> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.len();
        file.append(words)?;
        Ok(Encoded::Disk { shelf: self.clone(), start, length: words.len() })
    }
}

/// The words of an encoded summary. Between the workers of one process, those on disk stay there.
#[derive(Clone, Debug)]
pub(super) enum Encoded {
    Memory(Vec<u32>),
    Disk { shelf: Shelf, start: u64, length: usize },
}

impl Encoded {
    pub fn words(&self) -> Result<Cow<'_, [u32]>> {
        match self {
            Self::Memory(words) => Ok(Cow::Borrowed(words)),
            Self::Disk { shelf, start, length } => {
                let mut words = Vec::new();
                let file = shelf.0.lock().unwrap_or_else(PoisonError::into_inner);
                file.read(*start, *length, &mut words)?;
                Ok(Cow::Owned(words))
            }
        }
    }

    /// The file that it is in, if it is on disk.
    pub fn shelf(&self) -> Option<&Shelf> {
        match self {
            Self::Memory(_) => None,
            Self::Disk { shelf, .. } => Some(shelf),
        }
    }
}

impl Serialize for Encoded {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.words().map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Encoded {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::Memory)
    }
}
