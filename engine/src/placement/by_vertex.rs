//! The outputs that have a row for each vertex, by rising id.

use std::path::{Path, PathBuf};

use streamcut_graph::ids::Names;
use streamcut_graph::write::{
    Cell, Column, Finished, Output, OutputFile, OutputFolder, OwnsName, TableWriter, WriteOptions,
};
use streamcut_graph::{Part, Result, Vertex};
use streamcut_partitioners::{Owners, Placed};

use crate::config::Config;

const OWNER_COLUMNS: &[Column] = &[Column::Id("vertex"), Column::Count("part")];
const REPLICA_COLUMNS: &[Column] =
    &[Column::Id("vertex"), Column::Count("part"), Column::Count("owner")];
const MAP_COLUMNS: &[Column] = &[Column::Count("index"), Column::Id("vertex")];
const DGL_META: &str = "partition_meta.json";
const DGL_MAP: &str = "ids.tsv";

/// The id map that goes with the METIS partition file `path`.
pub(super) fn metis_map(path: &Path) -> PathBuf {
    path.with_added_extension("ids.tsv")
}

/// The files of the DGL folder `path` that a run may replace.
pub(super) fn dgl_names(path: &Path) -> OwnsName {
    // Only a folder that has our id map is known to have no text file of the user's.
    if path.join(DGL_MAP).exists() && path.join(DGL_META).exists() {
        |name| [DGL_META, DGL_MAP].contains(&name) || name.ends_with(".txt")
    } else {
        |_| false
    }
}

pub(super) struct VertexFiles {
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
            Ok((OutputFolder::check(path, dgl_names(path))?, exports.dgl_node_type.clone()))
        });
        Ok(Self {
            parts: config.parts,
            counts: exports.needs_owners().then(Owners::default),
            owners: owners.transpose()?,
            replicas: replicas.transpose()?,
            metis: metis.transpose()?,
            dgl: dgl.transpose()?,
        })
    }

    pub fn is_wanted(&self) -> bool {
        self.counts.is_some() || self.owners.is_some()
    }

    pub fn add(&mut self, batch: &Placed, names: &Names) {
        if let Some(counts) = &mut self.counts {
            counts.add(batch, names.len());
        }
    }

    pub fn finish(self, names: &Names, owners: Option<Vec<Part>>) -> Result<Vec<Finished>> {
        if !self.is_wanted() {
            return Ok(Vec::new());
        }
        let mut counts = self.counts.unwrap_or_default();
        counts.add(&Placed::default(), names.len());
        let owners = owners.unwrap_or_else(|| counts.choose(names.len(), self.parts));
        let (listing, mut files) = (Listing { names, order: names.sorted(), owners }, Vec::new());
        let count = |part: Part| Cell::Count(part.0.into());
        if let Some(mut table) = self.owners {
            for (_, id, owner) in listing.rows() {
                table.row(&[id, count(owner)])?;
            }
            files.push(table.finish()?);
        }
        if let Some(mut table) = self.replicas {
            for (vertex, id, owner) in listing.rows() {
                let others = counts.replicas(vertex).filter(|&part| part != owner);
                for part in std::iter::once(owner).chain(others) {
                    table.row(&[id, count(part), count(owner)])?;
                }
            }
            files.push(table.finish()?);
        }
        if let Some((assignment, map)) = self.metis {
            files.extend(listing.assign(assignment, map, 1)?);
        }
        if let Some((folder, node_type)) = self.dgl {
            files.push(folder.finish(|folder| listing.write_dgl(folder, &node_type, self.parts))?);
        }
        Ok(files)
    }
}

struct Listing<'a> {
    names: &'a Names,
    order: Vec<Vertex>,
    owners: Vec<Part>,
}

impl Listing<'_> {
    fn rows(&self) -> impl Iterator<Item = (Vertex, Cell<'_>, Part)> {
        self.order
            .iter()
            .map(|&vertex| (vertex, Cell::Id(self.names.get(vertex)), self.owners[vertex.index()]))
    }

    /// Writes one owner a line, and the map from the lines, counted from `first`, to the ids.
    fn assign(
        &self,
        assignment: OutputFile,
        mut map: TableWriter,
        first: u64,
    ) -> Result<[Finished; 2]> {
        let mut assignment = TableWriter::plain(assignment);
        for (index, (_, id, owner)) in (first..).zip(self.rows()) {
            assignment.row(&[Cell::Count(owner.0.into())])?;
            map.row(&[Cell::Count(index), id])?;
        }
        Ok([assignment.finish()?, map.finish()?])
    }

    fn write_dgl(&self, folder: &Path, node_type: &str, parts: usize) -> Result<()> {
        let options = &WriteOptions::default();
        let map = TableWriter::create(&folder.join(DGL_MAP), MAP_COLUMNS, options)?;
        let files = self.assign(
            OutputFile::create(&folder.join(format!("{node_type}.txt")), options)?,
            map,
            0,
        )?;
        // Some releases of DGL refuse any name but `random` and `metis`.
        let meta =
            serde_json::json!({"algo_name": "metis", "num_parts": parts, "version": "1.0.0"});
        let mut file = OutputFile::create(&folder.join(DGL_META), options)?;
        file.put(format!("{meta:#}\n").as_bytes())?;
        let meta = file.finish()?;
        for file in files {
            file.publish()?;
        }
        meta.publish()
    }
}
