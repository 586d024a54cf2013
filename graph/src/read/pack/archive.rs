//! The members of a zip or tar archive, one after another.
//!
//! A member borrows its archive in both libraries, so a thread keeps the archive and sends the bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::interrupt::inherited;
use crate::read::text::bytes::Bytes;

const PIECE_BYTES: u64 = 1 << 16;

/// A member's name and its content.
type Member = (String, Bytes);

/// The members that are still to come.
pub(in crate::read) struct Members(Receiver<io::Result<Option<Member>>>);

impl Members {
    /// Runs `walk` on a thread. It hands each member to its argument, and stops if that says so.
    fn spawn(walk: impl FnOnce(&Outbox) -> io::Result<()> + Send + 'static) -> Self {
        let (sender, members) = sync_channel(0);
        std::thread::spawn(inherited(move || {
            let outbox = Outbox(sender);
            let ending = walk(&outbox).map(|()| None);
            let _ = outbox.0.send(ending);
        }));
        Self(members)
    }

    /// The next member. The one before must have been dropped or read to its end.
    pub fn next(&mut self) -> io::Result<Option<Member>> {
        // A thread that has died must not pass for the end of the archive.
        self.0.recv().unwrap_or_else(|_| Err(damaged("it cannot be unpacked")))
    }
}

struct Outbox(SyncSender<io::Result<Option<Member>>>);

impl Outbox {
    /// Sends a member of `size` bytes, as far as it is read. Fails if no more members are wanted.
    fn send(&self, name: String, size: u64, mut content: impl Read) -> io::Result<()> {
        let (sender, pieces) = sync_channel(2);
        let member = Box::new(Pieces { pieces: Some(pieces), current: Cursor::default() });
        self.0.send(Ok(Some((name, member)))).map_err(|_| io::ErrorKind::BrokenPipe)?;
        let mut sent = 0;
        loop {
            let mut piece = Vec::new();
            let read = match content.by_ref().take(PIECE_BYTES).read_to_end(&mut piece) {
                Ok(0) if sent < size => Err(io::ErrorKind::UnexpectedEof.into()),
                read => read,
            };
            sent += piece.len() as u64;
            let is_last = !matches!(read, Ok(1..));
            if sender.send(read.map(|_| piece)).is_err() || is_last {
                return Ok(());
            }
        }
    }
}

struct Pieces {
    /// `None` after the empty piece that marks the end.
    pieces: Option<Receiver<io::Result<Vec<u8>>>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let given = self.current.read(out)?;
        let (0, Some(pieces), false) = (given, &self.pieces, out.is_empty()) else {
            return Ok(given);
        };
        self.current = Cursor::new(pieces.recv().map_err(|_| io::ErrorKind::UnexpectedEof)??);
        self.pieces.take_if(|_| self.current.get_ref().is_empty());
        self.current.read(out)
    }
}

fn damaged(cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!(
        "the archive is cut short or damaged ({})",
        crate::on_one_line(&cause.to_string())
    ))
}

/// The regular files of a tar archive.
pub(in crate::read) fn untar(source: Bytes) -> Members {
    Members::spawn(move |outbox| {
        let mut archive = tar::Archive::new(source);
        for entry in archive.entries().map_err(damaged)? {
            let entry = entry.map_err(damaged)?;
            let kind = entry.header().entry_type();
            if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
                let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
                outbox.send(name, entry.size(), entry)?;
            }
        }
        // A whole archive ends in two empty blocks, of which the library has read one. Reading on
        // also lets a decompressor come to its checksum.
        match io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(damaged)? {
            0 => Err(damaged("it has no end mark")),
            _ => Ok(()),
        }
    })
}

/// A zip archive, whose index lists its files.
pub(in crate::read) struct Zip {
    archive: zip::ZipArchive<File>,
    /// The name of each file, and its number in the archive.
    pub files: Vec<(String, usize)>,
}

impl Zip {
    pub fn new(file: File) -> io::Result<Self> {
        let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
        let mut files = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(damaged)?;
            if !entry.is_dir() {
                files.push((String::from_utf8_lossy(entry.name_raw()).into_owned(), index));
            }
        }
        files.sort();
        Ok(Self { archive, files })
    }

    /// The content of the file numbered `index`.
    pub fn open(&mut self, index: usize) -> io::Result<impl Read> {
        self.archive.by_index(index).map_err(damaged)
    }

    /// The `chosen` ones of its files.
    pub fn members(mut self, chosen: Vec<(String, usize)>) -> Members {
        Members::spawn(move |outbox| {
            for (name, index) in chosen {
                outbox.send(name, 0, self.open(index)?)?;
            }
            Ok(())
        })
    }
}
