use std::path::PathBuf;

use streamcut_engine::settings::read_machines;
use streamcut_engine::{Evaluation, Publisher, evaluate};
use streamcut_graph::read::Origin;
use streamcut_graph::write::Claims;
use streamcut_graph::{Error, Result};

use crate::cli::flags::{self, InputFlags};
use crate::cli::publish::publish;
use crate::cli::{progress, summary};

/// Score a placement made by any tool
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut evaluate parts.tsv
  streamcut evaluate owners.tsv --graph edges.txt
  streamcut evaluate mesh.graph.part.8 --graph mesh.graph")]
#[command(mut_arg("inputs", |arg| arg.value_name("PLACEMENT")
    .help("Rows of `src dst part`, or with --graph of `vertex part` or of one part a line")))]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,

    /// The graph of a vertex placement; the input flags then apply to it
    #[arg(long, value_name = "INPUT")]
    graph: Vec<PathBuf>,

    /// The number of parts [default: one more than the highest used]
    #[arg(short = 'k', long, value_name = "K", value_parser = flags::parts())]
    parts: Option<usize>,

    /// A TOML file of unequal machines, to find the total cost on
    #[arg(long, value_name = "FILE")]
    machines: Option<PathBuf>,

    /// Write the JSON report; - is standard output, in place of the summary
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let machines = self.machines.as_deref().map(read_machines).transpose()?;
        if self.parts.zip(machines.as_ref()).is_some_and(|(parts, all)| parts != all.parts()) {
            return Err(Error::usage("--parts differs from the number of machines"));
        }
        let config = self.input.config()?;
        let read = config.read.clone();
        let graph: Vec<_> = self.graph.iter().map(Origin::from).collect();
        let mut claims = Claims::default();
        claims.read(Origin::files_behind(&config.inputs));
        claims.read(Origin::files_behind(&graph));
        claims.read(&self.machines);
        let publisher = Publisher::new(self.report.as_deref(), claims, &read.warnings)?;
        let task = Evaluation {
            placement: &config.inputs,
            graph: &graph,
            read,
            parts: self.parts,
            machines: machines.as_ref(),
            scratch: config.scratch(),
        };
        let report = progress::show(false, |progress| evaluate(&task, progress))?;
        publish(publisher, Vec::new(), &report, &summary::report(&report))
    }
}
