//! The formats, and how a file's is recognised.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ReadOptions;
use super::edge_list::EdgeList;
use super::lines::{self, Lines};
use super::metis::Metis;
use super::reader::Reader;
use crate::Result;
use crate::write::format_ending;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// One edge a line, with the separator found from the content.
    Edges,
    /// One edge a line, with commas or semicolons.
    Csv,
    /// One edge a line, with tabs.
    Tsv,
    /// METIS adjacency lists.
    Metis,
}

const NAMES: &[(&str, Format)] = &[
    ("edges", Format::Edges),
    ("edgelist", Format::Edges),
    ("snap", Format::Edges),
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
    ("metis", Format::Metis),
];

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        NAMES.iter().find(|(name, _)| *name == text).map(|(_, format)| *format).ok_or_else(|| {
            let names: Vec<_> = NAMES.iter().map(|(name, _)| *name).collect();
            format!("expected one of {}", names.join(", "))
        })
    }
}

impl Format {
    /// The format of the text in `lines`, from its start and then from its name.
    pub(super) fn detect(path: &Path, lines: &mut Lines) -> Result<Self> {
        let start = lines.preview(1, |line| !line.trim_ascii().is_empty())?;
        let first = lines::split(start).last().unwrap_or_default().to_ascii_lowercase();
        let marks: [&[u8]; 4] = [b"%%matrixmarket", b"%matrixmarket", b"% bip", b"*vertices"];
        let is_other = marks.iter().any(|mark| first.starts_with(mark))
            || matches!(format_ending(path).as_str(), "mtx" | "gr" | "net");
        if is_other {
            return Err(lines.error("not an edge list; to read it as one, pass --format edges"));
        }
        let is_metis = matches!(format_ending(path).as_str(), "graph" | "mgraph" | "metis");
        Ok(if is_metis { Self::Metis } else { Self::Edges })
    }

    pub(super) fn open(self, lines: Lines, options: &ReadOptions) -> Result<Box<dyn Reader>> {
        Ok(match self {
            Self::Edges | Self::Csv | Self::Tsv => Box::new(EdgeList::new(lines, self, options)?),
            Self::Metis => Box::new(Metis::new(lines)?),
        })
    }
}
