//! The whole engine, with the settings of the command line.

mod sink;
mod source;
mod summary;
mod weight;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, PoisonError};

use serde::de::DeserializeOwned;
pub use sink::{Cell, Sink, Table};
pub use source::{Records, Source};
use streamcut_engine::compare::{Sweep, compare};
use streamcut_engine::report::{Comparison, Report};
use streamcut_engine::{Config, Publisher, Settings};
use streamcut_graph::order::Order;
use streamcut_graph::read::{Origin, Progress};
use streamcut_graph::write::Output;
use streamcut_graph::{Error, Result, Warnings};
use streamcut_jobs::Job;
use streamcut_partitioners::Spec;
use summary::{Slot, custom_fold};
pub use weight::Weight;

use super::custom::{Partitioner, custom_spec};
use super::edge::VertexId;
use super::fold::Summary;

/// A run of the engine behind the program: any job, on any input, into any output.
///
/// ```
/// use streamcut::{Run, Table};
///
/// let edges = vec![("ann", "bo"), ("bo", "cy"), ("di", "ed")];
/// let table = Table::default();
/// let run = Run::new().source(edges).set("parts", 2).set("partitioner", "hdrf").sink(table.clone());
/// let report = run.job("components")?;
///
/// assert_eq!(report.result["components"], 2);
/// assert_eq!(table.columns(), ["vertex", "component"]);
/// assert_eq!(table.take_rows().len(), 5);
/// # Ok::<(), streamcut::Error>(())
/// ```
///
/// Nothing is printed: the warnings are in the report. A wrong setting is the error of the method
/// that runs. In a cluster every process makes the same call, and only process 0 gets a filled report.
#[derive(Clone, Debug, Default)]
pub struct Run {
    settings: Settings,
    sink: Option<Output>,
    partitioner: Option<Spec>,
    stop: Option<Arc<AtomicBool>>,
    /// The first thing that was wrong in building it.
    mistake: Option<Error>,
}

impl Run {
    /// A run with no input, and the program's defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an input as the program names it: a file, a folder, `-`, `tcp://HOST:PORT` or `gen:rmat`.
    #[must_use]
    pub fn input(mut self, name: impl Into<PathBuf>) -> Self {
        self.settings.inputs.push(Origin::Named(name.into()));
        self
    }

    /// Adds an input of your own. All inputs are read as one stream.
    #[must_use]
    pub fn source(mut self, source: impl Source) -> Self {
        self.settings
            .inputs
            .push(Origin::Given(source::NAME.into(), Arc::new(source::Adapter(source))));
        self
    }

    /// Sets any flag of `streamcut partition` or `streamcut run`, by its name and as it is written there.
    ///
    /// A flag with no value takes `true` or `false`: `.set("memory", "2G").set("simple", true)`.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        let outcome = self.settings.set(name, value.to_string());
        self.noting(outcome)
    }

    /// [`set`](Self::set), for a flag that names a file or a folder, such as `output`.
    #[must_use]
    pub fn set_path(mut self, name: &str, path: impl AsRef<Path>) -> Self {
        let outcome = self.settings.set(name, path.as_ref());
        self.noting(outcome)
    }

    /// Gives the rows of the result to `sink`, in place of the file of the setting `output`.
    #[must_use]
    pub fn sink(mut self, sink: impl Sink) -> Self {
        self.sink = Some(Output::Given(sink::opener(sink)));
        self
    }

    /// Uses a method of your own, which `make` gives afresh for each loader.
    #[must_use]
    pub fn partitioner<P: Partitioner>(
        mut self,
        make: impl Fn() -> P + Send + Sync + 'static,
    ) -> Self {
        let outcome = custom_spec(make).map(|spec| self.partitioner = Some(spec));
        self.noting(outcome)
    }

    /// Ends the input of a live run once `stop` is set, as Ctrl-C does for the program.
    #[must_use]
    pub fn stop_on(mut self, stop: Arc<AtomicBool>) -> Self {
        self.stop = Some(stop);
        self
    }

    fn noting(mut self, outcome: Result<()>) -> Self {
        self.mistake = self.mistake.or(outcome.err());
        self
    }

    /// Places every edge, as `streamcut partition` does.
    ///
    /// # Errors
    ///
    /// If the settings are wrong or the run fails. No output has appeared then.
    pub fn partition(&self) -> Result<Report> {
        execute(self.config()?)
    }

    /// Runs the job called `name`, such as `components`, as `streamcut run` does.
    ///
    /// # Errors
    ///
    /// As [`partition`](Self::partition).
    pub fn job(&self, name: &str) -> Result<Report> {
        execute(Config { job: Some(Job::named(name)?), ..self.config()? })
    }

    /// Folds each part's edges into a copy of `empty`, and merges the parts. Gives that summary, and
    /// the report, whose `state` counts what `entries` says of each part's summary.
    ///
    /// Merging `empty` into a summary must change nothing.
    ///
    /// # Errors
    ///
    /// As [`partition`](Self::partition), and if an id is not a `V` or a weight is not a `W`.
    pub fn fold<S, V, W>(&self, empty: S, entries: fn(&S) -> usize) -> Result<(S, Report)>
    where
        S: Summary<V, W>,
        V: VertexId + DeserializeOwned + 'static,
        W: Weight,
    {
        let result = Slot::default();
        let report = execute(self.config_of_fold(empty.clone(), entries, Arc::clone(&result))?)?;
        let summary = result.lock().unwrap_or_else(PoisonError::into_inner).take();
        Ok((summary.unwrap_or(empty), report))
    }

    /// Runs the job called `name` under `hash`, under this run's partitioner and under `others`, as
    /// `streamcut compare` does. It writes no result.
    ///
    /// # Errors
    ///
    /// As [`partition`](Self::partition). A partitioner that cannot serve the run is listed as skipped.
    pub fn compare(&self, name: &str, others: &[&str]) -> Result<Comparison> {
        sweep(Config { job: Some(Job::named(name)?), ..self.config()? }, others)
    }

    /// [`compare`](Self::compare), for a [`fold`](Self::fold) of your own.
    ///
    /// # Errors
    ///
    /// As those two.
    pub fn compare_fold<S, V, W>(
        &self,
        empty: S,
        entries: fn(&S) -> usize,
        others: &[&str],
    ) -> Result<Comparison>
    where
        S: Summary<V, W>,
        V: VertexId + DeserializeOwned + 'static,
        W: Weight,
    {
        sweep(self.config_of_fold(empty, entries, Slot::default())?, others)
    }

    fn config(&self) -> Result<Config> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        if self.settings.inputs.is_empty() {
            return Err(Error::usage("the run has no input; give it one with input() or source()"));
        }
        let mut config = self.settings.config(Warnings::default())?;
        if let Some(spec) = &self.partitioner {
            config.partitioner = spec.clone();
        }
        config.output = self.sink.clone().or(config.output);
        if config.is_live() {
            config.read.stop = Some(self.stop.clone().unwrap_or_default());
        }
        self.settings.warn_of_slips(&config)?;
        Ok(config)
    }

    fn config_of_fold<S, V, W>(
        &self,
        empty: S,
        entries: fn(&S) -> usize,
        result: Slot<S>,
    ) -> Result<Config>
    where
        S: Summary<V, W>,
        V: VertexId + 'static,
        W: Weight,
    {
        let config = self.config()?;
        if config.output.is_some() {
            return Err(Error::usage("a fold gives its summary, and has no rows for an output"));
        }
        let custom_fold = Some(custom_fold(empty, entries, result));
        Ok(Config { job: Some(Job::custom(W::IS_NUMBER)), custom_fold, ..config })
    }
}

fn execute(mut config: Config) -> Result<Report> {
    let publisher = Publisher::of_run(&mut config)?;
    let outcome = publisher.owing(streamcut_engine::run(&config, &Progress::default()))?;
    let Some(outcome) = outcome else { return Ok(Report::default()) };
    publisher.publish(outcome.files, &outcome.report)?;
    Ok(outcome.report)
}

fn sweep(config: Config, others: &[&str]) -> Result<Comparison> {
    let mut config =
        Config { output: None, windows: None, checkpoints: Default::default(), ..config };
    let mut specs = vec![config.partitioner.clone()];
    for other in others {
        specs.push(other.parse()?);
    }
    let sweep = Sweep {
        graphs: vec![config.inputs.clone()],
        orders: vec![Order::File],
        seeds: vec![config.seed],
        parts: vec![config.parts],
        specs,
        windows: Vec::new(),
    };
    let publisher = Publisher::of_run(&mut config)?;
    let comparison = publisher.owing(compare(&config, &sweep, &Progress::default(), |_| {}))?;
    publisher.publish(Vec::new(), &comparison)?;
    Ok(comparison)
}
