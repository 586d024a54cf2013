//! The settings that only some jobs take.

use super::setting::{Dash, Setting, parse_some, put, within};

const HEADING: &str = "Jobs";

/// Each job says in the registry which of these it takes.
pub const JOB: &[Setting] = &[
    Setting::text(
        "source",
        "V",
        "bfs, sssp: the id to start from [default: the smallest]",
        |config, text| parse_some(&mut config.options.source, text),
    )
    .dash(Dash::InNumbers)
    .under(HEADING),
    Setting::text(
        "iterations",
        "N",
        "pagerank: the rounds [default: 20]; bfs, sssp: the most edges in a path",
        |config, text| parse_some(&mut config.options.iterations, text),
    )
    .under(HEADING),
    Setting::text(
        "damping",
        "D",
        "pagerank: the chance of following an edge [default: 0.85]",
        |config, text| put(&mut config.options.damping, within(text, 0.0..=1.0)?),
    )
    .under(HEADING),
    Setting::text(
        "direction",
        "WHICH",
        "degrees: the edges that count: in, out or all [default: all]",
        |config, text| parse_some(&mut config.options.direction, text),
    )
    .under(HEADING),
    Setting::text(
        "sample",
        "EDGES",
        "triangles: estimate them from so many edges, in memory that does not grow with the stream",
        |config, text| put(&mut config.options.sample, within(text, 3..=u32::MAX as usize)?),
    )
    .under(HEADING),
    Setting::switch(
        "per-window",
        "triangles: count those within each window of --fold-every, and then forget its edges",
        |config| config.options.per_window = true,
    )
    .conflicts_with("sample")
    .under(HEADING),
    Setting::text(
        "stretch",
        "T",
        "spanner: the most hops between the ends of any edge [default: 3]",
        |config, text| put(&mut config.options.stretch, within(text, 1..=u32::MAX)?),
    )
    .under(HEADING),
];
