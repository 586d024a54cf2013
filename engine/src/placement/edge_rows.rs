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

/// Makes the row of each of `edges` from its index.
pub(super) fn rows_of<'a>(
    edges: &[Edge],
    part_at: impl Fn(usize) -> Part + Sync,
    names: &'a Names,
) -> impl Fn(usize) -> [Cell<'a>; 3] + Sync {
    #[inline(always)]
    move |index| {
        if let Some(ahead) = edges.get(index + PREFETCH_DISTANCE) {
            names.prefetch(ahead.src);
            names.prefetch(ahead.dst);
        }
        let [src, dst] = end_cells(edges[index], names);
        [src, dst, Cell::Count(part_at(index).0.into())]
    }
}

pub(crate) enum EdgeTable {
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
            let file = OutputFile::create(path, options)?;
            let writer = TextWriter::new(file, style, EDGE_COLUMNS, options.threads);
            return Ok(Self::Text { writer: Box::new(writer), journal: None });
        }
        Ok(Self::Other(TableWriter::open(output, EDGE_COLUMNS, options)?))
    }

    pub fn add(&mut self, batch: &Placed, names: &Names) -> Result<()> {
        let row_at = rows_of(&batch.edges, |index| batch.parts[index], names);
        match self {
            Self::Text { writer, journal } => {
                writer.push_rows(batch.len(), row_at, |writer| flush_text(writer, journal))
            }
            Self::Other(table) => {
                if table.sink().try_placed_edges(&batch.edges, &batch.parts, names)? {
                    return Ok(());
                }
                table.rows(batch.len(), row_at)
            }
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
