//! The flags of every command that runs the pipeline.

use std::path::PathBuf;
use std::sync::Arc;

use streamcut_engine::Config;
use streamcut_graph::read::ReadOptions;
use streamcut_graph::units::Every;
use streamcut_graph::write::Claims;
use streamcut_graph::{Error, Result, WarningKind};
use streamcut_jobs::JobOptions;
use streamcut_partitioners::Imbalance;

use super::cluster::ClusterFlags;
use super::{InputFlags, machines};

/// Checks an imbalance, and keeps its spelling: `3` may be a slip, where `300%` is not.
fn imbalance(text: &str) -> Result<String, &'static str> {
    text.parse::<Imbalance>().map(|_| text.into())
}

#[derive(clap::Args)]
#[group(skip)]
pub struct PipelineFlags {
    #[command(flatten)]
    input: InputFlags,

    /// How far above the mean a part's load may go: a fraction, a percentage such as 3%, or off
    #[arg(long, value_name = "X", default_value_t = Imbalance::default().to_string(), value_parser = imbalance)]
    imbalance: String,

    /// A TOML file of unequal machines, one part each; their memory replaces the cap
    #[arg(long, value_name = "FILE")]
    machines: Option<PathBuf>,

    /// The seed of hashing and random choices
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,

    /// The folds' tumbling window, in edges or time [default: one window]
    #[arg(long, value_name = "N|DURATION")]
    fold_every: Option<Every>,

    /// Cut the windows by the timestamps of this column, and not by the wall clock
    #[arg(long, value_name = "COLUMN", requires = "fold_every")]
    time_column: Option<String>,

    /// Each record starts with + to insert its edge or - to delete it
    #[arg(long, help_heading = "Input")]
    deletions: bool,

    /// An edge leads only from its first id to its second: for bfs, sssp, pagerank and --deletions
    #[arg(long, help_heading = "Input")]
    directed: bool,

    /// Write the JSON report; - is standard output, in place of the summary
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,

    #[command(flatten)]
    cluster: ClusterFlags,
}

impl PipelineFlags {
    /// The configuration, after `adjust` has added the command's own settings.
    pub fn config(&self, adjust: impl FnOnce(&mut Config) -> Result<()>) -> Result<Config> {
        let machines = self.machines.as_deref().map(machines).transpose()?.map(Arc::new);
        let mut config = Config {
            parts: machines.as_ref().map_or(0, |machines| machines.parts()),
            machines,
            inputs: self.input.inputs.clone(),
            read: ReadOptions { time_column: self.time_column.clone(), ..self.input.options() },
            spill_dir: self.input.spill_dir.clone(),
            imbalance: self.imbalance.parse().map_err(Error::usage)?,
            seed: self.seed,
            options: JobOptions {
                deletions: self.deletions,
                directed: self.directed,
                ..JobOptions::default()
            },
            fold_every: self.fold_every,
            ..Config::default()
        };
        adjust(&mut config)?;
        self.cluster.apply(&mut config)?;
        self.warn_of_imbalance(&config)?;
        Ok(config)
    }

    /// Other programs take 3, 30 or 1.03 for what is 0.03 here.
    fn warn_of_imbalance(&self, config: &Config) -> Result<()> {
        let Ok(fraction @ 1.0..) = self.imbalance.parse::<f64>() else { return Ok(()) };
        // Every process of a cluster has the flag, and one warning is enough.
        if config.topology.process > 0 && !config.read.warnings.is_strict() {
            return Ok(());
        }
        let percent = (fraction * 1e6).round() / 1e4;
        let message = format!(
            "--imbalance {fraction} lets a part be {percent}% above the mean; \
             write a percentage, such as --imbalance 3% or {percent}%"
        );
        config.read.warnings.warn(WarningKind::Imbalance, message)
    }

    /// Every file that a run of `config` reads or writes, besides its report.
    pub fn claims(&self, config: &Config) -> Claims {
        let mut claims = Claims::default();
        claims.read(&self.machines);
        claims.read(self.cluster.files());
        config.claim_files(&mut claims);
        claims
    }
}
