//! The end of the pipeline on worker 0: the outputs and the report.

use std::cell::Cell;
use std::rc::Rc;
use std::thread::JoinHandle;
use std::time::Instant;

use crossbeam_channel::{Sender, bounded};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::Isolated;
use streamcut_graph::spill::Scratch;
use streamcut_graph::write::{Finished, TableWriter};
use streamcut_graph::{Part, Result};
use streamcut_operators::{Failure, Routed, Time};
use streamcut_partitioners::{Quality, Setup};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

use super::Outcome;
use crate::checkpoint::journal::{Journal, Mark};
use crate::placement::{Order, Outputs, warn_of_gaps};
use crate::report::{self, Report};
use crate::{Config, memory};
use streamcut_jobs::{Conclusion, ResultRows, Running};

/// What the routed edges flow into.
pub(super) enum Flow {
    Job(Box<dyn Running>),
    /// The writer of the placement, with how far it had come at the latest mark.
    Placement(Rc<Cell<Option<Mark>>>),
}

/// Hands the placed edges to the writer, if there is one.
pub(super) fn write(routed: Stream<'_, Time, Routed>, orders: Option<Sender<Order>>) -> Flow {
    let marked = Rc::new(Cell::new(None));
    let latest = Rc::clone(&marked);
    // A writer that has gone has raised its error.
    let give =
        move |order| orders.iter().zip([order]).for_each(|(orders, order)| _ = orders.send(order));
    routed.sink(Pipeline, "Write", move |(input, _)| {
        input.for_each(|_, message| match std::mem::take(message) {
            Routed::Edges(batch) => give(Order::Write(batch)),
            Routed::Restore(..) => give(Order::Replay),
            Routed::Mark => {
                let (reply, answer) = bounded(1);
                give(Order::Mark(reply));
                latest.set(Some(answer.recv().unwrap_or_default()));
            }
        });
    });
    Flow::Placement(marked)
}

/// What the partitioning stage knows at the end.
pub(super) struct Placement {
    pub input: report::Input,
    pub isolated: Isolated,
    pub quality: Quality,
    /// For a vertex partitioner, the part of each vertex that has an edge.
    pub owners: Option<Vec<Part>>,
    /// Readings before the partitioner's own, and where the sizes came from.
    pub passes: u32,
    pub sized_by: Option<&'static str>,
    pub recovery: Vec<String>,
    /// The log of windows, if there is one.
    pub window_log: Option<Finished>,
}

pub(super) struct Results {
    /// The output of the job or, with no job, those of the placement.
    table: Option<TableWriter>,
    outputs: Option<Outputs>,
    writer: Option<JoinHandle<Option<Outputs>>>,
    names: SharedNames,
    scratch: Scratch,
    started: Instant,
    prepare_seconds: f64,
}

impl Results {
    pub fn open(config: &Config, setup: &Setup) -> Result<Self> {
        let (started, scratch) = (Instant::now(), setup.scratch.clone());
        let options = config.writing(setup);
        let table = config.output.as_ref().zip(config.job);
        Ok(Self {
            table: table
                .map(|(path, job)| TableWriter::create(path, job.columns, &options))
                .transpose()?,
            outputs: config.job.is_none().then(|| Outputs::open(config, &options)).transpose()?,
            writer: None,
            names: SharedNames::default(),
            scratch,
            started,
            prepare_seconds: 0.0,
        })
    }

    /// Starts the writer of the placement, if there is anything for it to write.
    pub fn start(
        &mut self,
        journal: Option<Journal>,
        names: SharedNames,
        failure: &Failure,
    ) -> Option<Sender<Order>> {
        (self.names, self.prepare_seconds) = (names, self.started.elapsed().as_secs_f64());
        let outputs = self.outputs.take_if(|outputs| outputs.wants_edges())?;
        let (orders, writer) = outputs.spawn(journal, self.names.clone(), failure.clone());
        self.writer = Some(writer);
        Some(orders)
    }

    pub fn finish(
        mut self,
        config: &Config,
        placement: Placement,
        flow: Flow,
        failure: &Failure,
    ) -> Result<Outcome> {
        let outputs = self.writer.take().and_then(|writer| writer.join().ok().flatten());
        failure.check()?;
        let (spec, isolated) = (&config.partitioner, placement.input.isolated_vertices);
        if self.table.is_some() || outputs.as_ref().is_some_and(Outputs::lists_vertices) {
            placement.isolated.name(&self.names)?;
        }
        let mut report = Report {
            schema: report::SCHEMA,
            input: placement.input,
            recovery: placement.recovery,
            ..Report::default()
        };
        let (names, mut files) = (&self.names.read(), Vec::new());
        warn_of_gaps(config, names)?;
        if let Flow::Job(mut running) = flow {
            let Conclusion { state, rounds, result } =
                running.conclude(ResultRows { names, isolated, table: self.table.as_mut() })?;
            (report.job, report.state, report.rounds, report.result) =
                (config.job.map(|job| job.name.into()), Some(state), rounds, result);
            files.extend(self.table.map(TableWriter::finish).transpose()?);
        } else if let Some(outputs) = outputs {
            let owners = placement.owners.filter(|_| outputs.lists_vertices()).map(|owners| {
                streamcut_partitioners::with_isolated(&owners, config.parts, isolated).collect()
            });
            files = outputs.finish(names, owners)?;
        }
        files.extend(placement.window_log);
        report.warnings = config.read.warnings.list();
        let spill_bytes = self.scratch.written();
        report.partition = report::Partition {
            partitioner: spec.method().name.into(),
            spec: spec.to_string(),
            imbalance: config.imbalance.fraction().filter(|_| spec.is_capped(&config.setup())),
            seed: config.seed,
            loaders: config.loaders.map_or(1, |(count, _)| count),
            passes: placement.passes + spec.passes() + placement.quality.own_passes,
            sized_by: placement.sized_by.map(String::from),
            spill_bytes,
            spill_dir: (spill_bytes > 0).then(|| self.scratch.folder().display().to_string()),
            ..report::Partition::new(placement.quality)
        };
        report.seconds.total = self.started.elapsed().as_secs_f64();
        report.seconds.prepare = self.prepare_seconds;
        report.peak_memory_bytes = memory::peak_bytes();
        Ok(Outcome { report, files })
    }
}
