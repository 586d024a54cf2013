use std::path::PathBuf;

use streamcut_graph::order::Order;
use streamcut_graph::read::{Census, Demand, EdgeStream, Input, Progress};
use streamcut_graph::write::{Cell, TableWriter};
use streamcut_graph::{Edge, Result};

use crate::cli::flags::InputFlags;
use crate::cli::publish::Publisher;
use crate::cli::{progress, summary};

/// Write a graph as an edge list, in a chosen stream order
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut convert mesh.graph --order random -o mesh.txt")]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,

    /// file, random, bfs or dfs; all but file hold the graph in memory
    #[arg(long, default_value_t)]
    order: Order,

    /// The seed of the shuffle, or of where searches start
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,

    /// Where the edges go: plain lines in a .txt, or a table; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Write the JSON report; - is standard output, in place of the summary
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let publisher =
            Publisher::new(self.report.as_deref(), &[&self.output], &self.input.inputs)?;
        let mut table = TableWriter::create_edge_list(&self.output)?;
        let census =
            progress::show(publisher.output_is_on_stdout, |shown| self.copy(&mut table, shown))?;
        let report = streamcut_jobs::describe_input(&census);
        publisher.publish(vec![table.finish()?], &report, &summary::input(&report.input))
    }

    fn copy(&self, table: &mut TableWriter, progress: &Progress) -> Result<Census> {
        let input = Input::new(&self.input.inputs, self.input.options())?;
        let stream =
            EdgeStream::open(input, Demand::Nothing, &self.input.scratch(), progress.clone())?;
        let mut write = |edges: &mut dyn Iterator<Item = Edge>| {
            let names = stream.names().read();
            for edge in edges {
                table.row(&[Cell::Id(names.get(edge.src)), Cell::Id(names.get(edge.dst))])?;
            }
            Ok(())
        };
        if self.order == Order::File {
            return stream.play("converting", &mut |batch| write(&mut batch.edges.into_iter()));
        }
        let (edges, census) = stream.collect()?;
        let positions = self.order.arrange(&edges, census.vertices as usize, self.seed);
        write(&mut positions.into_iter().map(|position| edges[position])).map(|()| census)
    }
}
