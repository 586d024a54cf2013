//! The parsers, one for each format. They read what they are told that a file is, and guess nothing.

mod adjacency_lists;
mod attributed;
#[cfg(feature = "parquet")]
mod columnar;
mod counted;
mod dense_matrix;
mod dimacs;
mod edge_list;
mod gml;
mod graphml;
mod json_lines;
mod konect;
mod line_counter;
mod matrix_market;
mod metis;
mod npy;
mod ntriples;
mod pajek;
mod raw;
mod reader;
mod sif;
mod vertex_list;

#[cfg(feature = "parquet")]
pub(super) use columnar::Columnar;
pub(super) use npy::Npy;
pub(super) use raw::Raw;
pub use reader::Count;
pub(super) use reader::{MessageParser, Reader};

use super::detect::KnownHeader;
use super::text::lines::Lines;
use super::text::separator::Separator;
use super::{Format, ReadOptions};
use crate::Result;
use edge_list::EdgeList;

/// The reader of a text in `format`.
pub(super) fn open_text(
    format: Format,
    lines: Lines,
    options: &ReadOptions,
    known_header: KnownHeader,
) -> Result<Box<dyn Reader>> {
    Ok(match format {
        Format::Konect => Box::new(konect::Konect::new(lines, options)?),
        Format::Tntp => {
            // The metadata is in angle brackets, and the columns' names follow a tilde.
            let options = ReadOptions {
                comments: Some("<~".into()),
                delimiter: Some(Separator::Blank),
                ..options.clone()
            };
            Box::new(EdgeList::new(lines, Format::Edges, &options, known_header)?.called("TNTP"))
        }
        Format::AdjacencyLists => Box::new(adjacency_lists::AdjacencyLists::new(lines, options)?),
        Format::DenseMatrix => Box::new(dense_matrix::DenseMatrix::new(lines, options)?),
        Format::MatrixMarket => Box::new(matrix_market::MatrixMarket::new(lines, options)?),
        Format::Metis => Box::new(metis::Metis::new(lines)?),
        Format::Dimacs => Box::new(dimacs::Dimacs::new(lines)?),
        Format::Pajek => Box::new(pajek::Pajek::new(lines)),
        Format::Sif => Box::new(sif::Sif::new(lines, options)?),
        Format::NTriples => Box::new(ntriples::NTriples(lines)),
        Format::JsonLines => Box::new(json_lines::JsonLines::new(lines, options)?),
        Format::GraphMl => Box::new(graphml::GraphMl::new(lines, options)?),
        Format::Gml => Box::new(gml::Gml::new(lines)),
        Format::Vertices => Box::new(vertex_list::VertexList(lines)),
        _ => Box::new(EdgeList::new(lines, format, options, known_header)?),
    })
}

/// The parser of messages in `format`. It may `open` their sample more than once.
pub(super) fn open_messages(
    format: Format,
    open: &dyn Fn() -> Lines,
    options: &ReadOptions,
) -> Result<Box<dyn MessageParser>> {
    Ok(match format {
        Format::JsonLines => Box::new(json_lines::JsonLines::new(open(), options)?),
        _ => Box::new(edge_list::InMessages::new(open, format, options)?),
    })
}
