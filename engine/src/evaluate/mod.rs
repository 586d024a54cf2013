//! Scores a placement that any program made.

mod owners;
mod task;

use std::time::Instant;

use owners::Owners;
use streamcut_graph::read::{Census, EdgeStream, Input, InputNeeds, Progress, ReadOptions, Value};
use streamcut_graph::{Result, Vertex, Warnings};
use streamcut_partitioners::{Ledger, Quality};
pub use task::Evaluation;

use crate::memory;
use crate::report::{self, Report};

/// Scores a placement.
pub fn evaluate(task: &Evaluation, progress: &Progress) -> Result<Report> {
    let started = Instant::now();
    let score = if task.graph.is_empty() { score_edges } else { score_vertices };
    let (census, quality) = score(task, progress)?;
    let metered = task.scratch.meters().read();
    let passes = metered.passes(census.edges);
    let mut report = describe_input(&census, &task.read.warnings);
    report.partition = report::Partition {
        passes,
        spill_bytes: metered.bytes_spilled,
        ..report::Partition::new(quality)
    };
    report.seconds.total = started.elapsed().as_secs_f64();
    report.peak_memory_bytes = memory::peak_bytes();
    Ok(report)
}

fn score_edges(task: &Evaluation, progress: &Progress) -> Result<(Census, Quality)> {
    let input = Input::new(
        task.placement,
        ReadOptions { value: Some(Value::Part), ..task.read.clone() },
        &task.scratch,
    )?;
    let needs = task.stated_parts().map_or(InputNeeds::Replay, |_| InputNeeds::Nothing);
    let stream = EdgeStream::open(input, needs, progress.clone())?;
    let mut parts = task.stated_parts().unwrap_or(1);
    if needs == InputNeeds::Replay {
        stream.play("counting", &mut |batch| {
            parts =
                batch.extras.iter().map(|extra| extra.value as usize + 1).fold(parts, usize::max);
            Ok(())
        })?;
    }
    let mut ledger = Ledger::new(parts);
    let census = stream.play("scoring", &mut |batch| {
        let placed = batch.extras.iter().map(|extra| task.check(extra.value as usize, parts));
        ledger.grow(batch.vertices);
        ledger.place_all(&batch.edges, &placed.collect::<Result<Vec<_>>>()?);
        ledger.take();
        Ok(())
    })?;
    Ok((census, Quality::of(&ledger, task.machines)))
}

fn score_vertices(task: &Evaluation, progress: &Progress) -> Result<(Census, Quality)> {
    let owners = Owners::read(task, progress)?;
    let highest = owners.listed.iter().max().map_or(0, |part| part.index());
    let mut ledger = Ledger::new(task.stated_parts().unwrap_or(highest + 1));

    let mut known = Vec::new();
    let census = owners.graph.play("scoring", &mut |batch| {
        let names = owners.graph.names().read();
        for vertex in (known.len() as u32..batch.vertices as u32).map(Vertex) {
            let unplaced = || task.error(format!("vertex {} has no part", names.get(vertex)));
            known.push(owners.of(vertex, &names).ok_or_else(unplaced)?);
        }
        ledger.grow(batch.vertices);
        for edge in batch.edges {
            ledger.place_at_ends(edge, known[edge.src.index()], known[edge.dst.index()]);
        }
        ledger.take();
        Ok(())
    })?;
    let mut quality = Quality::of(&ledger, task.machines);
    quality.count_owners(owners.listed.into_iter(), ledger.cut_edges());
    Ok((census, quality))
}

/// A report that has only its `input` and its `warnings` filled in.
pub fn describe_input(census: &Census, warnings: &Warnings) -> Report {
    Report {
        schema: report::SCHEMA,
        input: report::Input::new(census),
        warnings: warnings.list(),
        ..Report::default()
    }
}
