//! The groups of flags that several commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use streamcut_graph::read::{Format, Header, ReadOptions, small_text};
use streamcut_graph::spill::Scratch;
use streamcut_graph::units::Every;
use streamcut_graph::{MAX_PARTS, Result, units};
use streamcut_jobs::{Config, JOBS, Job, JobOptions};
use streamcut_partitioners::{Imbalance, METHODS, Machines, Spec};

use super::cluster_flags::ClusterFlags;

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
            imbalance: self.imbalance,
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
        self.cluster.apply(&mut config).map(|()| config)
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

    /// Wait for the last file to grow, until Ctrl-C or SIGTERM
    #[arg(long, help_heading = "Live streams")]
    follow: bool,

    /// The longest that a buffering partitioner may hold an edge of a live stream
    #[arg(long, value_name = "DURATION", value_parser = units::duration, help_heading = "Live streams")]
    max_delay: Option<Duration>,

    /// Keep checkpoints in this folder
    #[arg(long, value_name = "DIR", help_heading = "Recovery")]
    checkpoint: Option<PathBuf>,

    /// How often to write one, in edges or time
    #[arg(
        long,
        value_name = "N|DURATION",
        default_value = "30s",
        requires = "checkpoint",
        help_heading = "Recovery"
    )]
    checkpoint_every: Every,

    /// Go on from the latest checkpoint, if there is one
    #[arg(long, requires = "checkpoint", help_heading = "Recovery")]
    resume: bool,

    #[command(flatten)]
    pub pipeline: PipelineFlags,
}

impl RunFlags {
    pub fn config(&self) -> Result<Config> {
        self.pipeline.config(|config| {
            config.parts = self.parts.unwrap_or(config.parts);
            (config.partitioner, config.output) = (self.partitioner.clone(), self.output.clone());
            (config.read.follow, config.max_delay, config.resume) =
                (self.follow, self.max_delay, self.resume);
            config.checkpoints =
                self.checkpoint.clone().map(|folder| (folder, self.checkpoint_every));
            config.read.stop = config.is_live().then(stop_on_signal).transpose()?;
            Ok(())
        })
    }
}

/// A flag that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
fn stop_on_signal() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&stop)))
            .map_err(|cause| streamcut_graph::Error::io("signals", &cause))?;
    }
    Ok(stop)
}
