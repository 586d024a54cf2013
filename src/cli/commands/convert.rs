use std::path::PathBuf;

use streamcut_graph::order::Order;
use streamcut_graph::read::{Census, Demand, EdgeStream, Input, Progress, ReadOptions, Value};
use streamcut_graph::write::{Cell, Claims, Column, TableWriter, WriteOptions};
use streamcut_graph::{Batch, Result};

use crate::cli::flags::InputFlags;
use crate::cli::publish::Publisher;
use crate::cli::{progress, summary};

const COLUMNS: &[Column] =
    &[Column::Id("src"), Column::Id("dst"), Column::Number("weight"), Column::Number("time")];
pub const ENDS: &[Column] = COLUMNS.split_at(2).0;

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

    /// Keep each edge's weight, as a third column; --weight-column implies this
    #[arg(long)]
    weights: bool,

    /// Keep the timestamps of this column, by name or number, as seconds after the weight
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,

    /// Where the edges go: plain lines in a .txt, or a table; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Write the JSON report; - is standard output, in place of the summary
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = ReadOptions {
            value: (self.width() > 2).then_some(Value::Weight),
            // An edge list has no place for them, and no method is misled.
            ignore_vertex_weights: true,
            time_column: self.time_column.clone(),
            ..self.input.options()
        };
        let warnings = options.warnings.clone();
        let mut claims = Claims::default();
        claims.read(Input::files_behind(&self.input.inputs));
        claims.write("--output", Some(&self.output));
        let publisher = Publisher::new(self.report.as_deref(), claims, &warnings)?;
        let mut table = TableWriter::create_edge_list(
            &self.output,
            COLUMNS.split_at(self.width()).0,
            &WriteOptions { scratch: self.input.scratch(), streams: publisher.streams },
        )?;
        let census = progress::show(publisher.output_is_on_stdout, |shown| {
            self.copy(options, &mut table, shown)
        })?;
        let report = streamcut_engine::describe_input(&census, &warnings);
        publisher.publish(vec![table.finish()?], &report, &summary::input(&report.input))
    }

    fn width(&self) -> usize {
        if self.time_column.is_some() {
            4
        } else {
            2 + usize::from(self.weights || self.input.weight_column.is_some())
        }
    }

    fn copy(
        &self,
        options: ReadOptions,
        table: &mut TableWriter,
        progress: &Progress,
    ) -> Result<Census> {
        let input = Input::new(&self.input.inputs, options, &self.input.scratch())?;
        let stream = EdgeStream::open(input, Demand::Nothing, progress.clone())?;
        let mut write = |batch: Batch| {
            let names = stream.names().read();
            self.order.arrange(&batch.edges, batch.vertices, self.seed).into_iter().try_for_each(
                |position| {
                    let (edge, extra) = (
                        batch.edges[position],
                        batch.extras.get(position).copied().unwrap_or_default(),
                    );
                    let (src, dst) = (Cell::Id(names.get(edge.src)), Cell::Id(names.get(edge.dst)));
                    table.row(
                        &[src, dst, Cell::Number(extra.value), Cell::Number(extra.time)]
                            [..self.width()],
                    )
                },
            )
        };
        if self.order == Order::File {
            return stream.play("converting", &mut write);
        }
        let (all, census) = stream.collect()?;
        write(all).map(|()| census)
    }
}
