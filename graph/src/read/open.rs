//! From a file's name or bytes to the reader of its format.

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use encoding_rs::Encoding;

use super::bytes::{self, Bytes};
use super::lines::Lines;
use super::live::{Live, Stoppable};
use super::parquet::Parquet;
use super::raw::Raw;
use super::reader::Reader;
use super::{Format, ReadOptions, unpack};
use crate::spill::Scratch;
use crate::write::{format_ending, is_standard};
use crate::{Error, Result};

/// A file that is being opened.
pub(super) struct Opening<'a> {
    pub path: &'a Path,
    pub options: &'a ReadOptions,
    pub scratch: &'a Scratch,
    /// What has been undone so far, for the summary.
    pub layers: String,
    pub live: Option<Live>,
}

impl Opening<'_> {
    pub fn name(&self) -> String {
        if is_standard(self.path) {
            "standard input".into()
        } else {
            self.path.display().to_string()
        }
    }

    fn error(&self, cause: io::Error) -> Error {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => {
                Error::failed(format!("{}: the file is cut short", self.name()))
            }
            _ => Error::io(self.name(), &cause),
        }
    }

    fn peeled(&mut self, layer: Option<&str>) {
        self.layers.extend(layer.map(|layer| format!("{layer}, ")));
    }

    /// Opens the file; if it `grows`, its end is only its end so far.
    pub fn open(&mut self, grows: bool) -> Result<Box<dyn Reader>> {
        let (source, file) = self.source().map_err(|cause| self.error(cause))?;
        let Some(stop) = self.options.stop.clone().filter(|_| grows || file.is_none()) else {
            return self.reader(source, file);
        };
        let live =
            Live::new(Box::new(Stoppable { source, stop: stop.clone(), follows: file }), stop);
        self.live = Some(live.clone());
        self.reader(Box::new(live), None)
    }

    /// The bytes, and the file too if it is a regular one.
    fn source(&self) -> io::Result<(Bytes, Option<File>)> {
        if is_standard(self.path) {
            return Ok((Box::new(io::stdin()), None));
        }
        if let Some(address) = tcp_address(self.path) {
            return Ok((Box::new(std::net::TcpStream::connect(address)?), None));
        }
        let file = File::open(self.path)?;
        let seekable = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
        Ok((Box::new(file), seekable))
    }

    /// The reader of `source`, which is also `file` if that is given.
    pub fn reader(&mut self, source: Bytes, mut file: Option<File>) -> Result<Box<dyn Reader>> {
        let (mut inner, options) = (self.path.to_path_buf(), self.options);
        let is_raw =
            |path: &Path| options.format.or(Format::by_name(path)).is_some_and(Format::is_raw);
        let (magic, mut source) = bytes::peek(source, 4).map_err(|cause| self.error(cause))?;
        // Raw ids can spell any magic number, so only the name can say that they are packed.
        let ending = inner.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        if !is_raw(&inner) || ending != format_ending(&inner) || ending == "zip" {
            if magic == b"PK\x03\x04" {
                (inner, source) = unpack::unzip(self.seekable(source, file.take())?)
                    .map_err(|e| self.error(e))?;
                self.peeled(Some(&format!("{inner:?} in a zip archive")));
            }
            let compression;
            (source, compression) =
                unpack::decompress(source).map_err(|cause| self.error(cause))?;
            file.take_if(|_| compression.is_some());
            self.peeled(compression);
        }
        if let Some(format) =
            options.format.or(Format::by_name(&inner)).filter(|format| format.is_raw())
        {
            self.check_signs(format)?;
            let length = file.and_then(|file| file.metadata().ok()).map(|found| found.len());
            return Ok(Box::new(Raw::new(source, length, format, self.name())?));
        }
        let (magic, source) = bytes::peek(source, 4).map_err(|cause| self.error(cause))?;
        let is_named = Format::by_name(&inner) == Some(Format::Parquet);
        let is_text = ["txt", "csv", "tsv"].contains(&format_ending(&inner).as_str());
        if options
            .format
            .map_or(is_named || (magic == b"PAR1" && !is_text), |format| format == Format::Parquet)
        {
            return Ok(Box::new(Parquet::new(self.seekable(source, file)?, self.name(), options)?));
        }
        let (text, encoding) =
            bytes::decode(source, encoding(options)?).map_err(|cause| self.error(cause))?;
        self.peeled(encoding);
        let mut lines = Lines::new(text, &self.name());
        lines.live = self.live.clone();
        let format = options.format.map_or_else(|| Format::detect(&inner, &mut lines), Ok)?;
        self.check_signs(format).and_then(|()| format.open(lines, options))
    }

    fn check_signs(&self, format: Format) -> Result<()> {
        if self.options.has_signs() && !matches!(format, Format::Edges | Format::Csv | Format::Tsv)
        {
            let name = self.name();
            return Err(Error::failed(format!(
                "{name}: only an edge list or Parquet can hold --deletions"
            )));
        }
        Ok(())
    }

    /// Formats whose index is at the end are copied to a spill file if they come through a pipe.
    fn seekable(&self, mut source: Bytes, file: Option<File>) -> Result<File> {
        if let Some(file) = file {
            return Ok(file);
        }
        let mut file = self.scratch.file()?;
        io::copy(&mut source, &mut file)
            .and_then(|_| file.rewind())
            .map_err(|cause| self.error(cause))?;
        Ok(file)
    }
}

/// The encoding that the user named.
pub(super) fn encoding(options: &ReadOptions) -> Result<Option<&'static Encoding>> {
    let named = options.encoding.as_ref().map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::usage(format!("--encoding {label}: unknown; try windows-1252 or utf-16le"))
        })
    });
    named.transpose()
}

/// The `HOST:PORT` of an input named `tcp://HOST:PORT`.
pub(super) fn tcp_address(name: &Path) -> Option<&str> {
    name.to_str()?.strip_prefix("tcp://")
}
