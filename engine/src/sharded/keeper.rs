//! When the shards write a checkpoint.

use std::time::Instant;

use streamcut_graph::shard::Peers;
use streamcut_graph::units::Every;
use streamcut_graph::{Result, State};
use streamcut_partitioners::sharded::EdgeStash;

use super::plan::Plan;
use crate::checkpoint::Pieces;
use crate::run_context::RunContext;

/// One shard's side of the checkpoints, which does nothing in a job that keeps none.
pub(super) struct Keeper {
    pieces: Option<Pieces>,
    every: Option<Every>,
    /// The edges read and the time at the last checkpoint.
    last: (u64, Instant),
    /// On shard 0, what the report says of recovery.
    pub notes: Vec<String>,
}

impl Keeper {
    /// Gives the state and the edges that the shard starts with too: those of a checkpoint, if the job resumes.
    pub fn open(
        run: &RunContext,
        plan: Plan,
        peers: &mut Peers,
    ) -> Result<(Self, Option<State>, EdgeStash)> {
        let (checkpoints, empty) =
            (&run.config.checkpoints, || EdgeStash::new(&run.resources.scratch));
        let mut keeper = Self {
            pieces: None,
            every: checkpoints.every,
            last: (0, Instant::now()),
            notes: Vec::new(),
        };
        let Some(folder) = checkpoints.folder.as_ref().filter(|_| plan.keeps_checkpoints) else {
            return Ok((keeper, None, empty()));
        };
        let identity = (peers.own() == 0).then(|| run.identity()).transpose()?;
        let pieces = keeper.pieces.insert(Pieces::open(folder, peers, identity)?);
        let resumed =
            if plan.resumes { pieces.recover(peers, empty(), &mut keeper.notes)? } else { None };
        let (state, edges) = resumed.map(|resumed| (resumed.state, resumed.edges)).unzip();
        Ok((keeper, state, edges.unwrap_or_else(empty)))
    }

    /// Once the input has opened, and so many edges have been `read` before this run.
    pub fn start(&mut self, peers: &mut Peers, read: u64) -> Result<()> {
        self.last = (read, Instant::now());
        self.pieces.as_ref().map_or(Ok(()), |pieces| pieces.clear_unless_resumed(peers))
    }

    /// Writes the `state` and the `edges` if a checkpoint is due, now that so many edges have been `read`.
    /// Each of those checkpoints must have more edges than the last, and start with its `edges`.
    pub fn write_if_due(
        &mut self,
        peers: &mut Peers,
        read: u64,
        edges: &EdgeStash,
        state: impl FnOnce() -> Option<State>,
    ) -> Result<()> {
        let Some(pieces) = self.pieces.as_mut().filter(|_| read > self.last.0) else {
            return Ok(());
        };
        let is_due = self.every.is_some_and(|every| every.has_passed(self.last, read));
        if !peers.first_says(&is_due)? {
            return Ok(());
        }
        // A loader that is short of memory cannot be saved, and is about to say so.
        let state = state();
        if !peers.all_say(&state.is_some())?.contains(&false)
            && let Some(state) = state
        {
            pieces.write(peers, read, &format!("{read} edges"), state, edges)?;
        }
        self.last = (read, Instant::now());
        Ok(())
    }

    /// Writes the `state` and the `edges` that so many `phases` have left of an input of so many edges `read`.
    pub fn write_phase(
        &mut self,
        peers: &mut Peers,
        read: u64,
        phases: u64,
        edges: &EdgeStash,
        state: impl FnOnce() -> State,
    ) -> Result<()> {
        let Some(pieces) = &mut self.pieces else { return Ok(()) };
        // Reading is the first phase, and only adds to the edges of the checkpoints within it.
        if phases > 1 {
            pieces.start_new_journal();
        }
        pieces.write(
            peers,
            read + phases,
            &format!("{read} edges and phase {phases}"),
            state(),
            edges,
        )
    }
}
