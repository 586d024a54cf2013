//! The one pipeline: read, partition, route, and the job's own dataflow.

mod parallel;
mod part_writer;
mod results;
mod single;
mod spilled_input;
mod window_log;

use parallel::Parallel;
use part_writer::PartWriter;
use results::Results;
use single::Single;
pub(crate) use spilled_input::SpilledInput;
use streamcut_graph::Result;
use streamcut_graph::read::{Isolated, Progress};
use streamcut_graph::write::Finished;
use streamcut_operators::cluster::execute;
use streamcut_operators::{Failure, Partition, Route, Source, Survivors, Throttle, Time};
use timely::worker::Worker;

use crate::Config;
use crate::report::Report;
use streamcut_jobs::Context;

/// A finished run.
#[must_use = "the output files appear only when they are published"]
pub struct Outcome {
    /// What happened.
    pub report: Report,
    /// The output, complete but not yet under its name.
    pub files: Vec<Finished>,
}

/// Runs a job. In a cluster only process 0 writes, and has an outcome.
pub fn run(config: &Config, progress: &Progress) -> Result<Option<Outcome>> {
    run_with_spilled(config, progress, None)
}

pub(crate) fn run_with_spilled(
    config: &Config,
    progress: &Progress,
    spilled: Option<SpilledInput>,
) -> Result<Option<Outcome>> {
    config.check()?;
    let (shared, progress) = (config.clone(), progress.clone());
    let outcomes = execute(&config.topology, &config.shared_settings(), move |worker, failure| {
        work(worker, failure, &shared, &progress, spilled.as_ref())
    })?;
    Ok(outcomes.into_iter().flatten().next())
}

fn work(
    worker: &mut Worker,
    failure: &Failure,
    config: &Config,
    progress: &Progress,
    spilled: Option<&SpilledInput>,
) -> Result<Option<Outcome>> {
    let setup = config.setup();
    if worker.index() == 0 {
        config.warn_of_settings()?;
    }
    let mut results = (worker.index() == 0).then(|| Results::open(config, &setup)).transpose()?;
    let mut parallel =
        config.loaders.map(|_| Parallel::open(config, &setup, worker, progress)).transpose()?;
    let reads = results.is_some() && parallel.is_none();
    let mut single = reads.then(|| Single::open(config, &setup, progress, spilled)).transpose()?;
    let names = single.as_ref().map_or(setup.names.clone(), Single::names);
    let journal = single.as_ref().map(|single| single.journal(config)).transpose()?.flatten();
    let orders =
        results.as_mut().and_then(|results| results.start(journal, names.clone(), failure));

    let part_writer = PartWriter::open(config, &setup)?;

    let mut running = worker.dataflow::<Time, _, _>(|scope| {
        let throttle = Throttle::default();
        let placed = match &mut parallel {
            Some(parallel) => parallel.load(scope, &throttle, failure),
            None => {
                let (producer, stage) = single.as_ref().map(|single| single.start(config)).unzip();
                scope.read_edges(producer, &throttle, failure).partition(stage, &throttle, failure)
            }
        };
        match &part_writer {
            Some(writer) if config.only_workers_write() => {
                writer.collect(placed, &throttle, failure);
                return results::Flow::Placement(Default::default());
            }
            Some(writer) => writer.collect(placed.clone(), &Throttle::default(), failure),
            None => {}
        }
        let routed =
            placed.route(config.job.map_or(1, |_| config.parts), parallel.is_some(), &throttle);
        match config.job {
            Some(job) => {
                let isolated: Box<dyn Fn() -> Isolated> = match (&single, &parallel) {
                    (Some(single), _) => Box::new(single.isolated()),
                    (None, Some(parallel)) => Box::new(parallel.isolated()),
                    (None, None) => Box::new(Isolated::default),
                };
                let context =
                    Context { settings: &config.job_settings(), failure, names, isolated };
                results::Flow::Job(job.build(routed, context))
            }
            None if config.options.deletions => results::write(routed.survivors(), orders),
            None => results::write(routed, orders),
        }
    });
    if let Some(single) = &mut single {
        single.restore(&mut running);
    }
    step_to_end(worker, failure, || match &mut single {
        Some(single) => single.attend(&mut running),
        None => Ok(()),
    })?;

    let placement = match (single, parallel) {
        (Some(single), _) => Some(single.finish(config)?),
        (None, Some(parallel)) => parallel.finish()?,
        (None, None) => None,
    };
    let outcome = results
        .zip(placement)
        .map(|(results, placement)| results.finish(config, placement, running, failure))
        .transpose()?;
    if let Some(writer) = part_writer {
        writer.finish(worker, &setup.names, failure)?;
    }
    Ok(outcome)
}

/// Runs the worker's dataflows until they end or the job fails, calling `attend` after each step.
fn step_to_end(
    worker: &mut Worker,
    failure: &Failure,
    mut attend: impl FnMut() -> Result<()>,
) -> Result<()> {
    let mut is_running = true;
    while is_running {
        is_running = worker.step_or_park(None);
        failure.check()?;
        attend()?;
    }
    Ok(())
}
