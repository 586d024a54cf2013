//! One loader's share of a text file: a range of whole lines.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::lines::Lines;

/// Replaces `lines`, the unread rest of the plain file `path`, by share `index` of `count`.
///
/// The share is read from the offset `from`, if there is one. Afterwards the offsets of `lines` are
/// those in the file.
pub(in crate::read) fn narrow(
    lines: &mut Lines,
    path: &Path,
    (index, count): (usize, usize),
    from: Option<u64>,
) -> io::Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    let mark = if file.fill_buf()?.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    if count == 1 && from.is_none() {
        lines.count_skipped(mark);
        return Ok(());
    }
    let length = file.get_ref().metadata()?.len();
    let first = (lines.offset() + mark).min(length);
    // A line belongs to the share in which it starts.
    let mut boundary = |index: usize| {
        let rough = first + (u128::from(length - first) * index as u128 / count as u128) as u64;
        if rough == first {
            Ok(first)
        } else {
            Ok::<_, io::Error>(
                file.seek(SeekFrom::Start(rough - 1))? + file.skip_until(b'\n')? as u64,
            )
        }
    };
    let end = boundary(index + 1)?;
    let start = match from {
        Some(offset) => offset.min(end),
        None => boundary(index)?,
    };
    let mut file = file.into_inner();
    file.seek(SeekFrom::Start(start))?;
    *lines = Lines::new(Box::new(file.take(end - start)), &path.display().to_string());
    lines.start_at(path, start);
    Ok(())
}
