//! A comparison as a table, as CSV and as a page.

mod axis;
mod chart;
mod columns;
mod figures;
mod files;
mod markup;
mod page;

use columns::{COLUMNS, Datum};
pub use files::ComparisonFiles;
pub use page::page;
use streamcut_engine::report::Comparison;
use streamcut_graph::Result;
use streamcut_graph::ids::Id;
use streamcut_graph::write::{Cell, Column, Finished, OutputFile, TableWriter};

use super::summary;

/// The table, and then the advice.
pub fn text(comparison: &Comparison) -> String {
    let shown: Vec<_> = columns::telling(&comparison.runs)
        .filter(|column| comparison.runs.iter().any(column.is_brief))
        .collect();
    let mut rows = vec![shown.iter().map(|column| column.title.into()).collect::<Vec<_>>()];
    rows.extend(
        comparison.runs.iter().map(|run| {
            shown.iter().map(|column| column.show(run).escape_debug().collect()).collect()
        }),
    );
    let words: Vec<_> = (0..shown.len()).filter(|&at| shown[at].is_text()).collect();

    let graphs = comparison
        .runs
        .chunk_by(|left, right| columns::case(left).graph == columns::case(right).graph);
    let mut text: String = graphs.map(|runs| summary::input(&runs[0].input)).collect();
    text += &format!("\n{}\n", summary::table(&rows, &words));
    text.extend(comparison.skipped.iter().map(|skipped| {
        format!("skipped {} at k = {}: {}\n", skipped.spec, skipped.parts, skipped.reason)
    }));
    text + &comparison.advice + "\n"
}

/// A row for each run, with the same columns whatever was run, and every digit.
pub fn csv(comparison: &Comparison, file: OutputFile) -> Result<Finished> {
    let mut columns: Vec<_> = COLUMNS.iter().collect();
    columns.sort_by_key(|column| column.is_appended);
    let header: Vec<_> = columns.iter().map(|column| Column::Id(column.key)).collect();
    let mut table = TableWriter::csv(file, &header);
    for run in &comparison.runs {
        let cells = columns.iter().map(|column| match column.datum(run) {
            Some(Datum::Text(text)) => Cell::Id(Id::Text(text.as_bytes())),
            Some(Datum::Count(count)) => Cell::Count(count),
            Some(Datum::Number(number)) => Cell::Number(number),
            None => Cell::Id(Id::Text(b"")),
        });
        table.row(&cells.collect::<Vec<_>>())?;
    }
    table.finish()
}
