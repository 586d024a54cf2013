use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use streamcut_engine::Config;
use streamcut_engine::compare::{Sweep, compare};
use streamcut_engine::settings::{CLUSTER, INPUT, JOB, PIPELINE, Setting};
use streamcut_graph::Result;
use streamcut_graph::order::Order;
use streamcut_jobs::Job;
use streamcut_partitioners::{Spec, WindowSize};

use crate::cli::comparison::ComparisonFiles;
use crate::cli::flags::{self, PipelineFlags, Tables};
use crate::cli::publish::publish;
use crate::cli::{comparison, progress};

/// Run a job under several partitioners, and set each beside hash routing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut compare gen:rmat -k 4,32 --html report.html
  streamcut compare edges.txt -k 32 -p hdrf -p wsgp --window 3%,15%
  streamcut compare edges.txt -k 8 --job pagerank --order file,random --csv runs.csv")]
pub struct Args {
    /// The numbers of parts
    #[arg(short = 'k', long, value_name = "K[,K...]", required_unless_present = "machines", value_delimiter = ',',
          value_parser = flags::parts())]
    parts: Vec<usize>,

    /// A partitioner to compare with hash; may be repeated
    #[arg(short, long, value_name = "SPEC", default_values = ["greedy", "hdrf", "wsgp", "lookahead"],
          long_help = flags::partitioner_help())]
    partitioner: Vec<Spec>,

    /// The job whose state is measured
    #[arg(long, default_value = "components", value_parser = flags::job())]
    job: &'static Job,

    /// Windows, in edges or as shares, for each partitioner that takes one and is given none
    #[arg(long, value_name = "W[,W...]", value_delimiter = ',', help_heading = "Sweeps")]
    window: Vec<WindowSize>,

    /// Stream orders: file, random, bfs or dfs; all but file are made in memory
    #[arg(
        long,
        value_name = "O[,O...]",
        value_delimiter = ',',
        default_value = "file",
        help_heading = "Sweeps"
    )]
    order: Vec<Order>,

    /// Seeds of the orders and the partitioners, in place of --seed
    #[arg(
        long,
        value_name = "S[,S...]",
        value_delimiter = ',',
        conflicts_with = "seed",
        help_heading = "Sweeps"
    )]
    seeds: Vec<u64>,

    /// Take each INPUT for a graph of its own, and not all for one stream
    #[arg(long, help_heading = "Sweeps")]
    separately: bool,

    /// Write one page with the advice, plots and table, which needs nothing else to open or print
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write a row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    #[command(flatten)]
    flags: PipelineFlags<Compare>,
}

struct Compare;

impl Tables for Compare {
    const TABLES: &[&[Setting]] = &[INPUT, PIPELINE, CLUSTER, JOB];
}

impl Args {
    pub fn run(self) -> Result<()> {
        let config = Config { job: Some(self.job), ..self.flags.config_of_sweep()? };
        let sweep = Sweep {
            graphs: config
                .inputs
                .chunks(if self.separately { 1 } else { usize::MAX })
                .map(<[_]>::to_vec)
                .collect(),
            orders: self.order,
            seeds: if self.seeds.is_empty() { vec![config.seed] } else { self.seeds },
            parts: if self.parts.is_empty() { vec![config.parts] } else { self.parts },
            specs: self.partitioner,
            windows: self.window,
        };
        let (files, publisher) =
            ComparisonFiles::open(&config, self.html.as_deref(), self.csv.as_deref())?;
        let found = progress::show(false, |progress| {
            compare(&config, &sweep, progress, |run| {
                #[cfg(target_os = "linux")]
                crate::cli::allocator::trim();
                // A log has no bar to watch.
                if !std::io::stderr().is_terminal() {
                    let _ = writeln!(
                        std::io::stderr(),
                        "{}: {:.2} s",
                        progress.title(),
                        run.seconds.total
                    );
                }
            })
        });
        let found = publisher.owing(found)?;
        if config.topology.process > 0 {
            return Ok(());
        }
        publish(publisher, files.finish(&found)?, &found, &comparison::text(&found))
    }
}
