//! The jobs' own targets: the time to answer a batch of changes, and what a partition saves PageRank.

use std::io::{BufRead, BufReader, Write};

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use streamcut::report::Comparison;
use streamcut_graph::random::Random;

use crate::hosts::in_cluster;
use crate::{PROGRAM, Result, median_of, print_row};

const BATCH: usize = 1000;
const BATCHES: usize = 101;
const SECONDS_A_BATCH: f64 = 0.1;

/// Says whether every target was met.
pub fn run(graph: &Path, runs: u8) -> Result<bool> {
    let (name, mut all_met) = (graph.file_stem().unwrap_or_default().to_string_lossy(), true);
    let records = changes(&std::fs::read_to_string(graph)?);
    for job in ["components", "bipartite", "degrees"] {
        let contest = format!("{job}: {BATCH} changes against the limit");
        all_met &= print_row(&name, &contest, [median_batch(job, &records)?, SECONDS_A_BATCH], 1.0);
    }
    let seconds =
        median_of(
            runs,
            || Ok(pagerank(graph)?.map(|rounds| rounds.seconds / rounds.count as f64)),
        )?;
    let millions = pagerank(graph)?.map(|rounds| (rounds.messages / rounds.count) as f64 / 1e6);
    all_met &= print_row(&name, "a round of pagerank: lookahead against hash", seconds, 1.0);
    Ok(print_row(&name, "its messages, in millions", millions, 0.1) && all_met)
}

/// Every edge, and then as many deletes of random edges as inserts of deleted ones.
fn changes(text: &str) -> Vec<String> {
    let (mut random, mut sets) = (Random::new(0), [text.lines().collect::<Vec<_>>(), Vec::new()]);
    let mut records: Vec<_> = sets[0].iter().map(|edge| format!("+ {edge}\n")).collect();
    for _ in records.len()..records.len().next_multiple_of(BATCH) + BATCH * BATCHES {
        let from = if sets[0].is_empty() { 1 } else { random.below(2).min(sets[1].len()) };
        let edge = sets[from].swap_remove(random.below(sets[from].len()));
        sets[1 - from].push(edge);
        records.push(format!("{} {edge}\n", ["-", "+"][from]));
    }
    records
}

/// The seconds from writing one of the last batches to reading its line.
fn median_batch(job: &str, records: &[String]) -> Result<f64> {
    let flags = format!("run {job} - -k 32 -w 2 --deletions --fold-every {BATCH}");
    let mut command = Command::new(PROGRAM);
    let mut child = command
        .args(flags.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let (mut lines, mut times) = (BufReader::new(output).lines(), Vec::new());
    for batch in records.chunks(BATCH).map(<[_]>::concat) {
        let started = Instant::now();
        input.write_all(batch.as_bytes())?;
        lines.next().ok_or("the job ended early")??;
        times.push(started.elapsed().as_secs_f64());
    }
    drop(input);
    child.wait()?;
    let mut times = times.split_off(times.len() - BATCHES);
    times.sort_by(f64::total_cmp);
    Ok(times[BATCHES / 2])
}

/// The rounds under `lookahead` and under `hash`, with 32 parts on two processes.
fn pagerank(graph: &Path) -> Result<[streamcut::report::Rounds; 2]> {
    let comparison: Comparison =
        in_cluster("compare -k 32 -p lookahead --job pagerank", graph, 2, false)?;
    Ok([1, 0].map(|run| comparison.runs[run].rounds.clone().unwrap_or_default()))
}
