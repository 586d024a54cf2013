use std::path::PathBuf;

use streamcut_engine::{Config, Exports};
use streamcut_graph::Result;

use crate::cli::flags::RunFlags;

/// Place every edge, and write the placement
#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamcut partition edges.txt -k 32 -o parts.tsv")]
pub struct Args {
    #[command(flatten)]
    flags: RunFlags,

    /// Write one file a part into this folder
    #[arg(long, value_name = "DIR", help_heading = "Exports")]
    split: Option<PathBuf>,

    /// The format of those files
    #[arg(long, value_name = "ENDING", default_value = "tsv", requires = "split", help_heading = "Exports",
          value_parser = ["tsv", "csv", "parquet", "tsv.gz", "csv.gz", "tsv.zst", "csv.zst"])]
    split_as: String,

    /// Write a row for each replica: the vertex, the part, and the part that owns the vertex
    #[arg(long, value_name = "FILE", help_heading = "Exports")]
    replicas: Option<PathBuf>,

    /// Write each vertex's owner as a METIS .part file, and its id map to FILE.ids.tsv
    #[arg(long, value_name = "FILE", help_heading = "Exports")]
    metis: Option<PathBuf>,

    /// Write each vertex's owner as DGL's partition-assignment folder, with an id map
    #[arg(long, value_name = "DIR", help_heading = "Exports")]
    dgl: Option<PathBuf>,

    /// The type of node that DGL's metadata gives the vertices
    #[arg(long, value_name = "NAME", default_value = "_N", requires = "dgl", value_parser = node_type,
          help_heading = "Exports")]
    dgl_node_type: String,

    /// Close up gaps in integer ids for --metis and --dgl, and do not warn; the id map has the ids
    #[arg(long, conflicts_with = "id_range", help_heading = "Exports")]
    renumber: bool,
}

fn node_type(name: &str) -> Result<String, &'static str> {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    is_plain.then(|| name.into()).ok_or("expected letters, digits, _ and -")
}

impl Args {
    pub fn run(self) -> Result<()> {
        let exports = Exports {
            split: self.split.map(|folder| (folder, self.split_as)),
            replicas: self.replicas,
            metis: self.metis,
            dgl: self.dgl.map(|folder| (folder, self.dgl_node_type)),
            renumber: self.renumber,
        };
        super::run::execute(Config { exports, ..self.flags.config()? }, &self.flags.pipeline)
    }
}
