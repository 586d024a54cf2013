//! The flags that say what to read, and how.

use std::path::PathBuf;

use streamcut_graph::read::{Format, Header, ReadOptions};
use streamcut_graph::spill::Scratch;
use streamcut_graph::units;

use crate::cli::warnings;

fn columns(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [src, dst] if src != dst => Ok([src.into(), dst.into()]),
        _ => Err("expected two different columns, such as from,to or 2,3"),
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct InputFlags {
    /// A file, a folder of files, - for standard input, tcp://HOST:PORT, or a graph such as gen:rmat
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

    /// End with status 1 and no output at the first warning
    #[arg(long)]
    strict: bool,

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
    pub spill_dir: Option<PathBuf>,
}

impl InputFlags {
    pub fn scratch(&self) -> Scratch {
        self.spill_dir.clone().map(Scratch::new).unwrap_or_default()
    }

    /// The options. Each call starts a new list of warnings, so a command calls it once.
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
            warnings: warnings::printed(self.strict),
            ..ReadOptions::default()
        }
    }
}
