//! What each plot of the page shows.

use streamcut_engine::report::Report;

use super::axis::Scale;
use super::chart::{self, Dimension, Look, Series};
use super::columns::{
    EDGE_CUT, EDGES, Figure, LARGEST_STATE, MEMORY, MESSAGES, REDUCTION, REPLICATION, SECONDS,
    TOTAL_COST, case, percent, whole,
};
use super::markup::{escaped, sentence};
use streamcut_engine::compare::runs::{gathered, is_baseline, mean, spec};

/// A line of loads is thinned to about so many points.
const MOST_POINTS: usize = 256;

const PARTS: (Dimension, Figure) =
    (("Parts, k", Scale::Doubling), |run| Some(run.partition.parts as f64));
const COPIES: (Dimension, Figure) = (("Replication factor", Scale::From(1.0)), REPLICATION);
const SAVED: (Dimension, Figure) =
    (("State reduction against hash (%)", Scale::From(0.0)), REDUCTION);
const TIME: (Dimension, Figure) = (("Time of the run (s)", Scale::From(0.0)), SECONDS);
const SIZE: (Dimension, Figure) = (("Edges", Scale::From(0.0)), EDGES);

/// The plots of some of a comparison's runs.
pub struct Figures<'a> {
    /// Every partitioner of the comparison, whose place here is its look.
    specs: Vec<&'a str>,
    runs: &'a [&'a Report],
    /// The largest k, and the runs that have it.
    parts: usize,
    largest: Vec<&'a Report>,
}

impl<'a> Figures<'a> {
    pub fn new(all: &'a [Report], runs: &'a [&'a Report]) -> Self {
        let parts = runs.iter().map(|run| run.partition.parts).max().unwrap_or(0);
        let largest = runs.iter().copied().filter(|run| run.partition.parts == parts).collect();
        Self {
            specs: gathered(all, spec).into_iter().map(|group| group.0).collect(),
            runs,
            parts,
            largest,
        }
    }

    /// For runs on one stream.
    pub fn of_stream(&self) -> String {
        let (all, largest, k) = (self.runs, &self.largest[..], self.parts);
        let window = (
            ("Window (% of the edges)", Scale::From(0.0)),
            (|run| Some(100.0 * case(run).window_edges as f64 / run.input.edges.max(1) as f64))
                as Figure,
        );
        let memory =
            (("Peak memory (MB)", Scale::From(0.0)), (|run| Some(MEMORY(run)? / 1e6)) as Figure);
        // The baseline has no window, and would flatten the others.
        let rivals: Vec<_> = largest.iter().copied().filter(|run| !is_baseline(run)).collect();
        let several = |figure: Option<String>| figure.filter(|_| largest.len() < all.len());
        let figures = [
            self.bars("state-reduction", &format!("State reduction at k = {k}. Longer is better."), SAVED.0.0, REDUCTION, percent),
            several(self.curves("state-by-k", "State reduction against k. Higher is better.", all, spec, PARTS, SAVED)),
            self.bars("largest-state", &format!("State of the largest part at k = {k}. A job waits for that one, so shorter is better."), "Entries", LARGEST_STATE, whole),
            self.bars("total-cost", "Time of the slowest machine. Shorter is better.", "Total cost", TOTAL_COST, whole),
            self.bars("messages", &format!("Messages between replicas at k = {k}. Shorter is better."), "Messages a round", MESSAGES, whole),
            self.curves("replication-by-k", "Replication against k. Lower is better.", all, spec, PARTS, COPIES),
            self.curves("replication-by-window", &format!("Replication against the window at k = {k}. A method that is given none stands at the most edges that it held."), &rivals, |run| &case(run).family, window, COPIES),
            self.curves("replication-by-time", &format!("Quality against time at k = {k}. The lower left is better."), largest, spec, TIME, COPIES),
            self.curves("replication-by-memory", &format!("Quality against memory at k = {k}. The lower left is better."), largest, spec, memory, COPIES),
            several(self.curves("time-by-k", "Time against k.", all, spec, PARTS, TIME)),
            self.bars("edge-cut", &format!("Edges that the vertex partitioners cut at k = {k}. Shorter is better."), "Edge cut (%)", EDGE_CUT, percent),
            self.profiles("loads", &format!("Load of each part at k = {k}. Level is even."), ("Parts, from the heaviest", Scale::Whole(1.0)), ("Edges over the mean", Scale::From(1.0)), loads),
            self.profiles("convergence", &format!("Convergence at k = {k}. A method with few replicas adds more with each merge, and so starts lower."), ("Merges done (%)", Scale::From(0.0)), ("Final state present (%)", Scale::From(0.0)), convergence),
        ];
        figures.into_iter().flatten().collect()
    }

    /// For runs on several graphs.
    pub fn across_graphs(&self) -> String {
        let (runs, k) = (&self.largest[..], self.parts);
        let figures = [
            self.curves(
                "state-by-size",
                &format!("State reduction against the size of the graph at k = {k}."),
                runs,
                spec,
                SIZE,
                SAVED,
            ),
            self.curves(
                "time-by-size",
                &format!("Time against the size of the graph at k = {k}."),
                runs,
                spec,
                SIZE,
                TIME,
            ),
        ];
        figures.into_iter().flatten().collect()
    }

    fn look(&self, run: &Report) -> Look {
        Look(self.specs.iter().position(|&known| known == spec(run)).unwrap_or(0))
    }

    /// A bar for each partitioner that has `figure`, at the largest k.
    fn bars(
        &self,
        name: &str,
        caption: &str,
        title: &str,
        figure: Figure,
        write: fn(f64) -> String,
    ) -> Option<String> {
        let groups = gathered(self.largest.iter().copied(), spec).into_iter();
        let bars: Vec<_> = groups
            .filter_map(|(spec, runs)| Some((spec, self.look(runs[0]), mean(&runs, figure)?)))
            .collect();
        (!bars.is_empty())
            .then(|| framed(name, caption, &chart::bars(caption, title, write, &bars), ""))
    }

    /// A line for each `series`, with a point for each of its cases: the mean over the seeds.
    fn curves(
        &self,
        name: &str,
        caption: &str,
        runs: &[&'a Report],
        series: fn(&Report) -> &str,
        across: (Dimension, Figure),
        up: (Dimension, Figure),
    ) -> Option<String> {
        let series = gathered(runs.iter().copied(), series).into_iter().map(|(name, runs)| {
            let cases = gathered(runs.iter().copied(), |run| {
                (spec(run), run.partition.parts, &case(run).graph)
            });
            let mut points: Vec<_> = cases
                .iter()
                .filter_map(|(_, runs)| Some([mean(runs, across.1)?, mean(runs, up.1)?]))
                .collect();
            points.sort_by(|left, right| left[0].total_cmp(&right[0]));
            Series { name, look: self.look(runs[0]), points }
        });
        lines(name, caption, across.0, up.0, series.collect())
    }

    /// A line for each partitioner, from its first run at the largest k.
    fn profiles(
        &self,
        name: &str,
        caption: &str,
        across: Dimension,
        up: Dimension,
        points: fn(&Report) -> Vec<[f64; 2]>,
    ) -> Option<String> {
        let groups = gathered(self.largest.iter().copied(), spec).into_iter();
        let series = groups.map(|(name, runs)| Series {
            name,
            look: self.look(runs[0]),
            points: points(runs[0]),
        });
        lines(name, caption, across, up, series.collect())
    }
}

/// Every few of `points`, and the last.
fn thinned(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let (step, last) = (points.len().div_ceil(MOST_POINTS), points.len().saturating_sub(1));
    points
        .into_iter()
        .enumerate()
        .filter(|(at, _)| at % step == 0 || *at == last)
        .map(|(_, point)| point)
        .collect()
}

fn loads(run: &Report) -> Vec<[f64; 2]> {
    let mut loads = run.partition.loads.clone();
    loads.sort_unstable_by(|left, right| right.cmp(left));
    let mean = loads.iter().sum::<u64>() as f64 / loads.len() as f64;
    thinned(
        (1..)
            .zip(loads)
            .map(|(rank, load)| [rank.into(), if mean > 0.0 { load as f64 / mean } else { 1.0 }])
            .collect(),
    )
}

fn convergence(run: &Report) -> Vec<[f64; 2]> {
    let shares = run.state.as_ref().map_or(&[][..], |state| &state.convergence);
    thinned(
        (1..)
            .zip(shares)
            .map(|(merges, share)| [100.0 * f64::from(merges) / shares.len() as f64, 100.0 * share])
            .collect(),
    )
}

fn lines(
    name: &str,
    caption: &str,
    across: Dimension,
    up: Dimension,
    mut series: Vec<Series>,
) -> Option<String> {
    series.retain(|series| !series.points.is_empty());
    let keys: String = series
        .iter()
        .map(|series| format!("<li>{}{}</li>", series.look.key(), escaped(series.name)))
        .collect();
    let legend = format!("<ul class=\"legend\">{keys}</ul>\n");
    (!series.is_empty())
        .then(|| framed(name, caption, &chart::lines(caption, across, up, &series), &legend))
}

/// A figure, with the first sentence of its `caption` for a heading.
fn framed(name: &str, caption: &str, plot: &str, legend: &str) -> String {
    let caption = sentence(caption);
    let (heading, rest) = caption.split_once('.').unwrap_or((&caption, ""));
    format!(
        "<figure data-figure=\"{name}\">\n<figcaption><b>{heading}.</b>{rest}</figcaption>\n<div>\n{plot}{legend}</div>\n</figure>\n"
    )
}
