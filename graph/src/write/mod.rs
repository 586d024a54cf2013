//! Output: tables in the format that a file's name asks for, whole or absent.

mod cell;
mod claims;
mod destination;
mod file;
mod folder;
mod gzip;
mod in_order;
mod integers;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
mod parquet;
mod pending;
mod sink;
mod style;
mod table;
mod target;
mod text;

pub use cell::{Cell, Column, end_cells};
pub use claims::{Claims, OwnsName, is_same_file};
pub use destination::{is_plain_file, is_standard, is_standard_output};
pub use file::{Finished, OutputFile};
pub(crate) use file::{ending, format_ending};
pub use folder::OutputFolder;
pub use sink::{OpenSink, Output, Sink};
pub use style::Style;
pub use table::{TableWriter, buffers_rows, text_style};
pub use target::{StreamPolicy, WriteOptions};
pub use text::TextWriter;
