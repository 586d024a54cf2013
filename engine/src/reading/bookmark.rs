//! How far a reader has come, as a checkpoint holds it.
//!
//! The *position* is where the job goes on. A source can start only at a cursor, so the bookmark also
//! has an *anchor*: the latest cursor at or before that position. A resumed reader starts at the anchor
//! or, without one, at the start, and passes over the edges up to the position.
//! In a topic the position is always at its anchor, so that nothing is read twice.

use std::sync::Arc;

use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::random::mix;
use streamcut_graph::read::{Cursor, Sizes, Sizing};
use streamcut_graph::{Batch, Result, State, Stored, Vertex, Warning, Warnings};

/// A point in a reader's stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Position {
    /// The edges before it.
    pub edges: u64,
    /// A checksum of those edges, their ids and their weights.
    pub checksum: u64,
}

/// What a reader counts as its edges go by.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub edges: u64,
    /// The vertices of those edges, where that is needed.
    pub vertices: usize,
    /// The number of the open window of event time.
    pub window: Option<f64>,
    /// Edges whose timestamp was before the window that was open, and that were folded into it.
    pub late_edges: u64,
    edge_checksum: u64,
    id_checksum: u64,
    weight_checksum: u64,
}

impl Tally {
    /// Adds the next edges to the checksums, which do not depend on where batches are cut.
    ///
    /// Checkpoints hold them, so the way that they are worked out can never change.
    pub fn add_to_checksums(&mut self, batch: &Batch, names: &Names) {
        for edge in &batch.edges {
            let ends = u64::from(edge.src.0) << 32 | u64::from(edge.dst.0);
            self.edge_checksum = self.edge_checksum.rotate_left(5).wrapping_add(mix(ends));
        }
        // A weight of 1 is what a file without weights has.
        for extra in batch.extras.iter().filter(|extra| extra.value != 1.0) {
            self.weight_checksum = mix(self.weight_checksum ^ extra.value.to_bits());
        }
        for vertex in self.vertices..batch.vertices_touched() {
            self.id_checksum = mix(self.id_checksum ^ names.fingerprint(Vertex(vertex as u32)));
        }
    }

    /// The same for a `batch` whose numbers stand for its own `ids`, as they do if edges can leave.
    pub fn add_changes_to_checksums(&mut self, batch: &Batch, ids: &Names) {
        for end in batch.edges.iter().flat_map(|edge| edge.ends()) {
            self.edge_checksum = mix(self.edge_checksum ^ ids.fingerprint(end));
        }
        for extra in &batch.extras {
            let bits = extra.value.to_bits().rotate_left(32) ^ extra.time.to_bits();
            self.weight_checksum = mix(self.weight_checksum ^ bits);
        }
    }

    pub fn position(&self) -> Position {
        let checksum = mix(self.edge_checksum) ^ self.id_checksum ^ self.weight_checksum;
        Position { edges: self.edges, checksum }
    }
}

/// A cursor, with what the reader had counted at it.
#[derive(Debug, Default)]
pub(super) struct Anchor {
    pub cursor: Cursor,
    pub tally: Tally,
}

/// What is known of an input before it is read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ReaderFacts {
    pub sizing: Sizing,
    pub fingerprint: Option<u64>,
}

/// What all the bookmarks of one reader have in common.
pub(super) struct Shared {
    pub facts: ReaderFacts,
    pub names: SharedNames,
    pub warnings: Warnings,
}

/// A bookmark of a running reader. It is cheap, since the ids are copied only if it is saved.
pub(super) struct LiveBookmark {
    pub position: Position,
    pub anchor: Option<Arc<Anchor>>,
    pub shared: Arc<Shared>,
}

impl streamcut_operators::loading::SaveBookmark for LiveBookmark {
    fn save(&self) -> State {
        let Shared { facts, names, warnings } = &*self.shared;
        let anchor = self.anchor.as_ref().map(|anchor| {
            let tally = &anchor.tally;
            State::new(1)
                .with_piece("cursor", anchor.cursor.save())
                .with_piece("ids", names.read().slice(0..anchor.cursor.vertices()).save())
                .with("warnings", warnings.list())
                .with("vertices", tally.vertices)
                .with("window", tally.window)
                .with("late edges", tally.late_edges)
                .with("checksums", [tally.edge_checksum, tally.id_checksum, tally.weight_checksum])
        });
        State::new(1)
            .with("edges", self.position.edges)
            .with("checksum", self.position.checksum)
            .with("edges of the input", facts.sizing.sizes.edges)
            .with("vertices of the input", facts.sizing.sizes.vertices)
            .with("sized by", facts.sizing.by)
            .with("fingerprint", facts.fingerprint)
            .with_piece("anchor", anchor)
    }

    fn confirm(&self, is_last: bool) {
        if let Some(anchor) = &self.anchor {
            anchor.cursor.commit(is_last);
        }
    }
}

/// A bookmark that has been read from a checkpoint.
#[derive(Default)]
pub(super) struct SavedBookmark {
    pub position: Position,
    pub facts: ReaderFacts,
    pub anchor: Option<Arc<Anchor>>,
    /// The ids and the warnings from before the anchor.
    pub names: Names,
    pub warnings: Vec<Warning>,
}

impl SavedBookmark {
    /// That in the state of a `loader`. One that had no edge yet has none, and starts at the start.
    pub fn of_loader(loader: &State) -> Result<Self> {
        let Some(saved) = loader.optional_piece("bookmark") else {
            return Ok(Self { position: Tally::default().position(), ..Self::default() });
        };
        saved.version(1)?;
        let sizes = Sizes {
            edges: saved.get("edges of the input")?,
            vertices: saved.get("vertices of the input")?,
        };
        let mut bookmark = Self {
            position: Position { edges: saved.get("edges")?, checksum: saved.get("checksum")? },
            facts: ReaderFacts {
                sizing: Sizing { sizes, by: saved.get("sized by")? },
                fingerprint: saved.get("fingerprint")?,
            },
            ..Self::default()
        };
        if let Some(anchor) = saved.optional_piece("anchor") {
            anchor.version(1)?;
            let cursor: Cursor = anchor.restored("cursor")?;
            let [edge_checksum, id_checksum, weight_checksum] = anchor.get("checksums")?;
            let tally = Tally {
                edges: cursor.edges(),
                vertices: anchor.get("vertices")?,
                window: anchor.get("window")?,
                late_edges: anchor.get("late edges")?,
                edge_checksum,
                id_checksum,
                weight_checksum,
            };
            bookmark.anchor = Some(Arc::new(Anchor { cursor, tally }));
            bookmark.names = anchor.restored("ids")?;
            bookmark.warnings = anchor.get("warnings")?;
        }
        Ok(bookmark)
    }
}
