//! The outputs that have a row for each vertex, by rising id.

use std::path::{Path, PathBuf};

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::write::{
    Cell, Column, Finished, Output, OutputFile, OutputFolder, OwnsName, TableWriter, WriteOptions,
};
use streamcut_graph::{Part, Result};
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

    /// Writes the files from the counts that it has kept. A vertex partitioner gives the `owners`.
    pub fn finish(mut self, names: &Names, owners: Option<Vec<Part>>) -> Result<Vec<Finished>> {
        if !self.is_wanted() {
            return Ok(Vec::new());
        }
        let mut counts = self.counts.take().unwrap_or_default();
        counts.add(&Placed::default(), names.len());
        let owners = owners.unwrap_or_else(|| counts.choose(names.len(), self.parts));
        self.write(|write| {
            names.sorted().into_iter().try_for_each(|vertex| {
                write(VertexRow {
                    id: names.get(vertex),
                    owner: owners[vertex.index()],
                    replicas: counts.edges_by_part(vertex),
                })
            })
        })
    }

    /// Writes the files from the rows that `list` gives, by rising id.
    pub fn write(
        self,
        list: impl FnOnce(&mut dyn FnMut(VertexRow) -> Result<()>) -> Result<()>,
    ) -> Result<Vec<Finished>> {
        let metis = self.metis.map(|(file, map)| Assignment {
            lines: TableWriter::plain(file),
            map,
            next: 1,
        });
        let mut tables = Tables { owners: self.owners, replicas: self.replicas, metis, dgl: None };
        let mut files = Vec::new();
        match self.dgl {
            None => list(&mut |row| tables.add(row))?,
            Some((folder, node_type)) => files.push(folder.finish(|folder| {
                tables.dgl = Some(Assignment::for_dgl(folder, &node_type)?);
                list(&mut |row| tables.add(row))?;
                for file in
                    tables.dgl.take().map(Assignment::finish).transpose()?.into_iter().flatten()
                {
                    file.publish()?;
                }
                write_dgl_meta(folder, self.parts)
            })?),
        }
        for table in [tables.owners, tables.replicas].into_iter().flatten() {
            files.push(table.finish()?);
        }
        files.extend(tables.metis.map(Assignment::finish).transpose()?.into_iter().flatten());
        Ok(files)
    }
}

/// What the files say of one vertex.
pub(crate) struct VertexRow<'a> {
    pub id: Id<'a>,
    pub owner: Part,
    /// The parts that hold it, each with its edges there.
    pub replicas: &'a [(Part, u32)],
}

/// The files, while their rows are being written.
struct Tables {
    owners: Option<TableWriter>,
    replicas: Option<TableWriter>,
    metis: Option<Assignment>,
    dgl: Option<Assignment>,
}

impl Tables {
    fn add(&mut self, VertexRow { id, owner, replicas }: VertexRow) -> Result<()> {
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
        for assignment in [&mut self.metis, &mut self.dgl].into_iter().flatten() {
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

impl Assignment {
    fn for_dgl(folder: &Path, node_type: &str) -> Result<Self> {
        let options = &WriteOptions::default();
        Ok(Self {
            lines: TableWriter::plain(OutputFile::create(
                &folder.join(format!("{node_type}.txt")),
                options,
            )?),
            map: TableWriter::create(&folder.join(DGL_MAP), MAP_COLUMNS, options)?,
            next: 0,
        })
    }

    fn finish(self) -> Result<[Finished; 2]> {
        Ok([self.lines.finish()?, self.map.finish()?])
    }
}

fn write_dgl_meta(folder: &Path, parts: usize) -> Result<()> {
    // Some releases of DGL refuse any name but `random` and `metis`.
    let meta = serde_json::json!({"algo_name": "metis", "num_parts": parts, "version": "1.0.0"});
    let mut file = OutputFile::create(&folder.join(DGL_META), &WriteOptions::default())?;
    file.put(format!("{meta:#}\n").as_bytes())?;
    file.finish()?.publish()
}
