//! The one pipeline: read, partition, route, and the job's own dataflow.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use streamcut_graph::read::{Census, Demand, EdgeStream, Input, Progress};
use streamcut_graph::spill::Scratch;
use streamcut_graph::write::{Finished, TableWriter};
use streamcut_graph::{Error, Result};
use streamcut_operators::cluster::{execute, run_to_end};
use streamcut_operators::{
    Failure, Feed, Partition, Producer, Route, Source, Stage, Throttle, Time,
};
use streamcut_partitioners::Placer;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::worker::Worker;

use crate::job::{Conclusion, Ending};
use crate::placement::Outputs;
use crate::report::{self, Report};
use crate::{Config, memory};

/// A finished run.
#[must_use = "the output files appear only when they are published"]
pub struct Outcome {
    /// What happened.
    pub report: Report,
    /// The output, complete but not yet under its name.
    pub files: Vec<Finished>,
}

/// Runs a job. In a cluster only process 0 reads, writes and has an outcome.
pub fn run(config: &Config, progress: &Progress) -> Result<Option<Outcome>> {
    run_keeping(config, progress, None)
}

/// A pipe's edges, kept on disk for the later runs of a comparison.
pub(crate) type Kept = Arc<OnceLock<Arc<EdgeStream>>>;

pub(crate) fn run_keeping(
    config: &Config,
    progress: &Progress,
    kept: Option<Kept>,
) -> Result<Option<Outcome>> {
    config.partitioner.check(&config.setup())?;
    let (shared, progress) = (config.clone(), progress.clone());
    let outcomes = execute(&config.topology, &config.shared_settings(), move |worker, failure| {
        let open = || Leader::open(&shared, &progress, kept.as_ref());
        work(worker, failure, &shared, (worker.index() == 0).then(open).transpose()?)
    })?;
    Ok(outcomes.into_iter().flatten().next())
}

fn work(
    worker: &mut Worker,
    failure: &Failure,
    config: &Config,
    mut leader: Option<Leader>,
) -> Result<Option<Outcome>> {
    let spawn = |leader: &mut Leader| {
        let outputs = leader.placement.take_if(|outputs| outputs.wants_edges())?;
        Some(outputs.spawn(leader.stream.names().clone(), failure.clone()))
    };
    let (batches, writer) = leader.as_mut().and_then(spawn).unzip();
    let conclusion = worker.dataflow::<Time, _, _>(|scope| {
        let throttle = Throttle::default();
        let placed = scope
            .read_edges(leader.as_ref().map(Leader::producer), &throttle, failure)
            .partition(leader.as_ref().map(|leader| Rc::clone(&leader.stage)), &throttle, failure);
        if let Some(job) = config.job {
            return Some((job.build)(placed.route(config.parts, &throttle), config));
        }
        placed.keep_local(&throttle).sink(Pipeline, "Write", move |(input, _)| {
            // A writer that has gone has raised its error.
            input.for_each(|_, batch| {
                _ = batches.as_ref().map(|to| to.send(std::mem::take(&mut batch.0)))
            });
        });
        None
    });
    run_to_end(worker, failure)?;

    let Some(mut leader) = leader else { return Ok(None) };
    if let Some(writer) = writer {
        leader.placement = writer.join().ok().flatten();
        failure.check()?;
    }
    leader.finish(config, conclusion).map(Some)
}

/// What worker 0 has besides its share of the parts.
struct Leader {
    stream: Arc<EdgeStream>,
    census: Arc<OnceLock<Census>>,
    stage: Rc<RefCell<Stage>>,
    /// The output of the job or, with no job, those of the placement.
    table: Option<TableWriter>,
    placement: Option<Outputs>,
    scratch: Scratch,
    passes: u32,
    started: Instant,
    prepare_seconds: f64,
}

impl Leader {
    fn open(config: &Config, progress: &Progress, kept: Option<&Kept>) -> Result<Self> {
        let started = Instant::now();
        let mut setup = config.setup();
        let scratch = setup.scratch.clone();
        let table = config.output.as_ref().zip(config.job);
        let table = table
            .map(|(path, job)| TableWriter::create(path, job.columns, &scratch))
            .transpose()?;
        let placement =
            config.job.is_none().then(|| Outputs::open(config, &scratch)).transpose()?;

        let input = Input::new(&config.inputs, config.read.clone(), &scratch)?;
        if let Some(path) = config.output.as_ref().filter(|path| input.includes(path)) {
            return Err(Error::usage(format!("{} is both input and output", path.display())));
        }
        let kept = kept.filter(|_| !input.is_repeatable());
        let demand = kept.map_or(config.partitioner.demand(&setup), |_| Demand::Replay);
        let stream = match kept.and_then(|kept| kept.get()) {
            Some(stream) => Arc::clone(stream),
            None => Arc::new(EdgeStream::open(input, demand, progress.clone())?),
        };
        kept.map(|kept| kept.set(Arc::clone(&stream)));

        (setup.sizes, setup.names) = (stream.sizes(), stream.names().clone());
        setup.is_repeatable = stream.is_repeatable();
        setup.is_adjacency = stream.is_adjacency();
        let stage = Stage::new(Placer::new(&config.partitioner, &setup)?, config.fold_every);
        Ok(Self {
            stream,
            census: Arc::default(),
            stage: Rc::new(RefCell::new(stage)),
            table,
            placement,
            scratch,
            passes: config.partitioner.passes(),
            started,
            prepare_seconds: started.elapsed().as_secs_f64(),
        })
    }

    fn producer(&self) -> Producer {
        let (stream, census) = (Arc::clone(&self.stream), Arc::clone(&self.census));
        let passes = self.passes;
        Box::new(move |send| {
            for _ in 1..passes {
                stream.play("surveying", &mut |batch| send(Feed::Edges(batch)))?;
                send(Feed::EndOfPass)?;
            }
            let found = stream.play("partitioning", &mut |batch| send(Feed::Edges(batch)))?;
            census.get_or_init(|| found);
            Ok(())
        })
    }

    fn finish(mut self, config: &Config, conclusion: Option<Conclusion>) -> Result<Outcome> {
        let census = self.census.get().expect("the reader ended without an error");
        let mut report = Report {
            schema: report::SCHEMA,
            job: config.job.map(|job| job.name.into()),
            input: report::Input::new(census),
            partition: self.describe_partition(config, census.isolated.count()),
            ..Report::default()
        };
        if self.table.is_some() || self.placement.as_ref().is_some_and(Outputs::lists_vertices) {
            census.isolated.name(self.stream.names())?;
        }
        let (names, isolated, mut files) =
            (&self.stream.names().read(), census.isolated.count(), Vec::new());
        if let Some(conclude) = conclusion {
            let (state, result) = conclude(Ending { names, isolated, table: self.table.as_mut() })?;
            (report.state, report.result) = (Some(state), result);
            files.extend(self.table.map(TableWriter::finish).transpose()?);
        } else if let Some(outputs) = self.placement {
            let stage = self.stage.borrow();
            let owners = stage.placer.owners(isolated).filter(|_| outputs.lists_vertices());
            files = outputs.finish(names, owners.map(Iterator::collect))?;
        }
        report.seconds.total = self.started.elapsed().as_secs_f64();
        report.seconds.prepare = self.prepare_seconds;
        report.peak_memory_bytes = memory::peak_bytes();
        Ok(Outcome { report, files })
    }

    fn describe_partition(&self, config: &Config, isolated: u64) -> report::Partition {
        let (spec, quality) = (&config.partitioner, self.stage.borrow().placer.quality(isolated));
        let spill_bytes = self.scratch.written();
        report::Partition {
            partitioner: spec.method().name.into(),
            spec: spec.to_string(),
            imbalance: config.imbalance.fraction().filter(|_| spec.is_capped(&config.setup())),
            seed: config.seed,
            passes: self.stream.passes() + self.passes + quality.own_passes,
            sized_by: self.stream.sized_by().map(String::from),
            spill_bytes,
            spill_dir: (spill_bytes > 0).then(|| self.scratch.folder().display().to_string()),
            ..report::Partition::new(quality)
        }
    }
}
