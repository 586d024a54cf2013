//! Scores a placement that any program made.

use std::path::PathBuf;
use std::time::Instant;

use streamcut_graph::ids::{Id, IdTable};
use streamcut_graph::read::{Census, Demand, EdgeStream, Input, Progress, ReadOptions, Value};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{Error, MAX_PARTS, Part, Result, Vertex, Warnings};
use streamcut_partitioners::{Ledger, Machines, Quality};

use crate::memory;
use crate::report::{self, Report};

/// What to score.
pub struct Evaluation<'a> {
    /// Rows of `src dst part` or, if there is a `graph`, of `vertex part`.
    pub placement: &'a [PathBuf],
    /// The graph of a vertex placement.
    pub graph: &'a [PathBuf],
    /// How to read the file that has the edges.
    pub read: ReadOptions,
    /// The number of parts, if not one more than the highest used.
    pub parts: Option<usize>,
    /// The machines to find the cost on.
    pub machines: Option<&'a Machines>,
    /// Where spill files go.
    pub scratch: Scratch,
}

/// Scores a placement.
pub fn evaluate(task: &Evaluation, progress: &Progress) -> Result<Report> {
    let started = Instant::now();
    let score = if task.graph.is_empty() { score_edges } else { score_vertices };
    let (census, quality, passes) = score(task, progress)?;
    let mut report = describe_input(&census, &task.read.warnings);
    report.partition = report::Partition { passes, ..report::Partition::new(quality) };
    report.seconds.total = started.elapsed().as_secs_f64();
    report.peak_memory_bytes = memory::peak_bytes();
    Ok(report)
}

impl Evaluation<'_> {
    fn stated_parts(&self) -> Option<usize> {
        self.parts.or(self.machines.map(Machines::parts))
    }

    fn error(&self, cause: String) -> Error {
        Error::failed(format!("{}: {cause}", self.placement[0].display()))
    }

    fn check(&self, part: usize, parts: usize) -> Result<Part> {
        let beyond =
            || self.error(format!("part {part} is used, but the parts are 0 to {}", parts - 1));
        (part < parts).then(|| Part::new(part)).ok_or_else(beyond)
    }
}

fn score_edges(task: &Evaluation, progress: &Progress) -> Result<(Census, Quality, u32)> {
    let input = Input::new(
        task.placement,
        ReadOptions { value: Some(Value::Part), ..task.read.clone() },
        &task.scratch,
    )?;
    let demand = task.stated_parts().map_or(Demand::Replay, |_| Demand::Nothing);
    let stream = EdgeStream::open(input, demand, progress.clone())?;
    let mut parts = task.stated_parts().unwrap_or(1);
    if demand == Demand::Replay {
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
    Ok((census, Quality::of(&ledger, task.machines), 1 + 2 * stream.passes()))
}

fn score_vertices(task: &Evaluation, progress: &Progress) -> Result<(Census, Quality, u32)> {
    let open = |paths, read| {
        EdgeStream::open(Input::new(paths, read, &task.scratch)?, Demand::Nothing, progress.clone())
    };
    // A row of `vertex part` reads as an edge whose second id is the part.
    let table = open(task.placement, ReadOptions::default())?;
    let (rows, _) = table.collect()?;
    let (ids, names) = (IdTable::new(table.names().clone()), table.names().read());
    let mut owners = vec![None; names.len()];
    for row in rows.edges {
        let (vertex, part) = (names.get(row.src), names.get(row.dst));
        let Id::Number(part) = part else {
            return Err(task.error(format!("{part} is not a part")));
        };
        let part = task.check(part as usize, task.stated_parts().unwrap_or(MAX_PARTS))?;
        if owners[row.src.index()].replace(part).is_some() {
            return Err(task.error(format!("vertex {vertex} is placed twice")));
        }
    }
    let highest = owners.iter().flatten().max().map_or(0, |part| part.index());
    let mut ledger = Ledger::new(task.stated_parts().unwrap_or(highest + 1));

    let (graph, mut known) = (open(task.graph, task.read.clone())?, Vec::new());
    let census = graph.play("scoring", &mut |batch| {
        let names = graph.names().read();
        for id in
            (known.len() as u32..batch.vertices as u32).map(|vertex| names.get(Vertex(vertex)))
        {
            // A two-sided graph's vertices are written with their side in front.
            let written = id.sided().0.map(|_| id.to_string());
            let owner = ids
                .get(written.as_ref().map_or(id, |text| Id::Text(text.as_bytes())))
                .and_then(|vertex| owners[vertex.index()]);
            known.push(owner.ok_or_else(|| task.error(format!("vertex {id} has no part")))?);
        }
        ledger.grow(batch.vertices);
        for edge in batch.edges {
            ledger.place_at_ends(edge, known[edge.src.index()], known[edge.dst.index()]);
        }
        ledger.take();
        Ok(())
    })?;
    let mut quality = Quality::of(&ledger, task.machines);
    quality.count_owners(owners.into_iter().flatten(), ledger.cut_edges());
    Ok((census, quality, 1))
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
