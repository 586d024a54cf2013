//! Runs one job under several partitioners, and sets each beside hash routing.

mod advice;
mod payback;
pub mod runs;

use streamcut_graph::order::Order;
use streamcut_graph::read::{Origin, Progress, ReadOptions};
use streamcut_graph::{Error, Result};
use streamcut_partitioners::{Spec, WindowSize};

use crate::config::Config;
use crate::pipeline::run_with_spilled;
use crate::reading::SpilledInput;
use crate::report::{Case, Comparison, Report, SCHEMA, Skipped, Warning};
use crate::{capabilities, memory};
use payback::Pace;
use runs::BASELINE;

/// What a comparison varies. Every combination is run.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The inputs of each graph.
    pub graphs: Vec<Vec<Origin>>,
    /// The stream orders.
    pub orders: Vec<Order>,
    /// The seeds, each of both the order and the partitioner.
    pub seeds: Vec<u64>,
    /// The numbers of parts.
    pub parts: Vec<usize>,
    /// The partitioners; `hash` is run whether or not it is among them.
    pub specs: Vec<Spec>,
    /// The windows of each partitioner that takes one and has not been given one.
    pub windows: Vec<WindowSize>,
}

/// `items` without repeats, in their order.
fn distinct<T, K: PartialEq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if kept.iter().all(|other| key(other) != key(&item)) {
            kept.push(item);
        }
    }
    kept
}

impl Sweep {
    /// `hash`, and then each partitioner with each of its windows.
    fn specs(&self) -> Result<Vec<Spec>> {
        let mut specs = vec![BASELINE.parse()?];
        for spec in self.specs.iter().filter(|spec| spec.method().name != BASELINE) {
            let sized = self
                .windows
                .iter()
                .filter_map(|window| spec.with_window(window))
                .collect::<Result<Vec<_>>>()?;
            specs.extend(if sized.is_empty() { vec![spec.clone()] } else { sized });
        }
        Ok(distinct(specs, Spec::to_string))
    }

    /// Each number of parts with each partitioner that can serve it, and the others.
    fn plan(&self, base: &Config) -> Result<(Vec<Config>, Vec<Skipped>)> {
        let is_ordered = base.options.edges_can_leave() || base.read.time_column.is_some();
        if self.orders.iter().any(|&order| order != Order::File) && is_ordered {
            return Err(Error::usage(
                "--order cannot go with --deletions, --expire-after or --time-column, because they rest on the order of the input",
            ));
        }
        let (specs, mut configs, mut skipped) = (self.specs()?, Vec::new(), Vec::new());
        // All runs may share one reading of the input, so that must have what any of them needs.
        let mut read = base.read.clone();
        for spec in &specs {
            Config { partitioner: spec.clone(), ..base.clone() }.read_for_partitioner(&mut read);
        }
        let is_served = specs.iter().any(Spec::reads_vertex_facts);
        for parts in distinct(self.parts.clone(), usize::clone) {
            for spec in &specs {
                let mut config =
                    Config { parts, partitioner: spec.clone(), read: read.clone(), ..base.clone() };
                if is_served && !spec.reads_vertex_facts() {
                    config.classes.clear();
                }
                match capabilities::check(&config) {
                    Ok(()) => configs.push(config),
                    // What is wrong for the baseline is wrong for all.
                    Err(error) if spec.method().name == BASELINE => return Err(error),
                    Err(error) => skipped.push(Skipped::new(&config, &error)),
                }
            }
        }
        Ok((configs, skipped))
    }
}

impl Skipped {
    fn new(config: &Config, error: &Error) -> Self {
        Self {
            spec: config.partitioner.to_string(),
            parts: config.parts,
            reason: error.to_string(),
        }
    }
}

/// Runs `base` for each combination in `sweep`, and shows each report to `on_run`.
///
/// In a cluster only process 0 has runs to report.
pub fn compare(
    base: &Config,
    sweep: &Sweep,
    progress: &Progress,
    mut on_run: impl FnMut(&Report),
) -> Result<Comparison> {
    let (configs, mut skipped) = sweep.plan(base)?;
    let (orders, seeds) =
        (distinct(sweep.orders.clone(), Order::clone), distinct(sweep.seeds.clone(), u64::clone));
    let streams: Vec<_> =
        orders.iter().flat_map(|&order| seeds.iter().map(move |&seed| (order, seed))).collect();
    let total = sweep.graphs.len() * streams.len() * configs.len();
    let (mut number, mut runs) = (0, Vec::new());
    for inputs in &sweep.graphs {
        let graph = inputs.iter().map(Origin::to_string).collect::<Vec<_>>().join(" ");
        let mut spilled = SpilledInput::default();
        // The runs on one graph share its warnings, since only the first of them may read it.
        let warnings = base.read.warnings.branch();
        for &(order, seed) in &streams {
            spilled = spilled.in_order(order, seed);
            let mut hashed = 0.0;
            let mut hashed_pace = None;
            for config in &configs {
                number += 1;
                let read = ReadOptions { warnings: warnings.clone(), ..config.read.clone() };
                let config = Config { inputs: inputs.clone(), read, seed, ..config.clone() };
                let spec = &config.partitioner;
                progress.set_title(format!("[{number}/{total}] {spec}, k = {}", config.parts));
                memory::reset_peak();
                let mut report = match run_with_spilled(&config, progress, Some(spilled.clone())) {
                    Ok(Some(outcome)) => outcome.report,
                    Ok(None) => continue,
                    // The baseline has read this input, and no peer can be lost: it is the method's failure.
                    Err(error)
                        if spec.method().name != BASELINE && base.topology.processes() == 1 =>
                    {
                        skipped.push(Skipped::new(&config, &error));
                        continue;
                    }
                    Err(error) => return Err(error),
                };
                let own = report.state.as_ref().map_or(0.0, |state| state.mean_entries);
                hashed = if spec.method().name == BASELINE { own } else { hashed };
                report.state_reduction_percent =
                    Some(if hashed > 0.0 { 100.0 * (hashed - own) / hashed } else { 0.0 });
                if spilled.is_in_use() {
                    // Only the first run would pay for putting the edges on disk.
                    report.seconds.total -= std::mem::take(&mut report.seconds.prepare);
                }
                let pace = Pace::of(&report);
                if spec.method().name == BASELINE {
                    hashed_pace = pace;
                } else if let (Some(pace), Some(hashed_pace)) = (pace, hashed_pace) {
                    report.rounds_to_pay = pace.rounds_to_overtake(hashed_pace);
                }
                let (edges, held) = (report.input.edges, report.partition.max_held_edges);
                report.case = Some(Case {
                    graph: graph.clone(),
                    order: order.to_string(),
                    family: spec.without_window(),
                    window_edges: spec.window().map_or(held, |window| window.of(edges).min(edges)),
                });
                on_run(&report);
                runs.push(report);
            }
        }
    }
    let skipped = distinct(skipped, |one| (one.spec.clone(), one.parts));
    let warnings = distinct(runs.iter().flat_map(|run| run.warnings.clone()), Warning::clone);
    Ok(Comparison { schema: SCHEMA, advice: advice::advise(&runs), runs, skipped, warnings })
}
