//! One file a part. The edges wait on disk, since there may be more parts than open files.

use std::collections::HashSet;
use std::path::Path;

use streamcut_graph::ids::Names;
use streamcut_graph::write::{Finished, OutputFolder, TableWriter, WriteOptions};
use streamcut_graph::{BATCH_EDGES, Buckets, Edge, Part, Result};
use streamcut_partitioners::Placed;

use super::edge_rows::{EDGE_COLUMNS, rows_of};

const BUFFERED_EDGES: usize = 1 << 19;

pub(crate) struct PartFiles {
    folder: OutputFolder,
    ending: String,
    edges: Buckets<Edge>,
    options: WriteOptions,
}

/// Knows the ids of the edges that go into the files.
pub(crate) trait PartIds {
    /// Whether some id is no 64-bit integer. All files then have strings, so that their types agree.
    fn has_text(&self) -> bool;

    /// Adds the rows of some `edges` of `part` to its `table`.
    fn write_rows(&mut self, edges: &[Edge], part: Part, table: &mut TableWriter) -> Result<()>;
}

impl PartIds for &Names {
    fn has_text(&self) -> bool {
        self.iter().any(|id| id.sided().1.as_signed().is_none())
    }

    fn write_rows(&mut self, edges: &[Edge], part: Part, table: &mut TableWriter) -> Result<()> {
        table.rows(edges.len(), rows_of(edges, |_| part, self))
    }
}

/// Whether `name` is that of a part's file.
pub(super) fn owns_name(name: &str) -> bool {
    let number = name.strip_prefix("part-").and_then(|rest| rest.split_once('.'));
    number.is_some_and(|(number, _)| number.len() == 5 && number.parse::<u16>().is_ok())
}

impl PartFiles {
    pub fn open(path: &Path, ending: &str, parts: usize, options: &WriteOptions) -> Result<Self> {
        Ok(Self {
            folder: OutputFolder::check(path, owns_name)?,
            ending: ending.into(),
            edges: Buckets::new(parts, BUFFERED_EDGES, options.scratch.spill()?),
            options: options.clone(),
        })
    }

    pub fn add(&mut self, batch: &Placed) -> Result<()> {
        for (edge, part) in batch.iter() {
            self.edges.push(part.index(), edge)?;
        }
        Ok(())
    }

    /// Completes all the parts.
    pub fn finish(self, ids: &mut dyn PartIds) -> Result<Finished> {
        self.folder.clone().finish(|folder| self.write(folder, ids, |_| true))
    }

    /// Completes only the parts that this worker `holds`.
    pub fn finish_share(
        self,
        ids: &mut dyn PartIds,
        holds: impl Fn(Part) -> bool,
    ) -> Result<Finished> {
        let all: HashSet<_> = Part::all(self.edges.count()).map(|part| self.name(part)).collect();
        let is_expected = move |name: &str| all.contains(name);
        self.folder.clone().finish_share(is_expected, |folder| self.write(folder, ids, holds))
    }

    fn name(&self, part: Part) -> String {
        format!("part-{:05}.{}", part.0, self.ending)
    }

    fn write(
        mut self,
        folder: &Path,
        ids: &mut dyn PartIds,
        holds: impl Fn(Part) -> bool,
    ) -> Result<()> {
        self.edges.seal()?;
        let has_text = ids.has_text();
        for part in Part::all(self.edges.count()).filter(|&part| holds(part)) {
            let path = folder.join(self.name(part));
            let (mut table, mut edges) =
                (TableWriter::create(&path, EDGE_COLUMNS, &self.options)?, Vec::new());
            if has_text {
                table.use_strings();
            }
            while !self.edges.take(part.index(), BATCH_EDGES, &mut edges)? || !edges.is_empty() {
                ids.write_rows(&edges, part, &mut table)?;
                edges.clear();
            }
            table.finish()?.publish()?;
        }
        Ok(())
    }
}
