//! Output: tables in the format that a file's name asks for, whole or absent.

mod file;
mod folder;
mod parquet;
mod table;
mod text;

pub(crate) use file::format_ending;
pub use file::{Finished, OutputFile, is_standard};
pub use folder::OutputFolder;
pub use table::{Cell, Column, TableWriter};
