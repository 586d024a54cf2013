//! The rows of an edge placement, and the table that `--output` names for them.

use streamcut_graph::ids::Names;
use streamcut_graph::write::{
    Cell, Column, Finished, Output, OutputFile, Sink, TableWriter, TextWriter, WriteOptions,
    end_cells, text_style,
};
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Result};
use streamcut_partitioners::Placed;

use crate::checkpoint::journal::Journal;

pub(super) const EDGE_COLUMNS: &[Column] =
    &[Column::Id("src"), Column::Id("dst"), Column::Count("part")];

/// Gives `write` the row of each of `edges`.
pub(super) fn write_edges(
    edges: &[Edge],
    part_of: impl Fn(usize) -> Part,
    names: &Names,
    mut write: impl FnMut(&[Cell]) -> Result<()>,
) -> Result<()> {
    for (index, edge) in edges.iter().enumerate() {
        if let Some(ahead) = edges.get(index + PREFETCH_DISTANCE) {
            names.prefetch(ahead.src);
            names.prefetch(ahead.dst);
        }
        let [src, dst] = end_cells(*edge, names);
        write(&[src, dst, Cell::Count(part_of(index).0.into())])?;
    }
    Ok(())
}

pub(super) enum EdgeTable {
    Text {
        writer: Box<TextWriter>,
        /// The job's journal, if that is made of this text.
        journal: Option<Journal>,
    },
    Other(TableWriter),
}

impl EdgeTable {
    pub fn open(output: &Output, options: &WriteOptions) -> Result<Self> {
        if let Some(path) = output.path()
            && let Some(style) = text_style(path)
        {
            let writer = TextWriter::new(OutputFile::create(path, options)?, style, EDGE_COLUMNS);
            return Ok(Self::Text { writer: Box::new(writer), journal: None });
        }
        Ok(Self::Other(TableWriter::open(output, EDGE_COLUMNS, options)?))
    }

    pub fn add(&mut self, batch: &Placed, names: &Names) -> Result<()> {
        let part_of = |index: usize| batch.parts[index];
        match self {
            Self::Text { writer, journal } => write_edges(&batch.edges, part_of, names, |row| {
                writer.push_row(row);
                if writer.is_full() { flush_text(writer, journal) } else { Ok(()) }
            }),
            Self::Other(table) => write_edges(&batch.edges, part_of, names, |row| table.row(row)),
        }
    }

    /// Passes on the rows so far.
    pub fn flush(&mut self) -> Result<()> {
        match self {
            Self::Text { writer, journal } => flush_text(writer, journal),
            Self::Other(table) => table.flush(),
        }
    }

    /// Writes the text that its journal has from before a resume, if it has a journal.
    pub fn replay(&mut self) -> Result<()> {
        match self {
            Self::Text { writer, journal: Some(journal) } => {
                journal.replay_bytes(|text| writer.write_earlier(text))
            }
            _ => Ok(()),
        }
    }

    /// Its journal, if it has one, with all the rows so far in it.
    pub fn flushed_journal(&mut self) -> Result<Option<&mut Journal>> {
        let Self::Text { writer, journal: journal @ Some(_) } = self else { return Ok(None) };
        flush_text(writer, journal)?;
        Ok(journal.as_mut())
    }

    pub fn finish(self) -> Result<Finished> {
        match self {
            Self::Text { writer, .. } => writer.finish(),
            Self::Other(table) => table.finish(),
        }
    }
}

fn flush_text(writer: &mut TextWriter, journal: &mut Option<Journal>) -> Result<()> {
    if let Some(journal) = journal {
        journal.append_bytes(writer.buffered())?;
    }
    writer.flush()
}
