//! Writes the placement on a thread of its own, beside the partitioner.

mod by_part;
mod by_vertex;
mod dgl;
mod edge_rows;
mod line_numbers;

use std::thread::{self, JoinHandle};

pub(crate) use by_part::{PartFiles, PartIds};
pub(crate) use by_vertex::{VertexFiles, VertexRow};
use crossbeam_channel::{Sender, bounded};
pub(crate) use dgl::{NodeTypes, check_node_type};
pub(crate) use edge_rows::EdgeTable;
pub(crate) use line_numbers::{IdSpan, warn_of_gaps};
use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::interrupt::inherited;
use streamcut_graph::write::{Claims, Finished, WriteOptions};
use streamcut_graph::{Part, Result};
use streamcut_operators::Failure;
use streamcut_partitioners::Placed;

use crate::checkpoint::journal::{Journal, Mark};
use crate::config::{Config, Exports};

const QUEUED_BATCHES: usize = 4;

/// Notes every file and folder that the `exports` write.
pub(crate) fn claim_exports(exports: &Exports, claims: &mut Claims) {
    claims.write("--replicas", exports.replicas.as_deref());
    if let Some(path) = &exports.metis {
        claims.write("--metis", Some(path));
        claims.write("the id map of --metis,", Some(&by_vertex::metis_map(path)));
    }
    if let Some(folder) = &exports.split {
        claims.replace_folder("--split", folder, by_part::owns_name);
    }
    if let Some(folder) = &exports.dgl {
        claims.replace_folder("--dgl", folder, dgl::owned_names(folder));
    }
}

/// What the writer is told.
pub(crate) enum Order {
    Write(Placed),
    /// Write what the journal has from before a resume.
    Replay,
    /// Make the journal safe, and say how far it has come.
    Mark(Sender<Mark>),
}

/// Every output of a placement.
pub(crate) struct Outputs {
    edges: Option<EdgeTable>,
    by_part: Option<PartFiles>,
    by_vertex: VertexFiles,
    /// Whether someone may be waiting for each row.
    is_live: bool,
}

impl Outputs {
    /// Opens the outputs, so that one that cannot be written fails before the work.
    pub fn open(config: &Config, options: &WriteOptions) -> Result<Self> {
        let (vertices, edges) = match config.output.as_ref() {
            output if config.partitioner.places_vertices() => (output, None),
            output => (None, output),
        };
        let split = config.exports.split.as_ref().filter(|_| !config.workers_write_parts());
        Ok(Self {
            edges: edges.map(|output| EdgeTable::open(output, options)).transpose()?,
            by_part: split
                .map(|path| PartFiles::open(path, &config.exports.split_as, config.parts, options))
                .transpose()?,
            is_live: config.is_live(),
            by_vertex: VertexFiles::open(vertices, config, options)?,
        })
    }

    /// Whether an output lists the vertices, the isolated ones among them.
    pub fn lists_vertices(&self) -> bool {
        self.by_vertex.is_wanted()
    }

    /// Starts the writer. It gives the outputs back once every sender is gone, unless the job failed.
    pub fn spawn(
        mut self,
        mut journal: Option<Journal>,
        names: SharedNames,
        failure: Failure,
    ) -> (Sender<Order>, JoinHandle<Option<Self>>) {
        if let Some(EdgeTable::Text { journal: of_text, .. }) = &mut self.edges {
            *of_text = journal.take_if(|journal| journal.is_text());
        }
        let (sender, orders) = bounded(QUEUED_BATCHES);
        let writer = thread::spawn(inherited(move || {
            failure.contain(|| {
                for order in orders {
                    self.obey(order, journal.as_mut(), &names)?;
                }
                Ok(self)
            })
        }));
        (sender, writer)
    }

    /// Carries out `order`. A `journal` is given only if it is one of batches; the table has one of text.
    fn obey(
        &mut self,
        order: Order,
        journal: Option<&mut Journal>,
        names: &SharedNames,
    ) -> Result<()> {
        match (order, journal) {
            (Order::Write(batch), journal) => {
                if let Some(journal) = journal {
                    journal.append(&batch)?;
                }
                self.add(&batch, &names.read())
            }
            (Order::Replay, Some(journal)) => {
                journal.replay(|batch| self.add(batch, &names.read()))
            }
            (Order::Replay, None) => match &mut self.edges {
                Some(table) => table.replay(),
                None => Ok(()),
            },
            (Order::Mark(reply), journal) => {
                let journal = match (journal, &mut self.edges) {
                    (None, Some(table)) => table.flushed_journal()?,
                    (journal, _) => journal,
                };
                if let Some(journal) = journal {
                    // The worker that asked may have stopped meanwhile.
                    let _ = reply.send(journal.mark()?);
                }
                Ok(())
            }
        }
    }

    /// Whether an output needs to see the edges.
    pub fn wants_edges(&self) -> bool {
        self.edges.is_some() || self.by_part.is_some() || self.by_vertex.is_wanted()
    }

    fn add(&mut self, batch: &Placed, names: &Names) -> Result<()> {
        self.by_vertex.add(batch, names);
        if let Some(files) = &mut self.by_part {
            files.add(batch)?;
        }
        if let Some(table) = &mut self.edges {
            table.add(batch, names)?;
            if self.is_live {
                table.flush()?;
            }
        }
        Ok(())
    }

    /// Completes the outputs; a vertex partitioner gives the `owners`.
    pub fn finish(
        self,
        names: &Names,
        owners: Option<Vec<Part>>,
        types: Option<NodeTypes>,
    ) -> Result<Vec<Finished>> {
        let mut files = self.by_vertex.finish(names, owners, types)?;
        files.extend(self.by_part.map(|files| files.finish(&mut &*names)).transpose()?);
        files.extend(self.edges.map(EdgeTable::finish).transpose()?);
        Ok(files)
    }
}
