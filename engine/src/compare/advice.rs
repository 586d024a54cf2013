//! Which partitioner to use, in a few sentences.

use super::runs::{
    Figure, LARGEST_STATE, MEAN_STATE, MESSAGES, REDUCTION, ROUNDS_TO_PAY, SECONDS, TOTAL_COST,
    gathered, is_baseline, mean, spec,
};
use crate::report::Report;

/// With no cap, a part this far above the mean rules a method out, unless hashing is as uneven.
const MAX_BALANCE: f64 = 1.1;

/// The method of least [`cost`].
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
    let least = |figure: Figure| {
        let against_hash = |runs: &[&Report]| relative(runs, &hashed, figure);
        methods
            .iter()
            .reduce(|best, next| if against_hash(next) < against_hash(best) { next } else { best })
    };
    let cheapest = least(cost);
    let mut advice = match cheapest {
        Some(best) if !is_baseline(best[0]) => recommend(best, hashed.clone()),
        _ => "Use hash: no method that kept the parts even did better here.".into(),
    };
    let has_tried_both = runs.iter().any(|run| spec(run).contains("balance=both"));
    if let (Some(best), Some(smallest)) = (cheapest, least(MEAN_STATE))
        && spec(best[0]) != spec(smallest[0])
        && smallest[0].partition.partitioner == "lookahead"
        && smallest[0].partition.total_cost.is_none()
        && !has_tried_both
    {
        advice += " Under lookahead the mean part is smaller and the largest is not; try -p lookahead:balance=both.";
    }
    advice
}

/// With machines, the total cost. Otherwise the mean and the largest summary count alike: the first is
/// what is sent, and the second is what the job waits for.
fn cost(run: &Report) -> Option<f64> {
    TOTAL_COST(run).or_else(|| Some((MEAN_STATE(run)? * LARGEST_STATE(run)?).sqrt()))
}

/// The mean over `runs` of their `figure` over that of the `hashed` run of the same case.
fn relative(runs: &[&Report], hashed: &[&Report], figure: Figure) -> Option<f64> {
    fn case(run: &Report) -> impl PartialEq {
        let stream = run.case.as_ref().map(|case| (&case.graph, &case.order));
        (stream, run.partition.seed, run.partition.parts)
    }
    let mut sum = 0.0;
    for run in runs {
        let theirs = figure(hashed.iter().find(|other| case(other) == case(run))?)?;
        sum += if theirs > 0.0 { figure(run)? / theirs } else { 1.0 };
    }
    Some(sum / runs.len() as f64)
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
    let largest = match relative(best, &hashed, LARGEST_STATE).map(|ratio| 100.0 * (ratio - 1.0)) {
        Some(change) if change > 0.0 => format!(" Its largest part is {change:.1}% larger."),
        Some(change) => format!(" Its largest part is {:.1}% smaller.", change.abs()),
        None => String::new(),
    };
    let payback = match mean(best, ROUNDS_TO_PAY).map(f64::ceil) {
        _ if best[0].rounds.is_none() => String::new(),
        None => {
            " Its rounds are not always faster here, so it may never pay for itself in time.".into()
        }
        Some(..=1.0) => " It has paid for itself by the first round.".into(),
        Some(rounds) => format!(" It has paid for itself after {rounds} rounds."),
    };
    let spec = spec(best[0]);
    format!(
        "Use {spec}: against hash, {over}it {gains}.{largest} A run takes {own:.2} s, and {theirs:.2} s with hash.{payback}"
    )
}
