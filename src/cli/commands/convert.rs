use std::path::PathBuf;

use streamcut_engine::{Config, Publisher};
use streamcut_graph::order::Order;
use streamcut_graph::read::{
    Census, EdgeStream, Input, InputNeeds, Origin, Progress, ReadOptions, Value,
};
use streamcut_graph::write::{Cell, Claims, Column, TableWriter, WriteOptions};
use streamcut_graph::{Batch, Result};

use crate::cli::flags::InputFlags;
use crate::cli::publish::publish;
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
        let mut config = self.input.config()?;
        let has_weights = self.weights || config.read.value_column.is_some();
        let columns = match (&self.time_column, has_weights) {
            (Some(_), _) => COLUMNS,
            (None, true) => &COLUMNS[..3],
            (None, false) => ENDS,
        };
        config.read = ReadOptions {
            value: (columns.len() > ENDS.len()).then_some(Value::Weight),
            // An edge list has no place for them, and no method is misled.
            ignore_vertex_weights: true,
            time_column: self.time_column.clone(),
            ..config.read
        };
        let warnings = &config.read.warnings;
        let mut claims = Claims::default();
        claims.read(Origin::files_behind(&config.inputs));
        claims.write("--output", Some(&self.output));
        let publisher = Publisher::new(self.report.as_deref(), claims, warnings)?;
        let options = WriteOptions {
            scratch: config.scratch(),
            streams: publisher.streams,
            threads: config.encoding_threads(),
        };
        let mut table = TableWriter::create_edge_list(&self.output, columns, &options)?;
        let census = progress::show(publisher.output_is_on_stdout, |shown| {
            self.copy(&config, columns.len(), &mut table, shown)
        })?;
        let report = streamcut_engine::describe_input(&census, warnings);
        publish(publisher, vec![table.finish()?], &report, &summary::input(&report.input))
    }

    /// Writes the first so many `columns` of each edge.
    fn copy(
        &self,
        config: &Config,
        columns: usize,
        table: &mut TableWriter,
        progress: &Progress,
    ) -> Result<Census> {
        let input = Input::new(&config.inputs, config.read.clone(), &config.scratch())?;
        let stream = EdgeStream::open(input, InputNeeds::Nothing, progress.clone())?;
        let mut write = |batch: Batch| {
            let names = stream.names().read();
            for position in self.order.arrange(&batch.edges, batch.vertices, self.seed) {
                let [src, dst] = batch.edges[position].ends().map(|end| Cell::Id(names.get(end)));
                let extra = batch.extras.get(position).copied().unwrap_or_default();
                let row = [src, dst, Cell::Number(extra.value), Cell::Number(extra.time)];
                table.row(&row[..columns])?;
            }
            Ok(())
        };
        if self.order == Order::File {
            return stream.play("converting", &mut write);
        }
        let (all, census) = stream.collect()?;
        write(all)?;
        Ok(census)
    }
}
