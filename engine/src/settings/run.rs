//! The settings of the pipeline, and of what a run writes.

use std::path::Path;
use std::sync::Arc;

use streamcut_graph::read::small_text;
use streamcut_graph::write::Output;
use streamcut_graph::{MAX_PARTS, Result, units};
use streamcut_partitioners::Machines;

use super::input::INPUT_HEADING;
use super::setting::{Setting, parse, parse_some, put, within};
use crate::classes::ClassFile;
use crate::placement::check_node_type;

const LIVE: &str = "Live streams";
const RECOVERY: &str = "Recovery";
const EXPORTS_HEADING: &str = "Exports";

/// The machines that the file at `path` describes.
pub fn read_machines(path: &Path) -> Result<Machines> {
    Machines::parse(&path.display().to_string(), &small_text(path)?)
}

/// The settings of every command that runs the pipeline, once or many times.
pub const PIPELINE: &[Setting] = &[
    Setting::text(
        "imbalance",
        "X",
        "How far above the mean a part's load may go: a fraction, a percentage such as 3%, or off",
        |config, text| parse(&mut config.imbalance, text),
    )
    .default("0.03"),
    Setting::path(
        "machines",
        "FILE",
        "A TOML file of unequal machines, one part each; their memory replaces the cap",
        |config, path| {
            config.machines = Some(Arc::new(read_machines(&path)?));
            config.settings_files.push(path);
            Ok(())
        },
    ),
    Setting::path(
        "classes",
        "FILE",
        "Rows of a vertex and its class, each of which lookahead-vertex spreads evenly; may be repeated",
        |config, path| {
            config.classes.push(ClassFile::new(path.into()));
            Ok(())
        },
    )
    .repeatable(),
    Setting::text("seed", "S", "The seed of hashing and random choices", |config, text| {
        parse(&mut config.seed, text)
    })
    .default("0"),
    Setting::text(
        "fold-every",
        "N|DURATION",
        "The folds' tumbling window, in edges or time [default: one window]",
        |config, text| parse_some(&mut config.fold_every, text),
    ),
    Setting::text(
        "time-column",
        "COLUMN",
        "Cut the windows and expire edges by the timestamps of this column, and not by the wall clock; \
         kafka:timestamp is each message's own",
        |config, text| parse_some(&mut config.read.time_column, text),
    ),
    Setting::text(
        "expire-after",
        "N|DURATION",
        "An edge leaves the graph after so many more records, or once the time is so much past its own",
        |config, text| parse_some(&mut config.options.expire_after, text),
    ),
    Setting::switch(
        "deletions",
        "Each record starts with + to insert its edge or - to delete it",
        |config| config.options.deletions = true,
    )
    .under(INPUT_HEADING),
    Setting::switch(
        "directed",
        "An edge leads only from its first id to its second: for bfs, sssp, pagerank and \
         --deletions",
        |config| config.options.directed = true,
    )
    .under(INPUT_HEADING),
    Setting::path(
        "report",
        "FILE",
        "Write the JSON report; - is standard output, in place of the summary",
        |config, path| put(&mut config.report, path),
    ),
];

/// The settings of a command that runs the pipeline once.
pub const ONE_RUN: &[Setting] = &[
    Setting::text("parts", "K", "The number of parts, from 1 to 65536", |config, text| {
        config.parts = within(text, 1..=MAX_PARTS)?;
        Ok(())
    })
    .letter('k'),
    Setting::text(
        "partitioner",
        "SPEC",
        "The partitioner, as NAME[:key=value,...]; with --classes, or if --metis or --dgl is the only output, the default is lookahead-vertex",
        |config, text| parse(&mut config.partitioner, text),
    )
    .letter('p')
    .default("lookahead"),
    Setting::path(
        "output",
        "OUT",
        "Write the result: .tsv or .csv, perhaps with .gz or .zst, or .parquet; - is TSV on \
         standard output",
        |config, path| put(&mut config.output, Output::Named(path)),
    )
    .letter('o'),
    Setting::switch(
        "follow",
        "Wait for the last file to grow, until Ctrl-C or SIGTERM",
        |config| config.read.follow = true,
    )
    .under(LIVE),
    Setting::text(
        "max-delay",
        "DURATION",
        "The longest that a buffering partitioner may hold an edge of a live stream",
        |config, text| put(&mut config.max_delay, units::duration(text)?),
    )
    .under(LIVE),
    Setting::text(
        "metrics",
        "HOST:PORT",
        "Serve the job's figures there for Prometheus, while it runs",
        |config, text| put(&mut config.metrics, crate::metrics::address(text)?),
    )
    .under(LIVE),
    Setting::path("checkpoint", "DIR", "Keep checkpoints in this folder", |config, path| {
        put(&mut config.checkpoints.folder, path)
    })
    .under(RECOVERY),
    Setting::text(
        "checkpoint-every",
        "N|DURATION",
        "How often to write one, in edges or time",
        |config, text| parse_some(&mut config.checkpoints.every, text),
    )
    .default("30s")
    .requires("checkpoint")
    .under(RECOVERY),
    Setting::switch("resume", "Go on from the latest checkpoint, if there is one", |config| {
        config.checkpoints.resume = true
    })
    .requires("checkpoint")
    .under(RECOVERY),
];

/// Where a job reports its windows.
pub const WINDOWS: &[Setting] = &[Setting::path(
    "windows",
    "FILE",
    "Write a JSON line as each window closes, to a file or kafka://HOST:PORT/TOPIC [default: standard \
         output for a live job, --deletions or --expire-after, if it is free]",
    |config, path| put(&mut config.windows, path),
)
.under(LIVE)];

/// The further forms of a placement.
pub const EXPORTS: &[Setting] = &[
    Setting::path("split", "DIR", "Write one file a part into this folder", |config, path| {
        put(&mut config.exports.split, path)
    })
    .under(EXPORTS_HEADING),
    Setting::text(
        "split-as",
        "ENDING",
        "The format of those files: tsv, csv, parquet, tsv.gz, csv.gz, tsv.zst or csv.zst",
        |config, text| {
            config.exports.split_as = ending(text)?;
            Ok(())
        },
    )
    .default("tsv")
    .requires("split")
    .under(EXPORTS_HEADING),
    Setting::path(
        "replicas",
        "FILE",
        "Write a row for each replica: the vertex, the part, and the part that owns the vertex",
        |config, path| put(&mut config.exports.replicas, path),
    )
    .under(EXPORTS_HEADING),
    Setting::path(
        "metis",
        "FILE",
        "Write each vertex's owner as a METIS .part file, and its id map to FILE.ids.tsv",
        |config, path| put(&mut config.exports.metis, path),
    )
    .under(EXPORTS_HEADING),
    Setting::path(
        "dgl",
        "DIR",
        "Write each vertex's owner as DGL's partition-assignment folder, with an id map",
        |config, path| put(&mut config.exports.dgl, path),
    )
    .under(EXPORTS_HEADING),
    Setting::text(
        "dgl-node-type",
        "NAME",
        "The type of node that DGL's metadata gives the vertices",
        |config, text| {
            check_node_type(text)?;
            config.exports.dgl_node_type = text.into();
            Ok(())
        },
    )
    .default("_N")
    .requires("dgl")
    .under(EXPORTS_HEADING),
    Setting::switch(
        "dgl-by-class",
        "The classes of the first --classes file are the types of node: write a file for each",
        |config| config.exports.dgl_by_class = true,
    )
    .requires("dgl")
    .conflicts_with("dgl-node-type")
    .under(EXPORTS_HEADING),
    Setting::switch(
        "renumber",
        "Close up gaps in integer ids for --metis and --dgl, and do not warn; the id map has \
         the ids",
        |config| config.exports.renumber = true,
    )
    .conflicts_with("id-range")
    .under(EXPORTS_HEADING),
];

fn ending(text: &str) -> Result<String, String> {
    const ENDINGS: [&str; 7] = ["tsv", "csv", "parquet", "tsv.gz", "csv.gz", "tsv.zst", "csv.zst"];
    if ENDINGS.contains(&text) {
        Ok(text.into())
    } else {
        Err(format!("expected one of {}", ENDINGS.join(", ")))
    }
}
