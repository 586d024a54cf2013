//! A run whose loaders are [shards](streamcut_graph::shard), so that no process holds all of anything.
//!
//! Every shard does the same three things: it helps with [`placing`] the edges, keeps those that it has placed
//! on its own disk, and then helps with the job or with the [`outputs`]. Shard 0 also writes the report.

mod context;
mod intake;
mod keeper;
mod outputs;
mod placing;
mod plan;
mod reader;
mod vertex_rows;

use std::sync::Arc;

use context::ShardContext;
pub(crate) use outputs::Gathered;
use outputs::Outputs;
pub(crate) use plan::Plan;
use streamcut_graph::Result;
use streamcut_graph::shard::Peers;
use streamcut_graph::write::{Finished, TableWriter};
use streamcut_jobs::OnShard;
use streamcut_operators::loading::Roster;
use streamcut_operators::{Failure, run_shards};
use timely::worker::Worker;

use crate::outcome::Outcome;
use crate::placement::{IdSpan, warn_of_gaps};
use crate::report::{self, Report};
use crate::run_context::RunContext;
use crate::vertex_facts;

/// What the shards of one worker leave.
#[derive(Default)]
pub(crate) struct Done {
    pub first: Option<First>,
    /// This host's files of `--split`, which are to appear once every process has finished.
    pub part_files: Vec<Finished>,
}

/// What shard 0 leaves.
pub(crate) struct First {
    pub outcome: Outcome,
    /// The placed graph, if the plan was to gather it.
    pub gathered: Option<Gathered>,
}

/// Runs the shards of `worker`. Every worker must call it.
pub(crate) fn work(
    run: &RunContext,
    plan: Plan,
    worker: &mut Worker,
    failure: &Failure,
) -> Result<Done> {
    let roster = Roster { loaders: run.config.loaders.count, workers: worker.peers() };
    let (turn, run, watched) = (run.config.turn(), Arc::new(run.clone()), failure.clone());
    let shard = move |peers: &mut Peers| {
        work_as_shard(&ShardContext::new(&run, plan, &watched, roster, peers.own()), peers)
    };
    let mut all = Done::default();
    for done in run_shards(worker, failure, roster, turn, shard)? {
        all.first = all.first.or(done.first);
        all.part_files.extend(done.part_files);
    }
    Ok(all)
}

fn work_as_shard(context: &ShardContext, peers: &mut Peers) -> Result<Done> {
    let (run, config, plan) = (&*context.run, &context.run.config, context.plan);
    let outputs = Outputs::open(context, peers.own())?;
    let table =
        config.job.zip(config.output.as_ref()).filter(|_| peers.own() == 0 && plan.has_output);
    let table = table.map(|(job, output)| {
        TableWriter::open(output, job.columns, &config.writing(&context.resources))
    });
    let mut table = table.transpose()?;

    let mut placement = placing::place(context, peers)?;
    if peers.own() == 0 {
        vertex_facts::warn(config, &placement.quality.vertex_figures)?;
    }
    let residents = &mut placement.read.residents;
    if plan.has_vertex_files || (plan.has_output && config.job.is_some()) {
        residents.list_isolated(peers)?;
    }
    if plan.has_vertex_files {
        let spans = peers.all_say(&IdSpan::of(residents.names()))?;
        if peers.own() == 0 {
            warn_of_gaps(config, || spans)?;
        }
    }
    let mut report = Report {
        schema: report::SCHEMA,
        recovery: std::mem::take(&mut placement.recovery),
        ..Report::default()
    };
    report.input = report::Input {
        isolated_vertices: residents.all_isolated(),
        ..report::Input::new(&placement.read.census)
    };
    report.seconds.prepare = placement.seconds_to_prepare;
    report.describe_partition(run, placement.quality.clone(), placement.read.sized_by);

    let (mut files, mut part_files, mut gathered) = (Vec::new(), None, None);
    if plan.gathers {
        gathered = Some(outputs::gather(context, peers, &placement)?);
    } else if let Some((job, dataflow)) = config.job.zip(config.dataflow()) {
        context.progress.begin(job.name, None);
        let conclusion = dataflow.run_on(OnShard {
            settings: &config.job_settings(&context.resources),
            peers,
            edges: placement.edges,
            residents: &placement.read.residents,
            wants_rows: plan.has_output,
            table: table.as_mut(),
        })?;
        report.describe_job(Some(job), conclusion);
        files.extend(table.map(TableWriter::finish).transpose()?);
    } else {
        (files, part_files) = outputs.write(context, peers, &placement)?;
    }
    let outcome = Outcome { records: report.input.edges, report, files, started: context.started };
    Ok(Done {
        first: (peers.own() == 0).then_some(First { outcome, gathered }),
        part_files: Vec::from_iter(part_files),
    })
}
