//! What a source is, what it can do, and what may be asked of it.

use std::fmt::Debug;
use std::path::Path;

use crate::Result;
use crate::read::ReadOptions;
use crate::read::detect::KnownHeader;
use crate::read::formats::Count;
use crate::read::intake::{Intake, Place};
use crate::spill::Scratch;

/// Gives the records of a graph, or of a piece of one.
pub trait Source: Debug + Send + Sync {
    /// What it can do. The engine goes by this, and never by the kind of source.
    fn abilities(&self) -> Abilities;

    /// Puts the records that `request` asks for into the `intake`.
    ///
    /// It starts with [`Intake::begin`], and ends with [`Intake::end_file`].
    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()>;

    /// The number of those records, if there is a quicker way to it than reading them.
    fn count(&self, _request: &Request) -> Result<Option<Count>> {
        Ok(None)
    }

    /// The file that it reads, so that no output can replace that.
    fn path(&self) -> Option<&Path> {
        None
    }

    /// Its size in bytes, if that is known and does not change.
    fn size(&self) -> Option<u64> {
        None
    }

    /// A value that is quick to find, and that differs once the records do.
    ///
    /// A resumed job trusts a cursor only if this is what it was. Otherwise it reads from the start.
    fn fingerprint(&self) -> Option<u64> {
        None
    }

    /// The names of its columns, by which a file with too few rows to tell may know its header.
    fn header(&self, _request: &Request) -> Option<Vec<String>> {
        None
    }

    /// The number of vertices, if the records are their adjacency lists by rising id.
    fn adjacency_lists(&self, _request: &Request) -> Result<Option<u64>> {
        Ok(None)
    }
}

/// What a source, or a whole input, can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abilities {
    /// Whether it comes to an end by itself, unlike a socket or a file that is followed.
    pub ends: bool,
    /// Whether it can be read again, and then gives the same records.
    pub can_repeat: bool,
    /// Whether each loader can open it for itself, on any host, and read its own share.
    pub can_split: bool,
}

impl Abilities {
    /// Those of a file.
    pub const ALL: Self = Self { ends: true, can_repeat: true, can_split: true };

    /// Those of a pipe, which one reader can read once.
    pub const ONE_READING: Self = Self { ends: true, can_repeat: false, can_split: false };

    /// What an input can do that has both this source and the `other`.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            ends: self.ends && other.ends,
            can_repeat: self.can_repeat && other.can_repeat,
            can_split: self.can_split && other.can_split,
        }
    }
}

/// One of the pieces that an input is cut into, so that each loader reads its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// Which piece, from 0.
    pub index: usize,
    /// The number of pieces.
    pub count: usize,
}

impl Share {
    /// The one piece of an input that is not cut.
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

/// What is wanted of a source.
pub struct Request<'a> {
    /// How to read it.
    pub options: &'a ReadOptions,
    /// Where it may put spill files.
    pub scratch: &'a Scratch,
    /// The piece of it that is wanted.
    pub share: Share,
    /// Whether a source that cannot be cut falls to this share. Such sources go to the shares in turn.
    pub has_turn: bool,
    /// Where to start, if not at its start. It is a place that the source itself has offered.
    pub start: Option<Place>,
    pub(in crate::read) known_header: KnownHeader<'a>,
}
