//! The formats and their names. How a file's is recognised is in `detect`.

use std::path::Path;

use crate::write::format_ending;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One edge a line, with the separator found from the content.
    Edges,
    /// One edge a line, with commas or semicolons.
    Csv,
    /// One edge a line, with tabs.
    Tsv,
    /// An edge list under KONECT's header.
    Konect,
    /// A road network of the Transportation Networks collection.
    Tntp,
    /// On each line a vertex and its neighbours.
    AdjacencyLists,
    /// A square table with a row and a column for each vertex.
    DenseMatrix,
    /// Matrix Market coordinates.
    MatrixMarket,
    /// METIS adjacency lists.
    Metis,
    /// DIMACS and PACE.
    Dimacs,
    /// Pajek networks.
    Pajek,
    /// Cytoscape's simple interaction format.
    Sif,
    /// RDF statements, one a line: N-Triples and N-Quads.
    NTriples,
    /// A JSON object or array a line.
    JsonLines,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// One vertex a line, as in Graphalytics' `.v`.
    Vertices,
    /// Parquet.
    Parquet,
    /// Arrow IPC, as a file (Feather) or a stream.
    Arrow,
    /// A NumPy array.
    Npy,
    /// Pairs of little-endian integers, with the width found from the content.
    Raw,
    /// Pairs of little-endian 32-bit integers.
    U32,
    /// Pairs of little-endian 64-bit integers.
    U64,
    /// 32-bit pairs after a 32-bit count of vertices and a 64-bit count of edges.
    CountedU32,
}

/// Each format with its names for `--format`, the first being the usual one, and its file endings.
const FORMATS: &[(Format, &[&str], &[&str])] = &[
    (Format::Edges, &["edges", "edgelist", "snap", "graphalytics"], &[]),
    (Format::Csv, &["csv"], &[]),
    (Format::Tsv, &["tsv"], &[]),
    (Format::Konect, &["konect"], &[]),
    (Format::Tntp, &["tntp"], &[]),
    (Format::AdjacencyLists, &["adjlist", "adjacency"], &["adjlist"]),
    (Format::DenseMatrix, &["matrix"], &[]),
    (Format::MatrixMarket, &["mtx", "matrix-market"], &["mtx"]),
    (Format::Metis, &["metis"], &["graph", "mgraph", "metis"]),
    (Format::Dimacs, &["dimacs", "pace"], &["gr", "dimacs", "col", "clq"]),
    (Format::Pajek, &["pajek"], &["paj"]),
    (Format::Sif, &["sif"], &["sif"]),
    (Format::NTriples, &["ntriples", "nt", "n-triples", "nquads"], &[]),
    (Format::JsonLines, &["jsonl", "ndjson"], &["jsonl", "ndjson"]),
    (Format::GraphMl, &["graphml"], &["graphml"]),
    (Format::Gml, &["gml"], &["gml"]),
    (Format::Vertices, &["vertices"], &["v"]),
    (Format::Parquet, &["parquet"], &["parquet"]),
    (Format::Arrow, &["arrow", "feather", "ipc"], &["arrow", "arrows", "feather"]),
    (Format::Npy, &["npy", "numpy"], &["npy"]),
    (Format::Raw, &["raw"], &["bin"]),
    (Format::U32, &["u32", "bin32"], &["u32", "bin32"]),
    (Format::U64, &["u64", "bin64"], &["u64", "bin64"]),
    (Format::CountedU32, &["binedgelist"], &["binedgelist"]),
];

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let entry = FORMATS.iter().find(|entry| entry.1.contains(&text));
        entry.map(|entry| entry.0).ok_or_else(|| format!("expected one of {}", Self::names()))
    }
}

impl Format {
    /// The usual name of each format, as a list for the user.
    pub fn names() -> String {
        FORMATS.iter().map(|entry| entry.1[0]).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn by_name(path: &Path) -> Option<Self> {
        let ending = format_ending(path);
        FORMATS.iter().find(|entry| entry.2.contains(&ending.as_str())).map(|entry| entry.0)
    }

    pub(super) fn is_raw(self) -> bool {
        matches!(self, Self::Raw | Self::U32 | Self::U64 | Self::CountedU32)
    }

    /// Whether its records can say that an edge is inserted or deleted.
    pub(super) fn can_have_signs(self) -> bool {
        use Format::{Arrow, Csv, Edges, JsonLines, Konect, Parquet, Tsv};
        matches!(self, Edges | Csv | Tsv | Konect | JsonLines | Parquet | Arrow)
    }
}
