//! What Python asks for, and how the engine is made to do it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use streamcut::program::ComparisonFiles;
use streamcut_engine::compare::{Sweep, compare};
use streamcut_engine::{Config, Publisher, Settings, capabilities};
use streamcut_graph::read::{Origin, Progress};
use streamcut_graph::{Error, Result, Warnings};
use streamcut_jobs::Job;

use crate::edge_parts::{self, InputEdges};
use crate::rows::{self, Columns};
use crate::table::{Table, TableSource};
use crate::vertex_weights::{self, VertexWeights};

/// `streamcut._request.Request`.
#[derive(FromPyObject)]
pub struct Request {
    /// The function that was called: `partition`, `partition_vertices`, `run` or `compare`.
    function: String,
    job: Option<String>,
    inputs: Vec<Given>,
    classes: Vec<Given>,
    #[pyo3(from_py_with = weights_of)]
    vertex_weights: Option<VertexWeights>,
    settings: Vec<(String, OsString)>,
    sweep: Option<SweepRequest>,
}

fn weights_of(columns: &Bound<PyAny>) -> PyResult<Option<VertexWeights>> {
    columns.extract::<Option<Vec<_>>>()?.as_deref().map(VertexWeights::of).transpose()
}

#[derive(FromPyObject)]
enum Given {
    Table(Py<Table>),
    Path(PathBuf),
}

/// `streamcut._request.Sweep`.
#[derive(FromPyObject)]
struct SweepRequest {
    parts: Vec<String>,
    partitioners: Vec<String>,
    windows: Vec<String>,
    orders: Vec<String>,
    seeds: Vec<String>,
    separately: bool,
    html: Option<PathBuf>,
    csv: Option<PathBuf>,
}

/// A request that has been checked.
pub struct Work {
    pub config: Config,
    sweep: Option<(Sweep, SweepRequest)>,
    /// The input, if it is one table.
    table: Option<Arc<TableSource>>,
}

/// What a run gives. Only process 0 of a cluster has anything in it.
#[derive(Default)]
pub struct Outcome {
    /// As JSON.
    pub report: Option<String>,
    pub columns: Columns,
    /// A comparison as a page, and as text.
    pub views: Option<(String, String)>,
}

impl Given {
    fn origin(&self) -> Origin {
        match self {
            Self::Table(table) => table.get().origin(),
            Self::Path(path) => path.into(),
        }
    }
}

impl Request {
    pub fn check(self, warnings: Warnings) -> Result<Work> {
        let mut settings = Settings::default();
        settings.inputs = self.inputs.iter().map(Given::origin).collect();
        if let Some(weights) = self.vertex_weights {
            settings.inputs.push(Origin::Given(vertex_weights::NAME.into(), Arc::new(weights)));
        }
        settings.classes = self.classes.iter().map(Given::origin).collect();
        for (name, value) in self.settings {
            settings.set(&name, value)?;
        }
        let job = self.job.as_deref().map(Job::named).transpose()?;
        let mut config = Config { job, ..settings.config(warnings)? };
        settings.warn_of_slips(&config)?;
        let mut sweep = None;
        if let Some(given) = self.sweep {
            sweep = Some((given.check(&settings, &config)?, given));
        }
        if config.is_live() && sweep.is_none() {
            config.read.stop = Some(Arc::default());
        }
        check_kind_of_partitioner(&self.function, &config)?;
        let table = match &self.inputs[..] {
            [Given::Table(table)] => Some(table.get().source()),
            _ => None,
        };
        Ok(Work { config, sweep, table })
    }
}

/// Refuses a partitioner whose parts are not of the kind that the Python `function` returns.
fn check_kind_of_partitioner(function: &str, config: &Config) -> Result<()> {
    let (each, other) = match (function, config.partitioner.places_vertices()) {
        ("partition", true) => ("vertex", "partition_vertices"),
        ("partition_vertices", false) => ("edge", "partition"),
        _ => return Ok(()),
    };
    let method = config.partitioner.method().name;
    Err(Error::usage(format!("{method} gives each {each} a part; call streamcut.{other}")))
}

impl SweepRequest {
    fn check(&self, settings: &Settings, config: &Config) -> Result<Sweep> {
        /// What the setting `name` makes of each of the `values`, so that they are checked as one would be.
        fn each<T>(
            (name, values): (&str, &[String]),
            settings: &Settings,
            field: fn(Config) -> T,
        ) -> Result<Vec<T>> {
            let mut settings = settings.clone();
            let value_of = |value| {
                settings.set(name, value)?;
                settings.config(Warnings::default()).map(field)
            };
            values.iter().map(value_of).collect()
        }
        fn parse<T: std::str::FromStr<Err: ToString>>(values: &[String]) -> Result<Vec<T>> {
            let wrong = |cause: T::Err| Error::usage(cause.to_string());
            values.iter().map(|value| value.parse().map_err(wrong)).collect()
        }
        let parts = each(("parts", &self.parts), settings, |config| config.parts)?;
        let seeds = each(("seed", &self.seeds), settings, |config| config.seed)?;
        let graphs = config.inputs.chunks(if self.separately { 1 } else { usize::MAX });
        Ok(Sweep {
            graphs: graphs.map(<[_]>::to_vec).collect(),
            orders: parse(&self.orders)?,
            seeds: if seeds.is_empty() { vec![config.seed] } else { seeds },
            parts: if parts.is_empty() { vec![config.parts] } else { parts },
            specs: parse(&self.partitioners)?,
            windows: parse(&self.windows)?,
        })
    }
}

impl Work {
    pub fn carry_out(mut self, progress: &Progress) -> Result<Outcome> {
        match self.sweep.take() {
            Some((sweep, given)) => self.compare(&sweep, &given, progress),
            None => self.run(progress),
        }
    }

    fn compare(self, sweep: &Sweep, given: &SweepRequest, progress: &Progress) -> Result<Outcome> {
        let (files, publisher) =
            ComparisonFiles::open(&self.config, given.html.as_deref(), given.csv.as_deref())?;
        let found = publisher.owing(compare(&self.config, sweep, progress, |_| {}))?;
        if self.config.topology.process > 0 {
            return Ok(Outcome::default());
        }
        publisher.publish(files.finish(&found)?, &found)?;
        Ok(Outcome {
            report: serde_json::to_string(&found).ok(),
            columns: Vec::new(),
            views: Some(streamcut::program::page_and_text(&found)),
        })
    }

    fn run(self, progress: &Progress) -> Result<Outcome> {
        let Self { mut config, table, .. } = self;
        let (done, collected) = crossbeam_channel::unbounded();
        let mut input_edges = None;
        if config.output.is_none() && config.topology.process == 0 {
            // A stream cannot be read for its order, and if edges can leave the rows are not the input's.
            let has_order = Origin::abilities_of(&config.inputs, &config.read).can_repeat
                && !config.is_live()
                && !config.options.edges_can_leave();
            if config.job.is_none() && !config.partitioner.places_vertices() && has_order {
                capabilities::check(&config)?;
                let edges = input_edges.insert(Arc::new(InputEdges::of(&config, table, progress)?));
                config.output = Some(edge_parts::output(Arc::clone(edges), done));
            } else {
                config.output = Some(rows::output(done));
            }
        }
        let publisher = Publisher::of_run(&mut config)?;
        let Some(outcome) = publisher.owing(streamcut_engine::run(&config, progress))? else {
            return Ok(Outcome::default());
        };
        publisher.publish(outcome.files, &outcome.report)?;
        // The output in `config` has a handle on the input's edges, which are taken out below.
        drop(config);
        let mut columns = collected.try_recv().unwrap_or_default();
        if let Some(edges) = input_edges {
            columns.extend(InputEdges::into_columns(edges));
        }
        Ok(Outcome { report: serde_json::to_string(&outcome.report).ok(), columns, views: None })
    }
}
