//! Runs one job under several partitioners, and sets each beside hash routing.

use streamcut_graph::Result;
use streamcut_graph::read::Progress;
use streamcut_partitioners::Spec;

use crate::pipeline::{Kept, run_keeping};
use crate::report::{Comparison, Report, SCHEMA};
use crate::{Config, memory};

/// Runs `base` with `hash` and then each of `specs`, for each number of `parts`.
///
/// In a cluster only process 0 has runs to report.
pub fn compare(
    base: &Config,
    parts: &[usize],
    specs: &[Spec],
    progress: &Progress,
) -> Result<Comparison> {
    let hash: Spec = "hash".parse()?;
    let others = specs.iter().filter(|spec| spec.method().name != hash.method().name);
    let (kept, mut runs) = (Kept::default(), Vec::new());
    for &parts in parts {
        let mut baseline = None;
        for spec in std::iter::once(&hash).chain(others.clone()) {
            memory::reset_peak();
            let config = Config { parts, partitioner: spec.clone(), output: None, ..base.clone() };
            if let Some(outcome) = run_keeping(&config, progress, Some(kept.clone()))? {
                let mut report = outcome.report;
                let (own, hashed) = (mean(&report), *baseline.get_or_insert(mean(&report)));
                let reduction = if hashed > 0.0 { 100.0 * (hashed - own) / hashed } else { 0.0 };
                report.state_reduction_percent = Some(reduction);
                runs.push(report);
            }
        }
    }
    Ok(Comparison { schema: SCHEMA, runs })
}

fn mean(report: &Report) -> f64 {
    report.state.as_ref().map_or(0.0, |state| state.mean_entries)
}
