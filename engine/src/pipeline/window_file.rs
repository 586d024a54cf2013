//! Takes the lines out of a `--windows` file that a resumed job is about to write again.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

const BLOCK_BYTES: u64 = 1 << 16;
const LINE_START: &str = "{\"window\":";

/// Cuts off the end of `file` the lines of the window `first` and of later ones, and a line that was left unfinished.
///
/// It goes by the lines and not by a stored length, so the file may have been rotated since the checkpoint.
pub(super) fn cut_back(file: &File, first: u64) -> io::Result<()> {
    let mut end = file.metadata()?.len();
    while end > 0 {
        let start = start_of_last_line(file, end)?;
        let mut head = vec![0; (end - start).min(40) as usize];
        file.read_exact_at(&mut head, start)?;
        let mut last = [0];
        file.read_exact_at(&mut last, end - 1)?;
        let head = String::from_utf8_lossy(&head);
        let must_go = if last == *b"\n" {
            window_of(&head).is_some_and(|window| window >= first)
        } else {
            // A power cut can leave zeros where the last bytes were to go.
            head.starts_with(LINE_START) || LINE_START.starts_with(head.trim_end_matches('\0'))
        };
        if !must_go {
            break;
        }
        end = start;
    }
    file.set_len(end)
}

fn window_of(line: &str) -> Option<u64> {
    line.strip_prefix(LINE_START)?.split_once(',')?.0.parse().ok()
}

/// Where the last line starts among the first so many bytes, which are not none.
fn start_of_last_line(file: &File, bytes: u64) -> io::Result<u64> {
    let mut end = bytes - 1;
    // Most lines are short, and a few are very long.
    let mut length = 256;
    while end > 0 {
        let start = end.saturating_sub(length);
        let mut block = vec![0; (end - start) as usize];
        file.read_exact_at(&mut block, start)?;
        if let Some(at) = block.iter().rposition(|&byte| byte == b'\n') {
            return Ok(start + at as u64 + 1);
        }
        (end, length) = (start, BLOCK_BYTES);
    }
    Ok(0)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_ends_anywhere_is_cut_back_to_the_whole_lines_before_a_window() {
        let line = |window: usize| {
            format!("{LINE_START}{window},\"x\":\"{}\"}}\n", "y".repeat(window % 2 * 70_000))
        };
        let lines: Vec<_> = ["a note\n".into()].into_iter().chain((8..12).map(line)).collect();
        let text = lines.concat();
        let ends = (0..=lines.len()).map(|count| lines[..count].concat().len());
        for length in ends.flat_map(|end| [0, 1, 10, 11, 12, 15].map(|more| end + more)) {
            let written = &text[..length.clamp(lines[0].len(), text.len())];
            for first in [0, 9, 10, 12] {
                let mut file = tempfile::tempfile().unwrap();
                file.write_all(written.as_bytes()).unwrap();
                cut_back(&file, first).unwrap();
                let kept = written.matches('\n').count().min(1 + first.saturating_sub(8) as usize);
                assert_eq!(file.metadata().unwrap().len(), lines[..kept].concat().len() as u64);
            }
        }
    }
}
