//! Output: tables in the format that a file's name asks for, whole or absent.

mod file;
mod table;

pub(crate) use file::format_ending;
pub use file::{Finished, OutputFile, is_standard};
pub use table::{Cell, TableWriter};
