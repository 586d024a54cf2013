//! A file that appears under its name only when it is complete.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use flate2::{Compression, write::GzEncoder};

use crate::{Error, Result};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

enum Target {
    Atomic(AtomicWriteFile),
    /// A pipe or a device, which a rename would replace instead of fill.
    Stream(Box<dyn Write + Send>),
}

impl Target {
    fn open(path: &Path) -> io::Result<Self> {
        if is_standard(path) {
            return Ok(Self::Stream(Box::new(io::stdout())));
        }
        match fs::metadata(path) {
            Ok(found) if !found.is_file() => Ok(Self::Stream(Box::new(File::create(path)?))),
            // Writing beside the real file keeps a symbolic link to it.
            Ok(_) => AtomicWriteFile::open(fs::canonicalize(path)?).map(Self::Atomic),
            Err(_) => AtomicWriteFile::open(path).map(Self::Atomic),
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Atomic(file) => file.write(bytes),
            Self::Stream(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Atomic(file) => file.flush(),
            Self::Stream(stream) => stream.flush(),
        }
    }
}

enum Encoder {
    Plain(Target),
    Gzip(Box<GzEncoder<Target>>),
    Zstd(zstd::Encoder<'static, Target>),
}

/// An output in the making. Dropping it leaves nothing, and an earlier file as it was.
pub struct OutputFile {
    encoder: Encoder,
    name: String,
}

impl OutputFile {
    /// Starts `path`, compressed if it ends in `.gz` or `.zst`; `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        let name = if is_standard(path) { "standard output".as_ref() } else { path };
        let name = name.display().to_string();
        let encoder = Target::open(path).and_then(|target| match ending(path).as_str() {
            "gz" => Ok(Encoder::Gzip(Box::new(GzEncoder::new(target, Compression::new(3))))),
            "zst" => {
                let mut encoder = zstd::Encoder::new(target, 0)?;
                encoder.include_checksum(true)?;
                Ok(Encoder::Zstd(encoder))
            }
            _ => Ok(Encoder::Plain(target)),
        });
        Ok(Self { encoder: encoder.map_err(|cause| Error::io(&name, &cause))?, name })
    }

    /// Adds `bytes`.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|cause| Error::io(&self.name, &cause))
    }

    /// Gets everything onto the disk, so that a job can finish all its files before naming any.
    pub fn finish(self) -> Result<Finished> {
        let target = match self.encoder {
            Encoder::Plain(target) => Ok(target),
            Encoder::Gzip(encoder) => encoder.finish(),
            Encoder::Zstd(encoder) => encoder.finish(),
        };
        let file = target.and_then(|target| match target {
            Target::Atomic(file) => file.sync_all().map(|()| Some(file)),
            Target::Stream(mut stream) => stream.flush().map(|()| None),
        });
        let file = file.map_err(|cause| Error::io(&self.name, &cause))?;
        Ok(Finished::new(self.name, || file.map_or(Ok(()), AtomicWriteFile::commit)))
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.encoder {
            Encoder::Plain(target) => target,
            Encoder::Gzip(encoder) => encoder,
            Encoder::Zstd(encoder) => encoder,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A complete output that does not have its name yet.
#[must_use = "the file appears only when it is published"]
pub struct Finished {
    name: String,
    rename: Box<dyn FnOnce() -> io::Result<()> + Send>,
}

impl Finished {
    pub(super) fn new(
        name: String,
        rename: impl FnOnce() -> io::Result<()> + Send + 'static,
    ) -> Self {
        Self { name, rename: Box::new(rename) }
    }

    /// Gives the output its name.
    pub fn publish(self) -> Result<()> {
        (self.rename)().map_err(|cause| Error::io(&self.name, &cause))
    }
}

pub(super) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The ending that names a file's format, in lower case: `csv` for `edges.CSV.gz`.
pub(crate) fn format_ending(path: &Path) -> String {
    match ending(path).as_str() {
        "gz" | "zst" | "xz" | "bz2" => ending(&PathBuf::from(path.file_stem().unwrap_or_default())),
        other => other.into(),
    }
}
