//! A file that appears under its name only when it is complete.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::gzip::GzipWriter;
use super::target::Target;
use super::{WriteOptions, is_standard};
use crate::{Error, Result};

enum Encoder {
    Plain(Target),
    Gzip(Box<GzipWriter<Target>>),
    #[cfg(feature = "zstd")]
    Zstd(zstd::Encoder<'static, Target>),
}

/// An output in the making. Dropping it leaves nothing, and an earlier file as it was.
pub struct OutputFile {
    encoder: Encoder,
    name: String,
}

impl OutputFile {
    /// Starts `path`, compressed if it ends in `.gz` or `.zst`; `-` is standard output.
    pub fn create(path: &Path, options: &WriteOptions) -> Result<Self> {
        let encoder = Target::open(path, options).and_then(|target| match ending(path).as_str() {
            "gz" => Ok(Encoder::Gzip(Box::new(GzipWriter::new(target, options.threads)))),
            #[cfg(not(feature = "zstd"))]
            "zst" => Err(io::Error::other(crate::features::missing("zstd"))),
            #[cfg(feature = "zstd")]
            "zst" => {
                let mut encoder = zstd::Encoder::new(target, 0)?;
                encoder.include_checksum(true)?;
                // The bytes are the same for any number of threads but none. Small jobs bound the memory.
                encoder.multithread(options.threads.max(1) as u32)?;
                encoder.set_parameter(zstd::stream::raw::CParameter::JobSize(1 << 19))?;
                Ok(Encoder::Zstd(encoder))
            }
            _ => Ok(Encoder::Plain(target)),
        });
        Self::named(path, encoder)
    }

    /// Starts a plain file that others may read as it grows, after what it has if it `appends`.
    ///
    /// If streams wait for the run's success, so does this.
    pub fn create_log(path: &Path, appends: bool, options: &WriteOptions) -> Result<Self> {
        let target = if options.streams.waits_for_success && !appends {
            Target::open(path, options)
        } else {
            Target::open_in_place(path, appends, options)
        };
        Self::named(path, target.map(Encoder::Plain))
    }

    fn named(path: &Path, encoder: io::Result<Encoder>) -> Result<Self> {
        let name = if is_standard(path) { "standard output".as_ref() } else { path };
        let name = name.display().to_string();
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
            #[cfg(feature = "zstd")]
            Encoder::Zstd(encoder) => encoder.finish(),
        };
        let failed = |cause| Error::io(&self.name, &cause);
        let mut target = target.map_err(failed)?;
        target.complete().map_err(failed)?;
        Ok(Finished::new(self.name, || target.publish()))
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.encoder {
            Encoder::Plain(target) => target,
            Encoder::Gzip(encoder) => encoder,
            #[cfg(feature = "zstd")]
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
pub struct Finished(Box<dyn FnOnce() -> Result<()> + Send>);

impl Finished {
    /// An output that appears when `publish` is called.
    pub fn published_by(publish: impl FnOnce() -> Result<()> + Send + 'static) -> Self {
        Self(Box::new(publish))
    }

    /// The file or folder called `name`, which appears when `rename` is called.
    pub(super) fn new(
        name: String,
        rename: impl FnOnce() -> io::Result<()> + Send + 'static,
    ) -> Self {
        Self::published_by(move || rename().map_err(|cause| Error::io(&name, &cause)))
    }

    /// Gives the output its name.
    pub fn publish(self) -> Result<()> {
        self.0()
    }
}

/// The last ending of a name, in lower case.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The ending that names a file's format, in lower case: `csv` for `edges.CSV.gz`.
pub(crate) fn format_ending(path: &Path) -> String {
    match ending(path).as_str() {
        "gz" | "zst" | "xz" | "bz2" => ending(&PathBuf::from(path.file_stem().unwrap_or_default())),
        other => other.into(),
    }
}
