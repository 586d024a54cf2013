//! The one pipeline: read, partition, route, and the job's own dataflow.
//!
//! Every worker runs [`work`]. Worker 0 also leads: it keeps the checkpoints, and writes the results. If
//! several loaders can leave the vertices at their homes, the workers run [`sharded`] in place of the stream.

mod crew;
mod flow;
mod leader;
mod part_writer;
mod recovery;
mod replay;
mod watch;
mod window_file;
mod window_log;

use crew::{Briefing, Opened};
use flow::Flow;
use leader::Leader;

use part_writer::PartWriter;
use replay::Replay;
use streamcut_graph::Result;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{Isolated, Progress};
use streamcut_jobs::{Context, Model};
use streamcut_operators::cluster::execute;
use streamcut_operators::loading::{Load, Loaders};
use streamcut_operators::{Failure, Route, Routed, Throttle, Time, exchange, step_to_end};
use timely::dataflow::Stream;
use timely::worker::Worker;

use crate::capabilities;
use crate::config::Config;
use crate::memory::{self, PeakWatch};
use crate::metrics::{Gauges, Server};
use crate::outcome::Outcome;
use crate::reading::SpilledInput;
use crate::run_context::RunContext;
use crate::sharded::{self, Plan};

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
    // Only process 0 need know the outputs, which may call for another partitioner. The others follow it later.
    let (shared_settings, for_vertices) = (config.shared_settings(), config.for_vertices_only());
    let config = for_vertices.as_ref().unwrap_or(config);
    capabilities::check(config)?;
    // The server answers until it is dropped, at the end of the run.
    let (gauges, _server) = match &config.metrics {
        Some(address) if config.topology.process == 0 => {
            let gauges = Gauges::default();
            let server = Server::start(address, gauges.clone())?;
            (Some(gauges), Some(server))
        }
        _ => (None, None),
    };
    let run = RunContext {
        gauges,
        config: config.clone(),
        resources: config.resources(),
        progress: progress.clone(),
        spilled,
        is_replay: false,
    };
    let meters = run.resources.scratch.meters().clone();
    let outcomes =
        execute(&config.useful_topology(), &shared_settings, &meters, move |worker, failure| {
            work(&run, worker, failure)
        })?;
    Ok(outcomes.into_iter().flatten().next())
}

/// `run`, under the default partitioner that process 0 has chosen.
fn following_process_0(
    run: &RunContext,
    worker: &mut Worker,
    failure: &Failure,
) -> Result<RunContext> {
    let mut run = run.clone();
    if run.config.topology.processes() == 1 {
        return Ok(run);
    }
    let own = run.config.partitioner.method().name.to_owned();
    let receivers = if worker.index() == 0 { worker.peers() } else { 0 };
    let news = (0..receivers).map(|receiver| (receiver, own.clone()));
    if let Some(chosen) = exchange(worker, failure, news)?.pop()
        && chosen != own
    {
        run.config.partitioner = chosen.parse()?;
    }
    Ok(run)
}

fn work(run: &RunContext, worker: &mut Worker, failure: &Failure) -> Result<Option<Outcome>> {
    let run = &following_process_0(run, worker, failure)?;
    let config = &run.config;
    let workers_here = worker.peers() / config.topology.processes();
    let is_first_of_process = worker.index().is_multiple_of(workers_here);
    let mut peak = is_first_of_process.then(|| PeakWatch::new(config, &run.resources.budget));
    if worker.index() == 0 {
        capabilities::warn_of_settings(config, &run.resources.budget)?;
    }
    let mut own_files = Vec::new();
    let mut outcome = match Plan::agree(run, worker, failure)? {
        None => {
            let leader = (worker.index() == 0).then(|| Leader::open(run)).transpose()?;
            stream(run, leader, worker, failure, &mut peak)?
        }
        Some(plan) if plan.gathers => {
            let replay = Replay::new(run)?;
            let leader = (worker.index() == 0).then(|| Leader::open(&replay.run)).transpose()?;
            let placed = sharded::work(run, plan, worker, failure)?
                .first
                .map(|first| replay.load(first))
                .transpose()?;
            let streamed = stream(&replay.run, leader, worker, failure, &mut peak)?;
            placed.zip(streamed).map(|(placed, streamed)| replay::merge(placed, streamed))
        }
        Some(plan) => {
            let done = sharded::work(run, plan, worker, failure)?;
            own_files = done.part_files;
            done.first.map(|first| first.outcome)
        }
    };
    if let Some(peak) = &mut peak {
        peak.look()?;
    }
    // Once this returns every process has done its work, so a host's own files may appear.
    let own = is_first_of_process
        .then(|| (0, (run.resources.scratch.meters().read(), memory::peak_bytes())));
    let processes = exchange(worker, failure, own)?;
    for files in own_files {
        files.publish()?;
    }
    if let Some(outcome) = &mut outcome {
        outcome.complete(run, processes);
        outcome.report.workers = worker.peers();
    }
    Ok(outcome)
}

/// Passes the stream through the loaders and on to the job or the writer. Worker 0 has a `leader`.
fn stream(
    run: &RunContext,
    mut leader: Option<Leader>,
    worker: &mut Worker,
    failure: &Failure,
    peak: &mut Option<PeakWatch>,
) -> Result<Option<Outcome>> {
    let config = &run.config;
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
        match peak {
            Some(peak) => peak.look_now_and_then(),
            None => Ok(()),
        }
    })?;

    let outcome =
        leading.map(|(leader, loaders)| leader.finish(flow, &loaders, failure)).transpose()?;
    if let Some(writer) = part_writer {
        writer.finish(worker, &names, failure)?;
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
