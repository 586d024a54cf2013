//! Where an output's name really leads, once symbolic links are followed.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Linux gives up on a chain of links at this length too.
const MOST_LINKS: usize = 40;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether writing to `path` writes to standard output, as `-` and `/dev/stdout` do.
pub fn is_standard_output(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::StandardOutput))
}

/// Whether `path` names a regular file, and not one that the shell has opened.
pub fn is_plain_file(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Path(real)) if real.is_file())
}

/// What an output is written to.
#[derive(Debug, PartialEq)]
pub(super) enum Destination {
    StandardOutput,
    StandardError,
    /// Another file that the shell has opened, such as `/dev/fd/3`. It may have opened it for
    /// appending, so the file behind it must not be replaced.
    Descriptor(PathBuf),
    /// A name that is no symbolic link. Nothing need have that name yet.
    Path(PathBuf),
}

impl Destination {
    /// Follows `path` link by link. `fs::canonicalize` would not do: it fails on a dangling link,
    /// and it turns `/dev/stdout` into the name of the file that the shell has opened.
    pub fn of(path: &Path) -> io::Result<Self> {
        if is_standard(path) {
            return Ok(Self::StandardOutput);
        }
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
                return fs::canonicalize(path).map(Self::Path);
            };
            let folder = fs::canonicalize(folder)?;
            let entry = folder.join(name);
            if lists_our_descriptors(&folder) {
                return Ok(match name.to_str() {
                    Some("1") => Self::StandardOutput,
                    Some("2") => Self::StandardError,
                    _ => Self::Descriptor(entry),
                });
            }
            match fs::read_link(&entry) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::Path(entry)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

fn lists_our_descriptors(folder: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"]
        .iter()
        .any(|listing| fs::canonicalize(listing).is_ok_and(|listing| listing == folder))
}
