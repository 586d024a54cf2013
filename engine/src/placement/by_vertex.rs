//! The outputs that have a row for each vertex, by rising id.

use std::path::{Path, PathBuf};

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::write::{
    Cell, Column, Finished, Output, OutputFile, OutputFolder, TableWriter, WriteOptions,
};
use streamcut_graph::{Part, Result};
use streamcut_partitioners::{Owners, Placed};

use super::dgl::{self, DglFiles, NodeTypes};
use crate::config::Config;

const OWNER_COLUMNS: &[Column] = &[Column::Id("vertex"), Column::Count("part")];
const REPLICA_COLUMNS: &[Column] =
    &[Column::Id("vertex"), Column::Count("part"), Column::Count("owner")];
const MAP_COLUMNS: &[Column] = &[Column::Count("index"), Column::Id("vertex")];

/// The id map that goes with the METIS partition file `path`.
pub(super) fn metis_map(path: &Path) -> PathBuf {
    path.with_added_extension("ids.tsv")
}

pub(crate) struct VertexFiles {
    parts: usize,
    counts: Option<Owners>,
    owners: Option<TableWriter>,
    replicas: Option<TableWriter>,
    metis: Option<(OutputFile, TableWriter)>,
    dgl: Option<(OutputFolder, String)>,
}

impl VertexFiles {
    /// `owners` is where a vertex partitioner's placement goes.
    pub fn open(owners: Option<&Output>, config: &Config, options: &WriteOptions) -> Result<Self> {
        let exports = &config.exports;
        let owners = owners.map(|output| TableWriter::open(output, OWNER_COLUMNS, options));
        let replicas = exports
            .replicas
            .as_ref()
            .map(|path| TableWriter::create(path, REPLICA_COLUMNS, options));
        let metis = exports.metis.as_deref().map(|path| {
            Ok((
                OutputFile::create(path, options)?,
                TableWriter::create(&metis_map(path), MAP_COLUMNS, options)?,
            ))
        });
        let dgl = exports.dgl.as_ref().map(|path| {
            Ok((OutputFolder::check(path, dgl::owned_names(path))?, exports.dgl_node_type.clone()))
        });
        Ok(Self {
            parts: config.parts,
            // A vertex partitioner gives the owners, so only the replicas would need counting.
            counts: (exports.replicas.is_some()
                || (exports.needs_owners() && !config.partitioner.places_vertices()))
            .then(Owners::default),
            owners: owners.transpose()?,
            replicas: replicas.transpose()?,
            metis: metis.transpose()?,
            dgl: dgl.transpose()?,
        })
    }

    pub fn is_wanted(&self) -> bool {
        self.counts.is_some() || self.owners.is_some() || self.metis.is_some() || self.dgl.is_some()
    }

    pub fn add(&mut self, batch: &Placed, names: &Names) {
        if let Some(counts) = &mut self.counts {
            counts.add(batch, names.len());
        }
    }

    /// Writes the files from the counts that it has kept. A vertex partitioner gives the `owners`.
    pub fn finish(
        mut self,
        names: &Names,
        owners: Option<Vec<Part>>,
        types: Option<NodeTypes>,
    ) -> Result<Vec<Finished>> {
        if !self.is_wanted() {
            return Ok(Vec::new());
        }
        let mut counts = self.counts.take();
        counts.iter_mut().for_each(|counts| counts.add(&Placed::default(), names.len()));
        let chosen = || counts.as_mut().map(|counts| counts.choose(names.len(), self.parts));
        let owners = owners
            .or_else(chosen)
            .expect("the edges are counted unless the partitioner gives owners");
        self.write(types.as_ref(), |write| {
            names.sorted().into_iter().try_for_each(|vertex| {
                write(VertexRow {
                    id: names.get(vertex),
                    owner: owners[vertex.index()],
                    node_type: types.as_ref().map_or(0, |types| types.of(vertex)),
                    replicas: counts.as_ref().map_or(&[], |counts| counts.edges_by_part(vertex)),
                })
            })
        })
    }

    /// Writes the files from the rows that `list` gives, by rising id. It may be given several `types` of node.
    pub fn write(
        self,
        types: Option<&NodeTypes>,
        list: impl FnOnce(&mut dyn FnMut(VertexRow) -> Result<()>) -> Result<()>,
    ) -> Result<Vec<Finished>> {
        let metis = self.metis.map(|(file, map)| Assignment {
            lines: TableWriter::plain(file),
            map,
            next: 1,
        });
        let mut tables = Tables { owners: self.owners, replicas: self.replicas, metis };
        let mut files = Vec::new();
        match self.dgl {
            None => list(&mut |row| tables.add(row))?,
            Some((folder, node_type)) => files.push(folder.finish(|folder| {
                let names = types.map_or(std::slice::from_ref(&node_type), |types| &types.names);
                let mut dgl = DglFiles::create(folder, names, types.is_some())?;
                list(&mut |row| {
                    dgl.add(row.id, row.node_type, row.owner)?;
                    tables.add(row)
                })?;
                dgl.finish(self.parts)
            })?),
        }
        let metis = tables.metis.into_iter().flat_map(|metis| [metis.lines, metis.map]);
        for table in [tables.owners, tables.replicas].into_iter().flatten().chain(metis) {
            files.push(table.finish()?);
        }
        Ok(files)
    }
}

/// What the files say of one vertex.
pub(crate) struct VertexRow<'a> {
    pub id: Id<'a>,
    pub owner: Part,
    /// The number of its type of node, which is 0 if there is only one.
    pub node_type: u16,
    /// The parts that hold it, each with its edges there.
    pub replicas: &'a [(Part, u32)],
}

/// The files, while their rows are being written.
struct Tables {
    owners: Option<TableWriter>,
    replicas: Option<TableWriter>,
    metis: Option<Assignment>,
}

impl Tables {
    fn add(&mut self, VertexRow { id, owner, replicas, .. }: VertexRow) -> Result<()> {
        let (id, count) = (Cell::Id(id), |part: Part| Cell::Count(part.0.into()));
        if let Some(table) = &mut self.owners {
            table.row(&[id, count(owner)])?;
        }
        if let Some(table) = &mut self.replicas {
            let others = replicas.iter().map(|&(part, _)| part).filter(|&part| part != owner);
            for part in std::iter::once(owner).chain(others) {
                table.row(&[id, count(part), count(owner)])?;
            }
        }
        if let Some(assignment) = &mut self.metis {
            assignment.lines.row(&[count(owner)])?;
            assignment.map.row(&[Cell::Count(assignment.next), id])?;
            assignment.next += 1;
        }
        Ok(())
    }
}

/// One owner a line, and the map from the lines to the ids.
struct Assignment {
    lines: TableWriter,
    map: TableWriter,
    /// The number that the map gives the next line.
    next: u64,
}
