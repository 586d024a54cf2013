use streamcut_graph::read::{FirstEdge, Input, Layout, Origin, ReadOptions, Value, utc_time};
use streamcut_graph::write::Claims;
use streamcut_graph::{Result, on_one_line};

use crate::cli::flags::InputFlags;
use crate::cli::publish::print;
use crate::cli::summary::{LISTED, line, table};

/// Show how an input would be read, from only its start
///
/// Warnings go to standard error, as in any command. One that depends on the rest of a large file
/// shows only when all of it is read.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  streamcut inspect edges.csv
  streamcut inspect trips.parquet --weights --time-column started")]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,

    /// Read the weights too, as sssp and matching do
    #[arg(long, help_heading = "Weights and times")]
    weights: bool,

    /// Read the timestamps of this column too, by name or number
    #[arg(long, value_name = "COLUMN", help_heading = "Weights and times")]
    time_column: Option<String>,

    /// Each record starts with + to insert its edge or - to delete it
    #[arg(long, conflicts_with = "weights", help_heading = "Input")]
    deletions: bool,

    /// Read it for a job that follows directions, which gets an undirected format's edges both ways
    #[arg(long, help_heading = "Input")]
    directed: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let config = self.input.config()?;
        let mut claims = Claims::default();
        claims.read(Origin::files_behind(&config.inputs));
        claims.check()?;

        let mut options = ReadOptions {
            time_column: self.time_column,
            is_directed: self.directed,
            ..config.read.clone()
        };
        if self.deletions {
            options.value = Some(Value::Sign);
        } else if self.weights || options.value_column.is_some() || options.min_weight.is_some() {
            options.value = Some(Value::Weight);
        }
        let found = Input::new(&config.inputs, options.clone(), &config.scratch())?.inspect(LISTED);

        let mut sections: Vec<_> = found
            .files
            .iter()
            .map(|(layout, edges)| describe(layout) + &list(edges, &options))
            .collect();
        if found.further_files > 0 {
            sections
                .push(format!("and {} more files, which were not opened\n", found.further_files));
        }
        let kinds: Vec<_> =
            options.warnings.list().into_iter().map(|warning| warning.kind).collect();
        if !kinds.is_empty() {
            sections.push(line(
                "warnings",
                format!("{} on standard error: {}", kinds.len(), kinds.join(", ")),
            ));
        }
        let printed = print(&sections.join("\n"));
        found.error.map_or(printed, Err)
    }
}

fn describe(layout: &Layout) -> String {
    let mut rows = vec![
        ("file", layout.file.clone()),
        ("packing", layout.packing.join(", ")),
        ("format", layout.format.clone()),
        ("encoding", layout.encoding.unwrap_or_default().into()),
        ("separator", layout.separator.clone().unwrap_or_default()),
        ("header", layout.header.clone().unwrap_or_default()),
    ];
    if let Some([src, dst]) = &layout.ends {
        rows.push(("ends", format!("columns {src} and {dst}")));
        rows.extend(layout.values.iter().map(|(role, column)| (*role, format!("column {column}"))));
        rows.push(("left out", layout.left.join(", ")));
    }
    rows.push(("remarks", layout.remarks.join(", ")));
    rows.into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(label, text)| line(label, on_one_line(&text)))
        .collect()
}

/// The first edges, with the values that the `options` read.
fn list(edges: &[FirstEdge], options: &ReadOptions) -> String {
    if edges.is_empty() {
        return line("first edges", "none");
    }
    let row = |edge: &FirstEdge| {
        let mut cells: Vec<_> = edge.ends.iter().map(|id| on_one_line(id)).collect();
        let extra = edge.extra.unwrap_or_default();
        match options.value {
            Some(Value::Sign) => cells.insert(0, if extra.value > 0.0 { "+" } else { "-" }.into()),
            Some(_) => cells.push(extra.value.to_string()),
            None => {}
        }
        if options.time_column.is_some() {
            cells.push(utc_time(extra.time).unwrap_or(format!("{} s", extra.time)));
        }
        cells
    };
    let rows = table(&edges.iter().map(row).collect::<Vec<_>>(), &[0, 1, 2, 3]);
    rows.lines()
        .enumerate()
        .map(|(at, row)| line(if at == 0 { "first edges" } else { "" }, row))
        .collect()
}
