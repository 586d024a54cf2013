//! Which partitioner to use, in a sentence.

use super::runs::{
    Figure, MESSAGES, REDUCTION, SECONDS, TOTAL_COST, gathered, is_baseline, mean, spec,
};
use crate::report::Report;

/// With no cap, a part this far above the mean rules a method out, unless hashing is as uneven.
const MAX_BALANCE: f64 = 1.1;

/// The lowest total cost if there are machines, and otherwise the smallest state.
pub(super) fn advise(runs: &[Report]) -> String {
    let mut methods: Vec<_> = gathered(runs, spec).into_iter().map(|(_, runs)| runs).collect();
    let Some(hashed) = methods.first().cloned() else { return String::new() };
    // A method that skipped the harder cases would have the better mean.
    let most_runs = methods[1..].iter().map(Vec::len).max().unwrap_or(0);
    let limit = worst_balance(&hashed).max(MAX_BALANCE);
    let is_capped = |run: &Report| run.partition.imbalance.or(run.partition.total_cost).is_some();
    methods.retain(|runs| {
        runs.len() >= most_runs && (is_capped(runs[0]) || worst_balance(runs) <= limit)
    });
    let cost =
        |runs: &[&Report]| mean(runs, |run| TOTAL_COST(run).or(REDUCTION(run).map(|saved| -saved)));
    match methods.iter().reduce(|best, next| if cost(next) < cost(best) { next } else { best }) {
        Some(best) if !is_baseline(best[0]) => recommend(best, hashed),
        _ => "Use hash: no method that kept the parts even did better here.".into(),
    }
}

fn worst_balance(runs: &[&Report]) -> f64 {
    let balance = |run: &&Report| match &run.partition {
        by_vertex if by_vertex.edge_cut.is_some() => by_vertex.vertex_balance,
        by_edge => by_edge.edge_balance,
    };
    runs.iter().map(balance).fold(0.0, f64::max)
}

fn recommend(best: &[&Report], mut hashed: Vec<&Report>) -> String {
    let mut by_parts = gathered(best.iter().copied(), |run| run.partition.parts);
    by_parts.sort_by_key(|(parts, _)| *parts);
    hashed.retain(|run| by_parts.iter().any(|(parts, _)| *parts == run.partition.parts));
    let over = if best.len() > by_parts.len() { "on average " } else { "" };

    let ends = by_parts.first().into_iter().chain(by_parts[1..].last());
    let saved: Vec<_> = ends
        .map(|(parts, runs)| {
            format!("{:.1}% at k = {parts}", mean(runs, REDUCTION).unwrap_or_default())
        })
        .collect();
    let mut gains = format!("cuts the aggregate state by {}", saved.join(" and "));
    let ratio = |figure: Figure| {
        Some(mean(&hashed, figure)? / mean(best, figure).filter(|&own| own > 0.0)?)
    };
    let divided = [("the total cost", TOTAL_COST), ("the messages", MESSAGES)];
    let divided: Vec<_> = divided
        .iter()
        .filter_map(|&(name, figure)| Some(format!("{name} by {:.1}", ratio(figure)?)))
        .collect();
    if !divided.is_empty() {
        gains += &format!(", and divides {}", divided.join(" and "));
    }
    let [own, theirs] = [best, &hashed].map(|runs| mean(runs, SECONDS).unwrap_or_default());
    let spec = spec(best[0]);
    format!(
        "Use {spec}: against hash, {over}it {gains}. A run takes {own:.2} s, and {theirs:.2} s with hash."
    )
}
