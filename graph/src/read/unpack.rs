//! Compression and archives, found from the content.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, sync_channel};

use super::bytes::{Bytes, peek};

const BUFFER_BYTES: usize = 1 << 16;

/// Undoes any compression, of one member or several, and names it.
pub(super) fn decompress(source: Bytes) -> io::Result<(Bytes, Option<&'static str>)> {
    let (magic, source) = peek(source, 4)?;
    let buffered = |source| BufReader::with_capacity(BUFFER_BYTES, source);
    Ok(match magic[..] {
        [0x1f, 0x8b, ..] => {
            (Box::new(flate2::bufread::MultiGzDecoder::new(buffered(source))), Some("gzip"))
        }
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            (Box::new(zstd::Decoder::with_buffer(buffered(source))?), Some("zstd"))
        }
        [0xfd, b'7', b'z', b'X'] => {
            (Box::new(lzma_rust2::XzReader::new(buffered(source), true)), Some("xz"))
        }
        [b'B', b'Z', b'h', b'1'..=b'9'] => {
            (Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(source))), Some("bzip2"))
        }
        _ => (source, None),
    })
}

/// Whether a file beside a graph, in a folder or an archive, is only about it.
pub(super) fn is_incidental(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["readme", "license", "licence", "meta.", ".", "_"].iter().any(|start| name.starts_with(start))
        || [".html", ".md", ".pdf", ".properties"].iter().any(|ending| name.ends_with(ending))
}

/// The name and the content of the one graph in a zip archive.
pub(super) fn unzip(file: File) -> io::Result<(PathBuf, Bytes)> {
    let damaged =
        |cause| io::Error::other(format!("the archive is cut short or damaged ({cause})"));
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    let mut graphs = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !entry.is_dir() && !name.rsplit('/').next().is_some_and(is_incidental) {
            graphs.push((index, name));
        }
    }
    let [(index, name)] = &graphs[..] else {
        let names: Vec<_> = graphs.iter().take(5).map(|(_, name)| name).collect();
        return Err(io::Error::other(format!(
            "the archive must hold one graph, but has {names:?}"
        )));
    };
    // An entry borrows its archive, so a thread keeps both.
    let (sender, pieces) = sync_channel(2);
    let index = *index;
    std::thread::spawn(move || {
        let mut entry = archive.by_index(index).map_err(io::Error::from);
        loop {
            let mut piece = Vec::new();
            let read = match &mut entry {
                Ok(entry) => entry.take(BUFFER_BYTES as u64).read_to_end(&mut piece),
                Err(cause) => Err(io::Error::other(cause.to_string())),
            };
            let is_last = !matches!(read, Ok(1..));
            if sender.send(read.map(|_| piece)).is_err() || is_last {
                break;
            }
        }
    });
    Ok((name.into(), Box::new(Pieces { pieces: Some(pieces), current: Cursor::default() })))
}

struct Pieces {
    /// `None` after the empty piece that marks the end.
    pieces: Option<Receiver<io::Result<Vec<u8>>>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let given = self.current.read(out)?;
        let (0, Some(pieces)) = (given, &self.pieces) else { return Ok(given) };
        self.current = Cursor::new(pieces.recv().map_err(|_| io::ErrorKind::UnexpectedEof)??);
        self.pieces.take_if(|_| self.current.get_ref().is_empty());
        self.current.read(out)
    }
}
