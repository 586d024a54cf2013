//! A file that has no name yet. Once it is large, a thread of its own writes it, so that the run goes on
//! while the disk is busy.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use atomic_write_file::AtomicWriteFile;

use crate::interrupt::inherited;

/// A smaller file is not worth a thread.
const LARGE_BYTES: u64 = 4 << 20;
/// The pieces that may wait for the thread, and the most bytes in one.
const WAITING_PIECES: usize = 4;
const PIECE_BYTES: usize = 1 << 18;

pub(super) struct PendingFile {
    file: AtomicWriteFile,
    /// The bytes that have been written without the thread.
    written: u64,
    writer: Option<Writer>,
}

struct Writer {
    pieces: SyncSender<Vec<u8>>,
    thread: JoinHandle<io::Result<()>>,
}

impl PendingFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { file: AtomicWriteFile::open(path)?, written: 0, writer: None })
    }

    /// Gets all the bytes onto the disk.
    pub fn complete(&mut self) -> io::Result<()> {
        self.end_writer()?;
        self.file.sync_all()
    }

    /// Gives the file its name.
    pub fn publish(mut self) -> io::Result<()> {
        self.end_writer()?;
        self.file.commit()
    }

    /// Waits until the thread has written all that it was given, or has failed.
    fn end_writer(&mut self) -> io::Result<()> {
        let Some(Writer { pieces, thread }) = self.writer.take() else { return Ok(()) };
        drop(pieces);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.writer.is_none() && self.written >= LARGE_BYTES {
            let (file, (pieces, receiver)) =
                (self.file.as_file().try_clone()?, sync_channel(WAITING_PIECES));
            let thread = thread::Builder::new()
                .name("writer".into())
                .spawn(inherited(move || write_pieces(file, &receiver)))?;
            self.writer = Some(Writer { pieces, thread });
        }
        let Some(Writer { pieces, .. }) = &self.writer else {
            let count = self.file.write(bytes)?;
            self.written += count as u64;
            return Ok(count);
        };
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        if pieces.send(piece.to_vec()).is_err() {
            // The thread stops early only on an error.
            return self.end_writer().map(|()| 0);
        }
        Ok(piece.len())
    }

    /// Nobody can read the file yet, so there is nothing to pass on.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_pieces(mut file: File, pieces: &Receiver<Vec<u8>>) -> io::Result<()> {
    let mut unadvised = 0;
    for piece in pieces {
        file.write_all(&piece)?;
        unadvised += piece.len() as u64;
        // The run cannot end before the whole file is on the disk. This advice makes Linux start on that at
        // once, beside the work, where it would otherwise wait for the end.
        if unadvised >= LARGE_BYTES {
            #[cfg(target_os = "linux")]
            {
                let start = io::Seek::stream_position(&mut file)? - unadvised;
                let _ = rustix::fs::fadvise(&file, start, None, rustix::fs::Advice::DontNeed);
            }
            unadvised = 0;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_large_file_has_all_its_bytes_in_order_and_only_once_it_is_published() {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(1));
        let path = folder.path().join("large");
        let bytes: Vec<_> = (0..3 * LARGE_BYTES / 8).flat_map(u64::to_le_bytes).collect();
        let (mut file, mut left) = (PendingFile::open(&path).unwrap(), &bytes[..]);
        while !left.is_empty() {
            let count = random.below(3 * PIECE_BYTES).min(left.len());
            file.write_all(left.split_off(..count).unwrap()).unwrap();
        }
        assert!(file.writer.is_some() && !path.exists());
        file.publish().unwrap();
        assert!(std::fs::read(path).unwrap() == bytes);
    }
}
