//! What a graph may be packed in: compression, and archives.

mod archive;
mod compression;

pub(super) use archive::{Members, Zip, untar};
pub(super) use compression::decompress;
