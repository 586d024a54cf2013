//! From a file's name or bytes to the reader of its format, through whatever it is packed in.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::detect::{self, Doubt, KnownHeader, Role, Signature};
use super::formats::{self, Npy, Raw, Reader};
use super::intake::Intake;
use super::pack::{self, Members, Zip};
use super::text::bytes::{self, Bytes};
use super::text::lines::Lines;
use super::text::live::{Live, Socket, Stoppable};
use super::{Format, Layout, ReadOptions};
use crate::spill::Scratch;
use crate::write::{ending, format_ending, is_standard};
use crate::{Error, Result, WarningKind};

/// An archive can be made to hold itself.
const MOST_LAYERS: usize = 5;

/// A file that is being opened.
#[derive(Clone)]
pub(super) struct Opening<'a> {
    /// The name that hints at its format. Within an archive, that is the member's.
    path: PathBuf,
    /// The file's name, and what has been undone so far.
    layout: Layout,
    /// The columns and values that the folders above it stand for.
    pub keys: Vec<(String, String)>,
    pub known_header: KnownHeader<'a>,
    options: &'a ReadOptions,
    scratch: &'a Scratch,
    live: Option<Live>,
}

/// A file that is ready to be read.
pub(super) enum Opened<'a> {
    One(Box<OneFile>),
    /// An archive whose members are opened as they come.
    Members(Box<Opening<'a>>, &'static str, Members),
}

pub(super) struct OneFile {
    pub reader: Box<dyn Reader>,
    pub layout: Layout,
    doubt: Option<Doubt>,
}

impl<'a> Opening<'a> {
    pub fn new(path: &Path, options: &'a ReadOptions, scratch: &'a Scratch) -> Self {
        let file =
            if is_standard(path) { "standard input".into() } else { path.display().to_string() };
        let layout = Layout { file, ..Layout::default() };
        Self {
            path: path.into(),
            layout,
            keys: Vec::new(),
            known_header: &|| None,
            options,
            scratch,
            live: None,
        }
    }

    fn error(&self, cause: io::Error) -> Error {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.refusal("the file is cut short"),
            _ => Error::io(&self.layout.file, &cause),
        }
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        Error::failed(format!("{}: {cause}", self.layout.file))
    }

    /// Opens the file; if it `grows`, its end is only its end so far.
    pub fn open(mut self, grows: bool) -> Result<Opened<'a>> {
        let (source, file) = self.source().map_err(|cause| self.error(cause))?;
        let Some(stop) = self.options.stop.clone().filter(|_| grows || file.is_none()) else {
            return self.unpack(source, file);
        };
        let live =
            Live::new(Box::new(Stoppable { source, stop: stop.clone(), follows: file }), stop);
        self.live = Some(live.clone());
        self.unpack(Box::new(live), None)
    }

    /// The bytes, and the file too if it is a regular one.
    fn source(&self) -> io::Result<(Bytes, Option<File>)> {
        if is_standard(&self.path) {
            return Ok((Box::new(io::stdin()), None));
        }
        if let Some(address) = tcp_address(&self.path) {
            return Ok((Box::new(Socket::connect(address)?), None));
        }
        let file = File::open(&self.path)?;
        let seekable = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
        Ok((Box::new(file), seekable))
    }

    /// The format that the user states, or else that the name does.
    fn named_format(&self) -> Option<Format> {
        self.options.format.or(Format::by_name(&self.path))
    }

    /// Undoes any packing of `source`, which is also `file` if that is given.
    pub fn unpack(mut self, source: Bytes, file: Option<File>) -> Result<Opened<'a>> {
        if self.layout.packing.len() > MOST_LAYERS {
            return Err(self.refusal("it is packed too many times over; unpack it first"));
        }
        // A live source may send no more than one short line for a long time.
        let wanted = if self.live.is_some() { 4 } else { 512 };
        let (start, source) = bytes::peek(source, wanted).map_err(|cause| self.error(cause))?;
        // Raw ids can spell any signature, so only the name can say that they are packed.
        let is_named_packed =
            ["gz", "zst", "xz", "bz2", "zip", "tar", "tgz"].contains(&ending(&self.path).as_str());
        let is_raw = self.named_format().is_some_and(Format::is_raw);
        let signature = detect::signature(&start).filter(|_| !is_raw || is_named_packed);
        match signature {
            Some(Signature::Zip) => {
                let file = self.seekable(source, file)?;
                self.unzip(file)
            }
            Some(Signature::Tar) => Ok(Opened::Members(Box::new(self), "tar", pack::untar(source))),
            Some(Signature::Foreign(name, advice)) if self.options.format.is_none() => {
                Err(self.refusal(format!("{name} is not read; {advice}")))
            }
            Some(signature) => {
                match pack::decompress(source, signature).map_err(|cause| self.error(cause))? {
                    (source, Some(compression)) => {
                        self.layout.packing.push(compression.into());
                        self.path = detect::without_compression(&self.path);
                        self.unpack(source, None)
                    }
                    (source, None) => self.parse(source, file, &start),
                }
            }
            None => self.parse(source, file, &start),
        }
    }

    fn unzip(self, file: File) -> Result<Opened<'a>> {
        let mut zip = Zip::new(file).map_err(|cause| self.error(cause))?;
        let names: Vec<_> = zip.files.iter().map(|(name, _)| name.clone()).collect();
        if let Some(cause) = detect::refusal_of_zip(&names) {
            return Err(self.refusal(cause));
        }
        let mut chosen = Vec::new();
        for ((name, index), role) in zip.files.clone().into_iter().zip(detect::graph_files(&names))
        {
            match role {
                Role::Graph => chosen.push((name, index)),
                _ => self.pass_over(&name, role, || zip.open(index))?,
            }
        }
        let names: Vec<_> = chosen.iter().map(|(name, _)| name.as_str()).collect();
        if names.is_empty() || !names[1..].iter().all(|name| detect::are_one_graph(names[0], name))
        {
            return Err(self.not_one_graph(&names));
        }
        let is_alone = names.len() == 1;
        let mut members = zip.members(chosen);
        if !is_alone {
            return Ok(Opened::Members(Box::new(self), "zip", members));
        }
        let (name, content) =
            members.next().map_err(|cause| self.error(cause))?.expect("one member was chosen");
        self.member(&name, format!("{name:?} in a zip archive")).unpack(content, None)
    }

    fn not_one_graph(&self, names: &[&str]) -> Error {
        let names = &names[..names.len().min(5)];
        self.refusal(format!(
            "the archive must hold one graph, but has {names:?}; unpack it, and name the files"
        ))
    }

    /// Warns if the member `name`, which is not read, may be data.
    fn pass_over<R: Read>(
        &self,
        name: &str,
        role: Role,
        open: impl FnOnce() -> io::Result<R>,
    ) -> Result<()> {
        match role.doubt(name, open) {
            Some(cause) => self
                .options
                .warnings
                .warn(WarningKind::Files, format!("{}: {cause}", self.layout.file)),
            None => Ok(()),
        }
    }

    /// The opening of the member `name` of this archive. `packing` tells the user where it is.
    fn member(&self, name: &str, packing: String) -> Self {
        let mut member = Self { path: name.into(), ..self.clone() };
        member.layout.packing.push(packing);
        member.keys.extend(name.rsplit('/').skip(1).filter_map(detect::hive_key));
        member
    }

    /// Starts the parser of `source`, which is no longer packed and begins with `start`.
    fn parse(mut self, source: Bytes, file: Option<File>, start: &[u8]) -> Result<Opened<'a>> {
        let (options, name, mut doubt) = (self.options, self.layout.file.clone(), None);
        // `PAR1` is also a gene.
        let is_named_text = ["txt", "csv", "tsv"].contains(&format_ending(&self.path).as_str())
            && start.starts_with(b"PAR1");
        let format = match (self.named_format(), detect::signature(start)) {
            (Some(format), _) if options.format.is_some() || format.is_raw() => Some(format),
            (_, Some(Signature::Binary(format))) if !is_named_text => Some(format),
            (named, _) => named
                .filter(|format| matches!(format, Format::Parquet | Format::Arrow | Format::Npy)),
        };
        if let Some(format) = format {
            self.check_signs(format)?;
        }
        let reader: Box<dyn Reader> = match format {
            Some(format) if format.is_raw() => {
                let length = file.and_then(|file| file.metadata().ok()).map(|found| found.len());
                Box::new(Raw::new(source, length, format, name)?)
            }
            Some(format @ (Format::Parquet | Format::Arrow)) => {
                self.columnar(format, source, file, start)?
            }
            Some(Format::Npy) => Box::new(Npy::new(self.seekable(source, file)?, name, options)?),
            stated => {
                let mut lines = self.lines(source)?;
                let format;
                (format, doubt) = match stated {
                    Some(format) => (format, None),
                    None => detect::text_format(&self.path, &mut lines, options)?,
                };
                self.check_signs(format)?;
                // Once the format is in doubt, further doubts that follow from it would be no news.
                let settled = ReadOptions {
                    format: doubt.as_ref().map(|_| format).or(options.format),
                    ..options.clone()
                };
                formats::open_text(format, lines, &settled, self.known_header)?
            }
        };
        Ok(Opened::One(Box::new(OneFile { reader, layout: self.layout, doubt })))
    }

    /// The reader of Parquet, or of either of Arrow's two forms.
    #[cfg(feature = "parquet")]
    fn columnar(
        &self,
        format: Format,
        source: Bytes,
        file: Option<File>,
        start: &[u8],
    ) -> Result<Box<dyn Reader>> {
        use super::formats::Columnar;

        let (name, keys, options) = (self.layout.file.clone(), &self.keys, self.options);
        let reader = if format == Format::Parquet {
            Columnar::parquet(self.seekable(source, file)?, name, keys, options)?
        } else if start.starts_with(b"ARRO") {
            Columnar::arrow_file(self.seekable(source, file)?, name, keys, options)?
        } else {
            Columnar::arrow_stream(source, name, keys, options)?
        };
        Ok(Box::new(reader))
    }

    #[cfg(not(feature = "parquet"))]
    fn columnar(&self, _: Format, _: Bytes, _: Option<File>, _: &[u8]) -> Result<Box<dyn Reader>> {
        Err(self.refusal(crate::features::missing("parquet")))
    }

    /// The lines of a text, in UTF-8.
    fn lines(&mut self, source: Bytes) -> Result<Lines> {
        if self.options.columns.is_none() {
            detect::check_hive_keys(&self.keys).map_err(|cause| self.refusal(cause))?;
        }
        let (text, encoding) =
            bytes::decode(source, encoding(self.options)?).map_err(|cause| self.error(cause))?;
        self.layout.encoding = Some(encoding);
        let mut lines = Lines::new(text, &self.layout.file);
        lines.live = self.live.clone();
        lines.is_decoded = encoding != encoding_rs::UTF_8.name();
        Ok(lines)
    }

    fn check_signs(&self, format: Format) -> Result<()> {
        if self.options.has_signs() && !format.can_have_signs() {
            return Err(self
                .refusal("only an edge list, JSON lines, Parquet or Arrow can hold --deletions"));
        }
        Ok(())
    }

    /// Formats that are not read from start to end are copied to a spill file if they come through a pipe.
    fn seekable(&self, mut source: Bytes, file: Option<File>) -> Result<File> {
        if let Some(file) = file {
            return Ok(file);
        }
        let mut file = self.scratch.file()?;
        io::copy(&mut source, &mut file).map_err(|cause| self.error(cause))?;
        file.rewound().map_err(|cause| self.error(cause))
    }
}

impl Opened<'_> {
    /// The reader, unless there is one for each member of an archive.
    pub fn into_reader(self) -> Option<Box<dyn Reader>> {
        match self {
            Self::One(file) => Some(file.reader),
            Self::Members(..) => None,
        }
    }

    /// Reads every edge.
    pub fn read(self, intake: &mut Intake) -> Result<()> {
        match self {
            Self::One(file) => {
                intake.begin_file(file.layout);
                intake.doubt(file.doubt)?;
                file.reader.read(intake)?;
                intake.end_file()
            }
            Self::Members(archive, kind, members) => archive.read_members(kind, members, intake),
        }
    }
}

impl Opening<'_> {
    fn read_members(&self, kind: &str, mut members: Members, intake: &mut Intake) -> Result<()> {
        let mut first: Option<String> = None;
        while let Some((name, content)) = members.next().map_err(|cause| self.error(cause))? {
            match detect::role_in_archive(&name) {
                Role::Graph => {}
                role => {
                    self.pass_over(&name, role, || Ok(content))?;
                    continue;
                }
            }
            match &first {
                Some(first) if !detect::are_one_graph(first, &name) => {
                    return Err(self.not_one_graph(&[first, &name]));
                }
                Some(_) => {}
                None => first = Some(name.clone()),
            }
            let mut member = self.member(&name, format!("in a {kind} archive"));
            // An error must say which of several members its line is in.
            member.layout.file = format!(
                "{}/{}",
                self.layout.file,
                crate::on_one_line(name.trim_start_matches("./"))
            );
            member.unpack(content, None)?.read(intake)?;
        }
        if first.is_none() { Err(self.not_one_graph(&[])) } else { Ok(()) }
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
