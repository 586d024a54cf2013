//! What only worker 0 does: it opens the outputs, attends to windows and checkpoints, and reports.

use std::thread::JoinHandle;
use std::time::Instant;

use crossbeam_channel::Sender;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::SizedBy;
use streamcut_graph::write::TableWriter;
use streamcut_graph::{Result, State};
use streamcut_jobs::ResultRows;
use streamcut_operators::Failure;
use streamcut_operators::loading::{Loaded, Loaders};
use streamcut_partitioners::with_isolated;

use super::crew::FirstLoader;
use super::flow::Flow;
use super::recovery::Recovery;
use super::watch::Watch;
use super::window_log::WindowLog;
use crate::placement::{IdSpan, NodeTypes, Order, Outputs, warn_of_gaps};
use crate::report::{self, Report};
use crate::run_context::RunContext;

use crate::checkpoint::keeps_no_checkpoints;
use crate::outcome::Outcome;
use crate::vertex_facts;

pub(super) struct Leader<'a> {
    run: &'a RunContext,
    /// The output of the job or, with no job, those of the placement until their writer has them.
    table: Option<TableWriter>,
    outputs: Option<Outputs>,
    writer: Option<JoinHandle<Option<Outputs>>>,
    window_log: Option<WindowLog>,
    recovery: Option<Recovery>,
    watch: Option<Watch>,
    names: SharedNames,
    sized_by: Option<SizedBy>,
    report: Report,
    started: Instant,
}

impl<'a> Leader<'a> {
    /// Opens the outputs, so that one that cannot be written fails before the work.
    pub fn open(run: &'a RunContext) -> Result<Self> {
        let (config, started) = (&run.config, Instant::now());

        let options = config.writing(&run.resources);
        let (mut table, mut outputs) = (None, None);
        match (config.job, &config.output) {
            (Some(job), Some(output)) => {
                table = Some(TableWriter::open(output, job.columns, &options)?)
            }
            (Some(_), None) => {}
            (None, _) => outputs = Some(Outputs::open(config, &options)?),
        }
        let mut report = Report { schema: report::SCHEMA, ..Report::default() };
        let recovery = Recovery::open(run, &mut report.recovery)?;
        Ok(Self {
            run,
            table,
            outputs,
            writer: None,
            window_log: None,
            recovery,
            watch: run.gauges.clone().map(Watch::new),
            names: SharedNames::default(),
            sized_by: None,
            report,
            started,
        })
    }

    /// The clock and the loaders of the checkpoint that the job resumes from.
    pub fn take_saved_loaders(&mut self) -> Option<(State, Vec<State>)> {
        self.recovery.as_mut()?.take_saved_loaders()
    }

    /// Once the input has opened, starts the writer of the placement if it has anything to write.
    pub fn start(
        &mut self,
        names: SharedNames,
        first_loader: FirstLoader,
        failure: &Failure,
    ) -> Result<Option<Sender<Order>>> {
        let config = &self.run.config;
        self.names = names;
        self.sized_by = first_loader.sized_by;
        self.report.seconds.prepare = self.started.elapsed().as_secs_f64();
        // This one is written in place, so an input that does not open must not have emptied it.
        if let Some(path) = &config.windows {
            let first_window = self.recovery.as_ref().map_or(0, |recovery| recovery.first_window);
            self.window_log = Some(WindowLog::open(path, first_window, self.run, failure)?);
        }
        if let Some(recovery) = &self.recovery {
            recovery.clear_unless_resumed()?;
        }
        if self.recovery.take_if(|_| !first_loader.can_resume).is_some() {
            self.report.recovery.push(keeps_no_checkpoints(&config.partitioner));
        }
        self.show_checkpoint();
        let Some(outputs) = self.outputs.take_if(|outputs| outputs.wants_edges()) else {
            return Ok(None);
        };
        let journal = self.recovery.as_ref().map(Recovery::journal).transpose()?;
        let (orders, writer) = outputs.spawn(journal, self.names.clone(), failure.clone());
        self.writer = Some(writer);
        Ok(Some(orders))
    }

    /// Gives the dataflow the state that it had at the checkpoint.
    pub fn restore(&mut self, flow: &mut Flow, loaders: &Loaders) -> Result<()> {
        match &mut self.recovery {
            Some(recovery) => recovery.restore(flow, loaders),
            None => Ok(()),
        }
    }

    /// Between two steps of the dataflow: reports closed windows, and writes a checkpoint that is ready.
    pub fn attend(&mut self, flow: &mut Flow, loaders: &Loaders) -> Result<()> {
        if let Flow::Job(running) = flow {
            loaders.note_finished(running.collect_finished_windows());
        }
        if let (Flow::Job(running), Some(log)) = (&mut *flow, &mut self.window_log) {
            // The loaders close a window before the job can.
            while let Some(result) = running.next_window()
                && let Some(covered) = loaders.stage().next_closed_window()
            {
                log.write(covered, result)?;
            }
        }
        if let Some(recovery) = &mut self.recovery
            && recovery.write_if_ready(flow, loaders, self.window_log.as_ref())?
        {
            self.show_checkpoint();
        }
        if let Some(watch) = &mut self.watch {
            watch.look_now_and_then(loaders);
        }
        Ok(())
    }

    /// Tells `--metrics` of the latest checkpoint.
    fn show_checkpoint(&self) {
        if let (Some(watch), Some(recovery)) = (&self.watch, &self.recovery) {
            watch.gauges.set_last_checkpoint(recovery.latest_time());
        }
    }

    /// Once the dataflow has ended, completes the outputs.
    pub fn finish(
        mut self,
        mut flow: Flow,
        loaders: &Loaders,
        failure: &Failure,
    ) -> Result<Outcome> {
        let config = &self.run.config;
        let outputs = self.writer.take().and_then(|writer| writer.join().ok().flatten());
        failure.check()?;
        let mut loaded =
            loaders.stage().loaded().take().expect("the loaders have ended without an error");
        for warning in loaded.warnings.drain(..) {
            config.read.warnings.add(warning)?;
        }
        vertex_facts::warn(config, &loaded.quality.vertex_figures)?;
        if let (Some(remaining), Flow::Job(running)) = (loaded.remaining.take(), &mut flow) {
            self.names.replace(remaining.names);
            running.renumber(remaining.numbers);
        }
        if loaded.change_counts.is_some() {
            loaded.census.complete_with(&self.names, &config.read)?;
        }
        self.report.input = self.describe_input(&loaded);
        if self.table.is_some() || outputs.as_ref().is_some_and(Outputs::lists_vertices) {
            loaded.census.isolated.name(&self.names)?;
        }
        let (names, isolated) = (&self.names.read(), self.report.input.isolated_vertices);
        warn_of_gaps(config, || vec![IdSpan::of(names)])?;

        let (mut report, mut files) = (self.report, Vec::new());
        if let Flow::Job(mut running) = flow {
            let rows = ResultRows { names, isolated, table: self.table.as_mut() };
            report.describe_job(config.job, running.conclude(rows)?);
            files.extend(self.table.map(TableWriter::finish).transpose()?);
        } else if let Some(outputs) = outputs {
            let owners = loaded.owners.filter(|_| outputs.lists_vertices());
            let owners = owners.map(|owners| {
                with_isolated(&owners, config.parts, (names.len() - owners.len()) as u64).collect()
            });
            files = outputs.finish(names, owners, NodeTypes::of_graph(config, names)?)?;
        }
        files.extend(self.window_log.map(WindowLog::finish).transpose()?.flatten());

        report.describe_partition(self.run, loaded.quality, self.sized_by);
        Ok(Outcome { report, files, started: self.started, records: loaded.census.edges })
    }

    fn describe_input(&self, loaded: &Loaded) -> report::Input {
        let input =
            report::Input { late_edges: loaded.late_edges, ..report::Input::new(&loaded.census) };
        match loaded.change_counts {
            Some(counts) => input.left_by(counts, self.run.config.options.expire_after.is_some()),
            None => input,
        }
    }
}
