//! The formats, and how a file's is recognised.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::edge_list::EdgeList;
use super::lines::{self, Lines};
use super::reader::Reader;
use super::words::Words;
use super::{ReadOptions, dimacs, konect, matrix_market, metis, pajek, vertex_list};
use crate::Result;
use crate::ids::digits;
use crate::write::format_ending;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    /// One edge a line, with the separator found from the content.
    Edges,
    /// One edge a line, with commas or semicolons.
    Csv,
    /// One edge a line, with tabs.
    Tsv,
    /// An edge list under KONECT's header.
    Konect,
    /// Matrix Market coordinates.
    MatrixMarket,
    /// METIS adjacency lists.
    Metis,
    /// DIMACS and PACE.
    Dimacs,
    /// Pajek networks.
    Pajek,
    /// One vertex a line, as in Graphalytics' `.v`.
    Vertices,
    /// Parquet.
    Parquet,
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
    (Format::MatrixMarket, &["mtx", "matrix-market"], &["mtx"]),
    (Format::Metis, &["metis"], &["graph", "mgraph", "metis"]),
    (Format::Dimacs, &["dimacs", "pace"], &["gr", "dimacs", "col", "clq"]),
    (Format::Pajek, &["pajek"], &["paj"]),
    (Format::Vertices, &["vertices"], &["v"]),
    (Format::Parquet, &["parquet"], &["parquet"]),
    (Format::Raw, &["raw"], &["bin"]),
    (Format::U32, &["u32", "bin32"], &["u32", "bin32"]),
    (Format::U64, &["u64", "bin64"], &["u64", "bin64"]),
    (Format::CountedU32, &["binedgelist"], &["binedgelist"]),
];

/// Formats that an edge list's reader could mistake for one, with how they start.
const FOREIGN: &[(&str, &str)] = &[
    ("<?xml", "XML"),
    ("<graphml", "GraphML"),
    ("<gexf", "GEXF"),
    ("<!doctype", "HTML"),
    ("<html", "HTML"),
    ("graph [", "GML"),
    ("digraph ", "DOT"),
    ("{", "JSON"),
    ("[{", "JSON"),
    ("[[", "JSON"),
];

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        FORMATS.iter().find(|entry| entry.1.contains(&text)).map(|entry| entry.0).ok_or_else(|| {
            let names: Vec<_> = FORMATS.iter().map(|entry| entry.1[0]).collect();
            format!("expected one of {}", names.join(", "))
        })
    }
}

impl Format {
    pub(super) fn by_name(path: &Path) -> Option<Self> {
        let ending = format_ending(path);
        FORMATS.iter().find(|entry| entry.2.contains(&ending.as_str())).map(|entry| entry.0)
    }

    pub(super) fn is_raw(self) -> bool {
        matches!(self, Self::Raw | Self::U32 | Self::U64 | Self::CountedU32)
    }

    /// The format of the text in `lines`, from its start and then from its name.
    pub(super) fn detect(path: &Path, lines: &mut Lines) -> Result<Self> {
        let is_content = |line: &[u8]| {
            !matches!(line.trim_ascii(), [] | [b'%' | b'#', ..] | [b'c'] | [b'c', b' ' | b'\t', ..])
        };
        if Self::by_name(path) == Some(Self::Metis) {
            lines.limit = metis::MAX_LINE_BYTES;
        }
        let start = lines.preview(lines::SAMPLE_ROWS, is_content)?.to_ascii_lowercase();
        let first = lines::split(&start)
            .map(<[u8]>::trim_ascii)
            .find(|line| !line.is_empty())
            .unwrap_or_default();
        let rows: Vec<_> =
            lines::split(&start).filter(|line| is_content(line)).map(<[u8]>::trim_ascii).collect();
        let row = rows.first().copied().unwrap_or_default();
        if first.starts_with(b"%%matrixmarket") || first.starts_with(b"%matrixmarket") {
            Ok(Self::MatrixMarket)
        } else if konect::is_banner(first) {
            Ok(Self::Konect)
        } else if row.starts_with(b"*vertices") || row.starts_with(b"*network") {
            Ok(Self::Pajek)
        } else if dimacs::Problem::parse(row).is_ok() {
            Ok(Self::Dimacs)
        } else if let Some(format) = Self::by_name(path) {
            Ok(format)
        } else if let Some((_, name)) =
            FOREIGN.iter().find(|(mark, _)| row.starts_with(mark.as_bytes()))
        {
            Err(lines
                .error(format!("{name} is not read; if this is an edge list, pass --format edges")))
        } else if !is_ragged(&rows) {
            Ok(Self::Edges)
        } else if metis::Header::parse(row).is_ok() {
            Ok(Self::Metis)
        } else {
            Err(lines.error(
                "the rows vary in length, as adjacency lists do; pass --format edges or metis",
            ))
        }
    }

    /// The reader of a text format.
    pub(super) fn open(self, lines: Lines, options: &ReadOptions) -> Result<Box<dyn Reader>> {
        Ok(match self {
            Self::Konect => Box::new(konect::Konect::new(lines, options)?),
            Self::MatrixMarket => Box::new(matrix_market::MatrixMarket::new(lines)?),
            Self::Metis => Box::new(metis::Metis::new(lines)?),
            Self::Dimacs => Box::new(dimacs::Dimacs::new(lines)?),
            Self::Pajek => Box::new(pajek::Pajek::new(lines)),
            Self::Vertices => Box::new(vertex_list::VertexList(lines)),
            _ => Box::new(EdgeList::new(lines, self, options)?),
        })
    }
}

/// Whether rows of integers have more different lengths than optional columns would explain.
fn is_ragged(rows: &[&[u8]]) -> bool {
    let length =
        |row: &&[u8]| Words(row).map(|word| digits(word).map(|_| 1)).sum::<Option<usize>>();
    rows.iter()
        .map(length)
        .collect::<Option<BTreeSet<_>>>()
        .is_some_and(|lengths| lengths.len() > 3)
}
