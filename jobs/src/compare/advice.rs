//! Which partitioner to use, in a sentence.

use super::{BASELINE, distinct};
use crate::report::Report;

/// With no cap, a part this far above the mean rules a method out, unless hashing is as uneven.
const MAX_BALANCE: f64 = 1.1;

fn mean<'a>(
    runs: impl IntoIterator<Item = &'a &'a Report>,
    figure: impl Fn(&Report) -> Option<f64>,
) -> Option<f64> {
    let figures = runs.into_iter().map(|run| figure(run)).collect::<Option<Vec<_>>>()?;
    (!figures.is_empty()).then(|| figures.iter().sum::<f64>() / figures.len() as f64)
}

fn worst_balance(runs: &[&Report]) -> f64 {
    let balance = |run: &&Report| match &run.partition {
        by_vertex if by_vertex.edge_cut.is_some() => by_vertex.vertex_balance,
        by_edge => by_edge.edge_balance,
    };
    runs.iter().map(balance).fold(0.0, f64::max)
}

/// The lowest total cost if there are machines, and otherwise the smallest state.
///
/// Only a method that served every k can be picked, unless none but `hash` did.
pub(super) fn advise(runs: &[Report]) -> String {
    let specs = distinct(runs.iter().map(|run| &run.partition.spec), |spec| *spec);
    let mut methods: Vec<Vec<_>> = specs
        .iter()
        .map(|&spec| runs.iter().filter(|run| run.partition.spec == *spec).collect())
        .collect();
    let Some(hashed) = methods.first().cloned() else { return String::new() };
    let most_runs = methods[1..].iter().map(Vec::len).max().unwrap_or(0);
    let limit = worst_balance(&hashed).max(MAX_BALANCE);
    let is_uneven = |runs: &[&Report]| {
        runs[0].partition.imbalance.is_none()
            && runs[0].partition.total_cost.is_none()
            && worst_balance(runs) > limit
    };
    methods.retain(|runs| runs.len() >= most_runs && !is_uneven(runs));
    let cost = |runs: &[&Report]| {
        mean(runs, |run| {
            run.partition.total_cost.or(run.state_reduction_percent.map(|saved| -saved))
        })
    };
    let best = methods
        .iter()
        .reduce(|best, next| if cost(next) < cost(best) { next } else { best })
        .unwrap_or(&hashed);
    let spec = &best[0].partition.spec;
    if spec == BASELINE {
        return "Use hash: no method that kept the parts even did better here.".into();
    }

    let mut parts: Vec<_> = best.iter().map(|run| run.partition.parts).collect();
    parts.sort_unstable();
    let hashed: Vec<_> =
        hashed.iter().copied().filter(|run| parts.contains(&run.partition.parts)).collect();
    let ends = distinct([parts[0], parts[parts.len() - 1]], usize::clone);
    let saved = ends.iter().map(|&parts| {
        let saved = mean(best.iter().filter(|run| run.partition.parts == parts), |run| {
            run.state_reduction_percent
        });
        format!("{:.1}% at k = {parts}", saved.unwrap_or_default())
    });
    let ratio = |figure: fn(&Report) -> Option<f64>| {
        Some(mean(&hashed, figure)? / mean(best, figure).filter(|&own| own > 0.0)?)
    };
    let mut gains =
        vec![format!("cuts the aggregate state by {}", saved.collect::<Vec<_>>().join(" and "))];
    gains.extend(
        ratio(|run| run.partition.total_cost)
            .map(|times| format!("divides the total cost by {times:.1}")),
    );
    gains.extend(
        ratio(|run| Some(run.rounds.as_ref()?.messages as f64))
            .map(|times| format!("divides the messages by {times:.1}")),
    );
    let [own, theirs] =
        [best, &hashed].map(|runs| mean(runs, |run| Some(run.seconds.total)).unwrap_or_default());
    let over = if best.len() > distinct(parts, usize::clone).len() { "on average " } else { "" };
    let last = gains.pop().unwrap_or_default();
    let gains = if gains.is_empty() { last } else { format!("{}, and {last}", gains.join(", ")) };
    format!(
        "Use {spec}: against hash, {over}it {gains}. A run takes {own:.2} s, and {theirs:.2} s with hash."
    )
}
