//! The folder that DGL's and GraphStorm's pipelines take a partition from.
//!
//! For each type of node it has `TYPE.txt`, with the part of that type's node i on line i. Our own `ids.tsv`
//! says which vertex that is.

use std::path::Path;

use streamcut_graph::ids::{Id, IdTable, Names};
use streamcut_graph::write::{Cell, Column, OutputFile, OwnsName, TableWriter, WriteOptions};
use streamcut_graph::{Error, Part, Result, Vertex};
use streamcut_partitioners::Classes;

use crate::classes;
use crate::config::Config;

const META: &str = "partition_meta.json";
const MAP: &str = "ids.tsv";
const MAP_COLUMNS: &[Column] = &[Column::Count("index"), Column::Id("vertex")];
const TYPED_MAP_COLUMNS: &[Column] =
    &[Column::Count("index"), Column::Id("vertex"), Column::Id("type")];

/// The files of the folder `path` that a run may replace.
pub(super) fn owned_names(path: &Path) -> OwnsName {
    // Only a folder that has our id map is known to have no text file of the user's.
    if path.join(MAP).exists() && path.join(META).exists() {
        |name| [META, MAP].contains(&name) || name.ends_with(".txt")
    } else {
        |_| false
    }
}

/// The `name` of a type becomes that of a file.
pub(crate) fn check_node_type(name: &str) -> Result<(), &'static str> {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    if !name.is_empty() && name.chars().all(is_plain) {
        Ok(())
    } else {
        Err("expected letters, digits, _ and -")
    }
}

/// The types of node, for `--dgl-by-class`.
pub(crate) struct NodeTypes {
    pub names: Vec<String>,
    of_vertex: Vec<u16>,
}

impl NodeTypes {
    /// Those of a whole graph, whose vertices have these `names`, if they are wanted.
    pub fn of_graph(config: &Config, names: &Names) -> Result<Option<Self>> {
        let read =
            || classes::read(&config.classes[..1], config, classes::has_sides(names), |_| true);
        config.exports.dgl_by_class.then(|| Self::new(read()?, config, names)).transpose()
    }

    /// Each of the vertices that have these `names` must be in just one of the `classes`.
    pub fn new(classes: Classes, config: &Config, names: &Names) -> Result<Self> {
        let error = |cause: String| {
            Error::failed(format!("{}: for --dgl-by-class, {cause}", config.classes[0].origin()))
        };
        for name in &classes.names {
            check_node_type(name)
                .map_err(|cause| error(format!("the class {name:?} must name a file: {cause}")))?;
        }
        let (table, mut found) = (IdTable::new(names.clone().into()), vec![None; names.len()]);
        for (id, class, _) in classes.members.rows() {
            if let Some(vertex) = table.get(id)
                && let Some(other) = found[vertex.index()]
                    .replace(class as u16)
                    .filter(|&other| usize::from(other) != class)
            {
                let [first, second] =
                    [other.into(), class].map(|class: usize| &classes.names[class]);
                return Err(error(format!(
                    "vertex {id} must have one type, and has {first} and {second}"
                )));
            }
        }
        let of_vertex = names.iter().zip(found).map(|(id, class)| {
            class.ok_or_else(|| error(format!("vertex {id} must have a type, and has no row")))
        });
        Ok(Self { of_vertex: of_vertex.collect::<Result<_>>()?, names: classes.names })
    }

    /// The number of the type of `vertex`.
    pub fn of(&self, vertex: Vertex) -> u16 {
        self.of_vertex[vertex.index()]
    }
}

/// The folder's files, while their rows are being written.
pub(super) struct DglFiles<'a> {
    folder: &'a Path,
    /// Each type's name, its file, and the lines in that.
    types: Vec<(&'a str, TableWriter, u64)>,
    map: TableWriter,
    maps_types: bool,
}

impl<'a> DglFiles<'a> {
    /// Starts a file for each of the `types`. The map gives each vertex's if it `maps_types`.
    pub fn create(folder: &'a Path, types: &'a [String], maps_types: bool) -> Result<Self> {
        let options = &WriteOptions::default();
        let start = |name: &'a String| {
            let file = OutputFile::create(&folder.join(format!("{name}.txt")), options)?;
            Ok((&name[..], TableWriter::plain(file), 0))
        };
        let columns = if maps_types { TYPED_MAP_COLUMNS } else { MAP_COLUMNS };
        let map = TableWriter::create(&folder.join(MAP), columns, options)?;
        Ok(Self { folder, types: types.iter().map(start).collect::<Result<_>>()?, map, maps_types })
    }

    pub fn add(&mut self, id: Id, node_type: u16, owner: Part) -> Result<()> {
        let (name, lines, count) = &mut self.types[usize::from(node_type)];
        lines.row(&[Cell::Count(owner.0.into())])?;
        let cells = [Cell::Count(*count), Cell::Id(id), Cell::Id(Id::parse(name.as_bytes()))];
        *count += 1;
        self.map.row(&cells[..if self.maps_types { 3 } else { 2 }])
    }

    pub fn finish(self, parts: usize) -> Result<()> {
        for table in self.types.into_iter().map(|(_, lines, _)| lines).chain([self.map]) {
            table.finish()?.publish()?;
        }
        // Some releases of DGL refuse any name but `random` and `metis`.
        let meta =
            serde_json::json!({"algo_name": "metis", "num_parts": parts, "version": "1.0.0"});
        let mut file = OutputFile::create(&self.folder.join(META), &WriteOptions::default())?;
        file.put(format!("{meta:#}\n").as_bytes())?;
        file.finish()?.publish()
    }
}
