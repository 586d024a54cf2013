//! The groups of flags that several commands share.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use streamcut_graph::read::{Format, Header, ReadOptions, small_text};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{MAX_PARTS, Result, units};
use streamcut_jobs::{Config, JOBS, Job};
use streamcut_operators::cluster::{Hosts, Topology};
use streamcut_partitioners::{Imbalance, METHODS, Machines, Spec};

/// More threads than this is a slip, and timely's channels grow with its square.
const MAX_WORKERS: u64 = 1024;

pub fn parts() -> RangedU64ValueParser<usize> {
    (1..=MAX_PARTS as u64).into()
}

pub fn job() -> impl TypedValueParser<Value = &'static Job> {
    let names = JOBS.iter().map(|job| PossibleValue::new(job.name).help(job.about));
    PossibleValuesParser::new(names).try_map(|name| Job::named(&name))
}

/// The help of `--partitioner`, from the registry.
pub fn partitioner_help() -> String {
    let methods = METHODS.iter().map(|method| format!("\n  {}: {}", method.name, method.about));
    methods
        .fold("NAME[:key=value,...], such as wsgp:window=15%\n".into(), |help, line| help + &line)
}

pub fn machines(path: &Path) -> Result<Machines> {
    Machines::parse(&path.display().to_string(), &small_text(path)?)
}

fn columns(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [src, dst] if src != dst => Ok([src.into(), dst.into()]),
        _ => Err("expected two different columns, such as from,to or 2,3"),
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct InputFlags {
    /// A file, a folder of files, - for standard input, or a generated graph such as gen:rmat
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// The format, in place of detection: edges, csv, tsv, konect, mtx, metis, dimacs, pajek,
    /// parquet, u32, u64 or binedgelist
    #[arg(long, value_name = "F", help_heading = "Input")]
    format: Option<Format>,

    /// Whether an edge list's first row names its columns: auto, yes or no
    #[arg(long, default_value = "auto", value_name = "WHEN", help_heading = "Input")]
    header: Header,

    /// The two id columns, by name or by number from 1
    #[arg(long, value_name = "A,B", value_parser = columns, help_heading = "Input")]
    columns: Option<[String; 2]>,

    /// The characters that start a comment line in an edge list [default: #%]
    #[arg(long, value_name = "CHARS", help_heading = "Input")]
    comments: Option<String>,

    /// The text's encoding, if it is not UTF-8 or UTF-16
    #[arg(long, value_name = "LABEL", help_heading = "Input")]
    encoding: Option<String>,

    /// The two columns are different kinds of vertex, so the same id in each is two vertices
    #[arg(long, visible_alias = "bipartite", help_heading = "Input")]
    two_sided: bool,

    /// Pass over bad lines, and count them
    #[arg(long, help_heading = "Input")]
    skip_bad_lines: bool,

    /// The budget of the whole process, which sizes lookahead's window and --simple [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    memory: Option<u64>,

    /// Drop self-loops and repeats of an edge in either direction, and count them
    #[arg(long, help_heading = "Input")]
    simple: bool,

    /// The exact number of edges, for an input that cannot be read twice
    #[arg(long, value_name = "M", help_heading = "Input")]
    edges: Option<u64>,

    /// The number of vertices, for an input that cannot be read twice
    #[arg(long, value_name = "N", help_heading = "Input")]
    vertices: Option<u64>,

    /// Where spill files go [default: the system's temporary folder]
    #[arg(long, value_name = "DIR", help_heading = "Input")]
    spill_dir: Option<PathBuf>,
}

impl InputFlags {
    pub fn scratch(&self) -> Scratch {
        self.spill_dir.clone().map(Scratch::new).unwrap_or_default()
    }

    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format,
            header: self.header,
            columns: self.columns.clone(),
            comments: self.comments.clone(),
            encoding: self.encoding.clone(),
            two_sided: self.two_sided,
            skip_bad_lines: self.skip_bad_lines,
            memory: self.memory,
            simple: self.simple,
            edges: self.edges,
            vertices: self.vertices,
            ..ReadOptions::default()
        }
    }
}

/// The flags of every command that runs the pipeline.
#[derive(clap::Args)]
#[group(skip)]
pub struct PipelineFlags {
    #[command(flatten)]
    input: InputFlags,

    /// How far above the mean a part's load may go, or off
    #[arg(long, value_name = "X", default_value_t)]
    imbalance: Imbalance,

    /// A TOML file of unequal machines, one part each; their memory replaces the cap
    #[arg(long, value_name = "FILE")]
    machines: Option<PathBuf>,

    /// The seed of hashing and random choices
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,

    /// The folds' tumbling window, in edges [default: one window]
    #[arg(long, value_name = "N")]
    fold_every: Option<NonZeroU64>,

    /// Write the JSON report; - is standard output, in place of the summary
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,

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
}

impl PipelineFlags {
    pub fn config(&self) -> Result<Config> {
        let machines = self.machines.as_deref().map(machines).transpose()?.map(Arc::new);
        Ok(Config {
            parts: machines.as_ref().map_or(0, |machines| machines.parts()),
            machines,
            inputs: self.input.inputs.clone(),
            read: self.input.options(),
            spill_dir: self.input.spill_dir.clone(),
            imbalance: self.imbalance,
            seed: self.seed,
            fold_every: self.fold_every,
            topology: Topology {
                workers: self.workers,
                hosts: self.hosts.as_deref().map(Hosts::read).transpose()?.unwrap_or_default(),
                process: self.process.unwrap_or(0),
                connect_timeout: self.connect_timeout,
            },
            ..Config::default()
        })
    }
}

/// The flags of a command that runs the pipeline once.
#[derive(clap::Args)]
#[group(skip)]
pub struct RunFlags {
    /// The number of parts, from 1 to 65536
    #[arg(short = 'k', long, value_name = "K", value_parser = parts(), required_unless_present = "machines")]
    parts: Option<usize>,

    /// The partitioner, as NAME[:key=value,...]
    #[arg(short, long, value_name = "SPEC", default_value_t, long_help = partitioner_help())]
    partitioner: Spec,

    /// Write the result: .tsv or .csv, perhaps with .gz or .zst, or .parquet; - is TSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    pub pipeline: PipelineFlags,
}

impl RunFlags {
    pub fn config(&self) -> Result<Config> {
        let config = self.pipeline.config()?;
        Ok(Config {
            parts: self.parts.unwrap_or(config.parts),
            partitioner: self.partitioner.clone(),
            output: self.output.clone(),
            ..config
        })
    }
}
