//! The figures of a run, as the table, the CSV and the plots all take them.

pub use streamcut_engine::compare::runs::{
    Figure, LARGEST_STATE, MESSAGES, REDUCTION, SECONDS, TOTAL_COST,
};
use streamcut_engine::compare::runs::{MEAN_STATE, ROUNDS_TO_PAY, per_round};
use streamcut_engine::report::{Case, Report};

use crate::cli::units::{bytes, grouped};

#[derive(Clone, Copy, PartialEq)]
pub enum Datum<'a> {
    Text(&'a str),
    Count(u64),
    Number(f64),
}

enum Source {
    Text(fn(&Report) -> &str),
    Count(fn(&Report) -> u64),
    /// With how to write it for a person.
    Number(Figure, fn(f64) -> String),
}

pub struct Column {
    /// Its name in CSV, and for a person.
    pub key: &'static str,
    pub title: &'static str,
    /// Whether it earns its room in a terminal, for some run.
    pub is_brief: fn(&Report) -> bool,
    /// Whether a person needs it only if it differs among the runs.
    is_setting: bool,
    /// Whether CSV has it at its end, so that the columns before it keep the places that scripts know.
    pub is_appended: bool,
    source: Source,
}

impl Column {
    const fn new(key: &'static str, title: &'static str, source: Source) -> Self {
        Self { key, title, is_brief: |_| true, is_setting: false, is_appended: false, source }
    }

    const fn setting(self) -> Self {
        Self { is_setting: true, ..self }
    }

    const fn appended(self) -> Self {
        Self { is_appended: true, ..self }
    }

    const fn detail(self) -> Self {
        Self { is_brief: |_| false, ..self }
    }

    const fn for_vertex_partitioners(self) -> Self {
        Self { is_brief: |run| run.partition.edge_cut.is_some(), ..self }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.source, Source::Text(_))
    }

    pub fn datum<'a>(&self, run: &'a Report) -> Option<Datum<'a>> {
        match self.source {
            Source::Text(text) => Some(Datum::Text(text(run))),
            Source::Count(count) => Some(Datum::Count(count(run))),
            Source::Number(figure, _) => figure(run).map(Datum::Number),
        }
    }

    pub fn show(&self, run: &Report) -> String {
        match self.source {
            Source::Text(text) => text(run).into(),
            Source::Count(count) => count(run).to_string(),
            Source::Number(figure, write) => figure(run).map(write).unwrap_or_default(),
        }
    }
}

pub fn case(run: &Report) -> &Case {
    run.case.as_ref().expect("every run of a comparison has its case")
}

pub const REPLICATION: Figure = |run| Some(run.partition.replication_factor);
pub const EDGE_CUT: Figure = |run| run.partition.edge_cut.map(|cut| 100.0 * cut);
pub const MEMORY: Figure = |run| Some(run.peak_memory_bytes as f64);
pub const EDGES: Figure = |run| Some(run.input.edges as f64);

pub fn percent(value: f64) -> String {
    format!("{value:.1}%")
}

pub fn whole(value: f64) -> String {
    grouped(value.round() as u64)
}

fn ratio(value: f64) -> String {
    format!("{value:.3}")
}

fn time(value: f64) -> String {
    format!("{value:.2}")
}

fn size(value: f64) -> String {
    bytes(value.round() as u64)
}

pub const COLUMNS: &[Column] = {
    use Source::{Count, Number, Text};
    &[
        Column::new("graph", "graph", Text(|run| &case(run).graph)).setting(),
        Column::new("edges", "edges", Number(EDGES, whole)).setting().detail(),
        Column::new("order", "order", Text(|run| &case(run).order)).setting(),
        Column::new("seed", "seed", Count(|run| run.partition.seed)).setting(),
        Column::new("k", "k", Count(|run| run.partition.parts as u64)),
        Column::new("partitioner", "partitioner", Text(|run| &run.partition.spec)),
        Column::new(
            "window_edges",
            "window",
            Number(|run| Some(case(run).window_edges as f64), whole),
        )
        .detail(),
        Column::new("replication_factor", "replication", Number(REPLICATION, ratio)),
        Column::new(
            "edge_balance",
            "balance",
            Number(|run| Some(run.partition.edge_balance), ratio),
        ),
        Column::new(
            "vertex_balance",
            "vertex balance",
            Number(|run| Some(run.partition.vertex_balance), ratio),
        )
        .for_vertex_partitioners(),
        Column::new("edge_cut_percent", "edge cut", Number(EDGE_CUT, percent)),
        Column::new("mean_entries", "mean state", Number(MEAN_STATE, whole)),
        Column::new("max_entries", "largest", Number(LARGEST_STATE, whole)).appended(),
        Column::new("state_reduction_percent", "state reduction", Number(REDUCTION, percent)),
        Column::new(
            "bytes_sent",
            "sent",
            Number(|run| Some(run.state.as_ref()?.bytes_sent as f64), size),
        ),
        Column::new("seconds", "seconds", Number(SECONDS, time)),
        Column::new("peak_memory_bytes", "memory", Number(MEMORY, size)).detail(),
        Column::new("total_cost", "total cost", Number(TOTAL_COST, whole)),
        Column::new(
            "rounds",
            "rounds",
            Number(|run| Some(run.rounds.as_ref()?.count as f64), whole),
        )
        .detail(),
        Column::new("messages_per_round", "messages a round", Number(MESSAGES, whole)),
        Column::new(
            "bytes_per_round",
            "bytes a round",
            Number(|run| per_round(run, |rounds| rounds.bytes as f64), size),
        ),
        Column::new(
            "milliseconds_per_round",
            "ms a round",
            Number(|run| per_round(run, |rounds| 1e3 * rounds.seconds), time),
        ),
        Column::new("rounds_to_pay", "pays after", Number(ROUNDS_TO_PAY, whole)).appended(),
        Column::new(
            "largest_part_vertices",
            "most vertices",
            Number(|run| Some(run.partition.largest_part_vertices as f64), whole),
        )
        .appended()
        .detail(),
    ]
};

/// The columns that say something about these `runs`.
pub fn telling(runs: &[Report]) -> impl Iterator<Item = &'static Column> {
    COLUMNS.iter().filter(|column| {
        let usual =
            runs.first().filter(|_| column.is_setting).and_then(|first| column.datum(first));
        runs.iter().any(|run| column.datum(run) != usual)
    })
}
