//! The one pipeline: read, partition, route, and the job's own dataflow.
//!
//! Every worker runs [`work`]. Worker 0 also leads: it keeps the checkpoints, and writes the results.

mod crew;
mod flow;
mod leader;
mod part_writer;
mod recovery;
mod run_context;
mod window_log;

use crew::{Briefing, Opened};
use flow::Flow;
use leader::Leader;
pub use leader::Outcome;
use part_writer::PartWriter;
use run_context::RunContext;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{Isolated, Progress};
use streamcut_graph::{Metered, Result};
use streamcut_jobs::{Context, Model};
use streamcut_operators::cluster::execute;
use streamcut_operators::loading::{Load, Loaders};
use streamcut_operators::{
    Failure, Route, Routed, Survivors, Throttle, Time, exchange, step_to_end,
};
use timely::dataflow::Stream;
use timely::worker::Worker;

use crate::capabilities;
use crate::config::Config;
use crate::memory::PeakWatch;
use crate::reading::SpilledInput;

/// Runs a job. In a cluster only process 0 writes, and has an outcome.
pub fn run(config: &Config, progress: &Progress) -> Result<Option<Outcome>> {
    run_with_spilled(config, progress, None)
}

/// [`run`], on the edges that the runs of a comparison share if there are any.
pub(crate) fn run_with_spilled(
    config: &Config,
    progress: &Progress,
    spilled: Option<SpilledInput>,
) -> Result<Option<Outcome>> {
    capabilities::check(config)?;
    let run = RunContext {
        config: config.clone(),
        resources: config.resources(),
        progress: progress.clone(),
        spilled,
    };
    let outcomes =
        execute(&config.useful_topology(), &config.shared_settings(), move |worker, failure| {
            work(&run, worker, failure)
        })?;
    Ok(outcomes.into_iter().flatten().next())
}

fn work(run: &RunContext, worker: &mut Worker, failure: &Failure) -> Result<Option<Outcome>> {
    let config = &run.config;
    let workers_here = worker.peers() / config.topology.processes();
    let is_first_of_process = worker.index().is_multiple_of(workers_here);
    let mut peak = is_first_of_process.then(|| PeakWatch::new(config, &run.resources.budget));
    let mut leader = if worker.index() == 0 { Some(Leader::open(run)?) } else { None };
    let part_writer = PartWriter::open(config, &run.resources)?;

    let briefings = match &mut leader {
        Some(leader) => Briefing::for_all(run, worker.peers(), leader.take_saved_loaders()),
        None => Vec::new(),
    };
    let briefing = exchange(worker, failure, briefings)?.pop().unwrap_or_default();
    let Opened { crew, names, first_loader } = crew::open(run, briefing, worker, failure)?;
    let orders = match &mut leader {
        Some(leader) => leader.start(names.clone(), first_loader, failure)?,
        None => None,
    };

    let (mut flow, loaders) = worker.dataflow::<Time, _, _>(|scope| {
        let throttle = Throttle::default();
        let (placed, loaders) = scope.load(crew, &throttle, failure);
        let flow = match &part_writer {
            Some(writer) if config.only_workers_write() => {
                writer.collect(placed, &throttle, failure);
                Flow::Placement(Default::default())
            }
            Some(writer) => {
                writer.collect(placed.clone(), &Throttle::default(), failure);
                Flow::writing(route(placed, config, &throttle), orders)
            }
            None if config.job.is_some() => {
                let routed = route(placed, config, &throttle);
                build_job(run, routed, names.clone(), loaders.clone(), failure)
            }
            None if config.options.deletions => {
                Flow::writing(route(placed, config, &throttle).survivors(), orders)
            }
            None => Flow::writing(route(placed, config, &throttle), orders),
        };
        (flow, loaders)
    });

    let mut leading = leader.zip(loaders);
    if let Some((leader, loaders)) = &mut leading {
        leader.restore(&mut flow, loaders)?;
    }
    step_to_end(worker, failure, || {
        if let Some((leader, loaders)) = &mut leading {
            leader.attend(&mut flow, loaders)?;
        }
        match &mut peak {
            Some(peak) => peak.look_now_and_then(),
            None => Ok(()),
        }
    })?;

    let mut outcome = match leading {
        Some((leader, loaders)) => Some(leader.finish(flow, &loaders, failure)?),
        None => None,
    };
    if let Some(peak) = &mut peak {
        peak.look()?;
    }
    if let Some(writer) = part_writer {
        writer.finish(worker, &names, failure)?;
    }
    let own_meters = is_first_of_process.then(|| (0, run.resources.scratch.meters().read()));
    let mut metered = Metered::default();
    for of_process in exchange(worker, failure, own_meters)? {
        metered.add(of_process);
    }
    if let Some(outcome) = &mut outcome {
        outcome.complete(run, metered);
        outcome.report.workers = worker.peers();
    }
    Ok(outcome)
}

/// Sends each edge to the worker of its part if the job works on the parts, and otherwise to worker 0.
fn route<'scope>(
    placed: Stream<'scope, Time, Routed>,
    config: &Config,
    throttle: &Throttle,
) -> Stream<'scope, Time, Routed> {
    let works_on_parts = config.dataflow().is_some_and(|dataflow| dataflow.model != Model::Gather);
    let parts = if works_on_parts { config.parts } else { 1 };
    placed.route(parts, config.loaders.count > 1, throttle)
}

fn build_job(
    run: &RunContext,
    routed: Stream<'_, Time, Routed>,
    names: SharedNames,
    loaders: Option<Loaders>,
    failure: &Failure,
) -> Flow {
    let isolated = move || match &loaders {
        Some(loaders) => loaders
            .stage()
            .loaded()
            .as_ref()
            .map(|loaded| loaded.census.isolated.clone())
            .unwrap_or_default(),
        None => Isolated::default(),
    };
    let settings = &run.config.job_settings(&run.resources);
    let context = Context { settings, failure, names, isolated: Box::new(isolated) };
    let dataflow = run.config.dataflow().expect("there is a job");
    Flow::Job(dataflow.build(routed, context))
}
