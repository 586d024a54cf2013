//! Sorting out a comparison's runs.

use streamcut_engine::report::Report;

use super::columns::Figure;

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

pub fn spec(run: &Report) -> &str {
    &run.partition.spec
}

/// The mean of `figure`, if all `runs` have it.
pub fn mean(runs: &[&Report], figure: Figure) -> Option<f64> {
    runs.iter().map(|run| figure(run)).sum::<Option<f64>>().map(|sum| sum / runs.len() as f64)
}

pub fn is_baseline(run: &Report) -> bool {
    spec(run) == streamcut_engine::BASELINE
}
