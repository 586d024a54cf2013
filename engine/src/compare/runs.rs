//! Sorting out a comparison's runs.

use crate::report::{Report, Rounds};

/// The partitioner that every other is set beside.
pub const BASELINE: &str = "hash";

/// Takes a figure from a run that has it.
pub type Figure = fn(&Report) -> Option<f64>;

/// How much smaller the state is than under the baseline, in percent.
pub const REDUCTION: Figure = |run| run.state_reduction_percent;
/// The entries of a part's summary, on average.
pub const MEAN_STATE: Figure = |run| Some(run.state.as_ref()?.mean_entries);
/// The entries of the largest summary.
pub const LARGEST_STATE: Figure = |run| Some(run.state.as_ref()?.max_entries as f64);
/// The rounds after which a job that iterates is ahead of the baseline.
pub const ROUNDS_TO_PAY: Figure = |run| run.rounds_to_pay.map(|rounds| rounds as f64);
/// The cost on unequal machines.
pub const TOTAL_COST: Figure = |run| run.partition.total_cost;
/// The messages of a round.
pub const MESSAGES: Figure = |run| per_round(run, |rounds| rounds.messages as f64);
/// The time of the whole run.
pub const SECONDS: Figure = |run| Some(run.seconds.total);

/// For a job that iterates, the mean over its rounds of what `total` takes from them.
pub fn per_round(run: &Report, total: fn(&Rounds) -> f64) -> Option<f64> {
    run.rounds.as_ref().map(|rounds| total(rounds) / rounds.count.max(1) as f64)
}

/// `runs` gathered by `key`, in the order that the keys first appear.
pub fn gathered<'a, K: PartialEq>(
    runs: impl IntoIterator<Item = &'a Report>,
    key: impl Fn(&'a Report) -> K,
) -> Vec<(K, Vec<&'a Report>)> {
    let mut groups: Vec<(K, Vec<_>)> = Vec::new();
    for run in runs {
        match groups.iter_mut().find(|group| group.0 == key(run)) {
            Some(group) => group.1.push(run),
            None => groups.push((key(run), vec![run])),
        }
    }
    groups
}

/// The partitioner of `run`, as the user wrote it.
pub fn spec(run: &Report) -> &str {
    &run.partition.spec
}

/// The mean of `figure`, if all `runs` have it.
pub fn mean(runs: &[&Report], figure: Figure) -> Option<f64> {
    runs.iter().map(|run| figure(run)).sum::<Option<f64>>().map(|sum| sum / runs.len() as f64)
}

/// Whether `run` is one of the [`BASELINE`].
pub fn is_baseline(run: &Report) -> bool {
    spec(run) == BASELINE
}
