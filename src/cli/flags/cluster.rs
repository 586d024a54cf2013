//! The flags that say where a job runs.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use streamcut_engine::Config;
use streamcut_graph::read::small_text;
use streamcut_graph::{Error, Result, units};
use streamcut_operators::cluster::{Hosts, Secret, Topology};
use streamcut_partitioners::LoaderMode;

/// More threads than this is a slip, and timely's channels grow with its square.
const MAX_WORKERS: u64 = 1024;

#[derive(clap::Args)]
#[group(skip)]
pub struct ClusterFlags {
    /// Worker threads in this process
    #[arg(short, long, value_name = "W", default_value_t = 1, help_heading = "Cluster",
          value_parser = RangedU64ValueParser::<usize>::from(1..=MAX_WORKERS))]
    workers: usize,

    /// One host:port a line, for each process
    #[arg(long, value_name = "FILE", requires = "process", help_heading = "Cluster")]
    hosts: Option<PathBuf>,

    /// This process's line in the hosts file, from 0
    #[arg(long, value_name = "I", requires = "hosts", help_heading = "Cluster")]
    process: Option<usize>,

    /// How long to wait for the other processes to start
    #[arg(long, value_name = "DURATION", default_value = "2m", value_parser = units::duration,
          help_heading = "Cluster")]
    connect_timeout: Duration,

    /// A file with the secret that all processes share [default: $STREAMCUT_SECRET]
    #[arg(long, value_name = "FILE", help_heading = "Cluster")]
    secret_file: Option<PathBuf>,

    /// Do without the secret and encryption, on a network that is trusted
    #[arg(long, conflicts_with = "secret_file", help_heading = "Cluster")]
    insecure: bool,

    /// Instances of the partition operator, each reading its own share of the input
    #[arg(long, value_name = "L", default_value_t = 1, help_heading = "Cluster",
          value_parser = RangedU64ValueParser::<usize>::from(1..=MAX_WORKERS))]
    loaders: usize,

    /// How loaders work together: exchange, independent or spotlight
    #[arg(long, value_name = "MODE", default_value = "exchange", help_heading = "Cluster")]
    loader_mode: LoaderMode,

    /// Set by launch, as PROCESS/ADDRESS,...
    #[arg(long, hide = true, conflicts_with = "hosts")]
    launched: Option<String>,
}

impl ClusterFlags {
    /// The files that these flags read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.hosts.iter().chain(&self.secret_file)
    }

    /// Completes `config`, whose input is already settled.
    pub fn apply(&self, config: &mut Config) -> Result<()> {
        let mut hosts = self.hosts.as_deref().map(Hosts::read).transpose()?.unwrap_or_default();
        let mut process = self.process.unwrap_or(0);
        let secret = if let Some((index, addresses)) =
            self.launched.as_ref().and_then(|text| text.split_once('/'))
        {
            process = index.parse().map_err(|_| Error::usage("--launched is set by launch"))?;
            addresses
                .split_terminator(',')
                .try_for_each(|address| hosts.push(address))
                .map_err(Error::usage)?;
            Some(crate::cli::launch::attach(config.read.stop.clone())?)
        } else {
            let text = self.secret_file.as_deref().map(small_text).transpose()?;
            text.or(std::env::var("STREAMCUT_SECRET").ok())
                .map(|text| Secret::new(&text))
                .transpose()?
        };
        let Self { workers, connect_timeout, insecure, .. } = *self;
        config.topology = Topology {
            workers,
            hosts,
            process,
            connect_timeout,
            secret: secret.filter(|_| !insecure),
            insecure,
        };
        config.loaders = (self.loaders > 1).then_some((self.loaders, self.loader_mode));
        Ok(())
    }
}
