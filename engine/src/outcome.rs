//! What a run leaves on process 0.

use std::time::Instant;

use streamcut_graph::Metered;
use streamcut_graph::read::SizedBy;
use streamcut_graph::write::Finished;
use streamcut_jobs::{Conclusion, Job};
use streamcut_partitioners::Quality;

use crate::memory;
use crate::report::{self, Report};
use crate::run_context::RunContext;

/// A finished run.
#[must_use = "the output files appear only when they are published"]
pub struct Outcome {
    /// What happened.
    pub report: Report,
    /// The output, complete but not yet under its name.
    pub files: Vec<Finished>,
    pub(crate) started: Instant,
    /// The edges of the input or, with deletions, its records.
    pub(crate) records: u64,
}

impl Outcome {
    /// Adds what is known only once all `processes` have finished, and have sent their meters and their peaks.
    pub(crate) fn complete(&mut self, run: &RunContext, processes: Vec<(Metered, u64)>) {
        let (report, mut metered) = (&mut self.report, Metered::default());
        for (own, peak_memory_bytes) in processes {
            metered.add(own);
            report.processes.push(report::Process {
                peak_memory_bytes,
                bytes_sent: own.bytes_sent,
                edges_read: own.edges_of_input,
                spill_bytes: own.bytes_spilled,
            });
        }
        report.partition.passes = metered.passes(self.records);
        report.partition.spill_bytes = metered.bytes_spilled;
        if metered.bytes_spilled > 0 {
            report.partition.spill_dir = Some(run.resources.scratch.folder().display().to_string());
        }
        report.warnings = run.config.read.warnings.list();
        report.seconds.total = self.started.elapsed().as_secs_f64();
        report.peak_memory_bytes = memory::peak_bytes();
        report.processes[0].peak_memory_bytes = report.peak_memory_bytes;
    }
}

impl Report {
    /// Fills in the placement that `run` has made, which is of this `quality`.
    pub(crate) fn describe_partition(
        &mut self,
        run: &RunContext,
        quality: Quality,
        sized_by: Option<SizedBy>,
    ) {
        let (config, spec) = (&run.config, &run.config.partitioner);
        let is_capped = spec.is_capped(&config.setup(&run.resources));
        self.partition = report::Partition {
            partitioner: spec.method().name.into(),
            spec: spec.to_string(),
            imbalance: config.imbalance.fraction().filter(|_| is_capped),
            seed: config.seed,
            loaders: config.loaders.count,
            sized_by: sized_by.map(|by| by.name().into()),
            ..report::Partition::new(quality)
        };
    }

    /// Fills in what a `job` has found.
    pub(crate) fn describe_job(
        &mut self,
        job: Option<&Job>,
        Conclusion { state, rounds, result }: Conclusion,
    ) {
        self.job = job.map(|job| job.name.into());
        self.state = Some(state);
        self.rounds = rounds;
        self.result = result;
    }
}
