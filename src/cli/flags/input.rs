//! The flags that say what to read, and how.

use std::path::PathBuf;

use streamcut_graph::ids::MAX_VERTICES;
use streamcut_graph::read::{
    Decimal, Format, Header, IdSpelling, Inclusion, ReadOptions, RepeatedWeights, Separator, Sides,
    TimeUnit,
};
use streamcut_graph::spill::Scratch;
use streamcut_graph::units;

use crate::cli::warnings;

fn columns(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [src, dst] if src != dst => Ok([src.into(), dst.into()]),
        _ => Err("expected two different columns, such as from,to or 2,3"),
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

#[derive(clap::Args)]
#[group(skip)]
pub struct InputFlags {
    /// A file, a folder of files, - for standard input, tcp://HOST:PORT, or a graph such as gen:rmat
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// End with status 1 and no output at the first warning
    #[arg(long)]
    strict: bool,

    /// The budget of the whole process, which sizes lookahead's window and --simple [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    memory: Option<u64>,

    #[arg(long, value_name = "F", help_heading = "Input",
          help = format!("The format, in place of detection: {}", Format::names()))]
    format: Option<Format>,

    /// What stands between the columns, of one character or several; \t is a tab
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Input")]
    delimiter: Option<Separator>,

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

    /// Pass over bad lines, and count them
    #[arg(long, help_heading = "Input")]
    skip_bad_lines: bool,

    /// Drop self-loops and repeats of an edge, and count them; a reverse is a repeat unless the job follows directions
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

    /// The two columns are different kinds of vertex, so the same id in each is two vertices
    #[arg(long, visible_alias = "bipartite", help_heading = "Ids")]
    two_sided: bool,

    /// The two columns are one kind of vertex, whatever their names suggest
    #[arg(long, conflicts_with = "two_sided", help_heading = "Ids")]
    one_sided: bool,

    /// The vertices are the integers 0 to N - 1, with or without edges; any other id is an error
    #[arg(long, value_name = "N", help_heading = "Ids",
          value_parser = clap::value_parser!(u64).range(1..=MAX_VERTICES as u64))]
    id_range: Option<u64>,

    /// What makes two ids the same: text, or numbers so that 7, 007 and 7.0 are one [default: text]
    #[arg(long, value_name = "HOW", help_heading = "Ids")]
    ids: Option<IdSpelling>,

    /// Texts that stand for no vertex, such as NA,NULL; a row with one is dropped. '' is none
    #[arg(
        long,
        value_name = "TEXT[,TEXT...]",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Ids"
    )]
    missing_ids: Option<Vec<String>>,

    /// Whether the vertices that a file lists and no edge touches belong to the graph: keep or drop
    #[arg(long, value_name = "WHAT", conflicts_with = "id_range", help_heading = "Ids")]
    isolated: Option<Inclusion>,

    /// In N-Triples, whether a value such as a name is a vertex: drop or keep [default: drop]
    #[arg(long, value_name = "WHAT", help_heading = "Ids")]
    literals: Option<Inclusion>,

    /// The column of weights, by name or number, in place of detection; '' is none
    #[arg(long, value_name = "COLUMN", help_heading = "Weights and times")]
    pub weight_column: Option<String>,

    /// Drop the edges that weigh less, and count them; their ends stay as vertices
    #[arg(long, value_name = "X", value_parser = finite, allow_negative_numbers = true, help_heading = "Weights and times")]
    min_weight: Option<f64>,

    /// The weight of an edge whose repeats --simple drops: first, min, max or sum [default: first]
    #[arg(long, value_name = "WHICH", requires = "simple", help_heading = "Weights and times")]
    repeats: Option<RepeatedWeights>,

    /// The decimal mark: point for 1,200.5 or comma for 1.200,5 [default: either]
    #[arg(long, value_name = "MARK", help_heading = "Weights and times")]
    decimal: Option<Decimal>,

    /// What a number in --time-column counts: s, ms, us, ns or days; date for 20240131 [default: s]
    #[arg(long, value_name = "UNIT", help_heading = "Weights and times")]
    time_unit: Option<TimeUnit>,

    /// Count each vertex as 1 although the file has vertex weights, and do not warn
    #[arg(long, help_heading = "Weights and times")]
    ignore_vertex_weights: bool,
}

impl InputFlags {
    pub fn scratch(&self) -> Scratch {
        self.spill_dir.clone().map(Scratch::new).unwrap_or_default()
    }

    /// The options. Each call starts a new list of warnings, so a command calls it once.
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format,
            delimiter: self.delimiter,
            header: self.header,
            columns: self.columns.clone(),
            comments: self.comments.clone(),
            encoding: self.encoding.clone(),
            skip_bad_lines: self.skip_bad_lines,
            simple: self.simple,
            edges: self.edges,
            vertices: self.vertices,
            sides: self.two_sided.then_some(Sides::Two).or(self.one_sided.then_some(Sides::One)),
            id_range: self.id_range,
            ids: self.ids,
            missing_ids: self.missing_ids.clone(),
            isolated: self.isolated,
            literals: self.literals,
            value_column: self.weight_column.clone(),
            min_weight: self.min_weight,
            repeats: self.repeats,
            decimal: self.decimal,
            time_unit: self.time_unit,
            ignore_vertex_weights: self.ignore_vertex_weights,
            memory: self.memory,
            warnings: warnings::printed(self.strict),
            ..ReadOptions::default()
        }
    }
}
