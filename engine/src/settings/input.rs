//! The settings that say how to read the input.

use streamcut_graph::ids::MAX_VERTICES;
use streamcut_graph::read::Sides;
use streamcut_graph::units;

use super::setting::{Dash, Setting, parse, parse_some, put, within};

pub(super) const INPUT_HEADING: &str = "Input";
const IDS: &str = "Ids";
const KAFKA: &str = "Kafka";
const VALUES: &str = "Weights and times";

/// The settings of every command that reads a graph.
pub const INPUT: &[Setting] = &[
    Setting::switch("strict", "End with status 1 and no output at the first warning", |config| {
        config.read.warnings.make_strict()
    }),
    Setting::text(
        "memory",
        "SIZE",
        "The budget of the whole process: the run spills to keep it, or says what it needs \
         [default: 4G]",
        |config, text| put(&mut config.read.memory, units::size(text)?),
    ),
    Setting::text("format", "F", "The format, in place of detection", |config, text| {
        parse_some(&mut config.read.format, text)
    })
    .under(INPUT_HEADING),
    Setting::text(
        "delimiter",
        "TEXT",
        "What stands between the columns, of one character or several; \\t is a tab",
        |config, text| parse_some(&mut config.read.delimiter, text),
    )
    .dash(Dash::Always)
    .under(INPUT_HEADING),
    Setting::text(
        "header",
        "WHEN",
        "Whether an edge list's first row names its columns: auto, yes or no",
        |config, text| parse(&mut config.read.header, text),
    )
    .default("auto")
    .under(INPUT_HEADING),
    Setting::text(
        "columns",
        "A,B",
        "The two id columns, by name or by number from 1",
        |config, text| put(&mut config.read.columns, columns(text)?),
    )
    .under(INPUT_HEADING),
    Setting::text(
        "comments",
        "CHARS",
        "The characters that start a comment line in an edge list [default: #%]",
        |config, text| parse_some(&mut config.read.comments, text),
    )
    .under(INPUT_HEADING),
    Setting::text(
        "encoding",
        "LABEL",
        "The text's encoding, if it is not UTF-8 or UTF-16",
        |config, text| parse_some(&mut config.read.encoding, text),
    )
    .under(INPUT_HEADING),
    Setting::switch("skip-bad-lines", "Pass over bad lines, and count them", |config| {
        config.read.skip_bad_lines = true
    })
    .under(INPUT_HEADING),
    Setting::switch(
        "simple",
        "Drop self-loops and repeats of an edge, and count them; a reverse is a repeat unless \
         the job follows directions",
        |config| config.read.simple = true,
    )
    .under(INPUT_HEADING),
    Setting::text(
        "edges",
        "M",
        "The exact number of edges, for an input that cannot be read twice",
        |config, text| parse_some(&mut config.read.edges, text),
    )
    .under(INPUT_HEADING),
    Setting::text(
        "vertices",
        "N",
        "The number of vertices, for an input that cannot be read twice",
        |config, text| parse_some(&mut config.read.vertices, text),
    )
    .under(INPUT_HEADING),
    Setting::path(
        "spill-dir",
        "DIR",
        "Where spill files go [default: the system's temporary folder]",
        |config, path| put(&mut config.spill_dir, path),
    )
    .under(INPUT_HEADING),
    Setting::switch(
        "two-sided",
        "The two columns are different kinds of vertex, so the same id in each is two vertices",
        |config| config.read.sides = Some(Sides::Two),
    )
    .alias("bipartite")
    .under(IDS),
    Setting::switch(
        "one-sided",
        "The two columns are one kind of vertex, whatever their names suggest",
        |config| config.read.sides = Some(Sides::One),
    )
    .conflicts_with("two-sided")
    .under(IDS),
    Setting::text(
        "id-range",
        "N",
        "The vertices are the integers 0 to N - 1, with or without edges; any other id is an \
         error",
        |config, text| put(&mut config.read.id_range, within(text, 1..=MAX_VERTICES as u64)?),
    )
    .under(IDS),
    Setting::text(
        "ids",
        "HOW",
        "What makes two ids the same: text, or numbers so that 7, 007 and 7.0 are one \
         [default: text]",
        |config, text| parse_some(&mut config.read.ids, text),
    )
    .under(IDS),
    Setting::text(
        "missing-ids",
        "TEXT[,TEXT...]",
        "Texts that stand for no vertex, such as NA,NULL; a row with one is dropped. '' is none",
        |config, text| {
            config
                .read
                .missing_ids
                .get_or_insert_default()
                .extend(text.split(',').map(String::from));
            Ok(())
        },
    )
    .repeatable()
    .dash(Dash::InNumbers)
    .under(IDS),
    Setting::text(
        "isolated",
        "WHAT",
        "Whether the vertices that a file lists and no edge touches belong to the graph: keep \
         or drop",
        |config, text| parse_some(&mut config.read.isolated, text),
    )
    .conflicts_with("id-range")
    .under(IDS),
    Setting::text(
        "literals",
        "WHAT",
        "In N-Triples, whether a value such as a name is a vertex: drop or keep [default: drop]",
        |config, text| parse_some(&mut config.read.literals, text),
    )
    .under(IDS),
    Setting::text(
        "weight-column",
        "COLUMN",
        "The column of weights, by name or number, in place of detection; '' is none",
        |config, text| parse_some(&mut config.read.value_column, text),
    )
    .under(VALUES),
    Setting::text(
        "min-weight",
        "X",
        "Drop the edges that weigh less, and count them; their ends stay as vertices",
        |config, text| put(&mut config.read.min_weight, finite(text)?),
    )
    .dash(Dash::InNumbers)
    .under(VALUES),
    Setting::text(
        "repeats",
        "WHICH",
        "The weight of an edge whose repeats --simple drops: first, min, max or sum [default: \
         first]",
        |config, text| parse_some(&mut config.read.repeats, text),
    )
    .requires("simple")
    .under(VALUES),
    Setting::text(
        "decimal",
        "MARK",
        "The decimal mark: point for 1,200.5 or comma for 1.200,5 [default: either]",
        |config, text| parse_some(&mut config.read.decimal, text),
    )
    .under(VALUES),
    Setting::text(
        "time-unit",
        "UNIT",
        "What a number in --time-column counts: s, ms, us, ns or days; date for 20240131 \
         [default: s]",
        |config, text| parse_some(&mut config.read.time_unit, text),
    )
    .under(VALUES),
    Setting::switch(
        "ignore-vertex-weights",
        "Count each vertex as 1 although the file has vertex weights, and do not warn",
        |config| config.read.ignore_vertex_weights = true,
    )
    .under(VALUES),
    Setting::path(
        "kafka-config",
        "FILE",
        "librdkafka's properties for kafka:// names, as lines of key=value: for TLS, SASL and group.id",
        |config, path| {
            config.settings_files.push(path.clone());
            put(&mut config.read.kafka.config_file, path)
        },
    )
    .under(KAFKA),
    Setting::switch(
        "until-end",
        "Stop reading a topic at the offsets that were last when the job started",
        |config| config.read.kafka.until_end = true,
    )
    .under(KAFKA),
];

fn columns(text: &str) -> Result<[String; 2], &'static str> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [src, dst] if src != dst => Ok([src.into(), dst.into()]),
        _ => Err("expected two different columns, such as from,to or 2,3"),
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}
