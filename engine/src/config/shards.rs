//! Whether a run can leave its vertices at their homes, and what each shard may then use.

use streamcut_graph::Budget;
use streamcut_graph::read::ReadOptions;
use streamcut_jobs::Dataflow;
use streamcut_partitioners::METHODS;

use super::Config;

/// What a shard's buffers and those of the connections take, for each item of a turn.
const BYTES_AN_ITEM: u64 = 200;
/// Those buffers get at most one over this of the budget.
const SHARE_FOR_TURNS: u64 = 10;

const SHORTEST_TURN: u64 = 1 << 12;
/// A turn's arrays then stay below a megabyte, from where the allocator gets fresh pages for each.
const LONGEST_TURN: u64 = 3 << 14;

impl Config {
    /// Whether the loaders can work as shards.
    pub(crate) fn can_shard(&self) -> bool {
        // A partitioner of the user's own may keep whatever it likes under the vertices' numbers.
        let is_ours = METHODS.iter().any(|method| method.name == self.partitioner.method().name);
        // Shards save their state at set turns, where a topic has no place to go on from.
        let saves_offsets = self.reads_topic() && self.checkpoints.folder.is_some();
        self.loaders.count > 1
            && !saves_offsets
            && (self.partitioner.is_phased() || (is_ours && self.keeps_results_on_shards()))
    }

    /// Whether what follows the placement can stay on the shards too. A window's result is for one
    /// summary of the whole stream so far.
    pub(crate) fn keeps_results_on_shards(&self) -> bool {
        let has_windows = self.is_live() || self.fold_every.is_some() || self.windows.is_some();
        !has_windows && self.dataflow().is_none_or(Dataflow::runs_on_shards)
    }

    /// Whether shards are the better way, where they are one. Within one process they save no memory, and
    /// copies of the vertices are faster. So those are used wherever they give just the same result.
    pub(crate) fn prefers_shards(&self) -> bool {
        let depends_on_numbering = self.exports.needs_owners()
            || self.dataflow().is_some_and(|job| job.depends_on_numbering);
        self.topology.processes() > 1 || self.partitioner.is_phased() || depends_on_numbering
    }

    /// How a shard reads its share of the input.
    pub(crate) fn reading_on_shards(&self) -> ReadOptions {
        ReadOptions { forgets_ids: true, ..self.reading() }
    }

    /// The items that a shard handles between two exchanges.
    pub(crate) fn turn(&self) -> usize {
        let affordable = Budget::new(self.read.memory).total() / SHARE_FOR_TURNS / BYTES_AN_ITEM;
        affordable.clamp(SHORTEST_TURN, LONGEST_TURN) as usize
    }

    /// The budget that a shard plans with. A result follows from it, so it is the same wherever the shard runs.
    pub(crate) fn budget_of_shard(&self) -> Budget {
        let mut budget = Budget::new(self.read.memory);
        budget.reserve_bytes(BYTES_AN_ITEM * self.turn() as u64);
        if self.has_weights() {
            budget.reserve_share();
        }
        budget
    }
}
