//! The page: the advice, the plots and the table, in one file with no script.

use streamcut_engine::report::{Comparison, Report};

use super::columns::{self, case};
use super::figures::Figures;
use super::markup::{escaped, sentence};
use crate::cli::units::grouped;
use streamcut_engine::compare::runs::{gathered, is_baseline};

const STYLE: &str = include_str!("page.css");

pub fn page(comparison: &Comparison) -> String {
    let runs = &comparison.runs;
    let graphs = gathered(runs, |run| &case(run).graph);
    let names =
        escaped(&graphs.iter().map(|graph| graph.0.as_str()).collect::<Vec<_>>().join(", "));
    let job = runs.first().and_then(|run| run.job.as_deref()).unwrap_or_default();
    let (verdict, cost) =
        comparison.advice.split_once(". ").unwrap_or((comparison.advice.trim_end_matches('.'), ""));
    let seeds = match gathered(runs, |run| run.partition.seed).len() {
        1 => String::new(),
        count => format!(
            " Plots give the mean of {count} seeds, but those of loads and convergence only the first."
        ),
    };

    let mut sections = String::new();
    for (order, runs) in gathered(runs, |run| &case(run).order).iter().filter(|_| graphs.len() > 1)
    {
        sections += &section(
            &format!("All graphs, in {order} order"),
            "",
            &Figures::new(&comparison.runs, runs).across_graphs(),
        );
    }
    for ((graph, order), runs) in gathered(runs, |run| (&case(run).graph, &case(run).order)) {
        let size = format!(
            "{} edges and {} vertices.",
            grouped(runs[0].input.edges),
            grouped(runs[0].input.vertices)
        );
        sections += &section(
            &format!("{graph}, in {order} order"),
            &size,
            &Figures::new(&comparison.runs, &runs).of_stream(),
        );
    }
    let skipped: String = (comparison.skipped.iter())
        .map(|skipped| {
            format!(
                "<p class=\"skipped\">Skipped {} at k = {}: {}.</p>\n",
                escaped(&skipped.spec),
                skipped.parts,
                escaped(&skipped.reason)
            )
        })
        .collect();

    let warnings: String = (comparison.warnings.iter())
        .map(|warning| {
            format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escaped(&warning.message))
        })
        .collect();

    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Partitioners on {names}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<h1>{}.</h1>
<p>{} The job is <code>{job}</code>. Its <i>aggregate state</i> is what the parts hand on to be merged: one entry for each vertex in
each part. The <i>replication factor</i> is the mean number of parts that hold a vertex.{seeds}</p>
{warnings}</header>
{sections}<section>
<h2>Every run</h2>
{skipped}{}
<p>Balance is the largest part over the mean. Each time is one run of the whole job, partitioning included. Made by streamcut {}.</p>
</section>
</body>
</html>
"#,
        sentence(verdict),
        escaped(cost),
        table(runs),
        env!("CARGO_PKG_VERSION")
    )
}

fn section(heading: &str, note: &str, figures: &str) -> String {
    format!(
        "<section>\n<h2>{}</h2>\n<p>{note}</p>\n<div class=\"figures\">\n{figures}</div>\n</section>\n",
        escaped(heading)
    )
}

fn table(runs: &[Report]) -> String {
    let shown: Vec<_> = columns::telling(runs).collect();
    let class = |column: &columns::Column| if column.is_text() { " class=\"text\"" } else { "" };
    let header: String = shown
        .iter()
        .map(|column| format!("<th scope=\"col\"{}>{}</th>", class(column), column.title))
        .collect();
    let rows = runs.iter().map(|run| {
        let cells = shown
            .iter()
            .map(|column| format!("<td{}>{}</td>", class(column), escaped(&column.show(run))));
        let class = if is_baseline(run) { " class=\"baseline\"" } else { "" };
        format!("<tr{class}>{}</tr>\n", cells.collect::<String>())
    });
    format!(
        "<div class=\"table\" tabindex=\"0\"><table>\n<thead><tr>{header}</tr></thead>\n<tbody>\n{}</tbody></table></div>",
        rows.collect::<String>()
    )
}
