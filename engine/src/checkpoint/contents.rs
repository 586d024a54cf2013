//! What a checkpoint holds, and under which names.

use streamcut_graph::{Result, State};

use super::journal::Mark;

/// What a job must have in common with a checkpoint to resume from it: each setting and its value.
pub(crate) type Identity = Vec<(String, String)>;

pub(crate) struct Checkpoint {
    pub identity: Identity,
    /// The edges that all loaders had read.
    pub edges: u64,
    /// The clock of the placed edges.
    pub clock: State,
    /// Each loader's partitioner, and its reader's bookmark.
    pub loaders: Vec<State>,
    /// The job's summaries, if there is a job.
    pub job: Option<State>,
    /// How far the journal of a placement had come.
    pub journal: Mark,
}

impl Checkpoint {
    pub(super) fn into_state(self) -> State {
        let mut state = State::new(1)
            .with("identity", self.identity)
            .with("edges", self.edges)
            .with("loaders", self.loaders.len())
            .with("form of the journal", self.journal.form)
            .with("bytes of the journal", self.journal.bytes)
            .with("checksum of the journal", self.journal.checksum)
            .with_piece("clock", self.clock)
            .with_piece("job", self.job);
        for (index, loader) in self.loaders.into_iter().enumerate() {
            state = state.with_piece(&format!("loader {index}"), loader);
        }
        state
    }

    pub(super) fn from_state(mut state: State) -> Result<Self> {
        state.version(1)?;
        let loaders = (0..state.get::<usize>("loaders")?)
            .map(|index| state.take_piece(&format!("loader {index}")));
        Ok(Self {
            loaders: loaders.collect::<Result<_>>()?,
            identity: state.get("identity")?,
            edges: state.get("edges")?,
            clock: state.take_piece("clock")?,
            job: state.take_piece("job").ok(),
            journal: Mark {
                form: state.get("form of the journal")?,
                bytes: state.get("bytes of the journal")?,
                checksum: state.get("checksum of the journal")?,
            },
        })
    }
}
