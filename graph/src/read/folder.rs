//! The files of a folder that make up its graph.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::detect::{self, Role};
use crate::{Error, Result, WarningKind, Warnings};

/// Hive's folders are nested one deep for each column, and a link could make them endless.
const MOST_DEPTH: usize = 16;

/// A file to read.
#[derive(Clone, Debug)]
pub(super) struct InputFile {
    pub path: PathBuf,
    /// The columns and values that the folders above it stand for.
    pub keys: Vec<(String, String)>,
}

impl InputFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, keys: Vec::new() }
    }
}

/// The files of `folder` by name, and those of Hive's folders within it, such as `day=1`.
pub(super) fn files_in(folder: &Path, warnings: &Warnings) -> Result<Vec<InputFile>> {
    let mut files = Vec::new();
    add_files(folder, &[], warnings, &mut files)?;
    if files.is_empty() {
        return Err(Error::failed(format!("{}: the folder has no files", folder.display())));
    }
    Ok(files)
}

fn add_files(
    folder: &Path,
    keys: &[(String, String)],
    warnings: &Warnings,
    files: &mut Vec<InputFile>,
) -> Result<()> {
    let entries = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut entries = entries.map_err(|cause| Error::io(folder.display(), &cause))?;
    entries.sort();
    let names: Vec<_> = entries
        .iter()
        .map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned())
        .collect();
    let warn =
        |cause: String| warnings.warn(WarningKind::Files, format!("{}: {cause}", folder.display()));
    let mut inner = Vec::new();
    for ((path, name), role) in entries.into_iter().zip(&names).zip(detect::graph_files(&names)) {
        match (path.is_dir(), detect::hive_key(name), role) {
            (true, Some(key), _) if keys.len() < MOST_DEPTH && !name.starts_with('.') => {
                inner.push((key, path))
            }
            (true, _, Role::Graph) => {
                return Err(Error::failed(format!(
                    "{}: holds the folder {name:?}; name the files",
                    folder.display()
                )));
            }
            (false, _, Role::Graph) => files.push(InputFile { path, keys: keys.to_vec() }),
            // Opening a named pipe would wait for its writer.
            _ => {
                let open = || {
                    if path.is_file() {
                        File::open(&path)
                    } else {
                        Err(io::ErrorKind::InvalidInput.into())
                    }
                };
                if let Some(doubt) = role.doubt(name, open) {
                    warn(doubt)?;
                }
            }
        }
    }
    // Day 2 comes before day 10.
    inner.sort_by_key(|((column, value), _)| (column.clone(), value.parse::<i64>().ok()));
    for (key, path) in inner {
        add_files(&path, &[keys, &[key]].concat(), warnings, files)?;
    }
    Ok(())
}

/// The `.e` and `.v` of a Graphalytics graph, if `path` is one of such a pair.
pub(super) fn graphalytics_pair(path: &Path) -> Option<[PathBuf; 2]> {
    let companion = detect::companion_of(path).into_iter().find(|other| other.is_file())?;
    let mut pair = [path.to_path_buf(), companion];
    pair.sort();
    path.is_file().then_some(pair)
}
