//! What an output's bytes go into: a file that gets its name later, or a stream.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::destination::Destination;
use super::pending::PendingFile;
use crate::spill::{Scratch, ScratchFile};

/// How a run treats the outputs that are streams, such as standard output.
#[derive(Clone, Copy, Debug, Default)]
pub struct StreamPolicy {
    /// If the reader goes away, as `head` does, the run goes on, since it owes other outputs.
    pub outlives_reader: bool,
    /// Nothing is sent until the run has succeeded.
    pub waits_for_success: bool,
}

/// How to write the outputs of a run.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    /// Where rows wait that cannot be written yet.
    pub scratch: Scratch,
    /// What to do about streams.
    pub streams: StreamPolicy,
    /// The threads that may encode one output, which never change its bytes. Zero counts as one.
    pub threads: usize,
}

pub(super) enum Target {
    Atomic(PendingFile),
    Stream(Stream),
    /// A stream whose bytes wait in a spill file.
    Withheld(ScratchFile, Stream),
}

impl Target {
    /// Opens `path`. If that is a file, it appears only when it is published.
    pub fn open(path: &Path, options: &WriteOptions) -> io::Result<Self> {
        Self::open_with(path, options, |file| PendingFile::open(file).map(Self::Atomic))
    }

    /// Opens `path`. If that is a file, it is written in place, after what it has if it `appends`.
    pub fn open_in_place(path: &Path, appends: bool, options: &WriteOptions) -> io::Result<Self> {
        Self::open_with(path, options, |path| {
            let file = File::options()
                .create(true)
                .write(true)
                .append(appends)
                .truncate(!appends)
                .open(path)?;
            Ok(Self::Stream(Stream { writer: Box::new(file), outlives_reader: false }))
        })
    }

    fn open_with(
        path: &Path,
        options: &WriteOptions,
        open_file: impl FnOnce(&Path) -> io::Result<Self>,
    ) -> io::Result<Self> {
        let writer: Box<dyn Write + Send> = match Destination::of(path)? {
            Destination::StandardOutput => Box::new(io::stdout()),
            Destination::StandardError => Box::new(io::stderr()),
            Destination::Descriptor(path) => Box::new(File::options().append(true).open(path)?),
            // A rename would replace a pipe or a device instead of filling it.
            Destination::Path(real) if fs::metadata(&real).is_ok_and(|found| !found.is_file()) => {
                Box::new(File::create(real)?)
            }
            Destination::Path(_) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            Destination::Path(real) => return open_file(&real),
        };
        let stream = Stream { writer, outlives_reader: options.streams.outlives_reader };
        if options.streams.waits_for_success {
            let waiting = options.scratch.file().map_err(io::Error::other)?;
            return Ok(Self::Withheld(waiting, stream));
        }
        Ok(Self::Stream(stream))
    }

    /// Does all that can fail for lack of space, so that publishing is unlikely to fail.
    pub fn complete(&mut self) -> io::Result<()> {
        match self {
            Self::Atomic(pending) => pending.complete(),
            Self::Stream(stream) => stream.flush(),
            Self::Withheld(waiting, _) => waiting.flush(),
        }
    }

    /// Gives a file its name, or sends what was withheld.
    pub fn publish(self) -> io::Result<()> {
        match self {
            Self::Atomic(pending) => pending.publish(),
            Self::Stream(_) => Ok(()),
            Self::Withheld(waiting, mut stream) => {
                io::copy(&mut waiting.rewound()?, &mut stream)?;
                stream.flush()
            }
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Atomic(file) => file,
            Self::Stream(stream) => stream,
            Self::Withheld(waiting, _) => waiting,
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

pub(super) struct Stream {
    writer: Box<dyn Write + Send>,
    outlives_reader: bool,
}

impl Stream {
    /// Runs `operation`. If the reader has gone and the run must go on, the rest is thrown away.
    fn attempt<T>(&mut self, operation: impl Fn(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        match operation(&mut self.writer) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe && self.outlives_reader => {
                self.writer = Box::new(io::sink());
                operation(&mut self.writer)
            }
            outcome => outcome,
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}
