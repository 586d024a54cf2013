//! The vertex numbers that all loaders have in common.

use streamcut_graph::ids::{Id, IdTable, Names, SharedNames};
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Result, State, Stored, Vertex, prefetch};

pub(super) enum Numbering {
    /// There is one reader, and all use its numbers.
    OneReader {
        names: SharedNames,
        /// Whether `names` are the reader's own, and not a copy that this loader must keep up.
        is_reader: bool,
        announced: usize,
    },
    /// Each reader has numbers of its own, and an id gets its common one when it is first announced.
    Merged {
        ids: Box<IdTable>,
        /// The common number of each vertex of this loader's reader.
        common: Vec<Vertex>,
    },
}

impl Numbering {
    pub fn names(&self) -> SharedNames {
        match self {
            Self::OneReader { names, .. } => names.clone(),
            Self::Merged { ids, .. } => ids.names().clone(),
        }
    }

    /// The vertices that any reader has announced.
    pub fn vertices(&self) -> usize {
        match self {
            Self::OneReader { announced, .. } => *announced,
            Self::Merged { ids, .. } => ids.len(),
        }
    }

    /// The vertices that this loader's reader has announced.
    pub fn own_vertices(&self) -> usize {
        match self {
            Self::OneReader { announced, .. } => *announced,
            Self::Merged { common, .. } => common.len(),
        }
    }

    /// Takes the ids that a reader announces, which `is_own` if it is this loader's.
    pub fn add(&mut self, fresh: &Names, is_own: bool) {
        match self {
            Self::OneReader { names, is_reader, announced } => {
                if !*is_reader {
                    names.extend(fresh.iter());
                }
                *announced += fresh.len();
            }
            Self::Merged { ids, common } => {
                let mut coming = fresh.iter().skip(2 * PREFETCH_DISTANCE);
                for id in fresh.iter() {
                    if let Some(Id::Number(ahead)) = coming.next() {
                        ids.prefetch(ahead);
                    }
                    let vertex = ids.intern(id);
                    if is_own {
                        common.push(vertex);
                    }
                }
                ids.publish();
            }
        }
    }

    /// Gives the `edges` of this loader's reader their common numbers.
    pub fn renumber(&self, edges: &mut [Edge]) {
        let Self::Merged { common, .. } = self else { return };
        let ends = bytemuck::cast_slice_mut::<_, Vertex>(edges);
        for index in 0..ends.len() {
            let ahead = ends[(index + 8 * PREFETCH_DISTANCE).min(ends.len() - 1)];
            prefetch(common, ahead.index());
            ends[index] = common[ends[index].index()];
        }
    }
}

impl Stored for Numbering {
    fn save(&self) -> State {
        match self {
            // A reader that has resumed announces all its ids again.
            Self::OneReader { .. } => State::new(1),
            Self::Merged { ids, common } => State::new(1)
                .with_piece("ids", ids.names().read().save())
                .with_array("common numbers", common),
        }
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        if let Self::Merged { ids, common } = self {
            for id in saved.restored::<Names>("ids")?.iter() {
                ids.intern(id);
            }
            ids.publish();
            *common = saved.array("common numbers")?;
        }
        Ok(())
    }
}
